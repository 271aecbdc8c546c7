import type { Announcement, EventBody } from "../contract/events.js";
import { formatTime } from "../contract/format.js";
import { formatEvent } from "../contract/format-event.js";
import { Problem } from "../contract/problem.js";
import type { CloseCode } from "../contract/stream-codes.js";
import { present } from "../engine/assert.js";
import type { Exchange } from "../engine/exchange.js";
import type { Micros } from "../engine/market/units.js";
import type { Sliced } from "../engine/slices.js";
import type { FirmRow, SessionRow } from "../store/session-table.js";
import type { Store } from "../store/store.js";
import { Batch } from "./batch.js";
import { CancelOnDisconnect } from "./cancel-on-disconnect.js";
import { SessionClock } from "./clock.js";
import type { Extension } from "./extension.js";
import { ExtensionState } from "./extension-state.js";
import { serviceUnavailable, storageUnavailable } from "./failures.js";
import { type LiveState, loadState } from "./live-state.js";
import { LongCommand } from "./long-command.js";
import { LongWork } from "./long-work.js";
import { Memory } from "./memory.js";
import { PendingCommit } from "./pending-commit.js";
import { Publisher } from "./publisher.js";
import { recoveryTasks } from "./recovery.js";
import { nextDueIn, Scheduler } from "./scheduler.js";
import type { Services } from "./services.js";
import type { Settings } from "./settings.js";
import { TaskQueue } from "./task-queue.js";

export type ExtensionFactory = (session: Session) => Extension;

/** A read-only view of the exchange. Only the gateway may run commands. */
export type ExchangeView = Pick<
  Exchange,
  "now" | "listings" | "counters" | "openOrders" | "runningAuctions" | "account" | "workingPriceOf"
>;

/**
 * One private exchange, kept consistent with the store. The session runs a command, adds its changes to the next
 * commit, and discards its live state if either fails. It delegates timers to `Scheduler`, streams to `Publisher`, and
 * loading and recovery to `LongWork`.
 *
 * Loading a large book, or cancelling one, runs in slices. A door waits for that work with `mustWait`. A caller that
 * does not wait finishes the work at once, so nothing ever runs in the middle of a command.
 */
export class Session {
  readonly key: number;
  readonly id: string;
  readonly settings: Settings;
  readonly store: Store;
  readonly publisher: Publisher;
  readonly extensionState: ExtensionState;
  readonly cancelOnDisconnect: CancelOnDisconnect;
  /** Clock advances and chain loads are stored in slices. Each kind has a queue, so that two never interleave. */
  readonly advances = new TaskQueue();
  readonly chainLoads = new TaskQueue();
  /** True once the session has been evicted or deleted, or the server has stopped. This object is then unusable. */
  retired = false;
  /**
   * True after a whole idle period with no request and no connection. The simulation then pauses, so that the session
   * can be evicted.
   */
  unattended = false;
  private readonly clock: SessionClock;
  private readonly scheduler: Scheduler;
  private readonly holds = new Set<object>();
  private readonly memory = new Memory((expose) => this.loadInSlices(expose));
  private readonly longWork: LongWork;
  private longCommand: LongCommand | undefined;
  private pending: PendingCommit | null = null;
  /** True while a long command has no plan yet. Its changes so far must not be stored without the plan. */
  private isCommitHeld = false;

  constructor(
    readonly services: Services,
    readonly row: SessionRow,
    private readonly extensionFactories: readonly ExtensionFactory[],
  ) {
    this.key = row.key;
    this.id = row.id;
    this.settings = JSON.parse(row.settings);
    this.store = services.store;
    this.clock = new SessionClock(this.settings.clock === "realtime", row.time, () => this.exchange.now);
    this.scheduler = new Scheduler(this.clock, (lateByMs) => this.onAlarm(lateByMs));
    this.longWork = new LongWork({
      memory: this.memory,
      scheduler: this.scheduler,
      yields: services.yields,
      now: () => this.now(),
      record: (state) => this.record(state),
      stored: () => (this.isCommitHeld ? Promise.resolve() : this.committed()),
      failed: (error) => {
        if (!this.retired) this.logError(error, "could not load, or run what was due, and will try again");
        this.abandon(error);
      },
    });
    this.publisher = new Publisher(
      () => this.now(),
      (error, what) => this.logError(error, what),
    );
    this.extensionState = new ExtensionState(this.store.extensionState, this.key, this);
    this.cancelOnDisconnect = new CancelOnDisconnect(
      this.extensionState,
      this.publisher.subscribers,
      () => this.extensions,
    );
  }

  /** The exchange as the last command left it. Reading it runs no timer; `catchUp` brings it to the present. */
  get exchange(): ExchangeView {
    return this.load().exchange;
  }

  get firms(): Map<string, FirmRow> {
    return this.load().firms;
  }

  get extensions(): readonly Extension[] {
    return this.load().extensions;
  }

  /** The batch of changes that are not on disk yet, if any. */
  get unstored(): Batch | undefined {
    return this.pending?.batch;
  }

  /** True while the session has a stream, or a connection through another door. */
  get hasConnections(): boolean {
    return (
      this.publisher.subscribers.size > 0 ||
      (this.memory.loaded?.extensions.some((extension) => extension.hasConnections?.()) ?? false)
    );
  }

  /** True while a real-time auction is running, or may be. Unlike `exchange`, this never loads the session. */
  get hasLiveAuctions(): boolean {
    // After a failed commit the state is not loaded, and a set alarm means that the store may hold a running auction.
    const state = this.memory.loaded;
    return state?.recovery.length === 0
      ? this.clock.isRealTime && state.exchange.runningAuctions.size > 0
      : this.scheduler.isAlarmSet;
  }

  /** True if the session can be evicted: no connection, hold, uncommitted work or running real-time auction. */
  get isIdle(): boolean {
    return (
      !this.hasLiveAuctions &&
      !this.pending &&
      !this.longWork.isRunning &&
      !this.hasConnections &&
      this.holds.size === 0
    );
  }

  /** True from the first slice of a close or a mass cancel that needs several, until its last. */
  get hasLongCommand(): boolean {
    return this.longCommand !== undefined;
  }

  now(): Micros {
    return this.clock.now();
  }

  nextDue(): Micros {
    return nextDueIn(this.load());
  }

  /** The newest seq of a firm's stream, or with null of the operator's. */
  lastSeq(firm: string | null): number {
    return this.load().numbering.lastSeq(firm);
  }

  /** Keeps the session from being evicted, until the function that this returns is called. */
  hold(): () => void {
    const hold = {};
    this.holds.add(hold);
    return () => this.holds.delete(hold);
  }

  /** True while the session has long work to do before its next command. Calling this starts any that is needed. */
  mustWait(): boolean {
    if (!this.retired) this.longWork.startIfDue();
    return this.longWork.isRunning;
  }

  /** Resolves when `mustWait` is worth asking again. */
  ready(): Promise<void> {
    return this.longWork.ended;
  }

  /**
   * Runs `task` now, or once long work has ended. It is for a command with no request, such as cancel on disconnect.
   */
  afterLongWork(task: () => void): void {
    this.longWork.after(task);
  }

  /**
   * Runs a command with the timestamp `at`, after everything that was due by then. A door must go through the gateway
   * instead. The result is not on disk, and must not be acknowledged, until `finished()` resolves.
   */
  execute<Result>(command: (exchange: Exchange) => Result, at: Micros = this.now()): Result {
    try {
      const state = this.load();
      this.longWork.finish(state, at);
      const result = command(state.exchange);
      this.record(state);
      this.longWork.scheduleNext(state);
      return result;
    } catch (error) {
      // A Problem is thrown before anything changes. After any other error, the live state cannot be trusted.
      if (!(error instanceof Problem)) this.abandon(error);
      throw error;
    }
  }

  /** Returns a handler's result. If the command is unfinished, the same object is updated when the command ends. */
  resultAtEnd<Result extends object>(describe: () => Result): Result {
    const result = describe();
    if (this.load().exchange.unfinished) {
      this.longCommand ??= new LongCommand(this);
      this.longCommand.atEnd.push(() => Object.assign(result, describe()));
    }
    return result;
  }

  /** Like `catchUp`, but it stops at long work, which then continues in slices. */
  runDue(time: Micros): void {
    this.longWork.runSlice(() => time);
  }

  /** Runs all that is due by `time`. */
  catchUp(time?: Micros): void {
    this.execute(() => {}, time);
  }

  /**
   * Runs everything that is due, and commits with an fsync. Until the next `await`, memory and the store then agree.
   *
   * Every read of a caller's session in `read-models/` calls this first. A read therefore reflects every reply and
   * event before it, and shows nothing that a crash could still lose.
   */
  flush(): void {
    this.catchUp();
    const { pending } = this;
    if (pending === null) return;
    this.store.commits.commitAlone(pending);
    if (pending.failure) throw pending.failure;
  }

  /** Resolves once all that has happened so far is on disk; rejects with STORAGE_UNAVAILABLE if it never will be. */
  committed(): Promise<void> {
    return this.pending?.stored ?? Promise.resolve();
  }

  /** Like `committed`, but if a long command is running, it waits for all of that command's slices. */
  finished(): Promise<void> {
    return this.longCommand?.stored ?? this.committed();
  }

  /** Puts the session into the next commit, and gives the batch that takes its changes. */
  joinCommit(): Batch {
    if (this.pending) return this.pending.batch;
    const state = this.load();
    this.pending = new PendingCommit(`Session ${this.id}`, new Batch(state.numbering.captureLastSeqs()), {
      write: (batch) => batch.write(this.store, this.key, state),
      committed: (batch) => {
        this.pending = null;
        this.longWork.hasFailed = false;
        state.storedArrivals = state.exchange.counters.arrivals;
        this.publisher.publish(batch);
      },
      failed: (problem) => this.revert(problem),
    });
    this.store.commits.add(this.pending);
    return this.pending.batch;
  }

  /** Adds an event that does not come from the engine, such as an alert, at the time of the current or last command. */
  announce(event: Announcement): void {
    const { exchange, numbering } = this.load();
    this.joinCommit().events.push(numbering.next({ time: formatTime(exchange.now), ...event } as EventBody));
  }

  /** Closes every stream, and drops whatever is not yet stored. */
  retire(code: CloseCode, reason: string): void {
    this.retired = true;
    this.abandon(new Error(reason));
    this.scheduler.stop();
    this.publisher.closeStreams(code, reason);
  }

  /** `what` follows the session's name, as in "could not run what was due". */
  logError(error: unknown, what: string): void {
    this.services.telemetry.error(error, `Session ${this.id} ${what}`);
  }

  /** Loads the state unless it is in memory. Recovery does not run here: it waits for the next command. */
  private load(): LiveState {
    return this.memory.get();
  }

  private *loadInSlices(expose: (state: LiveState) => void): Sliced {
    if (this.retired) throw serviceUnavailable("This session has just been closed.");
    // A new session has no stored row until its first commit.
    const state = yield* loadState(this.store, this.store.sessions.get(this.key) ?? this.row, this.settings);
    expose(state);
    for (const create of this.extensionFactories) state.extensions.push(create(this));
    for (const extension of state.extensions) if (extension.load) yield* extension.load();
    state.recovery.push(...recoveryTasks(this.row, this.clock.isRealTime, this.cancelOnDisconnect));
    this.longCommand = LongCommand.resume(this, state.exchange);
  }

  /**
   * Moves the exchange's changes into the batch, shows them to the extensions, and tracks a long command's progress.
   */
  private record(state: LiveState): void {
    const { exchange } = state;
    // A certification records the market after each command, so it must never see a command half done.
    if (exchange.unfinished && this.publisher.isRecorded) exchange.finish();
    this.recordChanges(state);
    const progress = exchange.unfinished;
    if (progress) {
      this.longCommand ??= new LongCommand(this);
      this.longCommand.save(progress);
      this.holdCommit(progress.plan === undefined);
    } else if (this.longCommand) {
      const { longCommand } = this;
      this.holdCommit(false);
      for (const extension of state.extensions) extension.longCommandEnded?.();
      longCommand.end();
      this.longCommand = undefined;
    }
  }

  private holdCommit(isHeld: boolean): void {
    if (isHeld === this.isCommitHeld) return;
    this.joinCommit();
    this.isCommitHeld = isHeld;
    const pending = present(this.pending, "the session's next commit");
    if (isHeld) {
      this.store.commits.withdraw(pending);
      this.longWork.stopWaiting();
    } else this.store.commits.add(pending);
  }

  private recordChanges({ exchange, numbering, extensions }: LiveState): void {
    const changes = exchange.takeChanges();
    const { events, orders, auctions, series, strategies } = changes;
    if (events.length + orders.length + auctions.length + series.length + strategies.length === 0) return;
    const batch = this.joinCommit();
    batch.add(changes);
    for (const event of events) batch.events.push(numbering.next(formatEvent(event)));
    for (const extension of extensions) extension.observe?.(events);
    this.publisher.signalExecuted(changes);
  }

  private abandon(error: unknown): void {
    const { pending } = this;
    if (pending === null) {
      this.revert(storageUnavailable(error));
      return;
    }
    this.store.commits.withdraw(pending);
    pending.failed(error);
  }

  private revert(problem: Problem): void {
    const extensions = this.memory.drop()?.extensions ?? [];
    this.pending = null;
    this.isCommitHeld = false;
    this.longCommand?.fail(problem);
    this.longCommand = undefined;
    for (const extension of extensions) extension.discard?.();
    if (this.retired) return;
    this.scheduler.retrySoon();
    this.publisher.signalReverted();
  }

  private onAlarm(lateByMs: number): void {
    // Long work sets the alarm again when it ends.
    if (this.longWork.isRunning) return;
    this.services.telemetry.timerFired(lateByMs);
    this.longWork.tryRunSlice();
  }
}
