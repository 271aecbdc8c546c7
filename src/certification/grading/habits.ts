// The advisory checks `steady`, `messageRate` and `size`: habits that break no rule, but that a desk should know of.
import { plural } from "../../common/plural.js";
import { sandboxShareMs } from "../allowances.js";
import type { AuctionLog } from "../history.js";
import { eachAnswered, type Finding, formatMs, type IndexedHistory, median, msInto, noResponses } from "./finding.js";

/** Enough for ten samples in each fifth of the run. */
export const MIN_STEADY_SAMPLES = 50;
const SLOWER = { times: 2, byMs: 20 } as const;
const MAX_MESSAGES = 10;
const SIZE_RATIO = { min: 0.05, max: 10 } as const;

/**
 * Catches a program that slows down during the run. It leaves out the burst, in which every program is slower, and the
 * auctions that a fault hid from the firm.
 */
export function steady(history: IndexedHistory): Finding {
  const times = history.rfrs.flatMap((auction) => {
    const [first] = auction.sent;
    if (first === undefined || auction.scenario === "burst" || auction.hiddenBy !== null) return [];
    return { ms: msInto(auction, first), share: sandboxShareMs(history, auction, first.at) };
  });
  if (times.length < MIN_STEADY_SAMPLES)
    return { untested: `It takes ${MIN_STEADY_SAMPLES} responses to see a trend.` };
  const fifth = Math.floor(times.length / 5);
  const early = median(times.slice(0, fifth).map(({ ms }) => ms)) ?? 0;
  const late = median(times.slice(-fifth).map(({ ms }) => ms)) ?? 0;
  const ownLate = median(times.slice(-fifth).map(({ ms, share }) => ms - share)) ?? 0;
  const isSlower = (ms: number): boolean => ms > SLOWER.times * early && ms - early >= SLOWER.byMs;
  const summary = `The median response took ${formatMs(early)} in the run's first fifth, and ${formatMs(late)} in its last.`;
  return {
    failures: isSlower(late) ? [{ graded: null, summary, sandboxCaused: !isSlower(ownLate) }] : [],
    passed: summary,
    failed: () => "The program slowed down.",
  };
}

export function messageRate(history: IndexedHistory): Finding {
  const words = {
    passed: `the firm sent at most ${MAX_MESSAGES} orders, changes and cancels`,
    failed: `the firm sent over ${MAX_MESSAGES} orders, changes and cancels`,
  };
  return eachAnswered(history, words, ({ id, messages }) =>
    messages > MAX_MESSAGES ? `${id} got ${plural(messages, "message")}.` : undefined,
  );
}

function sizeRatios({ terms, changes }: AuctionLog): number[] {
  return changes.filter(({ kind }) => kind === "accepted").map(({ quantity }) => quantity / terms.quantity);
}

export function size(history: IndexedHistory): Finding {
  const ratio = median(history.rfrs.flatMap(sizeRatios));
  if (ratio === undefined) return noResponses(history, "No response was accepted.");
  const summary = `The median response was ${Number((100 * ratio).toFixed(1)).toLocaleString("en-US")}% of its auction's size.`;
  const isLarge = ratio > SIZE_RATIO.max;
  return {
    failures: isLarge || ratio < SIZE_RATIO.min ? [{ graded: null, summary }] : [],
    passed: summary,
    failed: () => `The responses were far ${isLarge ? "larger" : "smaller"} than the auctions.`,
    advice: isLarge
      ? "A response is capped at the auction's size, so more wins nothing. Send what you are willing to trade."
      : undefined,
  };
}
