import type { YieldQueue } from "../common/pacer.js";
import type { Micros } from "../engine/market/units.js";
import type { LiveState } from "./live-state.js";
import type { Memory } from "./memory.js";
import type { Scheduler } from "./scheduler.js";

/** The part of its session that `LongWork` uses. */
export interface LongWorkHost {
  readonly memory: Memory;
  readonly scheduler: Scheduler;
  readonly yields: YieldQueue;
  now(): Micros;
  /** Adds the exchange's changes to the next commit. */
  record(state: LiveState): void;
  /** Resolves once the recorded changes are on disk, or at once if their commit is held back for a later slice. */
  stored(): Promise<void>;
  /** Logs the error, and reverts the session to its stored state. */
  failed(error: unknown): void;
}

/**
 * Runs the work that a session must finish before its next command: its load, its recovery, and an unfinished close or
 * mass cancel. It runs one slice in a turn of the event loop, so that other sessions carry on meanwhile.
 */
export class LongWork {
  /**
   * True from a failure until the session's next successful commit. Meanwhile requests do not wait for long work: each
   * runs at once, and gets the error itself if the failure persists.
   */
  hasFailed = false;
  private running: Promise<void> | undefined;
  /** True if work was requested since the last slice. `run` then starts again, even if the old work ended or failed. */
  private hasNewWork = false;
  private endWait: (() => void) | undefined;

  constructor(private readonly session: LongWorkHost) {}

  get isRunning(): boolean {
    return this.running !== undefined;
  }

  /** Resolves when the current work has ended. It never rejects. */
  get ended(): Promise<void> {
    return this.running ?? Promise.resolve();
  }

  /** Starts long work if the session needs a load, a recovery, the rest of a command, or a close that is due. */
  startIfDue(): void {
    if (this.running || this.hasFailed) return;
    const state = this.session.memory.loaded;
    if (state && !state.exchange.unfinished && state.recovery.length === 0 && !this.isCloseDue(state)) return;
    this.tryRunSlice();
  }

  /** Runs `task` now, or once the work has ended. */
  after(task: () => void): void {
    if (this.running) void this.running.then(() => this.after(task));
    else task();
  }

  /**
   * Stops waiting for the last slice's commit. Call it when that commit is held back: only further slices can release
   * it, so waiting would deadlock.
   */
  stopWaiting(): void {
    this.endWait?.();
  }

  /**
   * Runs one slice of any long work. If none is left, it then runs what is due by `until`. Returns true if long work
   * remains.
   */
  runSlice(until?: () => Micros): boolean {
    const { session } = this;
    try {
      session.memory.runSlice();
      const state = session.memory.loaded;
      if (state) {
        while (this.runBacklogSlice(state) && !state.exchange.unfinished);
        if (until && !state.exchange.unfinished) session.scheduler.runDue(state, until(), () => session.record(state));
      }
      return this.scheduleNext(state);
    } catch (error) {
      session.failed(error);
      throw error;
    }
  }

  /**
   * `runSlice` up to the present, for the alarm and for a request about to be admitted. It swallows errors, since after
   * a failure each of those tries again by itself.
   */
  tryRunSlice(): void {
    try {
      this.runSlice(() => this.session.now());
    } catch {
      // The session has logged the error.
    }
  }

  /** Finishes all long work without yielding, and then runs everything that is due by `until`. */
  finish(state: LiveState, until: Micros): void {
    do {
      while (this.runBacklogSlice(state));
      this.session.scheduler.runDue(state, until, () => this.session.record(state));
    } while (state.exchange.unfinished);
  }

  /** Schedules the next slice and returns true if long work remains. Otherwise sets the alarm, and returns false. */
  scheduleNext(state: LiveState | undefined): boolean {
    if (state && !state.exchange.unfinished) {
      this.session.scheduler.setAlarm(state);
      return false;
    }
    this.start();
    return true;
  }

  private isCloseDue({ exchange }: LiveState): boolean {
    const close = exchange.nextClose();
    return close !== Number.POSITIVE_INFINITY && close <= this.session.now();
  }

  /** Runs one slice of an unfinished command, or else one recovery task. Returns false if neither is left. */
  private runBacklogSlice(state: LiveState): boolean {
    const { exchange, recovery } = state;
    if (exchange.unfinished) exchange.runSlice();
    else if (recovery.length > 0) recovery.shift()?.(exchange);
    else return false;
    this.session.record(state);
    return true;
  }

  private start(): void {
    this.hasNewWork = true;
    this.running ??= this.run();
  }

  private async run(): Promise<void> {
    try {
      for (let isMore = true; ; isMore = this.runSlice()) {
        this.hasNewWork = false;
        await new Promise<void>((resolve, reject) => {
          this.endWait = resolve;
          this.session.stored().then(resolve, reject);
        });
        if (!isMore) break;
        await this.session.yields.next();
      }
      // This sets the alarm again. It may have fired, and been ignored, while the last slice was being stored.
      this.runSlice();
    } catch {
      // The session has logged the cause, and has reverted to its stored state.
      this.hasFailed = true;
    }
    this.running = undefined;
    if (this.hasNewWork) this.start();
  }
}
