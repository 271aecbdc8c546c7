// How long each fault lasts, and how long the firm is allowed for each action. The run and the grader both use these.
import type { FaultKind } from "../contract/certification-scenarios.js";
import { type Micros, msBetween } from "../engine/market/units.js";
import { toMicros } from "../sessions/clock.js";
import type { AuctionLog, History } from "./history.js";
import { countWhile } from "./history-queries.js";

export const OUTAGE_MS = 1500;
export const SILENCE_MS = 5000;
/** How long the run waits for a response, so that a late one is graded as late and not as missing. */
export const STRAGGLER_MS = 1500;
/** How long a run stays open to see a retry after a lost reply. A back-off of 5 s is common. */
export const RETRY_WATCH_MS = 8000;
export const RETRY_AFTER_SECONDS = 1;
export const FAULT_LASTS_MS: Readonly<Record<FaultKind, number>> = {
  outage: OUTAGE_MS,
  silence: SILENCE_MS,
  throttle: RETRY_AFTER_SECONDS * 1000,
  lostAnswer: 0,
  gap: 0,
  testRequest: 0,
};
/**
 * How long the firm has for each action. `react` is the time to learn of a market move or a fill, and act on it.
 * `replyToPrompt` is the time to send a Resend Request after a gap, or a Heartbeat after a Test Request.
 */
export const ALLOWED_MS = { submit: 2000, reconnect: 5000, positions: 5000, react: 200, replyToPrompt: 2000 } as const;

/**
 * The time allowed to reconnect, counted from the fault's end. Over FIX a lost reply also drops the connection, and the
 * firm then has as long from the drop as it has from the start of an outage.
 */
export function reconnectAllowedMs(kind: FaultKind): number {
  return ALLOWED_MS.reconnect + OUTAGE_MS - FAULT_LASTS_MS[kind];
}

export function stalledMs({ stalls }: History, from: Micros, to: Micros): number {
  let total = 0;
  for (let index = countWhile(stalls, (stall) => stall.to <= from); ; index++) {
    const stall = stalls[index];
    if (stall === undefined || stall.from >= to) return total;
    total += msBetween(Math.max(from, stall.from), Math.min(to, stall.to));
  }
}

/** The sandbox's share of the time from an auction's start to `until`: its delay in writing the RFR, then stalls. */
export function sandboxShareMs(history: History, { at, writtenAt }: AuctionLog, until: Micros): number {
  const written = Math.min(writtenAt ?? at, until);
  return msBetween(at, written) + stalledMs(history, written, until);
}

/** The deadline `ms` after `from`, extended by the sandbox's stalls up to `now`, but by no more than `ms`. */
export function allowedUntil(history: History, from: Micros, ms: number, now: Micros): Micros {
  return from + toMicros(ms + Math.min(ms, stalledMs(history, from, now)));
}

/** The time that is `ms` before `to`, not counting any time in which the sandbox was stalled. */
export function ownTimeBefore({ stalls }: History, to: Micros, ms: number): Micros {
  let from = to - toMicros(ms);
  for (let index = countWhile(stalls, (stall) => stall.from < to) - 1; ; index--) {
    const stall = stalls[index];
    if (stall === undefined || stall.to <= from) return from;
    from -= Math.min(to, stall.to) - stall.from;
  }
}
