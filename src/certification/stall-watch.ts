import type { Micros } from "../engine/market/units.js";
import { toMicros } from "../sessions/clock.js";
import type { Stall } from "./history.js";

const PROBE_MS = 5;
/** A loop that waited for less of its time than this always had something queued. */
const LEAST_REST = 0.05;

/**
 * Notes each time that the event loop stood still, or turned without a rest. Either way, a request that came
 * meanwhile may have been stamped late by our fault: Node.js takes just one new connection a turn, so fifty of them
 * can wait long behind turns that are each short.
 */
export class StallWatch {
  private last: { readonly at: Micros; readonly idle: Micros };
  private readonly timer = setInterval(() => this.look(), PROBE_MS).unref();

  constructor(
    private readonly stalls: Stall[],
    private readonly now: () => Micros,
    /** How long the loop has waited for work, in all. */
    private readonly idle: () => Micros = () => toMicros(performance.nodeTiming.idleTime),
  ) {
    this.last = { at: now(), idle: idle() };
  }

  /** Call it before reading the stalls, since the probe's timer may not be the first to run after one. */
  look(): void {
    const { last } = this;
    const at = this.now();
    const elapsed = at - last.at;
    // Over a shorter time, any work at all would look like no rest.
    if (elapsed < toMicros(PROBE_MS - 1)) return;
    this.last = { at, idle: this.idle() };
    if (this.last.idle - last.idle < LEAST_REST * elapsed) this.add(last.at, at);
    // The probe's own period is not a stall, and nor is a timer's usual slack.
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
