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
import { COST, type SliceBudget, type Sliced } from "./slices.js";

function byNumber(first: Instrument, second: Instrument): number {
  return first.number - second.number;
}

/** Series come before strategies. */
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
  // A change in the Customers' part alone is no event: `bbo` promises that a price or a size has changed.
  if (sameQuote(bbo, instrument.published.bbo) && sameQuote(nbbo, instrument.published.nbbo)) return;
  instrument.published = market;
  ledger.changes.events.push({ type: "bbo", time: ledger.now, instrument: instrument.id, bbo, nbbo, customerQuantity });
}

/** True if the last `bbo` event still holds. */
export function isPublished(instrument: Instrument): boolean {
  const { bbo, nbbo } = marketOf(instrument);
  return sameQuote(bbo, instrument.published.bbo) && sameQuote(nbbo, instrument.published.nbbo);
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

function refreshSeries(ledger: Ledger, series: Series): void {
  if (ordersMayAct(series)) runWaitingOrders(ledger, series);
  planCollarStep(ledger, series);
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
    cancelThoseReachingLegs(ledger, instrument);
    trackActivity(instrument);
  }
  publishMarket(ledger, instrument);
}

function forgetCommand(ledger: Ledger): void {
  ledger.touched.clear();
  ledger.arrival = null;
  if (ledger.stepped.length > 0) ledger.stepped.length = 0;
}

export function endCommand(ledger: Ledger): void {
  const series = touchedSeries(ledger);
  for (const one of series) refresh(ledger, one);
  if (ledger.touched.size > series.length) for (const one of reviewTouchedStrategies(ledger)) refresh(ledger, one);
  forgetCommand(ledger);
}

/** The same, for a command that may have touched a whole chain. */
export function* endCommandInSlices(
  ledger: Ledger,
  budget: SliceBudget,
  onRefreshed: (one: Instrument) => void,
): Sliced {
  for (const series of touchedSeries(ledger)) {
    // A collar's step may end a complex auction below, and a restored exchange would not know that cause.
    if (ledger.stepped.length === 0 && budget.isSpentBy(COST.settle)) yield;
    refresh(ledger, series);
    onRefreshed(series);
  }
  const hadAuction = new Set<Instrument>([...ledger.touched].filter((one) => one.kind === "strategy" && one.auction));
  for (const strategy of reviewTouchedStrategies(ledger)) {
    // An auction that the review ended may have changed a market, which a restored exchange would not publish.
    if (hadAuction.size === 0 && budget.isSpentBy(COST.settle)) yield;
    hadAuction.delete(strategy);
    refresh(ledger, strategy);
    onRefreshed(strategy);
  }
  forgetCommand(ledger);
}
