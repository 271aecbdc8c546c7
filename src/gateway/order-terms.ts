// From request bodies to the engine's terms: defaults, prices in cents, and the fields that exclude each other.
import type { PairRequest, ResponseRequest } from "../contract/auctions.js";
import type { OrderRequest } from "../contract/orders.js";
import { canonicalId, parsePrice, requirePositive } from "../contract/parse.js";
import { invalid } from "../contract/problem.js";
import type { Guarantee, PairedOrder } from "../engine/auction/auction.js";
import type { Instrument } from "../engine/market/instrument.js";
import type { OrderTerms } from "../engine/market/order.js";

function checkAllocationPercent({ allOrNone, contra }: PairRequest): void {
  if (contra.allocationPercent === undefined) return;
  const path = "/contra/allocationPercent";
  if (contra.guarantee !== "stop") throw invalid(path, `cannot be used with ${contra.guarantee}; it needs a stop`);
  if (allOrNone) throw invalid(path, "cannot be used with allOrNone, where the Contra takes all or nothing");
}

function guaranteeOf({ guarantee: kind, price, allocationPercent }: PairRequest["contra"]): Guarantee {
  if (kind === "autoMatch") {
    if (price !== undefined)
      throw invalid("/contra/price", "must be left out for autoMatch; for a limit, use autoMatchLimit");
    return { kind, price: null };
  }
  if (price === undefined) throw invalid("/contra/price", `is required for ${kind}`);
  const cents = parsePrice(price, "/contra/price");
  return kind === "stop" && allocationPercent !== undefined
    ? { kind, price: cents, allocationPercent }
    : { kind, price: cents };
}

export function pairTerms(body: PairRequest): PairedOrder & { instrument: string } {
  checkAllocationPercent(body);
  return {
    instrument: canonicalId(body.instrument),
    clientOrderId: body.clientOrderId ?? null,
    side: body.side,
    quantity: body.quantity,
    price: parsePrice(body.price, "/price"),
    capacity: body.capacity ?? "customer",
    allOrNone: body.allOrNone ?? false,
    customerNotified: body.customerNotified ?? false,
    contraCapacity: body.contra.capacity ?? "firm",
    guarantee: guaranteeOf(body.contra),
  };
}

export function responseTerms(auctionId: string, body: ResponseRequest): OrderTerms & { auctionId: string } {
  return {
    auctionId: canonicalId(auctionId),
    clientOrderId: body.clientOrderId ?? null,
    side: body.side,
    capacity: body.capacity ?? "marketMaker",
    quantity: body.quantity,
    price: parsePrice(body.price, "/price"),
  };
}

function checkCombination({ type, price, timeInForce, quantity, displayQuantity, allOrNone }: OrderRequest): void {
  if (type === "market" && price !== undefined) throw invalid("/price", "must be left out for a market order");
  if (type !== "market" && price === undefined)
    throw invalid("/price", 'is required for a limit order; for a market order send "type": "market"');
  const special = displayQuantity === undefined ? allOrNone && "/allOrNone" : "/displayQuantity";
  if (!special) return;
  if (type === "market") throw invalid(special, "cannot be used with a market order");
  if (timeInForce !== undefined && timeInForce !== "day") {
    throw invalid(special, `cannot be used with ${timeInForce === "ioc" ? "an" : "a"} ${timeInForce} order`);
  }
  if (displayQuantity === undefined) return;
  if (allOrNone) throw invalid(special, "cannot be used with allOrNone, since an AON order is hidden");
  if (displayQuantity > quantity)
    throw invalid(special, `must not be above the quantity, but ${displayQuantity} is above ${quantity}`);
}

export function orderTerms(body: OrderRequest): Required<OrderTerms> & { instrument: string } {
  checkCombination(body);
  return {
    instrument: canonicalId(body.instrument),
    clientOrderId: body.clientOrderId ?? null,
    side: body.side,
    capacity: body.capacity ?? "firm",
    quantity: body.quantity,
    price: body.price === undefined ? null : parsePrice(body.price, "/price"),
    timeInForce: body.timeInForce ?? "day",
    routable: body.routable ?? true,
    displayQuantity: body.displayQuantity ?? null,
    allOrNone: body.allOrNone ?? false,
  };
}

export function checkTermsForInstrument(kind: Instrument["kind"], terms: OrderTerms): void {
  if (kind === "series") {
    requirePositive(terms.price, "/price");
    return;
  }
  const message = "cannot be used with a strategy: the complex book takes plain limit orders only";
  if (terms.price === null) throw invalid("/type", `market ${message}`);
  if (terms.displayQuantity) throw invalid("/displayQuantity", message);
  if (terms.allOrNone) throw invalid("/allOrNone", message);
}
