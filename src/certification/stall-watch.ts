import type { Micros } from "../engine/market/units.js";
import { toMicros } from "../sessions/clock.js";
import type { Stall } from "./history.js";

const PROBE_MS = 5;

/** Notes each time that the event loop did not turn. A request that came meanwhile was stamped late, by our fault. */
export class StallWatch {
  private last: Micros;
  private readonly timer = setInterval(() => this.look(), PROBE_MS).unref();

  constructor(
    private readonly now: () => Micros,
    private readonly stalls: Stall[],
  ) {
    this.last = now();
  }

  /** Call it before reading the stalls, since the probe's timer may not be the first to run after one. */
  look(): void {
    const now = this.now();
    // The probe's own period is not a stall, and nor is a timer's usual slack.
    if (now - this.last > toMicros(2 * PROBE_MS)) this.stalls.push({ from: this.last + toMicros(PROBE_MS), to: now });
    this.last = now;
  }

  stop(): void {
    clearInterval(this.timer);
  }
}
