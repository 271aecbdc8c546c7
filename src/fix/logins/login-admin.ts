// The REST operations on a firm's FIX logins: create, list, read the messages, and delete.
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
import { EXCHANGE } from "../dialect/fields.js";
import { fixExtensionOf } from "../extension.js";
import type { FixLimits } from "../limits.js";
import type { Login } from "./login.js";
import { type PasswordRequester, type Passwords, WRONG_GUESS_MEMORY_MS } from "./passwords.js";

/** A page of messages ends early if their text would exceed this. */
const MAX_PAGE_CHARS = 500_000;

function firmOf({ firm }: Caller): string {
  return present(firm, "the firm that has the login");
}

/**
 * Fills in a random SenderCompID or password where the request has none. `path` is the request's JSON pointer in its
 * body.
 */
function credentialsOf(request: FixLoginRequest, path: string): Required<FixLoginRequest> {
  const { senderCompId = `FIX${randomBytes(6).toString("hex").toUpperCase()}` } = request;
  const { password = randomBytes(16).toString("hex") } = request;
  // This is not a pattern in the schema, because a schema error would quote the password.
  if (!/^[ -~]+$/.test(password)) throw invalid(`${path}/password`, "must be printable ASCII");
  return { senderCompId, password };
}

/** Finds the caller's login. Another firm's login gets the same 404 as one that does not exist. */
function ownLogin(caller: Caller, senderCompId: string): Login {
  const login = fixExtensionOf(caller.session).login(senderCompId);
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

  /** Creates a login, or replaces one whose password the request has. Resolves once the login is on disk. */
  async create(admission: Admission, request: FixLoginRequest, address: string): Promise<Required<FixLoginRequest>> {
    const credentials = credentialsOf(request, "");
    const caller = admission.caller();
    this.checkRoom(caller, credentials.senderCompId);
    const requester = { address, session: caller.session.key, firm: firmOf(caller) };
    await this.claim(credentials, request.password, requester, () => admission.caller());
    return credentials;
  }

  /**
   * Creates or replaces a login for a new certification. `open` creates the certification's session, and is called only
   * once the name is known to be free or the password right. Its argument is the session of the login being replaced.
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
    const items = fixExtensionOf(caller.session)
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
    let room = MAX_PAGE_CHARS;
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
    this.flushAndPurge(caller);
  }

  /**
   * Gives the login to the caller that `newOwner` returns. `sentPassword` is undefined if the server made up the
   * password.
   */
  private async claim(
    { senderCompId, password }: Required<FixLoginRequest>,
    sentPassword: string | undefined,
    requester: PasswordRequester,
    newOwner: (holder: Session | undefined) => Caller,
  ): Promise<void> {
    for (;;) {
      const old = this.gateway.findLogin(senderCompId);
      const hash = old
        ? await this.authorise(requester, old, sentPassword)
        : await this.passwords.hash(requester, password);
      const current = this.gateway.findLogin(senderCompId);
      // Someone may have taken the name while the hash was made.
      if (current && current.passwordHash !== old?.passwordHash) continue;
      const holder = current && this.gateway.callerOfLogin(current);
      if (holder && this.isBeingCertified(holder.session))
        throw new Problem("NOT_EXPECTED", `${senderCompId} is in a running certification, and cannot be replaced.`);
      this.install(newOwner(holder?.session), senderCompId, hash, holder);
      return;
    }
  }

  /**
   * Returns the existing login's hash if `password` matches it. Otherwise throws a 409, or a 429 after too many
   * guesses.
   */
  private async authorise(
    requester: PasswordRequester,
    old: FixLoginRow,
    password: string | undefined,
  ): Promise<string> {
    const { senderCompId, passwordHash } = old;
    if (password !== undefined) {
      if (await this.passwords.matches(requester, password, passwordHash)) return passwordHash;
      if (await this.passwords.delayWrongGuess(senderCompId)) {
        const detail = `Too many wrong passwords have been tried for ${senderCompId}, and this is another.`;
        throw new Problem("RATE_LIMITED", detail, { retryAfterSeconds: WRONG_GUESS_MEMORY_MS / 1000 });
      }
    }
    const detail = `This server has a login ${senderCompId}. To replace it, send its password; or choose another name.`;
    throw new Problem("ALREADY_EXISTS", detail);
  }

  private checkRoom(caller: Caller, senderCompId: string): void {
    const limit = this.limits.loginsPerFirm;
    const logins = fixExtensionOf(caller.session).loginsOf(firmOf(caller));
    if (logins.filter((login) => login.senderCompId !== senderCompId).length < limit) return;
    throw new Problem(
      "LIMIT_EXCEEDED",
      `A firm may have ${limit} FIX logins, and ${caller.firm} has. Delete one first.`,
    );
  }

  /** Replaces any old login with the new one. This is synchronous, so no other request can come between the two. */
  private install(caller: Caller, senderCompId: string, passwordHash: string, holder: Caller | undefined): void {
    this.checkRoom(caller, senderCompId);
    if (holder) {
      this.remove(holder, senderCompId);
      // Each session's part of a commit can fail on its own, so store the removal before the new login is added.
      if (holder.session !== caller.session) this.flushAndPurge(holder);
    }
    this.gateway.updateRecords(caller, () =>
      fixExtensionOf(caller.session).addLogin(firmOf(caller), senderCompId, passwordHash),
    );
    this.flushAndPurge(caller);
  }

  private remove(caller: Caller, senderCompId: string): void {
    this.gateway.updateRecords(caller, () => {
      const extension = fixExtensionOf(caller.session);
      extension.removeLogin(present(extension.login(senderCompId), "a stored login"));
    });
  }

  private flushAndPurge({ session }: Caller): void {
    session.flush();
    session.store.purge();
  }
}
