// The check `inTime`. An auction's actual window plays no part, so a slow program cannot pass by luck.
import { plural } from "../../common/plural.js";
import { msBetween } from "../../engine/market/units.js";
import { sandboxShareMs } from "../allowances.js";
import type { AuctionLog, SentOrder } from "../history.js";
import { movesBetween } from "../mids.js";
import { answerTo } from "./answers.js";
import {
  type Failure,
  type Finding,
  formatMs,
  type IndexedHistory,
  isAccepted,
  isDue,
  isOptional,
  msInto,
  noResponses,
} from "./finding.js";
import { isRenewedQuote } from "./live-responses.js";

const MIN_ALWAYS_LATE_AUCTIONS = 100;

interface TimedResponse {
  readonly auction: AuctionLog;
  readonly sent: SentOrder;
  readonly ms: number;
  readonly share: number;
  /** The response had to come sooner than this. */
  readonly limitMs: number;
}

/**
 * True for a program that was never once in time, over a long run in which the sandbox's share was usually small.
 * Stalls do not excuse such a program: the share is only an upper bound, since a stall during the firm's own work
 * delays nothing.
 */
function isAlwaysLate(budgetMs: number, timed: readonly TimedResponse[]): boolean {
  const fromRfrMs = ({ auction, sent }: TimedResponse): number => msBetween(auction.writtenAt ?? auction.at, sent.at);
  const smallShares = timed.filter(({ share }) => share < budgetMs / 4);
  return (
    timed.length >= MIN_ALWAYS_LATE_AUCTIONS &&
    2 * smallShares.length > timed.length &&
    timed.every((response) => fromRfrMs(response) >= budgetMs)
  );
}

function isLate({ ms, limitMs }: TimedResponse): boolean {
  return ms >= limitMs;
}

/** How far past its limit the response was, after subtracting the sandbox's share. */
function ownOverrunMs({ ms, share, limitMs }: TimedResponse): number {
  return ms - share - limitMs;
}

function worstFirst(first: TimedResponse, second: TimedResponse): number {
  return ownOverrunMs(second) - ownOverrunMs(first);
}

/**
 * The first response to an optional RFR, if it is to be timed. A market maker's is not timed if the mid had moved,
 * because a sound program may decline at first and then respond to the new mid.
 */
function firstIfTimed(history: IndexedHistory, auction: AuctionLog): SentOrder | undefined {
  const first = auction.sent.find(({ orderId }) => !isRenewedQuote(auction, orderId));
  if (first === undefined || !isOptional(history, auction) || auction.expected?.answer === "forbidden")
    return undefined;
  return history.mayDecline && movesBetween(history, auction.legs, auction.at, first.at).length > 0 ? undefined : first;
}

/**
 * Times an auction's response, or returns undefined if `inTime` leaves the auction out. A due RFR needs a response that
 * is live at the end of the budget, and one that is live when the shortest window closes. So a response that is
 * cancelled between those times must be replaced by the second. If either was late, this returns the worse.
 */
export function timeAnswer(history: IndexedHistory, auction: AuctionLog): TimedResponse | undefined {
  const { budgetMs, window } = history.setup.options;
  const timed = (sent: SentOrder | undefined, limitMs: number): TimedResponse[] =>
    sent
      ? [{ auction, sent, ms: msInto(auction, sent), share: sandboxShareMs(history, auction, sent.at), limitMs }]
      : [];
  if (!isDue(history, auction)) return timed(firstIfTimed(history, auction), budgetMs)[0];
  const both = [...new Set([budgetMs, window.min])].flatMap((ms) => timed(answerTo(history, auction, ms), ms));
  return both.filter(isLate).sort(worstFirst)[0] ?? both[0];
}

export function inTime(history: IndexedHistory): Finding {
  const { budgetMs, window } = history.setup.options;
  const timed = history.rfrs.flatMap((auction) => timeAnswer(history, auction) ?? []);
  if (timed.length === 0) return noResponses(history, "There was no response to time.");
  const alwaysLate = isAlwaysLate(budgetMs, timed);
  const failures = timed
    .filter(isLate)
    .sort(worstFirst)
    .map((late): Failure => {
      const { auction, sent, ms, share } = late;
      const what =
        sent === auction.sent[0] || !isDue(history, auction)
          ? "The first response"
          : "The replacement for a cancelled response";
      const lucky = isAccepted(sent) && ms >= window.min;
      const luck = lucky ? ` It was accepted only because this window was longer than ${window.min} ms.` : "";
      const summary = `${what} to ${auction.id} came after ${formatMs(ms)}, of which up to ${formatMs(share)} was the sandbox's.${luck}`;
      return { graded: auction, summary, sandboxCaused: !alwaysLate && ownOverrunMs(late) < 0 };
    });
  const onlyInBurst = history.ending !== null && failures.every(({ graded }) => graded?.scenario === "burst");
  const slowest = timed.reduce((most, { ms }) => Math.max(most, ms), 0);
  const all = plural(timed.length, "timed response");
  return {
    failures,
    passed: `All ${all} came within ${budgetMs} ms; the slowest took ${formatMs(slowest)}.`,
    failed: (count) => `${count} of ${all} came at or after the budget of ${budgetMs} ms.`,
    advice: onlyInBurst
      ? "All were in the burst: answer RFRs side by side, and do not wait for the reply to one response before sending the next."
      : undefined,
  };
}
