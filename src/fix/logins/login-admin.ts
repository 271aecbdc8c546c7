// What a firm does with its logins over REST.
import { randomBytes } from "node:crypto";
import type { FixLogin, FixLoginRequest, FixMessage } from "../../contract/fix.js";
import { DEFAULT_PAGE, type Page } from "../../contract/lists.js";
import { invalid, Problem, quoted } from "../../contract/problem.js";
import { present } from "../../engine/assert.js";
import type { Admission } from "../../gateway/admission.js";
import type { Gateway } from "../../gateway/gateway.js";
import type { PageRequest } from "../../read-models/page.js";
import { pageOf } from "../../read-models/page.js";
import type { Caller } from "../../sessions/caller.js";
import type { Session } from "../../sessions/session.js";
import type { FixLoginRow } from "../../store/fix-login-table.js";
import { nameFields } from "../codec/describe.js";
import { deskOf } from "../desk.js";
import { EXCHANGE } from "../dialect/fields.js";
import type { FixLimits } from "../limits.js";
import type { Login } from "./login.js";
import { type Asker, type Passwords, WRONG_GUESS_MEMORY_MS } from "./passwords.js";

/** In characters. A page of messages ends early after this many. */
const MAX_PAGE_TEXT = 500_000;

function firmOf({ firm }: Caller): string {
  return present(firm, "the firm that has the login");
}

/** What is left out is made up. `path` points to the request within its body. */
function credentialsOf(request: FixLoginRequest, path: string): Required<FixLoginRequest> {
  const { senderCompId = `FIX${randomBytes(6).toString("hex").toUpperCase()}` } = request;
  const { password = randomBytes(16).toString("hex") } = request;
  // Not a pattern of the schema, whose error would quote the value.
  if (!/^[ -~]+$/.test(password)) throw invalid(`${path}/password`, "must be printable ASCII");
  return { senderCompId, password };
}

/** Another firm's login is as unknown as one that does not exist. */
function ownLogin(caller: Caller, senderCompId: string): Login {
  const login = deskOf(caller.session).login(senderCompId);
  if (login?.firm === firmOf(caller)) return login;
  throw new Problem("NOT_FOUND", `${caller.firm} has no FIX login ${quoted(senderCompId)}.`);
}

export class LoginAdmin {
  constructor(
    private readonly gateway: Gateway,
    private readonly passwords: Passwords,
    private readonly limits: FixLimits,
    private readonly isBeingCertified: (session: Session) => boolean,
  ) {}

  /** Makes a login, or with its password replaces one. Resolves once that is on disk. */
  async create(admission: Admission, request: FixLoginRequest, address: string): Promise<Required<FixLoginRequest>> {
    const credentials = credentialsOf(request, "");
    const caller = admission.caller();
    this.checkRoom(caller, credentials.senderCompId);
    const asker = { address, session: caller.session.key, firm: firmOf(caller) };
    await this.claim(credentials, request.password, asker, () => admission.caller());
    return credentials;
  }

  /**
   * The same for a new certification. `open` makes its session, and is called only once the name is known to be free or
   * the password right. It is given the session whose login this one replaces.
   */
  async createWithSession(
    request: FixLoginRequest,
    path: string,
    address: string,
    open: (holder: Session | undefined) => Caller,
  ): Promise<Required<FixLoginRequest>> {
    const credentials = credentialsOf(request, path);
    await this.claim(credentials, request.password, { address, session: 0, firm: "" }, open);
    return credentials;
  }

  list(caller: Caller): Page<FixLogin> {
    caller.session.flush();
    const items = deskOf(caller.session)
      .loginsOf(firmOf(caller))
      .map(({ senderCompId, connection, row }) => ({
        senderCompId,
        targetCompId: EXCHANGE,
        loggedOn: connection !== undefined,
        nextInboundSeq: row.nextInbound,
        nextOutboundSeq: row.nextOutbound,
        messages: row.messages,
      }));
    return { items, next: null };
  }

  messages(caller: Caller, senderCompId: string, query: PageRequest<number>): Page<FixMessage, number> {
    const { after = 0, limit = DEFAULT_PAGE } = query;
    caller.session.flush();
    const { key, messages } = ownLogin(caller, senderCompId).row;
    const rows = after < messages ? caller.session.store.fixMessages.list(key, after, limit + 1) : [];
    let room = MAX_PAGE_TEXT;
    const tooLong = rows.findIndex(({ text }) => {
      room -= text.length;
      return room < 0;
    });
    const numbered = rows.map((row, index) => ({ ...row, number: after + index + 1 }));
    const { items, next } = pageOf(numbered, tooLong < 0 ? limit : Math.min(limit, tooLong), ({ number }) => number);
    return {
      items: items.map(({ number, isOutbound, text, note }) => ({
        number,
        direction: isOutbound ? "outbound" : "inbound",
        fields: nameFields(text),
        note,
      })),
      next,
    };
  }

  delete(caller: Caller, senderCompId: string): void {
    this.remove(caller, ownLogin(caller, senderCompId).senderCompId);
    this.store(caller);
  }

  /** Gives the login to the caller that `taker` names. `sentPassword` is undefined where the password was made up. */
  private async claim(
    { senderCompId, password }: Required<FixLoginRequest>,
    sentPassword: string | undefined,
    asker: Asker,
    taker: (holder: Session | undefined) => Caller,
  ): Promise<void> {
    for (;;) {
      const old = this.gateway.findLogin(senderCompId);
      const hash = old ? await this.authorise(asker, old, sentPassword) : await this.passwords.hash(asker, password);
      const current = this.gateway.findLogin(senderCompId);
      // Someone may have taken the name while the hash was made.
      if (current && current.passwordHash !== old?.passwordHash) continue;
      const holder = current && this.gateway.callerOfLogin(current);
      if (holder && this.isBeingCertified(holder.session))
        throw new Problem("NOT_EXPECTED", `${senderCompId} is in a running certification, and cannot be replaced.`);
      this.install(taker(holder?.session), senderCompId, hash, holder);
      return;
    }
  }

  /** Gives the old login's hash, if this is its password. */
  private async authorise(asker: Asker, old: FixLoginRow, password: string | undefined): Promise<string> {
    const { senderCompId, passwordHash } = old;
    if (password !== undefined) {
      if (await this.passwords.matches(asker, password, passwordHash)) return passwordHash;
      if (await this.passwords.slowDown(senderCompId)) {
        const detail = `Too many wrong passwords have been tried for ${senderCompId}, and this is another.`;
        throw new Problem("RATE_LIMITED", detail, { retryAfterSeconds: WRONG_GUESS_MEMORY_MS / 1000 });
      }
    }
    const detail = `This server has a login ${senderCompId}. To replace it, send its password; or choose another name.`;
    throw new Problem("ALREADY_EXISTS", detail);
  }

  private checkRoom(caller: Caller, senderCompId: string): void {
    const limit = this.limits.loginsPerFirm;
    const logins = deskOf(caller.session).loginsOf(firmOf(caller));
    if (logins.filter((login) => login.senderCompId !== senderCompId).length < limit) return;
    throw new Problem(
      "LIMIT_EXCEEDED",
      `A firm may have ${limit} FIX logins, and ${caller.firm} has. Delete one first.`,
    );
  }

  /** It waits for nothing, so no other request can come between the old login's end and the new one's start. */
  private install(caller: Caller, senderCompId: string, passwordHash: string, holder: Caller | undefined): void {
    this.checkRoom(caller, senderCompId);
    if (holder) {
      this.remove(holder, senderCompId);
      // Two sessions' parts of a commit can fail apart.
      if (holder.session !== caller.session) this.store(holder);
    }
    this.gateway.updateRecords(caller, () =>
      deskOf(caller.session).addLogin(firmOf(caller), senderCompId, passwordHash),
    );
    this.store(caller);
  }

  private remove(caller: Caller, senderCompId: string): void {
    this.gateway.updateRecords(caller, () => {
      const desk = deskOf(caller.session);
      desk.removeLogin(present(desk.login(senderCompId), "a stored login"));
    });
  }

  private store({ session }: Caller): void {
    session.flush();
    session.store.purge();
  }
}
