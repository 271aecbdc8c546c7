// Cancels and replaces a firm's orders and quotes. Neither CUBE rule defines a replacement, so this is a Model: see
// docs/choices.md.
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

/** The new order's terms: the old order's, with the new price, for the new total less what has filled. */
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

/**
 * A replace does one of three things. If the new total has already filled, it cancels `order`. If a book order only
 * gets smaller, the order keeps its time priority. Otherwise it cancels `order` and enters a new one. A refusal changes
 * nothing.
 */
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
  // A GTX order needs no check: while it is open its auction is running, and a response may have any price.
  const arrivalRefusal = order.kind === "gtx" ? undefined : checkArrival(instrument, price);
  if (arrivalRefusal) return arrivalRefusal;
  withdraw(ledger, instrument, order, "replaced");
  // The old order may have set a running auction's bound, so the range is updated before the new order arrives.
  if (instrument.kind === "series") followBook(ledger, instrument);
  else if (instrument.auction && order.kind === "order") reviewComplexAuction(ledger, instrument, instrument.auction);
  const successor = ledger.accept(order.firm, order.kind, instrument, termsOfRest(order, change), order.auctionId);
  arrive(ledger, instrument, successor);
  return successor;
}

/** Cancels the firm's last quote. The new bid and then the new offer arrive as separate orders. */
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
