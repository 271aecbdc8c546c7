import { assert, present } from "./assert.js";
import { type Auction, workingPrice } from "./auction/auction.js";
import { legMarketsOf } from "./complex/derived-bbo.js";
import { priceLegs } from "./complex/leg-prices.js";
import { type AuctionExecution, type Changes, type Execution, noChanges } from "./events.js";
import type { Instrument, Series } from "./market/instrument.js";
import { type CancelReason, type Order, type OrderKind, type OrderTerms, orderIdOf } from "./market/order.js";
import type { PriceLevel } from "./market/quote.js";
import { anyPrice, opposite } from "./market/side.js";
import type { Cents, Micros } from "./market/units.js";
import { TimerHeap } from "./timer-heap.js";

/** Running totals, from which ids and time priorities are taken. */
export interface Counters {
  arrivals: number;
  auctions: number;
  trades: number;
  awayTrades: number;
}

/** The exchange's counts and open orders for one firm. */
export interface Account {
  acceptedOrders: number;
  /** Keyed by `Order.number`. */
  readonly openOrders: Map<number, Order>;
  strategies: number;
}

/**
 * The mutable state of one exchange, apart from its listings and their books: open orders, running auctions, timers,
 * counters, and the changes not yet taken. Every order is accepted, filled and cancelled through the ledger, which
 * emits the event for each.
 */
export class Ledger {
  readonly openOrders = new Map<string, Order>();
  readonly auctions = new Map<string, Auction>();
  readonly deadlines = new TimerHeap<Auction>();
  readonly closes = new TimerHeap<Series>();
  readonly collarSteps = new TimerHeap<Series>();
  /** The instruments that the current command has affected. */
  readonly touched = new Set<Instrument>();
  /**
   * The order that arrived last in this command. If the leg markets end a Complex CUBE, it is recorded as the cause.
   */
  arrival: Order | null = null;
  /** The collared orders that have stepped in this command. With no `arrival`, one of them is recorded as the cause. */
  readonly steppedOrders: Order[] = [];
  changes: Changes = noChanges();
  private readonly accounts = new Map<string, Account>();

  constructor(
    public now: Micros,
    readonly counters: Counters,
    readonly drawWindowMs: (auctionNumber: number) => number,
  ) {}

  account(firm: string): Account {
    let account = this.accounts.get(firm);
    if (account === undefined) {
      account = { acceptedOrders: 0, openOrders: new Map(), strategies: 0 };
      this.accounts.set(firm, account);
    }
    return account;
  }

  accept(firm: string, kind: OrderKind, instrument: Instrument, terms: OrderTerms, auctionId: string | null): Order {
    const account = this.account(firm);
    const number = ++account.acceptedOrders;
    const sequence = ++this.counters.arrivals;
    const timeInForce = terms.timeInForce ?? "day";
    const allOrNone = terms.allOrNone ?? false;
    const timeAllowsRouting = timeInForce === "day" || timeInForce === "now";
    const canRoute = kind === "order" && instrument.kind === "series" && timeAllowsRouting && !allOrNone;
    const order: Order = {
      id: orderIdOf(firm, number),
      firm,
      number,
      sequence,
      kind,
      instrument: instrument.id,
      auctionId,
      acceptedAt: this.now,
      clientOrderId: terms.clientOrderId,
      side: terms.side,
      capacity: terms.capacity,
      price: terms.price,
      quantity: terms.quantity,
      timeInForce,
      routable: canRoute && (terms.routable ?? true),
      displayQuantity: terms.displayQuantity ?? null,
      allOrNone,
      priority: sequence,
      arrivedAt: this.now,
      workingPrice: terms.price ?? anyPrice(terms.side),
      openQuantity: terms.quantity,
      filledQuantity: 0,
      status: "open",
      collar: null,
      resting: false,
    };
    account.openOrders.set(number, order);
    this.openOrders.set(order.id, order);
    this.emitArrival("orderAccepted", instrument, order);
    return order;
  }

  /** Changes a GTX order. That counts as a new arrival, so the order loses its time priority. */
  modify(instrument: Instrument, order: Order, price: Cents | null, quantity: number): void {
    order.price = price;
    order.quantity = quantity;
    order.priority = ++this.counters.arrivals;
    order.arrivedAt = this.now;
    this.emitArrival("orderModified", instrument, order);
  }

  /** Makes a resting order smaller. That does not count as a new arrival, so the order keeps its time priority. */
  reduce(instrument: Instrument, order: Order, quantity: number, clientOrderId: string | null): void {
    assert(order.filledQuantity < quantity && quantity < order.quantity, "a reduced order is smaller, and still open");
    instrument.book.reduce(order, order.quantity - quantity);
    order.quantity = quantity;
    order.clientOrderId = clientOrderId;
    this.emitOrderEvent("orderModified", instrument, order);
  }

  trade(
    instrument: Instrument,
    taker: Order,
    maker: Order,
    price: Cents,
    quantity: number,
    auction: AuctionExecution | null,
  ): void {
    let legs: Execution["legs"] = null;
    if (instrument.kind === "strategy") {
      const markets = auction ? auction.record.legMarkets : legMarketsOf(instrument);
      legs = priceLegs(present(markets, "a complex trade's leg markets"), price, quantity);
    }
    const tradeId = `T${++this.counters.trades}`;
    const execution: Execution = { tradeId, price, quantity, venue: "exchange", auction, legs };
    this.changes.events.push({ type: "trade", time: this.now, execution, taker, maker });
    this.fill(instrument, taker, execution);
    this.fill(instrument, maker, execution);
  }

  /** Fills an order against the away quote. The trade is not on this exchange's tape, so its id has its own counter. */
  route(series: Series, order: Order, { price, quantity: size }: PriceLevel): void {
    const quantity = Math.min(size, order.openQuantity);
    series.away = {
      ...series.away,
      [opposite(order.side)]: quantity < size ? { price, quantity: size - quantity } : null,
    };
    this.changes.series.push(series);
    const tradeId = `X${++this.counters.awayTrades}`;
    this.fill(series, order, { tradeId, price, quantity, venue: "away", auction: null, legs: null });
  }

  cancel(instrument: Instrument, order: Order, reason: CancelReason): void {
    const quantity = order.openQuantity;
    assert(order.status === "open" && quantity > 0, "only an open order is cancelled");
    assert(order.timeInForce !== "fok" || order.filledQuantity === 0, "a FOK order is never filled in part");
    if (order.resting) instrument.book.remove(order);
    order.openQuantity = 0;
    this.closeOrder(order, "cancelled");
    this.touched.add(instrument);
    this.changes.orders.push(order);
    this.changes.events.push({ type: "orderCancelled", time: this.now, order, quantity, reason });
  }

  private emitArrival(type: "orderAccepted" | "orderModified", instrument: Instrument, order: Order): void {
    if (order.kind === "gtx") {
      const auction = present(instrument.auction, "an arriving GTX order's auction");
      // Capped at the CUBE Order's size [971.1NY(c)(2)(C)(i)(c), 971.2NY(c)(1)(C)(i)(b)].
      order.openQuantity = Math.min(order.quantity, auction.terms.quantity);
      order.workingPrice = workingPrice(auction, order.price);
    }
    this.emitOrderEvent(type, instrument, order);
  }

  private emitOrderEvent(type: "orderAccepted" | "orderModified", instrument: Instrument, order: Order): void {
    this.touched.add(instrument);
    this.changes.orders.push(order);
    this.changes.events.push({ type, time: this.now, order: { ...order } });
  }

  private fill(instrument: Instrument, order: Order, execution: Execution): void {
    assert(execution.quantity > 0 && execution.quantity <= order.openQuantity, "no fill exceeds what is open");
    if (order.resting) instrument.book.reduce(order, execution.quantity);
    else order.openQuantity -= execution.quantity;
    order.filledQuantity += execution.quantity;
    if (order.openQuantity === 0) this.closeOrder(order, "filled");
    this.changes.orders.push(order);
    const { clientOrderId, quantity: orderQuantity, filledQuantity, openQuantity } = order;
    this.changes.events.push({
      type: "fill",
      time: this.now,
      execution,
      order,
      clientOrderId,
      orderQuantity,
      filledQuantity,
      openQuantity,
    });
  }

  private closeOrder(order: Order, status: "filled" | "cancelled"): void {
    order.status = status;
    this.openOrders.delete(order.id);
    this.account(order.firm).openOrders.delete(order.number);
  }
}
