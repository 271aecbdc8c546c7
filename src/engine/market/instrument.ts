import type { AuctionRecord, AuctionTerms, Range } from "../auction/record.js";
import { Book } from "../book/book.js";
import type { Leg } from "./leg.js";
import type { Order } from "./order.js";
import { NO_QUOTE, type Quote } from "./quote.js";
import { bestOf, type Side } from "./side.js";
import type { Ticks } from "./ticks.js";
import type { Cents, Micros } from "./units.js";

export type { Leg };

export const SERIES_STATUSES = ["preopen", "open", "halted", "closed"] as const;
export type SeriesStatus = (typeof SERIES_STATUSES)[number];

/** The stored fields of a series. */
export interface SeriesFacts {
  readonly id: string;
  readonly number: number;
  readonly underlying: string;
  ticks: Ticks;
  status: SeriesStatus;
  away: Quote;
  closesAt: Micros | null;
}

/** A series to be listed. Its underlying is its root, unless it names another. */
export interface Listing extends Omit<SeriesFacts, "number" | "underlying" | "closesAt"> {
  readonly underlying?: string | undefined;
}

/** The stored fields of a strategy. */
export interface StrategyFacts {
  readonly id: string;
  readonly number: number;
  readonly legs: readonly Leg[];
  readonly createdBy: string;
}

/** A running auction. It and its instrument refer to each other, so they are declared together. */
export interface Auction {
  readonly record: AuctionRecord;
  readonly terms: AuctionTerms;
  readonly instrument: Instrument;
  readonly cube: Order;
  readonly contra: Order;
  /** Live GTX orders, oldest first. */
  readonly gtx: Set<Order>;
  readonly gtxCountByFirm: Map<string, number>;
  range: Range;
}

/** An instrument's market, as a `bbo` event reports it. */
export interface PublicMarket {
  readonly bbo: Quote;
  readonly nbbo: Quote;
  /** How much of each of the BBO's sizes is Customers'. */
  readonly customerQuantity: Readonly<Record<Side, number>>;
}

export const NO_MARKET: PublicMarket = { bbo: NO_QUOTE, nbbo: NO_QUOTE, customerQuantity: { buy: 0, sell: 0 } };

interface TradingState {
  readonly book: Book;
  auction: Auction | null;
  /** The market as the last `bbo` event gave it. */
  published: PublicMarket;
}

export interface Series extends SeriesFacts, TradingState {
  readonly kind: "series";
  /** Each firm's last quote. */
  readonly quotes: Map<string, Order[]>;
  /** The strategies with this leg that have orders or an auction. Only these are re-priced when the series moves. */
  readonly activeStrategies: Set<Strategy>;
}

export interface Strategy extends StrategyFacts, TradingState {
  readonly kind: "strategy";
  /** In the order of `legs`. */
  readonly legSeries: readonly Series[];
  readonly smallestRatio: number;
}

export type Instrument = Series | Strategy;

function emptyTradingState(): TradingState {
  return { book: new Book(), auction: null, published: NO_MARKET };
}

export function createSeries(facts: SeriesFacts): Series {
  return { kind: "series", ...facts, ...emptyTradingState(), quotes: new Map(), activeStrategies: new Set() };
}

export function createStrategy(facts: StrategyFacts, legSeries: readonly Series[]): Strategy {
  const smallestRatio = Math.min(...facts.legs.map((leg) => leg.ratio));
  return { kind: "strategy", ...facts, ...emptyTradingState(), legSeries, smallestRatio };
}

export function seriesOf(instrument: Instrument): readonly Series[] {
  return instrument.kind === "series" ? [instrument] : instrument.legSeries;
}

/** Away quotes play no part in a strategy's market. */
export function awayQuoteOf(instrument: Instrument): Quote {
  return instrument.kind === "series" ? instrument.away : NO_QUOTE;
}

/** The NBB for `buy`, the NBO for `sell`. */
export function nationalBestPrice(series: Series, side: Side): Cents | undefined {
  return bestOf(side, series.book.bestPrice(side), series.away[side]?.price);
}

/**
 * The series whose status keeps an instrument from trading, if any. A preopen or closed leg is named before a halted
 * one.
 */
export function blockingSeries(instrument: Instrument): Series | undefined {
  return blockingAmong(seriesOf(instrument));
}

export function blockingAmong<Item extends Pick<Series, "status">>(all: readonly Item[]): Item | undefined {
  let halted: Item | undefined;
  for (const series of all) {
    if (series.status === "halted") halted ??= series;
    else if (series.status !== "open") return series;
  }
  return halted;
}

/** The root of an OCC symbol: all but its date, right and strike. */
export function rootOf(symbol: string): string {
  return symbol.slice(0, -15);
}

/** The parts of an OCC symbol. `expiry` is YYMMDD, and `strike` is in dollars. */
export function partsOf(symbol: string): { root: string; expiry: string; isCall: boolean; strike: number } {
  const [expiry, strike] = [symbol.slice(-15, -9), Number(symbol.slice(-8)) / 1000];
  return { root: rootOf(symbol), expiry, isCall: symbol.at(-9) === "C", strike };
}

export function underlyingOf(instrument: Instrument): string {
  const [series] = seriesOf(instrument);
  if (series === undefined) throw new Error(`${instrument.id} has no legs`);
  return series.underlying;
}

/** The sides of a firm's last quote that are still on the book. */
export function restingQuote(series: Series, firm: string): Order[] {
  return series.quotes.get(firm)?.filter((order) => order.resting) ?? [];
}

/** The BB or BO as it would be without one firm's quote. */
export function bestPriceWithout(series: Series, side: Side, firm: string): Cents | undefined {
  const own = restingQuote(series, firm).find((order) => order.side === side);
  return series.book.depth(side, 2).find(({ price, quantity }) => price !== own?.price || quantity > own.openQuantity)
    ?.price;
}
