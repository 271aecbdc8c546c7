// What follows every command. Only the instruments that it touched are looked at, and always in a fixed order, so
// that a restored exchange gives the same events as one that never stopped.
import { followBook } from "./arrival.js";
import { byStart } from "./auction/auction.js";
import { nextCollarStep, runWaitingOrders } from "./book/waiting-orders.js";
import { cancelThoseReachingLegs } from "./complex/complex-book.js";
import { reviewComplexAuction } from "./complex/early-ends.js";
import type { Ledger } from "./ledger.js";
import { awayQuoteOf, type Instrument, type PublicMarket, type Series, type Strategy } from "./market/instrument.js";
import { nationalBest, sameQuote } from "./market/quote.js";

function byNumber(first: Instrument, second: Instrument): number {
  return first.number - second.number;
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
  // A change in the Customers' part alone is no event: `bbo` promises that a price or a size has changed.
  if (sameQuote(bbo, instrument.published.bbo) && sameQuote(nbbo, instrument.published.nbbo)) return;
  instrument.published = market;
  ledger.changes.events.push({ type: "bbo", time: ledger.now, instrument: instrument.id, bbo, nbbo, customerQuantity });
}

function ordersMayAct(series: Series): boolean {
  return series.status === "open" && series.auction === null;
}

/** A step that falls due in an auction or a halt waits for its end, which touches the series again. */
export function planCollarStep(ledger: Ledger, series: Series): void {
  ledger.collarSteps.set(series, series.book.collared.size > 0 && ordersMayAct(series) ? nextCollarStep(series) : null);
}

export function trackActivity(strategy: Strategy): void {
  const active = strategy.book.size > 0 || strategy.auction !== null;
  for (const series of strategy.legSeries) {
    if (active) series.activeStrategies.add(strategy);
    else series.activeStrategies.delete(strategy);
  }
}

function settleSeries(ledger: Ledger, series: Series): void {
  if (ordersMayAct(series)) runWaitingOrders(ledger, series);
  planCollarStep(ledger, series);
  followBook(ledger, series);
  const { bbo } = series.published;
  if (series.book.bestPrice("buy") === bbo.buy?.price && series.book.bestPrice("sell") === bbo.sell?.price) return;
  for (const strategy of series.activeStrategies) ledger.touched.add(strategy);
}

/** Auctions are tested against the new leg markets before any order is cancelled for reaching them. */
function settleStrategies(ledger: Ledger, strategies: readonly Strategy[]): void {
  const running = strategies.flatMap((strategy) => (strategy.auction ? [{ strategy, auction: strategy.auction }] : []));
  running.sort((first, second) => byStart(first.auction, second.auction));
  for (const { strategy, auction } of running) reviewComplexAuction(ledger, strategy, auction);
  for (const strategy of strategies) {
    cancelThoseReachingLegs(ledger, strategy);
    trackActivity(strategy);
    publishMarket(ledger, strategy);
  }
}

export function endCommand(ledger: Ledger): void {
  const series: Series[] = [];
  for (const instrument of ledger.touched) if (instrument.kind === "series") series.push(instrument);
  if (series.length > 1) series.sort(byNumber);
  for (const one of series) {
    settleSeries(ledger, one);
    publishMarket(ledger, one);
  }
  if (ledger.touched.size > series.length) {
    settleStrategies(ledger, [...ledger.touched].filter((instrument) => instrument.kind === "strategy").sort(byNumber));
  }
  ledger.touched.clear();
  ledger.arrival = null;
  if (ledger.stepped.length > 0) ledger.stepped.length = 0;
}
