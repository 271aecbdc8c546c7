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
 * outcomes into messages. A command passes the rate limit, waits for its turn in its firm's lane, is stamped, is
 * validated, is executed at most once for its clientOrderId, and is committed.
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

  /** The FIX login that has this name, if any. The door checks the password. */
  findLogin(name: string): FixLoginRow | undefined {
    return this.registry.services.store.fixLogins.find(name);
  }

  /** The caller of a login whose password was right, or undefined if its session has been deleted since. */
  callerOfLogin({ session, firm }: FixLoginRow): Caller | undefined {
    return this.registry.callerIn(session, firm);
  }

  fixWatcherOf({ session }: Caller): FixWatcher | undefined {
    return this.watcherOf(session)?.fix;
  }

  /** Takes a command all the way, for a door that has already read the whole of it. */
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
   * Applies the rate limit and queues the request in its lane, for a door that knows the caller before it has read the
   * body. Calls `proceed` when the request's turn has come, or else returns the Problem that turned it away.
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
   * Back-pressure: true if the lane of a connection's caller is full. The door must then leave the connection unread
   * until `read` is called. `findToken` costs a search of the bytes, so it is called only if some lane may be full.
   */
  holdBack(findToken: () => string | undefined, read: () => void): boolean {
    const token = this.lanes.mayBeFull ? findToken() : undefined;
    if (token === undefined) return false;
    try {
      const caller = this.authenticate(token);
      return caller !== undefined && this.lanes.holdBack(caller, read);
    } catch {
      // The request meets the same failure once it is read, and then gets its error.
      return false;
    }
  }

  /** Ends back-pressure at a shutdown. An unread connection looks idle, and would be closed with no reply. */
  stopHoldingBack(): void {
    this.lanes.stopHoldingBack();
  }

  /** Queues a request in its lane, with no rate limit: FIX has its own throttle, which delays and does not refuse. */
  awaitTurn(caller: Caller, proceed: (turn: Turn) => void): void {
    this.lanes.admit(caller, () => proceed(new Turn(caller, this.watcherOf)));
  }

  /**
   * Runs a change to a door's stored records that no request caused, such as a heartbeat or a disconnect. Then runs any
   * cancel on disconnect that has become due.
   */
  updateRecords({ session }: Caller, task: () => void): void {
    session.execute((exchange) => {
      task();
      session.cancelOnDisconnect.cancelForDoors(exchange);
    });
  }

  // The methods below are for the server's administrator, who has no session and no lane.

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
