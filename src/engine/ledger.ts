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

export interface Counters {
  arrivals: number;
  auctions: number;
  trades: number;
  awayTrades: number;
}

export interface Account {
  acceptedOrders: number;
  /** By their numbers. */
  readonly openOrders: Map<number, Order>;
  strategies: number;
}

/** The exchange's books of record. Every order is accepted, filled and cancelled here, and each is reported. */
export class Ledger {
  readonly openOrders = new Map<string, Order>();
  readonly auctions = new Map<string, Auction>();
  readonly deadlines = new TimerHeap<Auction>();
  readonly closes = new TimerHeap<Series>();
  readonly collarSteps = new TimerHeap<Series>();
  /** The instruments that the current command has affected. */
  readonly touched = new Set<Instrument>();
  /** The current command's latest arrival: the cause of whatever its leg markets end. */
  arrival: Order | null = null;
  /** The collared orders that have stepped in this command. They are the cause where there is no arrival. */
  readonly stepped: Order[] = [];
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
    this.reportArrival("orderAccepted", instrument, order);
    return order;
  }

  /** A change counts as a new arrival, so the order loses its place in time. */
  modify(instrument: Instrument, order: Order, price: Cents | null, quantity: number): void {
    order.price = price;
    order.quantity = quantity;
    order.priority = ++this.counters.arrivals;
    order.arrivedAt = this.now;
    this.reportArrival("orderModified", instrument, order);
  }

  /** Makes a resting order smaller. It keeps its place in time, and is no new arrival. */
  reduce(instrument: Instrument, order: Order, quantity: number, clientOrderId: string | null): void {
    assert(order.filledQuantity < quantity && quantity < order.quantity, "a reduced order is smaller, and still open");
    instrument.book.reduce(order, order.quantity - quantity);
    order.quantity = quantity;
    order.clientOrderId = clientOrderId;
    this.report("orderModified", instrument, order);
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

  /** Takes the away quote. The trade is not on this exchange's tape, so it has an id from a count of its own. */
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
    this.close(order, "cancelled");
    this.touched.add(instrument);
    this.changes.orders.push(order);
    this.changes.events.push({ type: "orderCancelled", time: this.now, order, quantity, reason });
  }

  private reportArrival(type: "orderAccepted" | "orderModified", instrument: Instrument, order: Order): void {
    if (order.kind === "gtx") {
      const auction = present(instrument.auction, "an arriving GTX order's auction");
      // Capped at the CUBE Order's size [971.1NY(c)(2)(C)(i)(c), 971.2NY(c)(1)(C)(i)(b)].
      order.openQuantity = Math.min(order.quantity, auction.terms.quantity);
      order.workingPrice = workingPrice(auction, order.price);
    }
    this.report(type, instrument, order);
  }

  private report(type: "orderAccepted" | "orderModified", instrument: Instrument, order: Order): void {
    this.touched.add(instrument);
    this.changes.orders.push(order);
    this.changes.events.push({ type, time: this.now, order: { ...order } });
  }

  private fill(instrument: Instrument, order: Order, execution: Execution): void {
    assert(execution.quantity > 0 && execution.quantity <= order.openQuantity, "no fill exceeds what is open");
    if (order.resting) instrument.book.reduce(order, execution.quantity);
    else order.openQuantity -= execution.quantity;
    order.filledQuantity += execution.quantity;
    if (order.openQuantity === 0) this.close(order, "filled");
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

  private close(order: Order, status: "filled" | "cancelled"): void {
    order.status = status;
    this.openOrders.delete(order.id);
    this.account(order.firm).openOrders.delete(order.number);
  }
}
