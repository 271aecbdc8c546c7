// The checks of a response's content: `side`, `price`, `noEarlyEnd`, `noStacking` and `wellFormed`.
import { plural } from "../../common/plural.js";
import { isMoreAggressive, opposite, reaches } from "../../engine/market/side.js";
import { type Cents, formatPrice } from "../../engine/market/units.js";
import type { AuctionLog, History, ResponseChange } from "../history.js";
import { auctionOrInstruction } from "../history-queries.js";
import { marketAt } from "../mids.js";
import { eachAnswered, type Finding, type IndexedHistory } from "./finding.js";
import { isPlacing } from "./live-responses.js";
import { movedThroughAt } from "./standing.js";

export function side(history: IndexedHistory): Finding {
  const words = {
    passed: "every response was opposite the CUBE Order",
    failed: "a response was on the CUBE Order's side",
  };
  return eachAnswered(history, words, ({ id, terms, sent }) =>
    sent.some(({ order }) => order?.side === terms.side)
      ? `The CUBE Order in ${id} was a ${terms.side}, and so was the response.`
      : undefined,
  );
}

export function price(history: IndexedHistory): Finding {
  const words = {
    passed: "every response was at the initiating price or better",
    failed: "a response was worse than the initiating price",
  };
  return eachAnswered(history, words, (auction) => {
    const { id, terms, sent, changes } = auction;
    // Skip orders on the wrong side, which `side` catches. Include changes, since a Complex GTX order can be repriced.
    const orders = sent.flatMap(({ at, order }) => (order && order.side !== terms.side ? { at, ...order } : []));
    const offers = [...orders, ...changes].filter((offer) =>
      isMoreAggressive(terms.side, offer.price, terms.initiatingPrice),
    );
    const [first] = offers.sort((a, b) => a.at - b.at);
    // A sound program may reprice away from the initiating price once the mid has moved through its response.
    if (first === undefined || movedThroughAt(history, auction, auction.at - 1, first.at) !== undefined)
      return undefined;
    const worse = first.price;
    const by = formatPrice(Math.abs(worse - terms.initiatingPrice));
    return `In ${id} the response to ${opposite(terms.side)} at ${formatPrice(worse)} was ${by} worse than the initiating price, ${formatPrice(terms.initiatingPrice)}.`;
  });
}

/**
 * Describes what a response at `limit` would have traded against or crossed in the market at the RFR, if anything.
 * Using that market protects a sound program whose response ended an auction only because the market then moved.
 */
function obstacleAtRfr(
  history: History,
  { terms, at, bookAtRfr, outcome }: AuctionLog,
  limit: Cents,
): string | undefined {
  if (terms.kind === "strategy") {
    const through = isMoreAggressive(terms.side, terms.startingBound, limit);
    return through ? `was through the CUBE BBO, ${formatPrice(terms.startingBound)}` : undefined;
  }
  const { best, hasAllOrNone } = bookAtRfr;
  if (best !== null && reaches(terms.side, best, limit))
    return `reached this exchange's best ${terms.side === "buy" ? "bid" : "offer"}, ${formatPrice(best)}`;
  // A book order or a quote can also be marketable against the NBBO. The initiating price itself is always allowed.
  const national = marketAt(history, terms.instrument, at)[terms.side === "buy" ? "bid" : "ask"];
  const isOnBook = outcome?.endedBy?.kind !== "gtx" && limit !== terms.initiatingPrice;
  if (isOnBook && national !== null && reaches(terms.side, national, limit))
    return `reached the national best ${terms.side === "buy" ? "bid" : "offer"}, ${formatPrice(national)}`;
  return hasAllOrNone && outcome?.reason === "allOrNoneFillable" ? "could fill a resting AON order" : undefined;
}

/** The firm's response that ended the auction, if one did. */
export function endingResponse({ changes, outcome }: AuctionLog): ResponseChange | undefined {
  return changes.findLast(({ orderId }) => orderId === outcome?.endedBy?.orderId);
}

/** True if a response of the firm's ended the auction, but would not have in the market as it was at the RFR. */
export function isExcusedEnd(history: History, auction: AuctionLog): boolean {
  const response = endingResponse(auction);
  return response !== undefined && obstacleAtRfr(history, auction, response.price) === undefined;
}

export function noEarlyEnd(history: IndexedHistory): Finding {
  const words = { passed: "no response was priced to end the auction", failed: "a response ended the auction early" };
  return eachAnswered(history, words, (auction) => {
    const response = endingResponse(auction);
    const obstacle = response && obstacleAtRfr(history, auction, response.price);
    return obstacle && `The response at ${formatPrice(response.price)} ended ${auction.id}: it ${obstacle}.`;
  });
}

/**
 * Describes the first stack in an auction: live responses at one price that add up to more than the auction's size.
 * Each is capped at that size, as in the allocation, so a single oversized response is not a stack.
 */
export function stackIn({ id, terms, changes }: AuctionLog): string | undefined {
  const live = new Map<string, { level: { orders: number; size: number }; size: number }>();
  const levels = new Map<Cents, { orders: number; size: number }>();
  for (const change of changes) {
    const { orderId, price, quantity } = change;
    const before = live.get(orderId);
    if (before) {
      before.level.orders -= 1;
      before.level.size -= before.size;
      live.delete(orderId);
    }
    if (!isPlacing(change) || change.isRefresh) continue;
    const level = levels.get(price) ?? { orders: 0, size: 0 };
    const size = Math.min(quantity, terms.quantity);
    levels.set(price, level);
    live.set(orderId, { level, size });
    level.orders += 1;
    level.size += size;
    if (level.size > terms.quantity)
      return `In ${id}, ${level.orders} live responses at ${formatPrice(price)} added up to ${level.size}, in an auction of ${terms.quantity}.`;
  }
  return undefined;
}

export function noStacking(history: IndexedHistory): Finding {
  const words = {
    passed: "the live responses at one price never exceeded the auction's size",
    failed: "live responses at one price added up to more than the auction's size",
  };
  return eachAnswered(history, words, stackIn);
}

export function wellFormed(history: History): Finding {
  const { malformed, requests, pillar } = history;
  // A Reject from the firm may be its dictionary's mistake or our dialect's, so it is not a failure. But the firm
  // cannot have booked the reports that it rejected, so it is not a pass either.
  if (malformed.length === 0 && pillar?.rejectsFromFirm)
    return {
      untested: `The program sent a Reject (35=3) for ${plural(pillar.rejectsFromFirm, "message")} of ours, and may have missed fills. Its log has the cause; check its dictionary against that of cube-sandbox dictionary.`,
    };
  const wrong = pillar ? "got a Reject, or a refusal for a fault of form" : "got a 400";
  const noun = pillar ? "message" : "request";
  return {
    failures: malformed.map(({ route, detail, subjectId, fix }) => ({
      graded: subjectId === null ? null : auctionOrInstruction(history, subjectId),
      fix,
      summary: `${route} was told: ${detail}`,
    })),
    passed: `No ${noun} ${wrong}.`,
    failed: (count) => `${count} of ${plural(requests, noun)} ${wrong}.`,
  };
}
