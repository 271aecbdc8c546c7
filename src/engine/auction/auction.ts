// A running auction: its GTX orders, working prices and deadline. This file also re-exports the auction's types.
import { assert, present } from "../assert.js";
import type { Auction, Instrument } from "../market/instrument.js";
import type { Order } from "../market/order.js";
import { mostAggressive, type Side } from "../market/side.js";
import { type Cents, MICROS_PER_MS, type Micros } from "../market/units.js";
import type { AuctionRecord, AuctionTerms, Guarantee, Range } from "./record.js";

import { rangeOf } from "./record.js";

export * from "./record.js";
export type { Auction };

export function createAuction(record: AuctionRecord, instrument: Instrument, cube: Order, contra: Order): Auction {
  const { terms } = record;
  const range = rangeOf(present(record.ranges.at(-1), "the auction's last range"));
  return { record, terms, instrument, cube, contra, gtx: new Set(), gtxCountByFirm: new Map(), range };
}

export function addGtx(auction: Auction, order: Order): void {
  auction.gtx.add(order);
  auction.gtxCountByFirm.set(order.firm, (auction.gtxCountByFirm.get(order.firm) ?? 0) + 1);
}

export function removeGtx(auction: Auction, order: Order): void {
  const wasLive = auction.gtx.delete(order);
  assert(wasLive, "a GTX order leaves the auction that it is in");
  auction.gtxCountByFirm.set(order.firm, present(auction.gtxCountByFirm.get(order.firm), "the firm's GTX count") - 1);
}

/**
 * The price at which an order takes part. A price that is better for the CUBE Order than the bound, or no price at all,
 * is treated as the bound [971.1NY(c)(1)(A), (c)(2)(C)(i)(f); 971.2NY(c)(1)(C)].
 */
export function workingPrice(auction: Auction, price: Cents | null): Cents {
  return mostAggressive(auction.terms.side, auction.range.bound, price ?? undefined);
}

/** The price at which the Contra takes whatever is left: the working stop price, or else the range's worst price. */
export function finalPrice(side: Side, guarantee: Guarantee, range: Range): Cents {
  return guarantee.kind === "stop" ? mostAggressive(side, guarantee.price, range.bound) : range.worstPrice;
}

/** The end of the window. A response that arrives before it is in time, and one that arrives at or after it is late. */
export function deadline(terms: AuctionTerms): Micros {
  return terms.startedAt + terms.windowMs * MICROS_PER_MS;
}

export function byStart(first: Auction, second: Auction): number {
  return first.terms.number - second.terms.number;
}
