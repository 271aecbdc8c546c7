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
import { openSingleLeg } from "./auction/eligibility.js";
import { endAuction, type Opening, startAuction } from "./auction/life-cycle.js";
import { checkResponse } from "./auction/response-checks.js";
import { replaceOrder, replaceQuote, withdraw } from "./cancel-replace.js";
import { openComplex } from "./complex/eligibility.js";
import { endCommand, marketOf } from "./end-of-command.js";
import { type Changes, noChanges, type Rejected } from "./events.js";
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
import { type CancelPlan, type CancelProgress, MassCancel, type Selection } from "./mass-cancel.js";
import { changeStatus, planClose } from "./series-status.js";
import { runToEnd, SliceBudget, type Sliced } from "./slices.js";
import { emptySnapshot, restore, type Snapshot } from "./snapshot.js";

/**
 * One exchange: the rulebook's commands. Each makes all of its checks before it changes anything, runs at `now`,
 * and leaves what it did in `takeChanges()`. Time and chance are inputs, so the same calls give the same events.
 *
 * A close or a mass cancel of many orders returns `unfinished`. Until `step` or `finish` has ended it, the exchange must
 * be given no other command, and what it shows is no market.
 */
export class Exchange {
  readonly listings = new Listings();
  private readonly ledger: Ledger;
  private underWay: { readonly cancel: MassCancel; readonly slices: Sliced } | undefined;

  constructor(
    snapshot: Snapshot,
    drawWindowMs: (auctionNumber: number) => number,
    private readonly sliceSize?: number,
  ) {
    this.ledger = new Ledger(snapshot.time, { ...snapshot.counters }, drawWindowMs);
    runToEnd(restore(this.ledger, this.listings, snapshot, new SliceBudget()));
  }

  /** The constructor, in steps. */
  static *restore(snapshot: Snapshot, drawWindowMs: (auctionNumber: number) => number): Sliced<Exchange> {
    const exchange = new Exchange({ ...emptySnapshot(snapshot.time), counters: snapshot.counters }, drawWindowMs);
    yield* restore(exchange.ledger, exchange.listings, snapshot, new SliceBudget());
    return exchange;
  }

  get unfinished(): CancelProgress | undefined {
    return this.underWay?.cancel;
  }

  runSlice(): void {
    if (this.underWay?.slices.next().done) this.underWay = undefined;
  }

  finish(): void {
    while (this.underWay) this.runSlice();
  }

  /** For an exchange that was restored from the facts of an unfinished command. */
  resume(plan: CancelPlan, settled: string | undefined): void {
    const cancel = new MassCancel(this.ledger, this.listings, new SliceBudget(this.sliceSize));
    this.underWay = { cancel, slices: cancel.resume(plan, settled) };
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

  /** When something next falls due, or Infinity. */
  nextDue(): Micros {
    const { deadlines, closes, collarSteps } = this.ledger;
    return Math.min(deadlines.next(), closes.next(), collarSteps.next());
  }

  nextClose(): Micros {
    return this.ledger.closes.next();
  }

  /**
   * Runs all that is due by `time`, or stops at a close that is unfinished. Each instant is one command: auctions end,
   * then series close.
   */
  advanceTo(time: Micros): void {
    const { ledger } = this;
    this.finish();
    for (let due = this.nextDue(); due <= time; due = this.nextDue()) {
      ledger.now = Math.max(ledger.now, due);
      for (const auction of ledger.deadlines.takeDue(due).sort(byStart)) endAuction(ledger, auction, "timer", null);
      const closing = ledger.closes.takeDue(due);
      for (const series of closing) planClose(ledger, series, null);
      for (const series of ledger.collarSteps.takeDue(due)) ledger.touched.add(series);
      if (closing.length > 0) this.emptyBooks(changeStatus(ledger, closing, "closed"));
      else endCommand(ledger);
      if (this.underWay) return;
    }
    ledger.now = Math.max(ledger.now, time);
  }

  /** For a server that stops: every guarantee holds, with the responses that each auction has. */
  haltAuctions(): void {
    const { ledger } = this;
    this.finish();
    for (const auction of [...ledger.auctions.values()].sort(byStart)) endAuction(ledger, auction, "halt", null);
    endCommand(ledger);
  }

  /** A series that is there from the start is no news, so it is listed without events. */
  listSeries({ id, underlying = rootOf(id), ticks, status, away }: Listing, news: "announced" | "silent"): Series {
    const { ledger } = this;
    const number = this.listings.series.length + 1;
    const series = this.listings.addSeries({ id, number, underlying, ticks, status, away, closesAt: null });
    ledger.changes.series.push(series);
    if (news === "silent") series.published = marketOf(series);
    else
      ledger.changes.events.push({
        type: "seriesStatus",
        time: ledger.now,
        instrument: series.id,
        status: series.status,
      });
    ledger.touched.add(series);
    return this.done(series);
  }

  /** `legs` are canonical, in listed series, and new. */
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
    planClose(this.ledger, series, closesAt);
    this.emptyBooks(changeStatus(this.ledger, [series], status));
    if (this.nextDue() <= this.now) this.advanceTo(this.now);
  }

  submitPair(firm: string, instrument: Instrument, pair: PairedOrder): Auction | Refusal {
    const { ledger } = this;
    let opening = this.checkPair(instrument, pair);
    if (instrument.auction && !(opening instanceof Refusal)) {
      endAuction(ledger, instrument.auction, "newAuction", { firm, orderId: null, kind: "cube", timeInForce: "day" });
      // That allocation may have taken the orders that made the market.
      opening = this.checkPair(instrument, pair);
    }
    if (opening instanceof Refusal) {
      const { clientOrderId, side } = pair;
      return this.reject({ firm, clientOrderId, instrument: instrument.id, side, auctionId: null }, opening);
    }
    return this.done(startAuction(ledger, instrument, firm, pair, opening));
  }

  /** `auction` may have ended: the exchange forgets those, so the caller supplies the record. */
  submitResponse(firm: string, auction: AuctionRecord, terms: OrderTerms): Order | Refusal {
    const { id, instrument } = auction.terms;
    const { clientOrderId, side } = terms;
    const refusal = checkResponse(auction, side, this.now);
    if (refusal) return this.reject({ firm, clientOrderId, instrument, side, auctionId: id }, refusal);
    const listed = this.listings.get(instrument);
    const order = this.ledger.accept(firm, "gtx", listed, terms, id);
    arrive(this.ledger, listed, order);
    return this.done(order);
  }

  /** In a strategy, `terms` are those of a limit order that is neither Reserve nor AON. */
  submitOrder(firm: string, instrument: Instrument, terms: OrderTerms): Order | Refusal {
    const { clientOrderId, side, price } = terms;
    const refusal = checkArrival(instrument, price);
    if (refusal) return this.reject({ firm, clientOrderId, instrument: instrument.id, side, auctionId: null }, refusal);
    const order = this.ledger.accept(firm, "order", instrument, terms, null);
    arrive(this.ledger, instrument, order);
    return this.done(order);
  }

  submitQuote(firm: string, series: Series, quote: Quote): Record<Side, Order | null> | Refusal {
    const refusal = checkQuote(series, quote);
    if (refusal === undefined) return this.done(replaceQuote(this.ledger, firm, series, quote));
    const side = refusal.code === "PRICE_OFF_TICK" ? sideOffTick(series, quote) : null;
    return this.reject({ firm, clientOrderId: null, instrument: series.id, side, auctionId: null }, refusal);
  }

  /** `order` may have ended, in which case it is the caller's stored copy. */
  cancel(order: Order): Order | Refusal {
    const instrument = this.listings.get(order.instrument);
    const refusal = checkCancel(order, instrument.kind);
    if (refusal) return refusal;
    withdraw(this.ledger, instrument, order, "requested");
    return this.done(order);
  }

  /** A mass cancel, as one command. It skips orders that have ended and halves of pairs, and counts the others by its end. */
  cancelAll(
    orders: Iterable<Order>,
    reason: "requested" | "disconnected",
    includes: (order: Order) => boolean = () => true,
  ): { readonly count: number } {
    this.finish();
    return this.startCancel({ reason, groups: [orders], includes });
  }

  /** Read as they are needed. */
  *openOrdersOf(firms: Iterable<string>): Generator<Order> {
    for (const firm of firms) yield* this.ledger.account(firm).openOrders.values();
  }

  /** Cancel/replace. Gives the order that stands for `order` now: itself, or the new one. A refusal emits no event. */
  replace(order: Order, change: Replacement): Order | Refusal {
    const result = replaceOrder(this.ledger, this.listings.get(order.instrument), order, change);
    return result instanceof Refusal ? result : this.done(result);
  }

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
    return this.done(order);
  }

  /** Ends the command too. */
  private emptyBooks(closed: readonly Instrument[]): void {
    if (closed.length === 0) endCommand(this.ledger);
    else {
      const groups = closed.map(({ book }) => book.eachOrder());
      this.startCancel({ reason: "seriesClosed", groups, includes: () => true });
    }
  }

  /** Most end within their first step. */
  private startCancel(selection: Selection): MassCancel {
    const cancel = new MassCancel(this.ledger, this.listings, new SliceBudget(this.sliceSize));
    this.underWay = { cancel, slices: cancel.run(selection) };
    this.runSlice();
    return cancel;
  }

  private replaceAwayQuote(series: Series, away: Quote): void {
    series.away = away;
    this.ledger.changes.series.push(series);
    this.ledger.touched.add(series);
  }

  private checkPair(instrument: Instrument, pair: PairedOrder): Opening | Refusal {
    return instrument.kind === "series"
      ? openSingleLeg(instrument, pair, this.now)
      : openComplex(instrument, pair, this.now);
  }

  private reject(sent: Rejected, refusal: Refusal): Refusal {
    this.ledger.changes.events.push({ type: "orderRejected", time: this.now, ...sent, refusal });
    return this.done(refusal);
  }

  private done<Result>(result: Result): Result {
    assert(this.underWay === undefined, "no command runs within an unfinished one");
    endCommand(this.ledger);
    return result;
  }
}
