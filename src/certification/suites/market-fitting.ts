// Fitting a real series' quote to the market that a scenario needs, with as little change as will do.
import type { ChainSeries } from "../../chain-file/read.js";
import type { MarketChange } from "../../contract/certification.js";
import { DEFAULT_TICKS, isOnTick, roundToTick, type Ticks, tickAt, ticksFitting } from "../../engine/market/ticks.js";
import type { Cents } from "../../engine/market/units.js";
import { type MarketShape, ORDINARY, type Spread, type WantedMarket } from "./market-source.js";

/** Scenarios price orders up to 15 cents past a bid, and 5 cents under the middle of a market with no bid. */
const LOWEST_BID: Cents = 20;
const LOWEST_MID: Cents = 5;
/** So that a strategy of five contracts stays within the highest price. */
const HIGHEST_MID: Cents = 1_000_000;
/** No scenario's order on the book is further than this from its series' middle. */
const ORDER_REACH: Cents = 100;

export type Prices = readonly [bid: Cents | null, ask: Cents | null];

export interface Fit extends MarketShape {
  readonly change: MarketChange;
}

export function pricesIn({ quote }: ChainSeries): Prices {
  return [quote.buy?.price ?? null, quote.sell?.price ?? null];
}

function pricesAt(mid: Cents, [bid, ask]: Spread): Prices {
  return [bid === null ? null : mid + bid, ask === null ? null : mid + ask];
}

export function nationalPrices({ mid, away, book }: MarketShape): Prices {
  const [bid, ask] = pricesAt(mid, away);
  const [bookBid, bookAsk] = pricesAt(mid, book ?? [null, null]);
  return [
    bid === null ? bookBid : Math.max(bid, bookBid ?? bid),
    ask === null ? bookAsk : Math.min(ask, bookAsk ?? ask),
  ];
}

/** The step that keeps a price near `mid` on a tick, on both sides of the break at 3.00. */
export function stepAt(ticks: Ticks, mid: Cents): Cents {
  return tickAt(ticks, mid + ORDER_REACH);
}

function nearest(price: number, step: Cents): Cents {
  return Math.round(price / step) * step;
}

/** Moves the bid and the ask out by the same amount, which keeps their mid, until they reach `least` on a tick. */
function widened(bid: Cents, ask: Cents, ticks: Ticks, least: Spread): MarketShape {
  const mid = nearest((bid + ask) / 2, stepAt(ticks, (bid + ask) / 2));
  let by = Math.max(0, bid - mid - (least[0] ?? 0), mid + (least[1] ?? 0) - ask);
  while (!isOnTick(ticks, bid - by) || !isOnTick(ticks, ask + by)) by += 1;
  return { mid, ticks, away: [bid - by - mid, ask + by - mid] };
}

/** The house's quote, as far behind the away quote of `market` as it is wanted behind the wanted one. */
function bookBehind({ mid, ticks, away }: MarketShape, wanted: WantedMarket): Spread | undefined {
  const offset = (index: 0 | 1): Cents => {
    const price = mid + (away[index] ?? 0) + (wanted.book?.[index] ?? 0) - (wanted.away[index] ?? 0);
    return roundToTick(ticks, index === 0 ? "buy" : "sell", price) - mid;
  };
  return wanted.book && [offset(0), offset(1)];
}

/** The wanted shape, over the real bid and ask. A side that only the real market has is dropped. */
function exactlyOver([bid, ask]: Prices, ticks: Ticks, wanted: WantedMarket): MarketShape | undefined {
  const [low, high] = wanted.away;
  let mid: Cents | undefined;
  if (low === null) mid = ask === null ? undefined : ask - (high ?? 0);
  else if (high === null) mid = bid === null ? undefined : bid - low;
  else if (bid !== null && ask !== null)
    mid = nearest((bid + ask - (high - low)) / 2, tickAt(ticks, ask + Math.abs(high))) - low;
  return mid === undefined ? undefined : { mid, ticks, away: wanted.away, book: wanted.book };
}

/** About the real mid, on a step that holds wherever a scenario or a later round takes its prices. */
function centredOver(bid: Cents, ask: Cents, ticks: Ticks, { away, book, room = 0 }: WantedMarket): MarketShape {
  const least = away[1] ?? 0;
  const step = stepAt(ticks, ask + least + room);
  const mid = nearest((bid + ask) / 2, step);
  const half = Math.max(least, step * Math.ceil(Math.max(mid - bid, ask - mid) / step));
  const behind = (book?.[1] ?? least) - least;
  return { mid, ticks, away: [-half, half], book: [-half - behind, half + behind] };
}

function shapeOver(real: Prices, ticks: Ticks, wanted: WantedMarket): MarketShape | undefined {
  if (wanted.role === "exact") return exactlyOver(real, ticks, wanted);
  const [bid, ask] = real;
  if (bid === null || ask === null) return undefined;
  if (wanted.role === "centred") return centredOver(bid, ask, ticks, wanted);
  const market = widened(bid, ask, ticks, wanted.role === "leg" ? ORDINARY : wanted.away);
  if (wanted.role === "ordinary") return { ...market, book: bookBehind(market, wanted) };
  return { ...market, book: wanted.role === "leg" ? market.away : wanted.book };
}

/** The same market, on finer ticks if its prices need them. Finer ticks refuse no order that the real ones take. */
function onTicks(market: MarketShape): MarketShape {
  const prices = [...pricesAt(market.mid, market.away), ...pricesAt(market.mid, market.book ?? market.away)];
  return { ...market, ticks: prices.reduce((ticks, price) => ticksFitting(ticks, price ?? 0), market.ticks) };
}

function changeBetween([realBid, realAsk]: Prices, [bid, ask]: Prices): MarketChange {
  if (bid === realBid && ask === realAsk) return "kept";
  if (bid === null || ask === null || realBid === null || realAsk === null) return "reshaped";
  return bid <= realBid && ask >= realAsk ? "widened" : "reshaped";
}

/** Undefined if the series has no quote that will do, or one that is too cheap to leave room under its bid. */
export function fitQuote(series: ChainSeries, wanted: WantedMarket): Fit | undefined {
  const real = pricesIn(series);
  const market = shapeOver(real, series.ticks ?? DEFAULT_TICKS, wanted);
  if (market === undefined || market.mid < LOWEST_MID || market.mid > HIGHEST_MID) return undefined;
  const bids = [market.away[0], market.book?.[0]];
  if (bids.some((offset) => typeof offset === "number" && market.mid + offset < LOWEST_BID + (wanted.room ?? 0)))
    return undefined;
  return { ...onTicks(market), change: changeBetween(real, nationalPrices(market)) };
}

/** Whether a market keeps every price that it and its scenarios use on a tick, with its middle `by` cents higher. */
export function canShift({ mid, ticks, book }: MarketShape, by: Cents): boolean {
  const isBookOnTick = pricesAt(mid + by, book ?? [null, null]).every((price) => isOnTick(ticks, price ?? 0));
  return isBookOnTick && (mid + by) % stepAt(ticks, mid + by) === mid % stepAt(ticks, mid);
}

/** The wanted market itself, in a series whose own quote is of no use. */
export function makeUpQuote(series: ChainSeries, wanted: WantedMarket, mid: Cents = nearest(wanted.mid, 10)): Fit {
  const spreads = wanted.role === "leg" ? { away: ORDINARY, book: ORDINARY } : { away: wanted.away, book: wanted.book };
  return { ...onTicks({ mid, ticks: series.ticks ?? DEFAULT_TICKS, ...spreads }), change: "madeUp" };
}
