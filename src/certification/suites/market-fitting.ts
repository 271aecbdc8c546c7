// Fits a real series' quote to the market that a scenario needs, with as little change as possible.
import type { ChainSeries } from "../../chain-file/read.js";
import type { MarketChange } from "../../contract/certification.js";
import { DEFAULT_TICKS, isOnTick, roundToTick, type Ticks, tickAt, ticksFitting } from "../../engine/market/ticks.js";
import type { Cents } from "../../engine/market/units.js";
import { type MarketShape, ORDINARY, type Spread, type WantedMarket } from "./market-source.js";

/** Scenarios price orders up to 15 cents past a bid, and 5 cents under the mid of a market with no bid. */
const MIN_BID_CENTS: Cents = 20;
const MIN_MID_CENTS: Cents = 5;
/** The highest mid that is used. Five times it, as in a strategy of five contracts, is still a valid price. */
const MAX_MID_CENTS: Cents = 1_000_000;
/** No scenario's order on the book is further than this from its series' mid. */
const MAX_ORDER_OFFSET_CENTS: Cents = 100;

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

/** A price increment that keeps any price near `mid` on a tick, on both sides of the change of tick at 3.00. */
export function safeTickAt(ticks: Ticks, mid: Cents): Cents {
  return tickAt(ticks, mid + MAX_ORDER_OFFSET_CENTS);
}

function nearest(price: number, tick: Cents): Cents {
  return Math.round(price / tick) * tick;
}

/** Moves the bid and the ask out equally, which keeps their mid, until they are on ticks and as wide as `least`. */
function widened(bid: Cents, ask: Cents, ticks: Ticks, least: Spread): MarketShape {
  const mid = nearest((bid + ask) / 2, safeTickAt(ticks, (bid + ask) / 2));
  let by = Math.max(0, bid - mid - (least[0] ?? 0), mid + (least[1] ?? 0) - ask);
  while (!isOnTick(ticks, bid - by) || !isOnTick(ticks, ask + by)) by += 1;
  return { mid, ticks, away: [bid - by - mid, ask + by - mid] };
}

/** The house's quote, at the wanted distance from the fitted away quote. */
function bookBehind({ mid, ticks, away }: MarketShape, wanted: WantedMarket): Spread | undefined {
  const offset = (index: 0 | 1): Cents => {
    const price = mid + (away[index] ?? 0) + (wanted.book?.[index] ?? 0) - (wanted.away[index] ?? 0);
    return roundToTick(ticks, index === 0 ? "buy" : "sell", price) - mid;
  };
  return wanted.book && [offset(0), offset(1)];
}

/** Exactly the wanted shape, placed at the real prices. A side that only the real market has is dropped. */
function exactlyOver([bid, ask]: Prices, ticks: Ticks, wanted: WantedMarket): MarketShape | undefined {
  const [low, high] = wanted.away;
  let mid: Cents | undefined;
  if (low === null) mid = ask === null ? undefined : ask - (high ?? 0);
  else if (high === null) mid = bid === null ? undefined : bid - low;
  else if (bid !== null && ask !== null)
    mid = nearest((bid + ask - (high - low)) / 2, tickAt(ticks, ask + Math.abs(high))) - low;
  return mid === undefined ? undefined : { mid, ticks, away: wanted.away, book: wanted.book };
}

/** A market centred on the real mid, on a tick that stays valid wherever a scenario or a later round moves it. */
function centredOver(bid: Cents, ask: Cents, ticks: Ticks, { away, book, room = 0 }: WantedMarket): MarketShape {
  const least = away[1] ?? 0;
  const tick = safeTickAt(ticks, ask + least + room);
  const mid = nearest((bid + ask) / 2, tick);
  const half = Math.max(least, tick * Math.ceil(Math.max(mid - bid, ask - mid) / tick));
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

/** Undefined if the series has no usable quote, or one that is too high, or too low to leave room under its bid. */
export function fitQuote(series: ChainSeries, wanted: WantedMarket): Fit | undefined {
  const real = pricesIn(series);
  const market = shapeOver(real, series.ticks ?? DEFAULT_TICKS, wanted);
  if (market === undefined || market.mid < MIN_MID_CENTS || market.mid > MAX_MID_CENTS) return undefined;
  const bids = [market.away[0], market.book?.[0]];
  if (bids.some((offset) => typeof offset === "number" && market.mid + offset < MIN_BID_CENTS + (wanted.room ?? 0)))
    return undefined;
  return { ...onTicks(market), change: changeBetween(real, nationalPrices(market)) };
}

/** True if every price that the market and its scenarios use stays on a tick when its mid rises `by` cents. */
export function canShift({ mid, ticks, book }: MarketShape, by: Cents): boolean {
  const isBookOnTick = pricesAt(mid + by, book ?? [null, null]).every((price) => isOnTick(ticks, price ?? 0));
  return isBookOnTick && (mid + by) % safeTickAt(ticks, mid + by) === mid % safeTickAt(ticks, mid);
}

/** The wanted market itself, for a series whose own quote cannot be used. */
export function makeUpQuote(series: ChainSeries, wanted: WantedMarket, mid: Cents = nearest(wanted.mid, 10)): Fit {
  const spreads = wanted.role === "leg" ? { away: ORDINARY, book: ORDINARY } : { away: wanted.away, book: wanted.book };
  return { ...onTicks({ mid, ticks: series.ticks ?? DEFAULT_TICKS, ...spreads }), change: "madeUp" };
}
