// The conditions that end a Complex CUBE early [971.2NY(c)(3)]. A change is tested against the responses and the range
// as they were before it. If several reasons apply, the first is reported.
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
  // For a buy, no working price is below the old bound, so only a bound that rises can cross a response.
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

/**
 * Why an arriving complex order ends the auction, if it does. An order on the CUBE Order's side is tested before it
 * trades, as if it rested at its limit. If it is IOC, FOK or NOW, it is tested only against the responses.
 */
export function complexEarlyEnd(auction: Auction, order: Order): EndReason | undefined {
  const { side } = auction.terms;
  const { range } = auction;
  const limit = limitOf(order);
  if (order.side !== side) return isMoreAggressive(side, range.bound, limit) ? "oppositeSideMarketable" : undefined;
  const bound = mostAggressive(side, range.bound, improve(side, limit, 1));
  if (isImmediate(order)) return crossesResponse(auction, bound) ? "sameSideCrossesResponse" : undefined;
  return endForRange(auction, { bound, worstPrice: range.worstPrice });
}

/**
 * The collared order to record as the cause of an early end. Several can step at one instant, so of those in the
 * strategy's legs, one that improves the Derived BBO's `side` is preferred.
 */
function collaredOrderThatMoved({ steppedOrders }: Ledger, { legs }: Strategy, side: Side): Order | undefined {
  const legOf = (order: Order): Leg | undefined => legs.find(({ series }) => series === order.instrument);
  const improves = (order: Order): boolean =>
    legOf(order)?.side === (side === "buy" ? order.side : opposite(order.side));
  return steppedOrders.find(improves) ?? steppedOrders.find(legOf);
}

/**
 * Moves the range to follow the leg markets and the complex book [(a)(4)(A)], or ends the auction if the move requires
 * that. While a leg has no offer, the range stays as it is.
 */
export function reviewComplexAuction(ledger: Ledger, strategy: Strategy, auction: Auction): void {
  const markets = legMarketsOf(strategy);
  if (markets === null) return;
  const { side, initiatingPrice } = auction.terms;
  const derived = derivedBbo(markets);
  const range = {
    bound: cubeBbo(strategy, derived)[side],
    // Opposite-side complex orders are responses, so only the legs move the worst price.
    worstPrice: leastAggressive(side, initiatingPrice, improvedDerived(strategy, derived, opposite(side))),
  };
  const reason = endForRange(auction, range);
  if (reason) {
    const cause =
      ledger.arrival ??
      collaredOrderThatMoved(ledger, strategy, reason === "legMarketImproves" ? opposite(side) : side);
    endAuction(ledger, auction, reason, cause ? causedBy(cause) : null);
    return;
  }
  moveRange(ledger, auction, range);
  const before = present(auction.record.legMarkets, "a Complex CUBE's leg markets");
  if (markets.every(({ bid, offer }, index) => bid === before[index]?.bid && offer === before[index]?.offer)) return;
  auction.record.legMarkets = markets;
  ledger.changes.auctions.push(auction.record);
}
