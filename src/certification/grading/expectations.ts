// Whether the firm did what the steps of its own scenarios expect.
import { WINDOW_MS } from "../../contract/certification.js";
import { plural } from "../../contract/format.js";
import { reaches } from "../../engine/market/side.js";
import { type Cents, formatPrice, msBetween } from "../../engine/market/units.js";
import type { AuctionLog, Expected, History } from "../history.js";
import { type Failure, type Finding, formatMs, msInto, rfrsOf } from "./finding.js";
import { heldUpByUs, isExcused, shareMs, unstaged } from "./timeliness.js";

/** The firm's live size at the expected price or better, `ms` into the auction. */
function sizeOffered(auction: AuctionLog, limit: Cents, ms: number): number {
  const live = new Map<string, number>();
  for (const change of auction.gtx.filter((one) => !one.isByOutage && msInto(auction, one) < ms)) {
    const counts = change.kind !== "cancelled" && reaches(auction.terms.side, limit, change.price);
    live.set(change.orderId, counts ? change.quantity : 0);
  }
  return [...live.values()].reduce((sum, size) => sum + size, 0);
}

function unmet(history: History, subject: AuctionLog, expected: Expected, isOurs: boolean): Failure[] {
  const [first] = subject.sent;
  if (!expected.answer) {
    if (first === undefined) return [];
    return [
      { subject, summary: `${subject.id} was not to be answered, but was, after ${formatMs(msInto(subject, first))}.` },
    ];
  }
  const { withinMs, price, quantity } = expected;
  // It must be there by `withinMs`, and still there when the shortest window closes.
  const offered = (ms: number): number =>
    Math.min(sizeOffered(subject, price, ms), sizeOffered(subject, price, Math.max(ms, WINDOW_MS.min)));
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

export function expectations(history: History): Finding {
  const isOurs = heldUpByUs(history);
  const judged = rfrsOf(history).flatMap((auction) => {
    const { expected, outcome, hiddenBy, fault } = auction;
    if (expected === null || outcome === null) return [];
    // An early end excuses the firm only if it came before the firm's time was up.
    const hadItsTime =
      expected.answer && !hiddenBy && !fault && msBetween(auction.at, outcome.endedAt) >= expected.withinMs;
    const excused = expected.answer && isExcused(history, auction) && !hadItsTime;
    const failures = unmet(history, auction, expected, isOurs(auction));
    return excused && failures.length > 0 ? [] : [failures];
  });
  const gap = judged.flat().length === 0 ? unstaged(history) : undefined;
  if (gap || judged.length === 0) return gap ?? { untested: "No auction with an expectation gave the firm its time." };
  return {
    failures: judged.flat(),
    passed: `The firm met ${judged.length} of ${plural(judged.length, "expectation")}.`,
    failed: (count) => `The firm did not meet ${count} of ${plural(judged.length, "expectation")}.`,
  };
}
