// The check `expectations`: did the firm do what each `expect` in its own scenario file demands?
import { plural } from "../../common/plural.js";
import { reaches } from "../../engine/market/side.js";
import { type Cents, formatPrice, msBetween } from "../../engine/market/units.js";
import { toMicros } from "../../sessions/clock.js";
import { sandboxShareMs, stalledMs } from "../allowances.js";
import type { AuctionLog, Expected, History } from "../history.js";
import { sandboxDelayTest, unstaged } from "./answers.js";
import { type Failure, type Finding, formatMs, type IndexedHistory, msInto } from "./finding.js";
import { isPlacing, liveAt } from "./live-responses.js";
import { liveBelowEdge, lowEdgeResponse } from "./pricing.js";
import { excuseOf } from "./standing.js";

/**
 * The firm's live size at `limit` or better, `ms` into the auction. An order still counts if a staged fault or the
 * exchange cancelled it, because the firm did not choose to withdraw it.
 */
function sizeOffered(auction: AuctionLog, limit: Cents, ms: number): number {
  const live = new Map<string, number>();
  for (const change of auction.changes.filter(
    (response) => !response.isByFault && response.kind !== "lapsed" && msInto(auction, response) < ms,
  )) {
    const counts = change.kind !== "cancelled" && reaches(auction.terms.side, limit, change.price);
    live.set(change.orderId, counts ? change.quantity : 0);
  }
  return [...live.values()].reduce((sum, size) => sum + size, 0);
}

/** The largest size that the firm offered at any time before `ms`. */
function mostOffered(auction: AuctionLog, limit: Cents, ms: number): number {
  const times = auction.changes.filter(isPlacing).map((change) => msInto(auction, change));
  return times.reduce(
    (most, time) => (time < ms ? Math.max(most, sizeOffered(auction, limit, time + 0.001)) : most),
    0,
  );
}

function notWithdrawn(history: History, auction: AuctionLog, { withdrawnByMs, minEdge }: Expected): Failure[] {
  const endedAt = auction.outcome?.endedAt ?? auction.at;
  if (withdrawnByMs === null || msBetween(auction.at, endedAt) < withdrawnByMs) return [];
  const liveFrom = (from: number): boolean =>
    [from, ...auction.changes.filter((change) => isPlacing(change) && change.at > from).map(({ at }) => at)].some(
      (time) => (minEdge === null ? liveAt(auction, time) : liveBelowEdge(history, auction, time, minEdge)).length > 0,
    );
  const due = auction.at + toMicros(withdrawnByMs);
  if (!liveFrom(due)) return [];
  const withShare = due + toMicros(sandboxShareMs(history, auction, due) + stalledMs(history, due, endedAt));
  const which = minEdge === null ? "a response" : `a response with less edge than ${formatPrice(minEdge)}`;
  const summary = `${auction.id} had ${which} live at or after ${withdrawnByMs} ms.`;
  return [
    { graded: auction, summary, sandboxCaused: withShare > due && (withShare >= endedAt || !liveFrom(withShare)) },
  ];
}

function tooLittleEdge(history: History, auction: AuctionLog, { minEdge }: Expected): Failure[] {
  const lowEdge = minEdge === null ? undefined : lowEdgeResponse(history, auction, minEdge);
  return lowEdge ? [{ graded: auction, summary: `${lowEdge.summary} It needed ${formatPrice(minEdge ?? 0)}.` }] : [];
}

function unmet(history: History, auction: AuctionLog, expected: Expected, isSandboxCaused: boolean): Failure[] {
  const [first] = auction.sent;
  const { answer, withdrawnByMs } = expected;
  if (answer === "optional") return [];
  if (answer === "forbidden") {
    if (first === undefined) return [];
    return [
      {
        graded: auction,
        summary: `${auction.id} was not to be answered, but was, after ${formatMs(msInto(auction, first))}.`,
      },
    ];
  }
  const { budgetMs, window } = history.setup.options;
  const { price, quantity } = answer;
  const withinMs = answer.withinMs ?? budgetMs;
  // The size must be live by `withinMs`. Unless the step expects a withdrawal, it must also be live when the shortest
  // window closes, which catches a program that responds and then cancels.
  const offered = (ms: number): number =>
    withdrawnByMs === null
      ? Math.min(sizeOffered(auction, price, ms), sizeOffered(auction, price, Math.max(ms, window.min)))
      : mostOffered(auction, price, ms);
  const size = offered(withinMs);
  if (size >= quantity) return [];
  const last = auction.sent.at(-1);
  const share = last ? sandboxShareMs(history, auction, last.at) : 0;
  const missedTheEnd = last?.code === "AUCTION_ENDED" && msInto(auction, last) - share < withinMs;
  return [
    {
      graded: auction,
      summary: `${auction.id} needed ${quantity} at ${formatPrice(price)} or better within ${withinMs} ms, and had ${size}.`,
      sandboxCaused: last ? missedTheEnd || offered(withinMs + share) >= quantity : isSandboxCaused,
    },
  ];
}

export function expectations(history: IndexedHistory): Finding {
  const isSandboxCaused = sandboxDelayTest(history);
  const judged = history.rfrs.flatMap((auction) => {
    const { expected, outcome, hiddenBy, fault } = auction;
    if (expected === null || outcome === null) return [];
    // An early end excuses a missing response only if it came before the firm's time was up.
    const { answer } = expected;
    const allowedMs = typeof answer === "string" ? 0 : (answer.withinMs ?? history.setup.options.budgetMs);
    const hadItsTime = !hiddenBy && !fault && msBetween(auction.at, outcome.endedAt) >= allowedMs;
    const excused = typeof answer === "object" && excuseOf(history, auction) && !hadItsTime;
    const missing = unmet(history, auction, expected, isSandboxCaused(auction));
    const failures = [...tooLittleEdge(history, auction, expected), ...notWithdrawn(history, auction, expected)];
    if (excused && missing.length > 0 && failures.length === 0) return [];
    return [
      [...(excused ? [] : missing), ...failures]
        .sort((first, second) => Number(first.sandboxCaused ?? 0) - Number(second.sandboxCaused ?? 0))
        .slice(0, 1),
    ];
  });
  const notStarted = judged.flat().length === 0 ? unstaged(history) : undefined;
  if (notStarted || judged.length === 0)
    return notStarted ?? { untested: "No auction with an expectation gave the firm its time." };
  return {
    failures: judged.flat(),
    passed: `The firm met ${judged.length} of ${plural(judged.length, "expectation")}.`,
    failed: (count) => `The firm did not meet ${count} of ${plural(judged.length, "expectation")}.`,
  };
}
