// Starts an auction, moves its range and ends it. Single-leg and complex auctions share this code.

import { assert } from "../assert.js";
import { tradeOnComplexBook } from "../complex/complex-book.js";
import type { Ledger } from "../ledger.js";
import type { Instrument } from "../market/instrument.js";
import type { LegMarket } from "../market/leg.js";
import type { Order } from "../market/order.js";
import { opposite } from "../market/side.js";
import { type Allocation, allocate } from "./allocation.js";
import {
  type Auction,
  type AuctionOutcome,
  type AuctionTerms,
  createAuction,
  deadline,
  type EndedBy,
  type EndReason,
  type PairedOrder,
  type Range,
  rangeChange,
  workingPrice,
} from "./auction.js";
import { fillsWhole } from "./fill-or-kill.js";
import { type Candidate, candidatesOf, withArrival } from "./responses.js";

/** The range and markets that an auction starts with, as the checks of its paired order computed them. */
export interface StartConditions {
  readonly range: Range;
  readonly legMarkets: readonly LegMarket[] | null;
  readonly market: AuctionTerms["market"];
}

export function startAuction(
  ledger: Ledger,
  instrument: Instrument,
  firm: string,
  pair: PairedOrder,
  { range, legMarkets, market }: StartConditions,
): Auction {
  const { clientOrderId, side, quantity, guarantee, allOrNone } = pair;
  const number = ++ledger.counters.auctions;
  const id = `A${number}`;
  const cube = ledger.accept(firm, "cube", instrument, pair, id);
  const contraTerms = {
    clientOrderId: pair.contraClientOrderId ?? clientOrderId,
    side: opposite(side),
    quantity,
    capacity: pair.contraCapacity,
    price: guarantee.price,
  };
  const contra = ledger.accept(firm, "contra", instrument, contraTerms, id);
  const terms: AuctionTerms = {
    id,
    number,
    instrument: instrument.id,
    kind: instrument.kind,
    side,
    quantity,
    limitPrice: pair.price,
    initiatingPrice: range.worstPrice,
    startingBound: range.bound,
    allOrNone,
    firm,
    orderId: cube.id,
    capacity: pair.capacity,
    contraOrderId: contra.id,
    contraCapacity: pair.contraCapacity,
    guarantee,
    startedAt: ledger.now,
    windowMs: ledger.drawWindowMs(number),
    market,
  };
  const ranges = [rangeChange(ledger.now, range)];
  const auction = createAuction({ terms, ranges, legMarkets, outcome: null }, instrument, cube, contra);
  registerAuction(ledger, auction);
  ledger.changes.auctions.push(auction.record);
  const legs = instrument.kind === "strategy" ? instrument.legs : null;
  ledger.changes.events.push({ type: "rfr", time: ledger.now, terms, legs });
  return auction;
}

export function registerAuction(ledger: Ledger, auction: Auction): void {
  auction.instrument.auction = auction;
  ledger.auctions.set(auction.terms.id, auction);
  ledger.deadlines.set(auction, deadline(auction.terms));
}

export function moveRange(ledger: Ledger, auction: Auction, range: Range): void {
  if (range.bound === auction.range.bound && range.worstPrice === auction.range.worstPrice) return;
  const { ranges } = auction.record;
  // Only the last move of each instant is kept, so that the list cannot grow while a manual clock stands still.
  if (ranges.length > 1 && ranges.at(-1)?.time === ledger.now) ranges.pop();
  ranges.push(rangeChange(ledger.now, range));
  auction.range = range;
  ledger.changes.auctions.push(auction.record);
}

function outcomeOf(
  candidates: readonly Candidate[],
  allocation: Allocation,
): Omit<AuctionOutcome, "reason" | "endedAt" | "endedBy"> {
  return {
    finalPrice: allocation.finalPrice,
    guaranteedPercent: allocation.guaranteedPercent,
    guaranteedSize: allocation.guaranteedSize,
    interest: candidates.map(({ order, source, workingPrice, size, isResponse }) => {
      const { id: orderId, firm, capacity, arrivedAt, price } = order;
      return { orderId, firm, capacity, source, arrivedAt, price, workingPrice, size, isResponse };
    }),
    steps: allocation.steps.map(({ price, reason, rule, remaining, shares }) => ({
      price,
      reason,
      rule,
      remaining,
      shares: shares.map(({ order, size, quantity }) => ({ orderId: order.id, size, quantity })),
    })),
  };
}

function execute(ledger: Ledger, auction: Auction, { steps }: Allocation): void {
  const { instrument, cube, contra, record } = auction;
  for (const { price, reason, rule, shares } of steps) {
    const execution = { record, reason, rule };
    for (const { order, quantity } of shares) {
      if (quantity > 0) ledger.trade(instrument, cube, order, price, quantity, execution);
    }
  }
  const unfilled = cube.openQuantity > 0;
  assert(
    !unfilled || (cube.allOrNone && cube.filledQuantity === 0),
    "a CUBE Order is filled whole, unless AON and not at all",
  );
  if (unfilled) ledger.cancel(instrument, cube, "allOrNoneUnfilled");
  if (contra.openQuantity > 0) ledger.cancel(instrument, contra, unfilled ? "allOrNoneUnfilled" : "auctionEnded");
}

/** A FOK `arrival` is left out unless it would be filled whole. */
function candidatesAtEnd(auction: Auction, arrival: Order | undefined): Candidate[] {
  const withoutArrival = candidatesOf(auction);
  if (arrival === undefined) return withoutArrival;
  const all = withArrival(auction, withoutArrival, arrival);
  const isKilled = arrival.timeInForce === "fok" && !fillsWhole(auction.instrument, arrival, allocate(auction, all));
  return isKilled ? withoutArrival : all;
}

/**
 * Ends the auction and executes its allocation. Returns the leftover GTX orders, which the caller must pass to
 * `releaseGtx`. `arrival` is an unrelated opposite-side order that ended the auction before it reached the book.
 */
export function concludeAuction(
  ledger: Ledger,
  auction: Auction,
  reason: EndReason,
  endedBy: EndedBy | null,
  arrival?: Order,
): Order[] {
  const { instrument, record } = auction;
  const candidates = candidatesAtEnd(auction, arrival);
  const allocation = allocate(auction, candidates);
  const outcome = { reason, endedAt: ledger.now, endedBy, ...outcomeOf(candidates, allocation) };
  record.outcome = outcome;
  instrument.auction = null;
  ledger.auctions.delete(auction.terms.id);
  ledger.deadlines.set(auction, null);
  ledger.touched.add(instrument);
  ledger.changes.auctions.push(record);
  ledger.changes.events.push({ type: "auctionEnded", time: ledger.now, terms: auction.terms, outcome });
  for (const order of auction.gtx) order.workingPrice = workingPrice(auction, order.price);
  execute(ledger, auction, allocation);
  return [...auction.gtx].filter((order) => order.openQuantity > 0);
}

/** Cancels leftover GTX orders. Complex ones first try the complex book, oldest first [971.2NY(c)(2)]. */
export function releaseGtx(ledger: Ledger, instrument: Instrument, leftovers: readonly Order[]): void {
  for (const order of leftovers) {
    if (instrument.kind === "strategy") tradeOnComplexBook(ledger, instrument, order);
    if (order.openQuantity > 0) ledger.cancel(instrument, order, "auctionEnded");
  }
}

export function endAuction(ledger: Ledger, auction: Auction, reason: EndReason, endedBy: EndedBy | null): void {
  releaseGtx(ledger, auction.instrument, concludeAuction(ledger, auction, reason, endedBy));
}

export function causedBy({ firm, id, kind, timeInForce }: Order): EndedBy {
  return { firm, orderId: id, kind, timeInForce };
}
