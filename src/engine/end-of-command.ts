// Every command ends by refreshing the instruments that it touched: waiting orders trade, auction ranges follow the
// books, complex orders that reach the Derived BBO are cancelled, and changed markets are published. Instruments are
// refreshed in a fixed order, so that a restored exchange gives the same events as one that never stopped.
import { followBook } from "./arrival.js";
import { byStart } from "./auction/auction.js";
import { nextCollarStep, runWaitingOrders } from "./book/waiting-orders.js";
import { cancelOrdersReachingDerivedBbo } from "./complex/complex-book.js";
import { reviewComplexAuction } from "./complex/early-ends.js";
import type { Ledger } from "./ledger.js";
import { awayQuoteOf, type Instrument, type PublicMarket, type Series, type Strategy } from "./market/instrument.js";
import { nationalBest, sameQuote } from "./market/quote.js";
import { COST, type SliceBudget, type Sliced } from "./slices.js";

function byNumber(first: Instrument, second: Instrument): number {
  return first.number - second.number;
}

/** The order in which instruments are refreshed: series before strategies, and each kind by number. */
export function inRefreshOrder(first: Instrument, second: Instrument): number {
  return Number(first.kind === "strategy") - Number(second.kind === "strategy") || byNumber(first, second);
}

export function marketOf(instrument: Instrument): PublicMarket {
  const bbo = instrument.book.bbo();
  return {
    bbo,
    nbbo: nationalBest(bbo, awayQuoteOf(instrument)),
    customerQuantity: instrument.book.customerQuantity(),
  };
}

function publishMarket(ledger: Ledger, instrument: Instrument): void {
  const market = marketOf(instrument);
  const { bbo, nbbo, customerQuantity } = market;
  // A change in the Customers' part alone is not published, because `bbo` promises that a price or size has changed.
  if (sameQuote(bbo, instrument.published.bbo) && sameQuote(nbbo, instrument.published.nbbo)) return;
  instrument.published = market;
  ledger.changes.events.push({ type: "bbo", time: ledger.now, instrument: instrument.id, bbo, nbbo, customerQuantity });
}

/** True if the last `bbo` event still holds. */
export function isPublished(instrument: Instrument): boolean {
  const { bbo, nbbo } = marketOf(instrument);
  return sameQuote(bbo, instrument.published.bbo) && sameQuote(nbbo, instrument.published.nbbo);
}

function waitingOrdersMayAct(series: Series): boolean {
  return series.status === "open" && series.auction === null;
}

/** A collar step that falls due during an auction or a halt waits for its end, which touches the series again. */
export function scheduleCollarStep(ledger: Ledger, series: Series): void {
  ledger.collarSteps.set(
    series,
    series.book.collared.size > 0 && waitingOrdersMayAct(series) ? nextCollarStep(series) : null,
  );
}

/** Keeps `activeStrategies` up to date in each of the strategy's legs. */
export function trackActivity(strategy: Strategy): void {
  const active = strategy.book.size > 0 || strategy.auction !== null;
  for (const series of strategy.legSeries) {
    if (active) series.activeStrategies.add(strategy);
    else series.activeStrategies.delete(strategy);
  }
}

function refreshSeries(ledger: Ledger, series: Series): void {
  if (waitingOrdersMayAct(series)) runWaitingOrders(ledger, series);
  scheduleCollarStep(ledger, series);
  followBook(ledger, series);
  const { bbo } = series.published;
  if (series.book.bestPrice("buy") === bbo.buy?.price && series.book.bestPrice("sell") === bbo.sell?.price) return;
  for (const strategy of series.activeStrategies) ledger.touched.add(strategy);
}

function touchedSeries(ledger: Ledger): Series[] {
  const series: Series[] = [];
  for (const instrument of ledger.touched) if (instrument.kind === "series") series.push(instrument);
  return series.length > 1 ? series.sort(byNumber) : series;
}

/** Auctions are tested against the new leg markets before any order is cancelled for reaching them. */
function reviewTouchedStrategies(ledger: Ledger): Strategy[] {
  const strategies = [...ledger.touched].filter((instrument) => instrument.kind === "strategy").sort(byNumber);
  const running = strategies.flatMap((strategy) => (strategy.auction ? [{ strategy, auction: strategy.auction }] : []));
  running.sort((first, second) => byStart(first.auction, second.auction));
  for (const { strategy, auction } of running) reviewComplexAuction(ledger, strategy, auction);
  return strategies;
}

function refresh(ledger: Ledger, instrument: Instrument): void {
  if (instrument.kind === "series") refreshSeries(ledger, instrument);
  else {
    cancelOrdersReachingDerivedBbo(ledger, instrument);
    trackActivity(instrument);
  }
  publishMarket(ledger, instrument);
}

function resetCommandState(ledger: Ledger): void {
  ledger.touched.clear();
  ledger.arrival = null;
  if (ledger.steppedOrders.length > 0) ledger.steppedOrders.length = 0;
}

export function endCommand(ledger: Ledger): void {
  const series = touchedSeries(ledger);
  for (const instrument of series) refresh(ledger, instrument);
  if (ledger.touched.size > series.length)
    for (const instrument of reviewTouchedStrategies(ledger)) refresh(ledger, instrument);
  resetCommandState(ledger);
}

/** `endCommand` in slices, for a command that may have touched a whole option chain. */
export function* endCommandInSlices(
  ledger: Ledger,
  budget: SliceBudget,
  onRefreshed: (instrument: Instrument) => void,
): Sliced {
  for (const series of touchedSeries(ledger)) {
    // No yield once a collared order has stepped. It may end a complex auction below, and an exchange restored from
    // this slice would not know that cause.
    if (ledger.steppedOrders.length === 0 && budget.isSpentBy(COST.refresh)) yield;
    refresh(ledger, series);
    onRefreshed(series);
  }
  const hadAuction = new Set<Instrument>(
    [...ledger.touched].filter((instrument) => instrument.kind === "strategy" && instrument.auction),
  );
  for (const strategy of reviewTouchedStrategies(ledger)) {
    // No yield until every strategy that had an auction is refreshed. The review may have ended the auction and changed
    // the market, and an exchange restored from this slice would not publish that change.
    if (hadAuction.size === 0 && budget.isSpentBy(COST.refresh)) yield;
    hadAuction.delete(strategy);
    refresh(ledger, strategy);
    onRefreshed(strategy);
  }
  resetCommandState(ledger);
}
