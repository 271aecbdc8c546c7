// Whether each RFR was answered, and in time. The window that an auction happened to have plays no part.
import { WINDOW_MS } from "../../contract/certification.js";
import { plural } from "../../contract/format.js";
import { type Micros, msBetween } from "../../engine/market/units.js";
import { toMicros } from "../../sessions/clock.js";
import { type AuctionLog, type GtxChange, type History, type Sent, STRAGGLER_MS, stalledMs } from "../history.js";
import { type Failure, type Finding, formatMs, isAccepted, msInto, rfrsOf } from "./finding.js";

const LONG_RUN = 100;

interface Timed {
  readonly subject: AuctionLog;
  readonly sent: Sent;
  readonly ms: number;
  readonly share: number;
  /** It had to come sooner than this. */
  readonly limitMs: number;
}

/** The sandbox's own share of the time from an auction's start until `until`. */
export function shareMs(history: History, { at, writtenAt }: AuctionLog, until: Micros): number {
  const written = Math.min(writtenAt ?? at, until);
  return msBetween(at, written) + stalledMs(history, written, until);
}

/** Ended early by the scenario, hidden or throttled. An end that the firm caused excuses nothing. */
export function isExcused({ firm }: History, { outcome, hiddenBy, fault }: AuctionLog): boolean {
  const endedByHouse = outcome !== null && outcome.reason !== "timer" && outcome.endedBy?.firm !== firm;
  return endedByHouse || hiddenBy !== null || (fault?.kind === "throttle" && fault.triggered !== null);
}

/** The auctions that are over, and that the firm had to answer. */
function dueAuctions(history: History): AuctionLog[] {
  return rfrsOf(history).filter((one) => one.outcome && one.expected?.answer !== false && !isExcused(history, one));
}

/** These are the firm's own doing, and no other check charges them. The exchange never saw that order. */
function reachedNothing({ code }: Sent): boolean {
  return code === "CLIENT_ORDER_ID_REUSED" || code === "LIMIT_EXCEEDED";
}

function cancelsWithin(auction: AuctionLog, ms: number): GtxChange[] {
  return auction.gtx.filter(
    (change) => change.kind === "cancelled" && !change.isByOutage && msInto(auction, change) < ms,
  );
}

/**
 * The first response that still counts: one that the firm cancelled within `ms` does not. By default that is the
 * shortest window, whatever the budget, since a response that is gone by then can never trade.
 */
export function answerTo(auction: AuctionLog, ms: number = WINDOW_MS.min): Sent | undefined {
  const cancels = cancelsWithin(auction, ms);
  const withdrawn = new Set(cancels.map(({ orderId }) => orderId));
  const lastCancel = cancels.at(-1)?.at ?? 0;
  return auction.sent.find((sent) =>
    isAccepted(sent) ? !withdrawn.has(sent.orderId ?? "") : sent.at >= lastCancel && !reachedNothing(sent),
  );
}

function unanswered(history: History, subject: AuctionLog): Failure {
  const last = subject.sent.at(-1);
  const cancel = cancelsWithin(subject, WINDOW_MS.min).at(-1);
  if (last && reachedNothing(last)) {
    const what = cancel ? "The replacement for a cancelled response" : "The response";
    const advice = last.code === "CLIENT_ORDER_ID_REUSED" ? " Give each order a clientOrderId of its own." : "";
    return {
      subject,
      summary: `${what} to ${subject.id} was refused with ${last.code}, so it never reached the auction.${advice}`,
    };
  }
  // A program may drop a replacement once it has seen the end, which our stall may have brought it to.
  const end = subject.at + toMicros(WINDOW_MS.max);
  const ours = cancel && msInto(subject, cancel) + stalledMs(history, cancel.at, end) >= WINDOW_MS.min;
  return {
    subject,
    summary: `The response to ${subject.id} was cancelled within ${WINDOW_MS.min} ms, and not replaced.`,
    ours: ours === true,
  };
}

/**
 * A sound program may skip an RFR whose auction it knows to be over. Gives a test for whether our own delay, on top
 * of the program's usual time, could have made it so.
 */
export function heldUpByUs(history: History): (auction: AuctionLog) => boolean {
  const times = rfrsOf(history)
    .flatMap((auction) => auction.sent.slice(0, 1).map((sent) => msInto(auction, sent)))
    .sort((first, second) => first - second);
  const median = times[times.length >> 1] ?? 0;
  const usual = median < history.budgetMs ? median : 0;
  return (auction) => usual + shareMs(history, auction, auction.at + toMicros(WINDOW_MS.max)) >= WINDOW_MS.min;
}

export function unstaged({ unstaged: [first, ...rest] }: History): Finding | undefined {
  if (first === undefined) return undefined;
  const cause = "The firm's own orders may have changed the market";
  return { untested: `${plural(rest.length + 1, "planned auction")} could not start. ${cause}: ${first}` };
}

export function answers(history: History): Finding {
  // Until the run is complete, the responses to its newest auctions may be on their way.
  const newest = history.ending?.reason === "completed" ? Number.POSITIVE_INFINITY : (rfrsOf(history).at(-1)?.at ?? 0);
  const due = dueAuctions(history).filter(({ at, sent }) => sent.length > 0 || msBetween(at, newest) > STRAGGLER_MS);
  const isOurs = heldUpByUs(history);
  const failures = due
    .filter((auction) => answerTo(auction) === undefined)
    .map((subject): Failure => {
      if (subject.sent.length === 0)
        return { subject, summary: `${subject.id} got no response.`, ours: isOurs(subject) };
      return unanswered(history, subject);
    });
  const gap = failures.length === 0 ? unstaged(history) : undefined;
  if (gap || due.length === 0) return gap ?? { untested: "No auction has run its full window." };
  const refused = due.filter(({ sent }) => !sent.some(isAccepted));
  const example = refused[0] && `${refused[0].id}: ${refused[0].sent[0]?.code}`;
  const note = example ? ` In ${refused.length} of them every response was refused (${example}).` : "";
  return {
    failures,
    passed: `All ${plural(due.length, "graded RFR")} got a response.${note}`,
    failed: (count) => `${count} of ${plural(due.length, "graded RFR")} got no answer.`,
  };
}

/**
 * A stall in the middle of the firm's own work delays nothing, so the share is an upper bound. It is no excuse for a
 * program that was never once in time, over a long run in which the share was usually small.
 */
function isAlwaysLate({ budgetMs }: History, timed: readonly Timed[]): boolean {
  const fromRfrMs = ({ subject, sent }: Timed): number => msBetween(subject.writtenAt ?? subject.at, sent.at);
  const smallShares = timed.filter(({ share }) => share < budgetMs / 4);
  return (
    timed.length >= LONG_RUN &&
    2 * smallShares.length > timed.length &&
    timed.every((one) => fromRfrMs(one) >= budgetMs)
  );
}

function isLate({ ms, limitMs }: Timed): boolean {
  return ms >= limitMs;
}

/** How far past its limit it was, without the sandbox's share. */
function ownOverrunMs({ ms, share, limitMs }: Timed): number {
  return ms - share - limitMs;
}

function worstFirst(first: Timed, second: Timed): number {
  return ownOverrunMs(second) - ownOverrunMs(first);
}

/**
 * An answer must stand at the end of the budget, and also when the shortest window closes: one that is cancelled
 * between the two has until then for its replacement. Gives the worse of the two if either was late.
 */
function timeAnswer(history: History, subject: AuctionLog): Timed | undefined {
  const timed = [history.budgetMs, WINDOW_MS.min].flatMap((limitMs): Timed[] => {
    const sent = answerTo(subject, limitMs);
    if (sent === undefined) return [];
    return [{ subject, sent, ms: msInto(subject, sent), share: shareMs(history, subject, sent.at), limitMs }];
  });
  return timed.filter(isLate).sort(worstFirst)[0] ?? timed[0];
}

export function inTime(history: History): Finding {
  const { budgetMs } = history;
  const timed = dueAuctions(history).flatMap((subject) => timeAnswer(history, subject) ?? []);
  if (timed.length === 0) return { untested: "There was no response to time." };
  const alwaysLate = isAlwaysLate(history, timed);
  const failures = timed
    .filter(isLate)
    .sort(worstFirst)
    .map((late): Failure => {
      const { subject, sent, ms, share } = late;
      const what = sent === subject.sent[0] ? "The first response" : "The replacement for a cancelled response";
      const lucky = isAccepted(sent) && ms >= WINDOW_MS.min;
      const luck = lucky ? ` It was accepted only because this window was longer than ${WINDOW_MS.min} ms.` : "";
      const summary = `${what} to ${subject.id} came after ${formatMs(ms)}, of which up to ${formatMs(share)} was the sandbox's.${luck}`;
      return { subject, summary, ours: !alwaysLate && ownOverrunMs(late) < 0 };
    });
  const onlyInBurst = history.ending !== null && failures.every(({ subject }) => subject?.scenario === "burst");
  return {
    failures,
    passed: `All ${plural(timed.length, "first response")} came within ${budgetMs} ms; the slowest took ${formatMs(Math.max(...timed.map(({ ms }) => ms)))}.`,
    failed: (count) =>
      `${count} of ${plural(timed.length, "first response")} came at or after the budget of ${budgetMs} ms.`,
    advice: onlyInBurst
      ? "All were in the burst: answer RFRs side by side, and do not wait for one answer before sending the next."
      : undefined,
  };
}
