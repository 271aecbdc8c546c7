import type { YieldQueue } from "../common/pacer.js";
import type { Micros } from "../engine/market/units.js";
import type { LiveState } from "./live-state.js";
import type { Memory } from "./memory.js";
import type { Scheduler } from "./scheduler.js";

/** What long work needs of its session. */
export interface LongWorkHost {
  readonly memory: Memory;
  readonly scheduler: Scheduler;
  readonly yields: YieldQueue;
  now(): Micros;
  /** Hands what the exchange has done to the next commit. */
  record(state: LiveState): void;
  /** Resolves once what has been recorded is on disk, or has to wait for the next step. */
  stored(): Promise<void>;
  /** Logs the error, and goes back to what is stored. */
  failed(error: unknown): void;
}

/**
 * What a session has to get through before its next command: its load, its recovery, and an unfinished command. That
 * goes a step to a turn of the event loop, so that other sessions carry on meanwhile.
 */
export class LongWork {
  /** From a failure until the session's next commit. Requests then wait for nothing, and meet the fault themselves. */
  hasFailed = false;
  private running: Promise<void> | undefined;
  /** Whether new work has come since the last step. The end or the failure of the old must not strand it. */
  private isWanted = false;
  private endWait: (() => void) | undefined;

  constructor(private readonly session: LongWorkHost) {}

  get isRunning(): boolean {
    return this.running !== undefined;
  }

  /** It never rejects. */
  get ended(): Promise<void> {
    return this.running ?? Promise.resolve();
  }

  /** Starts any long work that is called for. */
  startIfDue(): void {
    if (this.running || this.hasFailed) return;
    const state = this.session.memory.whole;
    if (state && !state.exchange.unfinished && state.recovery.length === 0 && !this.isCloseDue(state)) return;
    this.tryStep();
  }

  /** Runs `task` now, or once the work has ended. */
  after(task: () => void): void {
    if (this.running) void this.running.then(() => this.after(task));
    else task();
  }

  /** For when the commit that the last step waits for has been held back, which only further steps can end. */
  stopWaiting(): void {
    this.endWait?.();
  }

  /** Takes one step of any long work, and then runs what is short and due by `until`. True if long work is left. */
  step(until?: () => Micros): boolean {
    const { session } = this;
    try {
      session.memory.step();
      const state = session.memory.whole;
      if (state) {
        while (this.stepBacklog(state) && !state.exchange.unfinished);
        if (until && !state.exchange.unfinished) session.scheduler.runDue(state, until(), () => session.record(state));
      }
      return this.carryOn(state);
    } catch (error) {
      session.failed(error);
      throw error;
    }
  }

  /** For the alarm and for a request that is about to be admitted. After a failure, each tries again by itself. */
  tryStep(): void {
    try {
      this.step(() => this.session.now());
    } catch {
      // The session has logged it.
    }
  }

  /** Does all of it at once, and then all that is due by `until`. */
  finish(state: LiveState, until: Micros): void {
    do {
      while (this.stepBacklog(state));
      this.session.scheduler.runDue(state, until, () => this.session.record(state));
    } while (state.exchange.unfinished);
  }

  /** Arranges for what comes next: the alarm, or the next step. True if it is a step. */
  carryOn(state: LiveState | undefined): boolean {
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

  /** Takes one step of an unfinished command, or else of the recovery. False if neither is left. */
  private stepBacklog(state: LiveState): boolean {
    const { exchange, recovery } = state;
    if (exchange.unfinished) exchange.runSlice();
    else if (recovery.length > 0) recovery.shift()?.(exchange);
    else return false;
    this.session.record(state);
    return true;
  }

  private start(): void {
    this.isWanted = true;
    this.running ??= this.run();
  }

  private async run(): Promise<void> {
    try {
      for (let isMore = true; ; isMore = this.step()) {
        this.isWanted = false;
        await new Promise<void>((resolve, reject) => {
          this.endWait = resolve;
          this.session.stored().then(resolve, reject);
        });
        if (!isMore) break;
        await this.session.yields.next();
      }
      // This sets the alarm again, which may have rung unheeded while the last step was being stored.
      this.step();
    } catch {
      // The session has logged the cause, and has gone back to what is stored.
      this.hasFailed = true;
    }
    this.running = undefined;
    if (this.isWanted) this.start();
  }
}
