// What ends a Complex CUBE early [971.2NY(c)(3)]. A change is tested against the responses and the range from
// before it, and the first reason that fits is the one given.
import { present } from "../assert.js";
import type { Auction, EndReason, Range } from "../auction/auction.js";
import { causedBy, endAuction, moveRange } from "../auction/life-cycle.js";
import { bestResponsePrice, candidatesOf } from "../auction/responses.js";
import type { Ledger } from "../ledger.js";
import type { Leg, Strategy } from "../market/instrument.js";
import { isImmediate, limitOf, type Order } from "../market/order.js";
import { improve, isMoreAggressive, leastAggressive, mostAggressive, opposite, type Side } from "../market/side.js";
import type { Cents } from "../market/units.js";
import { cubeBbo, derivedBbo, improvedDerived, legMarketsOf } from "./derived-bbo.js";

function crossesResponse(auction: Auction, bound: Cents): boolean {
  const { side } = auction.terms;
  // No working price is below the old bound, so only a rise can cross one.
  if (!isMoreAggressive(side, bound, auction.range.bound)) return false;
  const best = bestResponsePrice(auction, candidatesOf(auction));
  return best !== undefined && isMoreAggressive(side, bound, best);
}

function endForRange(auction: Auction, { bound, worstPrice }: Range): EndReason | undefined {
  const { side, initiatingPrice, guarantee } = auction.terms;
  if (isMoreAggressive(side, bound, initiatingPrice)) return "sameSideImproves";
  if (crossesResponse(auction, bound)) return "sameSideCrossesResponse";
  if (guarantee.kind === "stop" && isMoreAggressive(side, bound, guarantee.price)) return "sameSideCrossesStop";
  const contraPrice = mostAggressive(side, bound, guarantee.price ?? undefined);
  return isMoreAggressive(side, contraPrice, worstPrice) ? "legMarketImproves" : undefined;
}

/** A buy is tested before it trades, as if it rested at its limit; an IOC, FOK or NOW buy, against responses only. */
export function complexEarlyEnd(auction: Auction, order: Order): EndReason | undefined {
  const { side } = auction.terms;
  const { range } = auction;
  const limit = limitOf(order);
  if (order.side !== side) return isMoreAggressive(side, range.bound, limit) ? "oppositeSideMarketable" : undefined;
  const bound = mostAggressive(side, range.bound, improve(side, limit, 1));
  if (isImmediate(order)) return crossesResponse(auction, bound) ? "sameSideCrossesResponse" : undefined;
  return endForRange(auction, { bound, worstPrice: range.worstPrice });
}

/** Several collars can step at one instant. Of those in the legs, one that improves the Derived BBO's `side` goes first. */
function stepThatMoved({ stepped }: Ledger, { legs }: Strategy, side: Side): Order | undefined {
  const legOf = (order: Order): Leg | undefined => legs.find(({ series }) => series === order.instrument);
  const improves = (order: Order): boolean =>
    legOf(order)?.side === (side === "buy" ? order.side : opposite(order.side));
  return stepped.find(improves) ?? stepped.find(legOf);
}

/** Follows the legs and the complex book [(a)(4)(A)], or ends the auction. While a leg has no offer, nothing moves. */
export function reviewComplexAuction(ledger: Ledger, strategy: Strategy, auction: Auction): void {
  const markets = legMarketsOf(strategy);
  if (markets === null) return;
  const { side, initiatingPrice } = auction.terms;
  const derived = derivedBbo(markets);
  const range = {
    bound: cubeBbo(strategy, derived)[side],
    // Complex sell orders are responses, so only the legs move the worst price.
    worstPrice: leastAggressive(side, initiatingPrice, improvedDerived(strategy, derived, opposite(side))),
  };
  const reason = endForRange(auction, range);
  if (reason) {
    const cause =
      ledger.arrival ?? stepThatMoved(ledger, strategy, reason === "legMarketImproves" ? opposite(side) : side);
    endAuction(ledger, auction, reason, cause ? causedBy(cause) : null);
    return;
  }
  moveRange(ledger, auction, range);
  const before = present(auction.record.legMarkets, "a Complex CUBE's leg markets");
  if (markets.every(({ bid, offer }, index) => bid === before[index]?.bid && offer === before[index]?.offer)) return;
  auction.record.legMarkets = markets;
  ledger.changes.auctions.push(auction.record);
}
