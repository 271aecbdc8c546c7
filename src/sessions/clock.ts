import { MICROS_PER_MS, type Micros } from "../engine/market/units.js";

/** The time at which every manual clock starts: a Monday's opening bell in New York. */
export const MANUAL_START: Micros = Date.UTC(2027, 0, 4, 14, 30) * MICROS_PER_MS;

/** The longest delay that `setTimeout` accepts. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;

/** A monotonic clock, anchored to wall time when the process started. */
export function realTime(): Micros {
  return Math.floor((performance.timeOrigin + performance.now()) * MICROS_PER_MS);
}

export function toMicros(ms: number): Micros {
  return Math.round(ms * MICROS_PER_MS);
}

/** One session's time. In real time it is the machine's; on a manual clock it is the exchange's `now`. */
export class SessionClock {
  /** Keeps real time from running behind the session's stored events, if the machine's clock was set back. */
  private readonly offset: Micros;

  constructor(
    readonly isRealTime: boolean,
    lastStoredTime: Micros,
    private readonly exchangeTime: () => Micros,
  ) {
    this.offset = Math.max(0, lastStoredTime - realTime());
  }

  now(): Micros {
    return this.isRealTime ? realTime() + this.offset : this.exchangeTime();
  }
}

/**
 * A session's one timer. It only wakes the session: the clock decides what is due, so a late timer changes no result.
 */
export class Alarm {
  private timer: NodeJS.Timeout | undefined;
  private due: Micros = Number.POSITIVE_INFINITY;

  constructor(
    private readonly now: () => Micros,
    private readonly ring: (lateByMs: number) => void,
  ) {}

  get isSet(): boolean {
    return this.due !== Number.POSITIVE_INFINITY;
  }

  /** Infinity turns the alarm off. */
  set(due: Micros): void {
    if (due === this.due) return;
    this.due = due;
    clearTimeout(this.timer);
    if (due !== Number.POSITIVE_INFINITY) this.wait();
  }

  private wait(): void {
    const ms = Math.min(Math.max(0, (this.due - this.now()) / MICROS_PER_MS), MAX_TIMEOUT_MS);
    this.timer = setTimeout(() => this.check(), Math.ceil(ms)).unref();
  }

  private check(): void {
    const late = this.now() - this.due;
    // Node.js may fire a timer up to a millisecond early.
    if (late < 0) {
      this.wait();
      return;
    }
    this.due = Number.POSITIVE_INFINITY;
    this.ring(late / MICROS_PER_MS);
  }
}
