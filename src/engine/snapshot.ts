// Rebuilds an exchange from its stored state. No command is replayed, so correcting a rule never changes past events.
import { present } from "./assert.js";
import { type AuctionRecord, addGtx, createAuction } from "./auction/auction.js";
import { registerAuction } from "./auction/life-cycle.js";
import { marketOf, scheduleCollarStep, trackActivity } from "./end-of-command.js";
import type { Counters, Ledger } from "./ledger.js";
import type { Listings } from "./listings.js";
import type { Instrument, SeriesFacts, StrategyFacts } from "./market/instrument.js";
import type { Order } from "./market/order.js";
import type { Micros } from "./market/units.js";
import { COST, inTimeOrder, type SliceBudget, type Sliced } from "./slices.js";

/** Everything that an exchange holds between two commands. Each `Iterable` is read only once, during the restore. */
export interface Snapshot {
  readonly time: Micros;
  readonly counters: Counters;
  readonly acceptedOrdersByFirm: ReadonlyMap<string, number>;
  readonly series: Iterable<SeriesFacts>;
  readonly strategies: Iterable<StrategyFacts>;
  readonly openOrders: Iterable<Order>;
  readonly runningAuctions: readonly AuctionRecord[];
}

export function emptySnapshot(time: Micros): Snapshot {
  const counters = { arrivals: 0, auctions: 0, trades: 0, awayTrades: 0 };
  return {
    time,
    counters,
    acceptedOrdersByFirm: new Map(),
    series: [],
    strategies: [],
    openOrders: [],
    runningAuctions: [],
  };
}

function restoreOrder(instrument: Instrument, order: Order): void {
  if (order.kind === "gtx") addGtx(present(instrument.auction, "an open GTX order's auction"), order);
  if (order.kind === "order" || order.kind === "quote") instrument.book.add(order);
  if (order.kind === "quote" && instrument.kind === "series") {
    instrument.quotes.set(order.firm, [...(instrument.quotes.get(order.firm) ?? []), order]);
  }
}

export function* restore(ledger: Ledger, listings: Listings, snapshot: Snapshot, budget: SliceBudget): Sliced {
  for (const [firm, count] of snapshot.acceptedOrdersByFirm) ledger.account(firm).acceptedOrders = count;
  for (const facts of snapshot.series) {
    if (budget.isSpentBy(COST.list)) yield;
    ledger.closes.set(listings.addSeries(facts), facts.closesAt);
  }
  for (const facts of snapshot.strategies) {
    if (budget.isSpentBy(COST.list)) yield;
    ledger.account(listings.addStrategy(facts).createdBy).strategies += 1;
  }
  const orders = yield* inTimeOrder(snapshot.openOrders, () => true, budget, COST.list);
  for (const order of orders) {
    if (budget.isSpentBy(COST.visit)) yield;
    ledger.openOrders.set(order.id, order);
  }
  for (const record of snapshot.runningAuctions) {
    const cube = ledger.openOrders.get(record.terms.orderId);
    const contra = ledger.openOrders.get(record.terms.contraOrderId);
    if (!cube || !contra) throw new Error(`The paired order of running auction ${record.terms.id} is not open`);
    registerAuction(ledger, createAuction(record, listings.get(record.terms.instrument), cube, contra));
  }
  for (const order of orders) {
    if (budget.isSpentBy(COST.restore)) yield;
    // This map is filled in a separate pass from `ledger.openOrders`, or both hash tables would resize in one slice.
    ledger.account(order.firm).openOrders.set(order.number, order);
    restoreOrder(listings.get(order.instrument), order);
  }
  for (const instrument of [...listings.series, ...listings.strategies]) {
    if (budget.isSpentBy(COST.visit)) yield;
    instrument.published = marketOf(instrument);
    if (instrument.kind === "series") scheduleCollarStep(ledger, instrument);
    else trackActivity(instrument);
  }
}
