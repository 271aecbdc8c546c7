// The session extension for FIX: one session's logins, and their open orders. It runs whether or not the server listens
// for FIX, because a fill's report must get its sequence number even while the firm is disconnected.
import { present } from "../engine/assert.js";
import type { EngineEvent } from "../engine/events.js";
import type { Order } from "../engine/market/order.js";
import type { Sliced } from "../engine/slices.js";
import type { DisconnectedOrders, Extension } from "../sessions/extension.js";
import type { ExtensionFactory, Session } from "../sessions/session.js";
import type { FixLoginRow } from "../store/fix-login-table.js";
import type { FixLimits } from "./limits.js";
import { Login, type LoginConnection } from "./logins/login.js";
import { PENDING_BULK_CANCEL, type PendingBulkCancel } from "./orders/bulk-cancel.js";
import { EventReports } from "./orders/event-reports.js";
import { OpenOrders } from "./orders/open-orders.js";
import { reportBulkCancel } from "./orders/reports.js";

/** A key of the session's extension state. Its value is the number of logins that each firm has created. */
const LOGIN_COUNTS = "fixLoginCounts";

/**
 * The kinds of order that cancel on disconnect removes, by the first character of RawData(96). A cross is never
 * cancelled.
 */
const CANCELLED_ON_DISCONNECT: readonly (readonly Order["kind"][])[] = [[], ["order"], ["order", "gtx"]];

export class FixExtension implements Extension {
  readonly orders: OpenOrders;
  readonly events: EventReports;
  /** By SenderCompID. */
  private readonly logins = new Map<string, Login>();
  /** The logins whose cancel on disconnect has yet to run. */
  private readonly disconnected = new Set<Login>();

  constructor(
    private readonly session: Session,
    private readonly limits: FixLimits,
  ) {
    this.orders = new OpenOrders(session);
    this.events = new EventReports(this.orders);
  }

  *load(): Sliced {
    const { session } = this;
    if (session.extensionState.get(LOGIN_COUNTS) === undefined) return;
    this.events.isBulkCancel = session.extensionState.get(PENDING_BULK_CANCEL) !== undefined;
    const byNumber = new Map<string, Login>();
    for (const row of session.store.fixLogins.ofSession(session.key)) {
      const login = this.adopt(row);
      byNumber.set(login.id, login);
      // The login's connection ended when the server crashed, or when a commit failed.
      if (row.cancelOnDisconnect > 0) this.disconnected.add(login);
    }
    yield* this.orders.load((firm, number) => byNumber.get(`${firm} ${number}`));
  }

  login(senderCompId: string): Login | undefined {
    return this.logins.get(senderCompId);
  }

  loginsOf(firm: string): Login[] {
    return [...this.logins.values()].filter((login) => login.firm === firm);
  }

  /**
   * Creates a login. The caller must flush the session before anything else runs, since a login gets its key when
   * stored.
   */
  addLogin(firm: string, senderCompId: string, passwordHash: string): void {
    const { session } = this;
    const counts = session.extensionState.get<Record<string, number>>(LOGIN_COUNTS) ?? {};
    const number = (counts[firm] ?? 0) + 1;
    session.extensionState.set(LOGIN_COUNTS, { ...counts, [firm]: number });
    const fresh = { nextInbound: 1, nextOutbound: 1, messages: 0, cancelOnDisconnect: 0 };
    const neverRefused = { rejects: 0, rejectsDay: 0, refusedUntil: 0 };
    const row = { senderCompId, session: session.key, firm, number, passwordHash, ...fresh, ...neverRefused };
    session.joinCommit().writes.push(() => this.adopt({ ...row, key: session.store.fixLogins.insert(row) }));
  }

  /**
   * Deletes a login. Its connection closes, its cancel on disconnect runs, and its other orders get no more reports.
   */
  removeLogin(login: Login): void {
    const { session } = this;
    this.logins.delete(login.senderCompId);
    login.isClosed = true;
    this.disconnect(login);
    login.abortRecipients("Its login was replaced or deleted");
    session.joinCommit().writes.push(() => session.store.fixLogins.close(login.senderCompId));
  }

  connect(login: Login, connection: LoginConnection, cancelOnDisconnect: number): void {
    login.connection = connection;
    login.update({ cancelOnDisconnect });
    this.disconnected.delete(login);
  }

  disconnect(login: Login): void {
    login.connection = undefined;
    if (login.row.cancelOnDisconnect > 0) this.disconnected.add(login);
  }

  observe(events: readonly EngineEvent[]): void {
    this.events.observe(events);
  }

  longCommandEnded(): void {
    if (!this.events.isBulkCancel) return;
    const { extensionState } = this.session;
    const pending = extensionState.get<PendingBulkCancel>(PENDING_BULK_CANCEL);
    const { senderCompId, ticket: echoed, at } = present(pending, "the bulk cancel that has ended");
    extensionState.set(PENDING_BULK_CANCEL, undefined);
    this.events.isBulkCancel = false;
    reportBulkCancel(present(this.login(senderCompId), "a bulk cancel's login"), echoed, at);
  }

  hasConnections(): boolean {
    return [...this.logins.values()].some(({ recipients }) => recipients.size > 0);
  }

  takeDisconnectedOrders(): DisconnectedOrders | undefined {
    const { disconnected } = this;
    if (disconnected.size === 0) return undefined;
    const kinds = new Map<Login | undefined, readonly Order["kind"][] | undefined>();
    const firms = new Set<string>();
    for (const login of disconnected) {
      kinds.set(login, CANCELLED_ON_DISCONNECT[login.row.cancelOnDisconnect]);
      firms.add(login.firm);
      if (!login.isClosed) login.update({ cancelOnDisconnect: 0 });
    }
    disconnected.clear();
    return { firms, includes: ({ id, kind }) => kinds.get(this.orders.get(id)?.login)?.includes(kind) ?? false };
  }

  disconnectAll(): void {
    for (const login of this.logins.values()) {
      login.connection?.logOut("The server is stopping");
      // During long work a connection defers its cancel on disconnect. The server is stopping, so do it now.
      if (login.connection) this.disconnect(login);
    }
  }

  discard(): void {
    const why = this.session.retired ? "Its session was deleted or closed" : "Its session went back to its last commit";
    for (const { connection } of this.logins.values()) connection?.abort(why);
  }

  private adopt(row: FixLoginRow): Login {
    const login = new Login(this.session, row, this.limits);
    this.logins.set(row.senderCompId, login);
    return login;
  }
}

export function fixExtensionFactory(limits: FixLimits): ExtensionFactory {
  return (session) => new FixExtension(session, limits);
}

export function fixExtensionOf({ extensions }: Session): FixExtension {
  return present(
    extensions.find((extension) => extension instanceof FixExtension),
    "a session's FIX extension",
  );
}
