// The gateway's entrance for a door that stores the messages it sends, as FIX does. The door's records and the
// commands share one commit.
import { Problem } from "../contract/problem.js";
import type { Micros } from "../engine/market/units.js";
import type { Caller } from "../sessions/caller.js";
import type { AtomicType, Command, ResultOf } from "./commands.js";
import { executeAtomic, validate } from "./dispatch.js";
import type { FixOrigin } from "./fix-watcher.js";
import { type Outcome, problemOutcome } from "./outcome.js";
import type { Observation, Watcher, WatcherOf } from "./watcher.js";

/** What a door gives the gateway with each request. */
export interface Request {
  /** The door's own name for the request, for errors and the log. */
  readonly label: string;
  /** Drops the connection, for a staged fault. It is called in a microtask that the commit itself queues. */
  lose(): void;
}

/** Submits the commands that one request becomes. They all get the request's timestamp. */
export class Transaction {
  /** The FIX door sets it once it has checked the message, and before it submits anything. */
  origin: FixOrigin | undefined;

  constructor(
    private readonly caller: Caller,
    private readonly watcher: Watcher | undefined,
    private readonly request: Request,
    readonly at: Micros,
  ) {}

  /**
   * Validates and executes. The outcome comes before the commit, so the door may store it but not yet send it. No
   * idempotency record is kept: the door's own sequence numbers stop a duplicate.
   */
  submit<Type extends AtomicType>(sent: Command<Type> & { readonly type: Type }): Outcome<ResultOf<Type>> {
    const { caller, watcher, at } = this;
    const { target } = sent as { target?: string };
    const head = { operation: sent.type, label: this.request.label, target, fix: this.origin };
    let command: Command | undefined;
    let outcome: Outcome<ResultOf<Type>>;
    watcher?.arrived(head);
    try {
      const valid = validate(caller, sent);
      command = valid as Command;
      const problem = watcher?.intercept({ head, at, command });
      outcome = problem ? problemOutcome(problem) : executeAtomic<Type>(caller, valid, at, "forget");
    } catch (error) {
      if (!(error instanceof Problem) || error.status >= 500) throw error;
      outcome = problemOutcome(error);
    }
    if (watcher) this.showOnceCommitted(watcher, { head, at, type: command?.type, command, outcome } as Observation);
    return outcome;
  }

  private showOnceCommitted(watcher: Watcher, observation: Observation): void {
    const { session } = this.caller;
    const show = (): void => {
      try {
        if (!session.retired && watcher.observe(observation) === "lose") this.request.lose();
      } catch (error) {
        session.logError(error, `failed to record ${this.request.label}`);
      }
    };
    // If the commit fails there is nothing to show: the request is undone, and its sender will be asked to resend it.
    session.committed().then(show, () => {});
  }
}

/** A caller's turn. Only the gateway makes one, so a door cannot skip the queue. */
export class Turn {
  constructor(
    private readonly caller: Caller,
    private readonly watcherOf: WatcherOf,
  ) {}

  /** Stamps a request, runs all that was due by then, and then `task`. If that throws, uncommitted work is undone. */
  transact(request: Request, task: (transaction: Transaction) => void): void {
    const { session } = this.caller;
    const at = session.now();
    session.execute(() => {
      try {
        task(new Transaction(this.caller, this.watcherOf(session), request, at));
      } catch (cause) {
        // A session keeps its memory after a Problem. But the door may have stored half of its reports by now, so
        // this throws a plain Error, which makes the session reload.
        throw new Error(`${request.label} failed`, { cause });
      }
    }, at);
  }
}
