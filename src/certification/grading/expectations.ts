// The check `expectations`: did the firm do what each `expect` in its own scenario file demands?
import { plural } from "../../common/plural.js";
import { reaches } from "../../engine/market/side.js";
import { type Cents, formatPrice, msBetween } from "../../engine/market/units.js";
import { toMicros } from "../../sessions/clock.js";
import { shareMs, stalledMs } from "../allowances.js";
import type { AuctionLog, Expected, History } from "../history.js";
import { heldUpByUs, unstaged } from "./answers.js";
import { type Failure, type Finding, formatMs, type IndexedHistory, msInto } from "./finding.js";
import { isPlacing, liveAt } from "./live-responses.js";
import { liveUnder, thinResponse } from "./pricing.js";
import { excuseOf } from "./standing.js";

/**
 * The firm's live size at `limit` or better, `ms` into the auction. An order still counts if a staged fault or the
 * exchange cancelled it, because the firm did not choose to withdraw it.
 */
function sizeOffered(auction: AuctionLog, limit: Cents, ms: number): number {
  const live = new Map<string, number>();
  for (const change of auction.changes.filter(
    (one) => !one.isByFault && one.kind !== "lapsed" && msInto(auction, one) < ms,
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

function notWithdrawn(history: History, subject: AuctionLog, { withdrawnByMs, minEdge }: Expected): Failure[] {
  const endedAt = subject.outcome?.endedAt ?? subject.at;
  if (withdrawnByMs === null || msBetween(subject.at, endedAt) < withdrawnByMs) return [];
  const liveFrom = (from: number): boolean =>
    [from, ...subject.changes.filter((change) => isPlacing(change) && change.at > from).map(({ at }) => at)].some(
      (time) => (minEdge === null ? liveAt(subject, time) : liveUnder(history, subject, time, minEdge)).length > 0,
    );
  const due = subject.at + toMicros(withdrawnByMs);
  if (!liveFrom(due)) return [];
  const withShare = due + toMicros(shareMs(history, subject, due) + stalledMs(history, due, endedAt));
  const which = minEdge === null ? "a response" : `a response with less edge than ${formatPrice(minEdge)}`;
  const summary = `${subject.id} had ${which} live at or after ${withdrawnByMs} ms.`;
  return [{ subject, summary, ours: withShare > due && (withShare >= endedAt || !liveFrom(withShare)) }];
}

function tooThin(history: History, subject: AuctionLog, { minEdge }: Expected): Failure[] {
  const thin = minEdge === null ? undefined : thinResponse(history, subject, minEdge);
  return thin ? [{ subject, summary: `${thin.summary} It needed ${formatPrice(minEdge ?? 0)}.` }] : [];
}

function unmet(history: History, subject: AuctionLog, expected: Expected, isOurs: boolean): Failure[] {
  const [first] = subject.sent;
  const { answer, withdrawnByMs } = expected;
  if (answer === "optional") return [];
  if (answer === "forbidden") {
    if (first === undefined) return [];
    return [
      { subject, summary: `${subject.id} was not to be answered, but was, after ${formatMs(msInto(subject, first))}.` },
    ];
  }
  const { budgetMs, window } = history.setup.options;
  const { price, quantity } = answer;
  const withinMs = answer.withinMs ?? budgetMs;
  // The size must be live by `withinMs`. Unless the step expects a withdrawal, it must also be live when the shortest
  // window closes, which catches a program that responds and then cancels.
  const offered = (ms: number): number =>
    withdrawnByMs === null
      ? Math.min(sizeOffered(subject, price, ms), sizeOffered(subject, price, Math.max(ms, window.min)))
      : mostOffered(subject, price, ms);
  const size = offered(withinMs);
  if (size >= quantity) return [];
  const last = subject.sent.at(-1);
  const share = last ? shareMs(history, subject, last.at) : 0;
  const missedTheEnd = last?.code === "AUCTION_ENDED" && msInto(subject, last) - share < withinMs;
  return [
    {
      subject,
      summary: `${subject.id} needed ${quantity} at ${formatPrice(price)} or better within ${withinMs} ms, and had ${size}.`,
      ours: last ? missedTheEnd || offered(withinMs + share) >= quantity : isOurs,
    },
  ];
}

export function expectations(history: IndexedHistory): Finding {
  const isOurs = heldUpByUs(history);
  const judged = history.rfrs.flatMap((auction) => {
    const { expected, outcome, hiddenBy, fault } = auction;
    if (expected === null || outcome === null) return [];
    // An early end excuses a missing response only if it came before the firm's time was up.
    const { answer } = expected;
    const allowedMs = typeof answer === "string" ? 0 : (answer.withinMs ?? history.setup.options.budgetMs);
    const hadItsTime = !hiddenBy && !fault && msBetween(auction.at, outcome.endedAt) >= allowedMs;
    const excused = typeof answer === "object" && excuseOf(history, auction) && !hadItsTime;
    const missing = unmet(history, auction, expected, isOurs(auction));
    const failures = [...tooThin(history, auction, expected), ...notWithdrawn(history, auction, expected)];
    if (excused && missing.length > 0 && failures.length === 0) return [];
    return [
      [...(excused ? [] : missing), ...failures]
        .sort((first, second) => Number(first.ours ?? 0) - Number(second.ours ?? 0))
        .slice(0, 1),
    ];
  });
  const gap = judged.flat().length === 0 ? unstaged(history) : undefined;
  if (gap || judged.length === 0) return gap ?? { untested: "No auction with an expectation gave the firm its time." };
  return {
    failures: judged.flat(),
    passed: `The firm met ${judged.length} of ${plural(judged.length, "expectation")}.`,
    failed: (count) => `The firm did not meet ${count} of ${plural(judged.length, "expectation")}.`,
  };
}
