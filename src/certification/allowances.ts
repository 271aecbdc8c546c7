// How long faults last and how long the firm has, which the run and the grader must agree on.
import type { FaultKind } from "../contract/certification-scenarios.js";
import { type Micros, msBetween } from "../engine/market/units.js";
import { toMicros } from "../sessions/clock.js";
import type { AuctionLog, History } from "./history.js";
import { countWhile } from "./history-queries.js";

export const OUTAGE_MS = 1500;
export const SILENCE_MS = 5000;
/** How long a response is waited for, so that a late one is graded as late and not as missing. */
export const STRAGGLER_MS = 1500;
/** How long a run stays open for the retry of a lost answer. A back-off of 5 s is common. */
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
 * How long the firm has to do each thing. `react` is to learn of a move or a fill, and act on it. `answerPrompt` is to
 * answer a gap with a Resend Request, or a Test Request with a Heartbeat.
 */
export const ALLOWED_MS = { submit: 2000, reconnect: 5000, positions: 5000, react: 200, answerPrompt: 2000 } as const;

/** From a fault's end. A lost answer drops a FIX connection too, and the firm has as long from that drop as in an outage. */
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

/** The sandbox's own share of the time from an auction's start until `until`. */
export function shareMs(history: History, { at, writtenAt }: AuctionLog, until: Micros): number {
  const written = Math.min(writtenAt ?? at, until);
  return msBetween(at, written) + stalledMs(history, written, until);
}

/** The end of `ms` of the firm's own time: our stalls until `now` are added, up to as much again. */
export function allowedUntil(history: History, from: Micros, ms: number, now: Micros): Micros {
  return from + toMicros(ms + Math.min(ms, stalledMs(history, from, now)));
}

/** The start of the last `ms` before `to` in which the sandbox was not stalled. */
export function ownTimeBefore({ stalls }: History, to: Micros, ms: number): Micros {
  let from = to - toMicros(ms);
  for (let index = countWhile(stalls, (stall) => stall.from < to) - 1; ; index--) {
    const stall = stalls[index];
    if (stall === undefined || stall.to <= from) return from;
    from -= Math.min(to, stall.to) - stall.from;
  }
}
