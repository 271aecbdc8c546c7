import { arrive, checkArrival } from "./arrival.js";
import { assert, present } from "./assert.js";
import {
  type Auction,
  type AuctionRecord,
  byStart,
  type PairedOrder,
  removeGtx,
  workingPrice,
} from "./auction/auction.js";
import { checkSingleLegStart } from "./auction/eligibility.js";
import { endAuction, type StartConditions, startAuction } from "./auction/life-cycle.js";
import { checkResponse } from "./auction/response-checks.js";
import { replaceOrder, replaceQuote, withdraw } from "./cancel-replace.js";
import { checkComplexStart } from "./complex/eligibility.js";
import { endCommand, marketOf } from "./end-of-command.js";
import { type Changes, noChanges, type RejectedRequest } from "./events.js";
import { type Account, type Counters, Ledger } from "./ledger.js";
import { Listings } from "./listings.js";
import {
  type Instrument,
  type Leg,
  type Listing,
  rootOf,
  type Series,
  type SeriesStatus,
  type Strategy,
} from "./market/instrument.js";
import type { Order, OrderTerms, Replacement } from "./market/order.js";
import { checkCancel, checkModify, checkMove, checkQuote, type Move, sideOffTick } from "./market/order-checks.js";
import type { Quote } from "./market/quote.js";
import { Refusal } from "./market/refusal.js";
import type { Side } from "./market/side.js";
import { finerTicks, type Ticks } from "./market/ticks.js";
import type { Cents, Micros } from "./market/units.js";
import { type CancelPlan, type CancelProgress, type CancelSelection, MassCancel } from "./mass-cancel.js";
import { changeStatus, scheduleClose } from "./series-status.js";
import { runToEnd, SliceBudget, type Sliced } from "./slices.js";
import { emptySnapshot, restore, type Snapshot } from "./snapshot.js";

/**
 * One exchange, with a method for each of the rulebook's commands. A command makes all its checks before it changes
 * anything, runs at `now`, and leaves its events for `takeChanges()`. The time and the auction windows are inputs, so
 * the same calls give the same events.
 *
 * A close or a mass cancel of many orders runs in slices, and sets `unfinished` after the first. Until `runSlice` or
 * `finish` has completed it, the exchange must be given no other command, and its books are not a consistent market.
 */
export class Exchange {
  readonly listings = new Listings();
  private readonly ledger: Ledger;
  private inProgress: { readonly cancel: MassCancel; readonly slices: Sliced } | undefined;

  constructor(
    snapshot: Snapshot,
    drawWindowMs: (auctionNumber: number) => number,
    private readonly sliceSize?: number,
  ) {
    this.ledger = new Ledger(snapshot.time, { ...snapshot.counters }, drawWindowMs);
    runToEnd(restore(this.ledger, this.listings, snapshot, new SliceBudget()));
  }

  /** Does the constructor's work in slices, for a large snapshot. */
  static *restore(snapshot: Snapshot, drawWindowMs: (auctionNumber: number) => number): Sliced<Exchange> {
    const exchange = new Exchange({ ...emptySnapshot(snapshot.time), counters: snapshot.counters }, drawWindowMs);
    yield* restore(exchange.ledger, exchange.listings, snapshot, new SliceBudget());
    return exchange;
  }

  /** The progress of the close or mass cancel that still has slices to run, if there is one. */
  get unfinished(): CancelProgress | undefined {
    return this.inProgress?.cancel;
  }

  runSlice(): void {
    if (this.inProgress?.slices.next().done) this.inProgress = undefined;
  }

  finish(): void {
    while (this.inProgress) this.runSlice();
  }

  /** Continues a close or a mass cancel that was unfinished when this exchange's snapshot was stored. */
  resume(plan: CancelPlan, lastRefreshed: string | undefined): void {
    const cancel = new MassCancel(this.ledger, this.listings, new SliceBudget(this.sliceSize));
    this.inProgress = { cancel, slices: cancel.resume(plan, lastRefreshed) };
  }

  get now(): Micros {
    return this.ledger.now;
  }

  get counters(): Readonly<Counters> {
    return this.ledger.counters;
  }

  get openOrders(): ReadonlyMap<string, Order> {
    return this.ledger.openOrders;
  }

  get runningAuctions(): ReadonlyMap<string, Auction> {
    return this.ledger.auctions;
  }

  account(firm: string): Readonly<Account> {
    return this.ledger.account(firm);
  }

  /** A live GTX order's working price moves with the bound. */
  workingPriceOf(order: Order): Cents {
    const auction = order.status === "open" && order.auctionId ? this.ledger.auctions.get(order.auctionId) : undefined;
    return auction ? workingPrice(auction, order.price) : order.workingPrice;
  }

  takeChanges(): Changes {
    const { changes } = this.ledger;
    this.ledger.changes = noChanges();
    return changes;
  }

  /** The time of the next auction deadline, scheduled close or collar step, or Infinity. */
  nextDue(): Micros {
    const { deadlines, closes, collarSteps } = this.ledger;
    return Math.min(deadlines.next(), closes.next(), collarSteps.next());
  }

  nextClose(): Micros {
    return this.ledger.closes.next();
  }

  /**
   * Runs everything that is due by `time`, but stops early at a close that needs more slices. Each instant is one
   * command, in which auctions end before series close.
   */
  advanceTo(time: Micros): void {
    const { ledger } = this;
    this.finish();
    for (let due = this.nextDue(); due <= time; due = this.nextDue()) {
      ledger.now = Math.max(ledger.now, due);
      for (const auction of ledger.deadlines.takeDue(due).sort(byStart)) endAuction(ledger, auction, "timer", null);
      const closing = ledger.closes.takeDue(due);
      for (const series of closing) scheduleClose(ledger, series, null);
      for (const series of ledger.collarSteps.takeDue(due)) ledger.touched.add(series);
      if (closing.length > 0) this.emptyBooks(changeStatus(ledger, closing, "closed"));
      else endCommand(ledger);
      if (this.inProgress) return;
    }
    ledger.now = Math.max(ledger.now, time);
  }

  /** Ends every auction, as when the server stops. Each is allocated among its Contra and the responses so far. */
  haltAuctions(): void {
    const { ledger } = this;
    this.finish();
    for (const auction of [...ledger.auctions.values()].sort(byStart)) endAuction(ledger, auction, "halt", null);
    endCommand(ledger);
  }

  /** `silent` lists a series without events, for one that the session has from its start. */
  listSeries(
    { id, underlying = rootOf(id), ticks, status, away }: Listing,
    announcement: "announced" | "silent",
  ): Series {
    const { ledger } = this;
    const number = this.listings.series.length + 1;
    const series = this.listings.addSeries({ id, number, underlying, ticks, status, away, closesAt: null });
    ledger.changes.series.push(series);
    if (announcement === "silent") series.published = marketOf(series);
    else
      ledger.changes.events.push({
        type: "seriesStatus",
        time: ledger.now,
        instrument: series.id,
        status: series.status,
      });
    ledger.touched.add(series);
    return this.endCommandWith(series);
  }

  /** `legs` must be in canonical form, in listed series, and not yet listed as a strategy. */
  listStrategy(firm: string, legs: readonly Leg[]): Strategy {
    const number = this.listings.strategies.length + 1;
    const strategy = this.listings.addStrategy({ id: `S${number}`, number, legs, createdBy: firm });
    this.ledger.account(firm).strategies += 1;
    this.ledger.changes.strategies.push(strategy);
    return strategy;
  }

  /** Ticks never become coarser, since orders may rest on the present ones. */
  refineTicks(series: Series, ticks: Ticks): void {
    if (finerTicks(series.ticks, ticks) === series.ticks) return;
    series.ticks = ticks;
    this.ledger.changes.series.push(series);
  }

  setAwayQuote(series: Series, away: Quote): void {
    this.replaceAwayQuote(series, away);
    endCommand(this.ledger);
  }

  /**
   * Moves away quotes and one firm's quotes in one command, so that no market of half old and half new prices is
   * published. Each move must pass `checkMove`.
   */
  moveMarkets(firm: string, moves: readonly Move[]): void {
    assert(!moves.some(checkMove), "each quote that moves with its market is one that its series takes");
    for (const { series, away, quote } of moves) {
      if (away) this.replaceAwayQuote(series, away);
      if (quote) replaceQuote(this.ledger, firm, series, quote);
    }
    endCommand(this.ledger);
  }

  setStatus(series: Series, status: SeriesStatus, closesAt: Micros | null): void {
    scheduleClose(this.ledger, series, closesAt);
    this.emptyBooks(changeStatus(this.ledger, [series], status));
    if (this.nextDue() <= this.now) this.advanceTo(this.now);
  }

  submitPair(firm: string, instrument: Instrument, pair: PairedOrder): Auction | Refusal {
    const { ledger } = this;
    let start = this.checkPair(instrument, pair);
    if (instrument.auction && !(start instanceof Refusal)) {
      endAuction(ledger, instrument.auction, "newAuction", { firm, orderId: null, kind: "cube", timeInForce: "day" });
      // Ending that auction may have filled the orders at the BBO, so check the pair again.
      start = this.checkPair(instrument, pair);
    }
    if (start instanceof Refusal) {
      const { clientOrderId, side } = pair;
      return this.reject({ firm, clientOrderId, instrument: instrument.id, side, auctionId: null }, start);
    }
    return this.endCommandWith(startAuction(ledger, instrument, firm, pair, start));
  }

  /**
   * The caller supplies the auction's record, because the auction may have ended and the exchange keeps none that has.
   */
  submitResponse(firm: string, auction: AuctionRecord, terms: OrderTerms): Order | Refusal {
    const { id, instrument } = auction.terms;
    const { clientOrderId, side } = terms;
    const refusal = checkResponse(auction, side, this.now);
    if (refusal) return this.reject({ firm, clientOrderId, instrument, side, auctionId: id }, refusal);
    const listed = this.listings.get(instrument);
    const order = this.ledger.accept(firm, "gtx", listed, terms, id);
    arrive(this.ledger, listed, order);
    return this.endCommandWith(order);
  }

  /** In a strategy, `terms` must describe a limit order that is neither Reserve nor AON. */
  submitOrder(firm: string, instrument: Instrument, terms: OrderTerms): Order | Refusal {
    const { clientOrderId, side, price } = terms;
    const refusal = checkArrival(instrument, price);
    if (refusal) return this.reject({ firm, clientOrderId, instrument: instrument.id, side, auctionId: null }, refusal);
    const order = this.ledger.accept(firm, "order", instrument, terms, null);
    arrive(this.ledger, instrument, order);
    return this.endCommandWith(order);
  }

  submitQuote(firm: string, series: Series, quote: Quote): Record<Side, Order | null> | Refusal {
    const refusal = checkQuote(series, quote);
    if (refusal === undefined) return this.endCommandWith(replaceQuote(this.ledger, firm, series, quote));
    const side = refusal.code === "PRICE_OFF_TICK" ? sideOffTick(series, quote) : null;
    return this.reject({ firm, clientOrderId: null, instrument: series.id, side, auctionId: null }, refusal);
  }

  /** `order` may have ended, in which case it is the caller's stored copy. */
  cancel(order: Order): Order | Refusal {
    const instrument = this.listings.get(order.instrument);
    const refusal = checkCancel(order, instrument.kind);
    if (refusal) return refusal;
    withdraw(this.ledger, instrument, order, "requested");
    return this.endCommandWith(order);
  }

  /**
   * A mass cancel, as one command. It skips orders that have ended, CUBE Orders and Contra Orders. `count` is the
   * number cancelled, and may still be 0 while the command is `unfinished`.
   */
  cancelAll(
    orders: Iterable<Order>,
    reason: "requested" | "disconnected",
    includes: (order: Order) => boolean = () => true,
  ): { readonly count: number } {
    this.finish();
    return this.startCancel({ reason, groups: [orders], includes });
  }

  /** The firms' open orders, read lazily, so that a mass cancel can go through them in slices. */
  *openOrdersOf(firms: Iterable<string>): Generator<Order> {
    for (const firm of firms) yield* this.ledger.account(firm).openOrders.values();
  }

  /** Cancel/replace. Returns the new order if one was entered, and otherwise `order`. A refusal emits no event. */
  replace(order: Order, change: Replacement): Order | Refusal {
    const result = replaceOrder(this.ledger, this.listings.get(order.instrument), order, change);
    return result instanceof Refusal ? result : this.endCommandWith(result);
  }

  /** Changes a Complex GTX order. Every other kind of order is refused. */
  modify(
    order: Order,
    change: { readonly price?: Cents | undefined; readonly quantity?: number | undefined },
  ): Order | Refusal {
    const instrument = this.listings.get(order.instrument);
    const refusal = checkModify(order, instrument.kind);
    if (refusal) return refusal;
    removeGtx(present(instrument.auction, "an open GTX order's auction"), order);
    this.ledger.modify(instrument, order, change.price ?? order.price, change.quantity ?? order.quantity);
    arrive(this.ledger, instrument, order);
    return this.endCommandWith(order);
  }

  /** Cancels every order in the `closed` instruments, and ends the command. */
  private emptyBooks(closed: readonly Instrument[]): void {
    if (closed.length === 0) endCommand(this.ledger);
    else {
      const groups = closed.map(({ book }) => book.eachOrder());
      this.startCancel({ reason: "seriesClosed", groups, includes: () => true });
    }
  }

  /** Runs the first slice at once. Most mass cancels need no other. */
  private startCancel(selection: CancelSelection): MassCancel {
    const cancel = new MassCancel(this.ledger, this.listings, new SliceBudget(this.sliceSize));
    this.inProgress = { cancel, slices: cancel.run(selection) };
    this.runSlice();
    return cancel;
  }

  private replaceAwayQuote(series: Series, away: Quote): void {
    series.away = away;
    this.ledger.changes.series.push(series);
    this.ledger.touched.add(series);
  }

  private checkPair(instrument: Instrument, pair: PairedOrder): StartConditions | Refusal {
    return instrument.kind === "series"
      ? checkSingleLegStart(instrument, pair, this.now)
      : checkComplexStart(instrument, pair, this.now);
  }

  private reject(sent: RejectedRequest, refusal: Refusal): Refusal {
    this.ledger.changes.events.push({ type: "orderRejected", time: this.now, ...sent, refusal });
    return this.endCommandWith(refusal);
  }

  private endCommandWith<Result>(result: Result): Result {
    assert(this.inProgress === undefined, "no command runs within an unfinished one");
    endCommand(this.ledger);
    return result;
  }
}
