// The complex book (a Model of 980NY). Its orders trade with each other, never with the legs.
import { sweep, withStanding } from "../book/matching.js";
import type { Ledger } from "../ledger.js";
import { blockingSeries, type Strategy } from "../market/instrument.js";
import { byTime, type Order } from "../market/order.js";
import { improve, leastAggressive, opposite, reaches, SIDES } from "../market/side.js";
import { derivedBbo, legMarketsOf, type TwoSided } from "./derived-bbo.js";

function derivedNow(strategy: Strategy): TwoSided | null {
  const markets = legMarketsOf(strategy);
  return markets && derivedBbo(markets);
}

/** Trades at the order's own limit or better, and strictly inside the Derived BBO. */
export function tradeOnComplexBook(ledger: Ledger, strategy: Strategy, order: Order): void {
  const other = opposite(order.side);
  if (order.price === null || !reaches(order.side, order.price, strategy.book.bestPrice(other))) return;
  const derived = derivedNow(strategy);
  if (derived === null || blockingSeries(strategy)) return;
  // Only the far side needs a test: a resting order that reached the near side has been cancelled.
  sweep(ledger, strategy, order, leastAggressive(order.side, order.price, improve(other, derived[other], 1)));
}

export function placeInStrategy(ledger: Ledger, strategy: Strategy, order: Order, standing: readonly Order[]): void {
  withStanding(strategy, standing, () => tradeOnComplexBook(ledger, strategy, order));
  if (order.openQuantity === 0) return;
  if (order.timeInForce === "ioc") ledger.cancel(strategy, order, "immediateOrCancel");
  else if (reaches(order.side, order.workingPrice, derivedNow(strategy)?.[opposite(order.side)])) {
    ledger.cancel(strategy, order, "wouldTradeWithLegs");
  } else strategy.book.add(order);
}

/** Cancels the resting orders that now lock or cross the other side of the Derived BBO. */
export function cancelThoseReachingLegs(ledger: Ledger, strategy: Strategy): void {
  const derived = strategy.book.size > 0 ? derivedNow(strategy) : null;
  if (derived === null) return;
  const orders = SIDES.flatMap((side) => strategy.book.displayed[side].ordersReaching(derived[opposite(side)]));
  for (const order of orders.sort(byTime)) ledger.cancel(strategy, order, "wouldTradeWithLegs");
}
