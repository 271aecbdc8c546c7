// What happens to an accepted order, quote side or GTX order: it may end a running auction, and then it goes to the
// book. A GTX order joins its auction instead of the book.
import { type Auction, addGtx, type EndReason } from "./auction/auction.js";
import { isAllOrNoneFillable, singleLegEarlyEnd } from "./auction/early-ends.js";
import { causedBy, concludeAuction, endAuction, moveRange, releaseGtx } from "./auction/life-cycle.js";
import { movedRange } from "./auction/range.js";
import { placeInSeries } from "./book/placement.js";
import { placeInStrategy } from "./complex/complex-book.js";
import { legMarketsOf, noMarket } from "./complex/derived-bbo.js";
import { complexEarlyEnd } from "./complex/early-ends.js";
import type { Ledger } from "./ledger.js";
import type { Instrument, Series } from "./market/instrument.js";
import type { Order } from "./market/order.js";
import { checkStatus, checkTick } from "./market/order-checks.js";
import type { Refusal } from "./market/refusal.js";
import type { Cents } from "./market/units.js";

/** Brings a single-leg auction's bound up to date with its book. */
export function followBook(ledger: Ledger, series: Series): void {
  if (series.auction) moveRange(ledger, series.auction, movedRange(series, series.auction.terms));
}

/** Returns the refusal, if any, for a book order at this price. GTX orders and paired orders have their own checks. */
export function checkArrival(instrument: Instrument, price: Cents | null): Refusal | undefined {
  const refusal = checkStatus(instrument);
  if (refusal) return refusal;
  if (instrument.kind === "series") return checkTick(instrument, price);
  return legMarketsOf(instrument) === null ? noMarket(instrument) : undefined;
}

function placeOnBook(ledger: Ledger, instrument: Instrument, order: Order, leftovers: readonly Order[] = []): void {
  if (order.kind === "gtx" || order.openQuantity === 0) return;
  if (instrument.kind === "series") placeInSeries(ledger, instrument, order, leftovers);
  else placeInStrategy(ledger, instrument, order, leftovers);
}

function earlyEnd(instrument: Instrument, auction: Auction, order: Order): EndReason | undefined {
  return instrument.kind === "series" ? singleLegEarlyEnd(instrument, auction, order) : complexEarlyEnd(auction, order);
}

/** The auction ends before the order touches the book. */
function endAuctionThenPlace(ledger: Ledger, auction: Auction, reason: EndReason, order: Order): void {
  const sameSide = order.side === auction.terms.side;
  const asResponse = sameSide || order.kind === "gtx" ? undefined : order;
  const leftovers = concludeAuction(ledger, auction, reason, causedBy(order), asResponse);
  placeOnBook(ledger, auction.instrument, order, sameSide ? leftovers : []);
  releaseGtx(ledger, auction.instrument, leftovers);
}

export function arrive(ledger: Ledger, instrument: Instrument, order: Order): void {
  ledger.arrival = order;
  const { auction } = instrument;
  if (auction && order.kind === "gtx") addGtx(auction, order);
  const reason = auction && earlyEnd(instrument, auction, order);
  if (auction && reason) {
    endAuctionThenPlace(ledger, auction, reason, order);
    return;
  }
  placeOnBook(ledger, instrument, order);
  if (auction === null || instrument.kind === "strategy") return;
  followBook(ledger, instrument);
  if (isAllOrNoneFillable(instrument, auction)) endAuction(ledger, auction, "allOrNoneFillable", causedBy(order));
}
