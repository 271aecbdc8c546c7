// Places an order on a series' book: the order trades, and then its remainder rests or is cancelled.
import type { Ledger } from "../ledger.js";
import type { Series } from "../market/instrument.js";
import { type CancelReason, immediateCancelReason, isImmediate, type Order } from "../market/order.js";
import { opposite, reaches } from "../market/side.js";
import { applyCollar, tradingLimit } from "./collar.js";
import { tradeInSeries, withLeftoversOnBook } from "./matching.js";

/** The reason to cancel an order's remainder, or undefined if the remainder may rest. */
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
export function tradeAndRest(ledger: Ledger, series: Series, order: Order, leftovers: readonly Order[] = []): void {
  withLeftoversOnBook(series, leftovers, () => tradeInSeries(ledger, series, order, tradingLimit(order)));
  if (order.openQuantity === 0) return;
  const reason = whyItCannotRest(series, order);
  if (reason) ledger.cancel(series, order, reason);
  else series.book.add(order);
}

export function placeInSeries(ledger: Ledger, series: Series, order: Order, leftovers: readonly Order[]): void {
  if (order.allOrNone) {
    // An AON order never trades on arrival. `runWaitingOrders` tries to fill it at the end of the command.
    series.book.add(order);
    return;
  }
  // GTX orders are never displayed, so the collar is computed before the leftovers are put on the book.
  applyCollar(series, order, ledger.now);
  tradeAndRest(ledger, series, order, leftovers);
}
