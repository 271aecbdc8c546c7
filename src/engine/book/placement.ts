import type { Ledger } from "../ledger.js";
import type { Series } from "../market/instrument.js";
import { type CancelReason, immediateCancelReason, isImmediate, type Order } from "../market/order.js";
import { opposite, reaches } from "../market/side.js";
import { applyCollar, tradingLimit } from "./collar.js";
import { tradeInSeries, withStanding } from "./matching.js";

/** Why what is left of an order may not rest, if it may not. */
export function whyItCannotRest(series: Series, order: Order): CancelReason | undefined {
  if (isImmediate(order)) return immediateCancelReason(order);
  if (order.price === null && order.collar === null) return "noLiquidity";
  if (order.routable) return undefined;
  const other = opposite(order.side);
  // A collared order rests wherever it has stepped to, unless that would lock our own book behind the away quote.
  const barrier = order.collar ? series.book.bestPrice(other) : series.away[other]?.price;
  return reaches(order.side, order.workingPrice, barrier) ? "wouldLockAway" : undefined;
}

/** Trades an order that is off the book, then rests or cancels what is left. */
export function tradeAndRest(ledger: Ledger, series: Series, order: Order, standing: readonly Order[] = []): void {
  withStanding(series, standing, () => tradeInSeries(ledger, series, order, tradingLimit(order)));
  if (order.openQuantity === 0) return;
  const reason = whyItCannotRest(series, order);
  if (reason) ledger.cancel(series, order, reason);
  else series.book.add(order);
}

export function placeInSeries(ledger: Ledger, series: Series, order: Order, standing: readonly Order[]): void {
  if (order.allOrNone) {
    // It trades as a waiting order, at the end of the command.
    series.book.add(order);
    return;
  }
  // GTX orders are never displayed, so the collar is set before they stand on the book.
  applyCollar(series, order, ledger.now);
  tradeAndRest(ledger, series, order, standing);
}
