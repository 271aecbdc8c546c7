// Waiting orders are AON and collared orders: they rest on the book, and start a trade themselves once they can.
import { assert } from "../assert.js";
import type { Ledger } from "../ledger.js";
import { nationalBestPrice, type Series } from "../market/instrument.js";
import { byTime, type Collar, type Order } from "../market/order.js";
import { bestOf, opposite, reaches, SIDES, type Side } from "../market/side.js";
import { type Cents, MAX_PRICE, type Micros } from "../market/units.js";
import { COLLAR_STEP_INTERVAL, stepFrom, tradingLimit } from "./collar.js";
import { bookCanFill, protectedLimit, sweep } from "./matching.js";
import { tradeAndRest } from "./placement.js";

/** Size that is not on the book but counts toward filling an AON order: a running auction's GTX orders. */
export interface HiddenSize {
  readonly price: Cents;
  readonly size: number;
}

function canFillWhole(series: Series, order: Order, hidden: readonly HiddenSize[]): boolean {
  const limit = protectedLimit(series, order, order.workingPrice);
  let size = 0;
  for (const offer of hidden) if (reaches(order.side, limit, offer.price)) size += offer.size;
  return bookCanFill(series, order.side, limit, order.openQuantity - size);
}

/** The AON orders on `side` that could be filled whole without a trade-through. */
export function fillableAllOrNone(series: Series, side: Side, hidden: readonly HiddenSize[] = []): Order[] {
  let best = series.book.bestPrice(opposite(side));
  for (const offer of hidden) best = bestOf(opposite(side), best, offer.price);
  if (best === undefined) return [];
  return series.book.allOrNone[side].ordersReaching(best).filter((order) => canFillWhole(series, order, hidden));
}

function collaredCanTrade(series: Series, order: Order): boolean {
  const other = opposite(order.side);
  const limit = tradingLimit(order);
  return order.routable
    ? reaches(order.side, limit, nationalBestPrice(series, other))
    : reaches(order.side, protectedLimit(series, order, limit), series.book.bestPrice(other));
}

function oldestThatCanTrade(series: Series): Order | undefined {
  const collared = [...series.book.collared].filter((order) => collaredCanTrade(series, order));
  return SIDES.flatMap((side) => fillableAllOrNone(series, side))
    .concat(collared)
    .sort(byTime)[0];
}

function stepCollaredOrder(ledger: Ledger, series: Series, order: Order, collar: Collar): void {
  const price = stepFrom(series, order.side, order.workingPrice, collar.width);
  const noOffer = order.side === "buy" && nationalBestPrice(series, "sell") === undefined;
  if (noOffer || price <= 0 || price > MAX_PRICE) {
    ledger.cancel(series, order, "noLiquidity");
    return;
  }
  series.book.remove(order);
  order.workingPrice = price;
  collar.nextStepAt = ledger.now + COLLAR_STEP_INTERVAL;
  ledger.changes.orders.push(order);
  ledger.steppedOrders.push(order);
  tradeAndRest(ledger, series, order);
}

/** Takes the collar steps that are due, then lets each waiting order that can trade do so, oldest first. */
export function runWaitingOrders(ledger: Ledger, series: Series): void {
  const { book } = series;
  if (book.collared.size === 0 && !book.allOrNone.buy.best() && !book.allOrNone.sell.best()) return;
  for (const order of [...book.collared].sort(byTime)) {
    if (order.resting && order.collar && order.collar.nextStepAt <= ledger.now) {
      stepCollaredOrder(ledger, series, order, order.collar);
    }
  }
  for (let order = oldestThatCanTrade(series); order; order = oldestThatCanTrade(series)) {
    book.remove(order);
    if (order.allOrNone) sweep(ledger, series, order, order.workingPrice);
    else tradeAndRest(ledger, series, order);
    assert(!order.allOrNone || order.openQuantity === 0, "an AON order trades whole");
  }
}

export function nextCollarStep(series: Series): Micros | null {
  let next: Micros | null = null;
  for (const { collar } of series.book.collared) {
    if (collar && (next === null || collar.nextStepAt < next)) next = collar.nextStepAt;
  }
  return next;
}
