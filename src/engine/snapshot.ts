// An exchange is rebuilt from facts. No command is decided again, so a corrected rule rewrites no history.
import { present } from "./assert.js";
import { type AuctionRecord, addGtx, createAuction } from "./auction/auction.js";
import { runAuction } from "./auction/life-cycle.js";
import { marketOf, planCollarStep, trackActivity } from "./end-of-command.js";
import type { Counters, Ledger } from "./ledger.js";
import type { Listings } from "./listings.js";
import type { Instrument, SeriesFacts, StrategyFacts } from "./market/instrument.js";
import type { Order } from "./market/order.js";
import type { Micros } from "./market/units.js";
import { COST, inTimeOrder, type SliceBudget, type Sliced } from "./slices.js";

/** All that an exchange holds between two commands. The long lists are read once, as they are restored. */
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
    if (budget.isSpentBy(COST.look)) yield;
    ledger.openOrders.set(order.id, order);
  }
  for (const record of snapshot.runningAuctions) {
    const cube = ledger.openOrders.get(record.terms.orderId);
    const contra = ledger.openOrders.get(record.terms.contraOrderId);
    if (!cube || !contra) throw new Error(`The paired order of running auction ${record.terms.id} is not open`);
    runAuction(ledger, createAuction(record, listings.get(record.terms.instrument), cube, contra));
  }
  for (const order of orders) {
    if (budget.isSpentBy(COST.restore)) yield;
    // Not with the other map of orders, or both would grow their tables in one step.
    ledger.account(order.firm).openOrders.set(order.number, order);
    restoreOrder(listings.get(order.instrument), order);
  }
  for (const instrument of [...listings.series, ...listings.strategies]) {
    if (budget.isSpentBy(COST.look)) yield;
    instrument.published = marketOf(instrument);
    if (instrument.kind === "series") planCollarStep(ledger, instrument);
    else trackActivity(instrument);
  }
}
