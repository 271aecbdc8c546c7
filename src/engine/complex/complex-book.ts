// The complex book (a Model of 980NY: see docs/choices.md). Its orders trade with each other, never with the legs.

import { sweep, withLeftoversOnBook } from "../book/matching.js";
import type { Ledger } from "../ledger.js";
import { blockingSeries, type Strategy } from "../market/instrument.js";
import { byTime, immediateCancelReason, isImmediate, limitOf, type Order } from "../market/order.js";
import { improve, leastAggressive, opposite, reaches, SIDES } from "../market/side.js";
import type { Cents } from "../market/units.js";
import { derivedBbo, legMarketsOf, type TwoSided } from "./derived-bbo.js";

function derivedNow(strategy: Strategy): TwoSided | null {
  const markets = legMarketsOf(strategy);
  return markets && derivedBbo(markets);
}

/**
 * The worst price at which `order` may trade: within its limit, and strictly inside the Derived BBO. Undefined if it
 * may not trade at all, because a leg is not open or has no offer.
 */
export function complexLimit(strategy: Strategy, order: Order): Cents | undefined {
  const other = opposite(order.side);
  const derived = derivedNow(strategy);
  if (derived === null || blockingSeries(strategy)) return undefined;
  // Only the opposite side of the Derived BBO needs a test. A resting order that reached `order`'s own side of it has
  // already been cancelled.
  return leastAggressive(order.side, limitOf(order), improve(other, derived[other], 1));
}

export function tradeOnComplexBook(ledger: Ledger, strategy: Strategy, order: Order): void {
  if (!reaches(order.side, limitOf(order), strategy.book.bestPrice(opposite(order.side)))) return;
  const limit = complexLimit(strategy, order);
  if (limit !== undefined) sweep(ledger, strategy, order, limit);
}

export function placeInStrategy(ledger: Ledger, strategy: Strategy, order: Order, leftovers: readonly Order[]): void {
  withLeftoversOnBook(strategy, leftovers, () => tradeOnComplexBook(ledger, strategy, order));
  if (order.openQuantity === 0) return;
  if (isImmediate(order)) ledger.cancel(strategy, order, immediateCancelReason(order));
  else if (reaches(order.side, order.workingPrice, derivedNow(strategy)?.[opposite(order.side)])) {
    ledger.cancel(strategy, order, "wouldTradeWithLegs");
  } else strategy.book.add(order);
}

/** Cancels the resting orders that now lock or cross the other side of the Derived BBO. */
export function cancelOrdersReachingDerivedBbo(ledger: Ledger, strategy: Strategy): void {
  const derived = strategy.book.size > 0 ? derivedNow(strategy) : null;
  if (derived === null) return;
  const orders = SIDES.flatMap((side) => strategy.book.displayed[side].ordersReaching(derived[opposite(side)]));
  for (const order of orders.sort(byTime)) ledger.cancel(strategy, order, "wouldTradeWithLegs");
}
