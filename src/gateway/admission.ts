import { Problem } from "../contract/problem.js";
import type { Micros } from "../engine/market/units.js";
import type { Caller } from "../sessions/caller.js";
import { serverFailure } from "../sessions/failures.js";
import type { Registry } from "../sessions/registry.js";
import type { Sink } from "../sessions/subscriber.js";
import type { Command, CommandType, ResultOf } from "./commands.js";
import { executeAndCommit, validate } from "./dispatch.js";
import { type LostOutcome, type Outcome, problemOutcome } from "./outcome.js";
import { checkSubscription, type StreamOptions, subscribe } from "./streams.js";
import type { Observation, RequestHead, WatcherOf } from "./watcher.js";

/**
 * One request that is past the rate limit and has its turn. Only the gateway makes one, so a door cannot skip those.
 * The door calls `submit` once it has the whole request, and only then is the request stamped: a timestamp from its
 * first byte would let a firm reserve its time priority and decide on its price later.
 */
export class Admission {
  constructor(
    private readonly registry: Registry,
    private readonly watcherOf: WatcherOf,
    private admitted: Caller,
    private readonly head: RequestHead,
  ) {}

  /** The caller, looked up again if its session was evicted while the request waited. Throws if that was deleted. */
  caller(): Caller {
    const { session, firm } = this.admitted;
    const caller = session.retired ? this.registry.callerIn(session.key, firm) : this.admitted;
    if (caller === undefined) throw new Problem("UNAUTHORIZED", "This caller's session has been deleted.");
    this.admitted = caller;
    return caller;
  }

  /** Stamps, validates, executes idempotently and commits. The promise never rejects: every failure is an outcome. */
  submit<Type extends CommandType>(
    sent: Command<Type> & { readonly type: Type },
  ): Promise<Outcome<ResultOf<Type>> | LostOutcome> {
    let at: Micros | undefined;
    let command: Command | undefined;
    const conclude = (outcome: Outcome<unknown>): Outcome<ResultOf<Type>> | LostOutcome =>
      this.showWatcher(at, command, outcome) === "lose" ? { status: "lost" } : (outcome as Outcome<ResultOf<Type>>);
    const fail = (error: unknown): ReturnType<typeof conclude> => conclude(problemOutcome(this.problemOf(error)));
    try {
      const caller = this.caller();
      // The session may have begun a long command while this request's body was arriving.
      if (caller.session.mustWait()) return caller.session.ready().then(() => this.submit<Type>(sent));
      at = caller.session.now();
      command = validate(caller, sent as Command);
      this.letWatcherIntercept(at, command);
      return executeAndCommit(caller, command, at, conclude, fail);
    } catch (error) {
      return Promise.resolve(fail(error));
    }
  }

  /** Runs a request that is no command, such as starting the simulation. Resolves once its changes are on disk. */
  async perform<Result>(task: (caller: Caller, at: Micros) => Result | Promise<Result>): Promise<Result> {
    const caller = this.caller();
    const result = task(caller, caller.session.now());
    return (await Promise.all([result, caller.session.committed()]))[0];
  }

  /** The checks on a stream that can be made before its connection is set up. Throws a Problem. */
  checkStream(options: StreamOptions): void {
    const caller = this.caller();
    this.letWatcherIntercept(caller.session.now(), undefined);
    checkSubscription(caller, options);
  }

  /** Starts a stream, and returns what to call when its connection has closed. Throws a Problem. */
  subscribe(options: StreamOptions, sink: Sink): () => void {
    return subscribe(this.caller(), options, sink);
  }

  /** A door reports each failure that did not come from `submit`, such as a message that it could not decode. */
  reportProblem(problem: Problem): void {
    this.showWatcher(undefined, undefined, problemOutcome(problem));
  }

  private letWatcherIntercept(at: Micros, command: Command | undefined): void {
    const problem = this.watcherOf(this.admitted.session)?.intercept({ head: this.head, at, command });
    if (problem) throw problem;
  }

  private showWatcher(
    at: Micros | undefined,
    command: Command | undefined,
    outcome: Outcome<unknown>,
  ): "deliver" | "lose" {
    const { session } = this.admitted;
    const watcher = session.retired ? undefined : this.watcherOf(session);
    if (watcher === undefined) return "deliver";
    return watcher.observe({
      head: this.head,
      at: at ?? session.now(),
      type: command?.type,
      command,
      outcome,
    } as Observation);
  }

  private problemOf(error: unknown): Problem {
    if (error instanceof Problem) return error;
    this.admitted.session.logError(error, `failed on ${this.head.label}`);
    return serverFailure(error);
  }
}
