// What ends a Complex CUBE early [971.2NY(c)(3)]. A change is tested against the responses and the range from
// before it, and the first reason that fits is the one given.
import type { Auction, EndReason, Range } from "../auction/auction.js";
import { causedBy, endAuction, moveRange } from "../auction/life-cycle.js";
import { bestResponsePrice, candidatesOf } from "../auction/responses.js";
import type { Ledger } from "../ledger.js";
import type { Strategy } from "../market/instrument.js";
import type { Order } from "../market/order.js";
import { improve, isMoreAggressive, leastAggressive, mostAggressive, opposite } from "../market/side.js";
import type { Cents } from "../market/units.js";
import { cubeBbo, derivedBbo, improvedDerived, legMarketsOf } from "./derived-bbo.js";

function crossesResponse(auction: Auction, bound: Cents): boolean {
  const { side } = auction.terms;
  // No working price is below the old bound, so only a rise can cross one.
  if (!isMoreAggressive(side, bound, auction.range.bound)) return false;
  const best = bestResponsePrice(auction, candidatesOf(auction));
  return best !== undefined && isMoreAggressive(side, bound, best);
}

function endForRange(auction: Auction, { bound, top }: Range): EndReason | undefined {
  const { side, initiatingPrice, guarantee } = auction.terms;
  if (isMoreAggressive(side, bound, initiatingPrice)) return "sameSideImproves";
  if (crossesResponse(auction, bound)) return "sameSideCrossesResponse";
  if (guarantee.kind === "stop" && isMoreAggressive(side, bound, guarantee.price)) return "sameSideCrossesStop";
  const contraPrice = mostAggressive(side, bound, guarantee.price ?? undefined);
  return isMoreAggressive(side, contraPrice, top) ? "legMarketImproves" : undefined;
}

/** A buy is tested before it trades, as if it rested at its limit; an IOC buy, against responses only. */
export function complexEarlyEnd(auction: Auction, order: Order): EndReason | undefined {
  const { side } = auction.terms;
  const { range } = auction;
  const limit = order.price ?? order.workingPrice;
  if (order.side !== side) return isMoreAggressive(side, range.bound, limit) ? "oppositeSideMarketable" : undefined;
  const bound = mostAggressive(side, range.bound, improve(side, limit, 1));
  if (order.timeInForce === "ioc") return crossesResponse(auction, bound) ? "sameSideCrossesResponse" : undefined;
  return endForRange(auction, { bound, top: range.top });
}

/** Follows the legs and the complex book [(a)(4)(A)], or ends the auction. While a leg has no offer, nothing moves. */
export function reviewComplexAuction(ledger: Ledger, strategy: Strategy, auction: Auction): void {
  const markets = legMarketsOf(strategy);
  if (markets === null) return;
  const { side, initiatingPrice } = auction.terms;
  const derived = derivedBbo(markets);
  const range = {
    bound: cubeBbo(strategy, derived)[side],
    // Complex sell orders are responses, so only the legs move the top.
    top: leastAggressive(side, initiatingPrice, improvedDerived(strategy, derived, opposite(side))),
  };
  const reason = endForRange(auction, range);
  if (reason) {
    endAuction(ledger, auction, reason, ledger.arrival && causedBy(ledger.arrival));
    return;
  }
  moveRange(ledger, auction, range);
  const before = auction.record.legMarkets;
  if (markets.every(({ bid, offer }, index) => bid === before?.[index]?.bid && offer === before[index]?.offer)) return;
  auction.record.legMarkets = markets;
  ledger.changes.auctions.push(auction.record);
}
