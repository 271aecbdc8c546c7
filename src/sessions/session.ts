import type { Announcement, EventBody } from "../contract/events.js";
import { formatTime } from "../contract/format.js";
import { formatEvent } from "../contract/format-event.js";
import { Problem } from "../contract/problem.js";
import type { CloseCode } from "../contract/stream-codes.js";
import type { Exchange } from "../engine/exchange.js";
import type { Micros } from "../engine/market/units.js";
import type { FirmRow, SessionRow } from "../store/session-table.js";
import type { Store } from "../store/store.js";
import type { Batch } from "./batch.js";
import { CancelOnDisconnect } from "./cancel-on-disconnect.js";
import { SessionClock } from "./clock.js";
import type { Extension } from "./extension.js";
import { ExtensionState } from "./extension-state.js";
import { serviceUnavailable } from "./failures.js";
import { type LiveState, loadState } from "./live-state.js";
import { PendingCommit } from "./pending-commit.js";
import { Publisher } from "./publisher.js";
import { recover } from "./recovery.js";
import { nextDueIn, Scheduler } from "./scheduler.js";
import type { Services } from "./services.js";
import type { Settings } from "./settings.js";
import { TaskQueue } from "./task-queue.js";

export type ExtensionFactory = (session: Session) => Extension;

/** The exchange without its commands, which only the gateway gives. */
export type ExchangeView = Pick<
  Exchange,
  "now" | "listings" | "counters" | "openOrders" | "runningAuctions" | "account" | "workingPriceOf"
>;

/**
 * One live exchange. It keeps its memory in step with the store: it runs a command, hands what that did to the next
 * commit, and drops its memory if either fails. Time, publishing and recovery belong to its parts.
 */
export class Session {
  readonly key: number;
  readonly id: string;
  readonly settings: Settings;
  readonly store: Store;
  readonly publisher: Publisher;
  readonly extensionState: ExtensionState;
  readonly cancelOnDisconnect: CancelOnDisconnect;
  /** Commands that are stored in slices. Those of one kind must not interleave. */
  readonly advances = new TaskQueue();
  readonly chainLoads = new TaskQueue();
  /** Evicted, deleted or stopped: this object is done with. */
  retired = false;
  /** No request and no connection for a whole idle period. The simulation then rests, so that the session can be idle. */
  unattended = false;
  private readonly clock: SessionClock;
  private readonly scheduler: Scheduler;
  private readonly holds = new Set<object>();
  private live: LiveState | null = null;
  private pending: PendingCommit | null = null;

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

  /** As the last command left it. Reading it changes nothing; `catchUp` brings it to the present. */
  get exchange(): ExchangeView {
    return this.load().exchange;
  }

  get firms(): Map<string, FirmRow> {
    return this.load().firms;
  }

  get extensions(): readonly Extension[] {
    return this.load().extensions;
  }

  /** What is not on disk yet, if anything. */
  get unstored(): Batch | undefined {
    return this.pending?.batch;
  }

  /** True while it has a stream, or a connection by another door. */
  get hasConnections(): boolean {
    return (
      this.publisher.subscribers.size > 0 || (this.live?.extensions.some((one) => one.hasConnections?.()) ?? false)
    );
  }

  /** True if the session can be evicted: no connection, hold, uncommitted work or running real-time auction. */
  get isIdle(): boolean {
    // After a failed commit, the alarm stands for whatever the store has running.
    const isRunning = this.live?.isRecovered
      ? this.clock.isRealTime && this.live.exchange.runningAuctions.size > 0
      : this.scheduler.isAlarmSet;
    return !isRunning && !this.pending && !this.hasConnections && this.holds.size === 0;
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

  /** For the gateway: runs a command stamped `at`, after all that was due by then. Tell no one before `committed()`. */
  execute<Result>(command: (exchange: Exchange) => Result, at: Micros = this.now()): Result {
    try {
      const state = this.load();
      if (!state.isRecovered) {
        state.isRecovered = true;
        recover(state.exchange, this.row, this.clock.isRealTime, this.cancelOnDisconnect);
        this.record(state);
      }
      this.scheduler.runDue(state, at, () => this.record(state));
      const result = command(state.exchange);
      this.record(state);
      this.scheduler.setAlarm(state);
      return result;
    } catch (error) {
      // A Problem is thrown before anything changes. After any other error, memory cannot be trusted.
      if (!(error instanceof Problem)) this.abandon(error);
      throw error;
    }
  }

  /** Runs all that is due by `time`. */
  catchUp(time?: Micros): void {
    this.execute(() => {}, time);
  }

  /** Catches up and commits, with a sync to disk. Until the next `await`, memory and the store then agree. */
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

  /** Puts the session into the next commit, and gives the batch that takes its changes. */
  joinCommit(): Batch {
    if (this.pending) return this.pending.batch;
    const state = this.load();
    this.pending = new PendingCommit(`Session ${this.id}`, {
      write: (batch) => batch.write(this.store, this.key, state),
      committed: (batch) => {
        this.pending = null;
        state.storedArrivals = state.exchange.counters.arrivals;
        this.publisher.publish(batch);
      },
      failed: () => this.revert(),
    });
    this.store.commits.add(this.pending);
    return this.pending.batch;
  }

  /** Adds an event that is not the engine's, at the time of the current or last command. */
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

  /** Reads what is stored, unless it is in memory. Whatever a crash left undone waits for the next command. */
  private load(): LiveState {
    if (this.live) return this.live;
    if (this.retired) throw serviceUnavailable("This session has just been closed.");
    // A new session has no stored row until its first commit.
    const state = loadState(this.store, this.store.sessions.get(this.key) ?? this.row, this.settings);
    this.live = state;
    for (const create of this.extensionFactories) state.extensions.push(create(this));
    return state;
  }

  /** Moves what the exchange has done into the batch, and shows it to the extensions. */
  private record({ exchange, numbering, extensions }: LiveState): void {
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
      this.revert();
      return;
    }
    this.store.commits.withdraw(pending);
    pending.failed(error);
  }

  private revert(): void {
    const extensions = this.live?.extensions ?? [];
    this.pending = null;
    this.live = null;
    for (const extension of extensions) extension.discard?.();
    if (this.retired) return;
    this.scheduler.retrySoon();
    this.publisher.signalReverted();
  }

  private onAlarm(lateByMs: number): void {
    this.services.telemetry.timerFired(lateByMs);
    try {
      this.catchUp();
    } catch (error) {
      this.logError(error, "could not run what was due, and will try again");
      this.scheduler.retrySoon();
    }
  }
}
