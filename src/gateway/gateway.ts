import type { Page } from "../contract/lists.js";
import { Problem, quoted } from "../contract/problem.js";
import type { SessionCreated, SessionRequest, SessionSummary } from "../contract/sessions.js";
import type { PageRequest } from "../read-models/page.js";
import { listSessions } from "../read-models/sessions.js";
import type { Caller } from "../sessions/caller.js";
import { storageUnavailable } from "../sessions/failures.js";
import type { Registry } from "../sessions/registry.js";
import type { FixLoginRow } from "../store/fix-login-table.js";
import { Admission } from "./admission.js";
import type { Command, CommandType, ResultOf } from "./commands.js";
import { createSession } from "./create-session.js";
import { checkRole } from "./dispatch.js";
import type { FixWatcher } from "./fix-watcher.js";
import { Lanes } from "./lanes.js";
import { type LostOutcome, type Outcome, problemOutcome } from "./outcome.js";
import { rateLimiter } from "./rate-limit.js";
import { Turn } from "./turn.js";
import type { RequestHead, WatcherOf } from "./watcher.js";

/**
 * The one way into a server's sessions. It knows no transport: a door turns its messages into commands, and their
 * outcomes into messages. On the way each command takes these steps: limit, turn, stamp, validate, execute once, commit.
 */
export class Gateway {
  private readonly lanes = new Lanes();
  private readonly limitRate: (caller: Caller) => void;

  /** `rateLimit` is in requests a second for each caller; 0 is no limit. */
  constructor(
    private readonly registry: Registry,
    rateLimit: number,
    private readonly watcherOf: WatcherOf,
  ) {
    this.limitRate = rateLimiter(rateLimit);
  }

  authenticate(token: string): Caller | undefined {
    return this.registry.authenticate(token);
  }

  /** The login that has this name, if any. It is for the door to check the password. */
  findLogin(name: string): FixLoginRow | undefined {
    return this.registry.services.store.fixLogins.find(name);
  }

  /** For a login whose password was right. Undefined if its session has been deleted since. */
  callerOfLogin({ session, firm }: FixLoginRow): Caller | undefined {
    return this.registry.callerIn(session, firm);
  }

  fixWatcherOf({ session }: Caller): FixWatcher | undefined {
    return this.watcherOf(session)?.fix;
  }

  /** All the steps, for a door that has the whole command in hand. */
  submit<Type extends CommandType>(
    caller: Caller,
    command: Command<Type> & { readonly type: Type },
    label: string = command.type,
  ): Promise<Outcome<ResultOf<Type>> | LostOutcome> {
    const { type: operation, target } = command as { type: Type; target?: string };
    return new Promise((resolve) => {
      const problem = this.admit(caller, { operation, label, target }, (admission) =>
        resolve(admission.submit<Type>(command)),
      );
      if (problem) resolve(problemOutcome(problem));
    });
  }

  /**
   * The limit and the turn alone, for a door that learns who is calling before it has read what they want. Calls
   * `proceed` when the turn has come, or else gives the Problem that turned the request away.
   */
  admit(caller: Caller, head: RequestHead, proceed: (admission: Admission) => void): Problem | undefined {
    const admission = new Admission(this.registry, this.watcherOf, caller, head);
    this.watcherOf(caller.session)?.arrived(head);
    try {
      this.limitRate(caller);
      if (head.role) checkRole(head.role, caller);
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      admission.reportProblem(error);
      return error;
    }
    this.lanes.admit(caller, () => proceed(admission));
    return undefined;
  }

  /**
   * For a door that is about to read a connection, whose token it finds only if asked. True if that caller's lane is
   * full: the door must then leave the connection unread until `read` is called.
   */
  holdBack(findToken: () => string | undefined, read: () => void): boolean {
    const token = this.lanes.mayBeFull ? findToken() : undefined;
    if (token === undefined) return false;
    try {
      const caller = this.authenticate(token);
      return caller !== undefined && this.lanes.holdBack(caller, read);
    } catch {
      // The request meets the same failure once it is read, and can then be answered.
      return false;
    }
  }

  /** For a server that stops. An unread connection looks idle, and would be closed with its request unanswered. */
  stopHoldingBack(): void {
    this.lanes.stopHoldingBack();
  }

  /** The turn alone, for a door whose protocol queues what is over the limit, where `admit` would turn it away. */
  awaitTurn(caller: Caller, proceed: (turn: Turn) => void): void {
    this.lanes.admit(caller, () => proceed(new Turn(caller, this.watcherOf)));
  }

  /**
   * Changes a door's records with no request behind it, as a heartbeat or a disconnect does, and then runs any cancel
   * on disconnect that this calls for.
   */
  updateRecords({ session }: Caller, task: () => void): void {
    session.execute((exchange) => {
      task();
      session.cancelOnDisconnect.cancelForDoors(exchange);
    });
  }

  // The rest is for the server's administrator, who is no session's caller.

  createSession(request: SessionRequest): Promise<SessionCreated> {
    return createSession(this.registry, request);
  }

  listSessions(query: PageRequest): Page<SessionSummary> {
    return listSessions(this.registry.services.store, query);
  }

  async deleteSession(id: string): Promise<void> {
    const row = this.registry.services.store.sessions.find(id.toLowerCase());
    if (row === undefined) throw new Problem("NOT_FOUND", `This server has no session ${quoted(id)}.`);
    await this.registry.delete(row.key);
  }

  /** Rejects while the database cannot be written. */
  async checkHealth(): Promise<void> {
    await this.registry.services.store.checkWritable().catch((error: unknown) => {
      throw storageUnavailable(error);
    });
  }
}
