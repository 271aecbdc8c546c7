import type { Micros } from "../engine/market/units.js";
import { toMicros } from "../sessions/clock.js";
import type { Stall } from "./history.js";

const PROBE_MS = 5;
/** An event loop that was idle for less than this fraction of the time always had work queued. */
const MIN_IDLE_FRACTION = 0.05;

/**
 * Records each period in which the event loop was blocked, or was never idle. In either case the sandbox may have
 * timestamped a request late. A busy loop counts because Node.js accepts only one new connection in each turn of the
 * event loop, so fifty connections can wait a long time even if every turn is short.
 */
export class StallWatch {
  private last: { readonly at: Micros; readonly idle: Micros };
  private readonly timer = setInterval(() => this.probe(), PROBE_MS).unref();

  constructor(
    private readonly stalls: Stall[],
    private readonly now: () => Micros,
    /** The event loop's total idle time so far. */
    private readonly idle: () => Micros = () => toMicros(performance.nodeTiming.idleTime),
  ) {
    this.last = { at: now(), idle: idle() };
  }

  /** Call this before reading the stalls, because after a stall other callbacks may run before the timer's. */
  probe(): void {
    const { last } = this;
    const at = this.now();
    const elapsed = at - last.at;
    // Over a shorter period, any work at all would look like a loop that is never idle.
    if (elapsed < toMicros(PROBE_MS - 1)) return;
    this.last = { at, idle: this.idle() };
    if (this.last.idle - last.idle < MIN_IDLE_FRACTION * elapsed) this.add(last.at, at);
    // The timer was late. Its own period and its usual slack are not a stall.
    else if (elapsed > toMicros(2 * PROBE_MS)) this.add(last.at + toMicros(PROBE_MS), at);
  }

  stop(): void {
    clearInterval(this.timer);
  }

  private add(from: Micros, to: Micros): void {
    const joined = this.stalls.at(-1)?.to === from ? this.stalls.pop() : undefined;
    this.stalls.push({ from: joined?.from ?? from, to });
  }
}
