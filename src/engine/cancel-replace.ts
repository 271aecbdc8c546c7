// How a firm takes its orders back, or puts others in their place (a Model: neither rule defines a replacement).
import { arrive, checkArrival, followBook } from "./arrival.js";
import { present } from "./assert.js";
import { removeGtx, workingPrice } from "./auction/auction.js";
import { reviewComplexAuction } from "./complex/early-ends.js";
import type { Ledger } from "./ledger.js";
import type { Instrument, Series } from "./market/instrument.js";
import type { CancelReason, Order, OrderTerms, Replacement } from "./market/order.js";
import { checkReplace } from "./market/order-checks.js";
import type { Quote } from "./market/quote.js";
import type { Refusal } from "./market/refusal.js";
import { SIDES, type Side } from "./market/side.js";

/** Cancels an open book order, quote side or GTX order. */
export function withdraw(ledger: Ledger, instrument: Instrument, order: Order, reason: CancelReason): void {
  if (order.kind === "gtx") {
    const auction = present(instrument.auction, "an open GTX order's auction");
    order.workingPrice = workingPrice(auction, order.price);
    removeGtx(auction, order);
  }
  ledger.cancel(instrument, order, reason);
}

/** The old order's terms, for what has not filled of the new total. */
function termsOfRest(order: Order, { clientOrderId, quantity = order.quantity, price }: Replacement): OrderTerms {
  const { side, capacity, timeInForce, routable, displayQuantity, allOrNone } = order;
  const rest = quantity - order.filledQuantity;
  return {
    clientOrderId,
    side,
    capacity,
    quantity: rest,
    price: price ?? order.price,
    timeInForce,
    routable,
    displayQuantity: displayQuantity === null ? null : Math.min(displayQuantity, rest),
    allOrNone,
  };
}

/** Cancels `order`, makes it smaller in its place, or cancels it for a new order. A refusal changes nothing. */
export function replaceOrder(
  ledger: Ledger,
  instrument: Instrument,
  order: Order,
  change: Replacement,
): Order | Refusal {
  const refusal = checkReplace(order, instrument.kind);
  if (refusal) return refusal;
  const { quantity = order.quantity, price = order.price } = change;
  if (quantity <= order.filledQuantity) {
    withdraw(ledger, instrument, order, "requested");
    return order;
  }
  if (order.kind === "order" && quantity < order.quantity && price === order.price) {
    ledger.reduce(instrument, order, quantity, change.clientOrderId ?? order.clientOrderId);
    return order;
  }
  // An open GTX order's auction is running, and takes any price on that order's side.
  const arrivalRefusal = order.kind === "gtx" ? undefined : checkArrival(instrument, price);
  if (arrivalRefusal) return arrivalRefusal;
  withdraw(ledger, instrument, order, "replaced");
  // The old order may have set a running auction's bound, and the new one must not meet a bound that nothing sets.
  if (instrument.kind === "series") followBook(ledger, instrument);
  else if (instrument.auction && order.kind === "order") reviewComplexAuction(ledger, instrument, instrument.auction);
  const successor = ledger.accept(order.firm, order.kind, instrument, termsOfRest(order, change), order.auctionId);
  arrive(ledger, instrument, successor);
  return successor;
}

/** Withdraws the firm's last quote; then the bid and the offer arrive, each on its own. */
export function replaceQuote(ledger: Ledger, firm: string, series: Series, quote: Quote): Record<Side, Order | null> {
  for (const order of series.quotes.get(firm) ?? []) if (order.resting) ledger.cancel(series, order, "replaced");
  followBook(ledger, series);
  const orders: Record<Side, Order | null> = { buy: null, sell: null };
  const placed: Order[] = [];
  for (const side of SIDES) {
    const level = quote[side];
    if (level === null) continue;
    const { price, quantity } = level;
    const order = ledger.accept(
      firm,
      "quote",
      series,
      { clientOrderId: null, side, capacity: "marketMaker", price, quantity },
      null,
    );
    orders[side] = order;
    placed.push(order);
    arrive(ledger, series, order);
  }
  series.quotes.set(firm, placed);
  return orders;
}
