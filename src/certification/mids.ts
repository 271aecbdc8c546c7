// Mids and edges, from the markets in a history. A mid can end in half a cent, which a double holds exactly.
import { present } from "../engine/assert.js";
import type { Side } from "../engine/market/side.js";
import type { Cents, Micros } from "../engine/market/units.js";
import type { BidAsk, FillLog, History, Holding, MarketChange } from "./history.js";
import { countWhile } from "./history-queries.js";

/** A mid price in cents. It is a multiple of half a cent. */
export type Mid = number;

type Priced = NonNullable<FillLog["market"]>;

/** Null if there is no offer, or the market is crossed. A missing bid counts as zero. */
function priced({ bid, ask }: BidAsk): Priced | null {
  return ask === null || (bid ?? 0) > ask ? null : { bid: bid ?? 0, ask };
}

export function midOf({ bid, ask }: Priced): Mid {
  return (bid + ask) / 2;
}

function changesIn({ markets }: History, series: string): readonly MarketChange[] {
  return present(markets[series], `the markets of ${series}`);
}

/** The series' market at `time`, after every command with that timestamp. */
export function marketAt(history: History, series: string, time: Micros): BidAsk {
  const changes = changesIn(history, series);
  return present(changes[Math.max(0, countWhile(changes, ({ at }) => at <= time) - 1)], "a series' first market");
}

/** The market of a series, or of a strategy as derived from its legs. Null if any leg has no mid. */
export function pricedMarketAt(history: History, legs: readonly Holding[], time: Micros): Priced | null {
  let [bid, ask] = [0, 0];
  for (const { series, quantity } of legs) {
    const leg = priced(marketAt(history, series, time));
    if (leg === null) return null;
    bid += quantity * (quantity > 0 ? leg.bid : leg.ask);
    ask += quantity * (quantity > 0 ? leg.ask : leg.bid);
  }
  return { bid, ask };
}

export function midAt(history: History, legs: readonly Holding[], time: Micros): Mid | null {
  const market = pricedMarketAt(history, legs, time);
  return market && midOf(market);
}

/** The times after `from` and up to `to` inclusive at which any leg's mid changed, in order. */
export function movesBetween(history: History, legs: readonly Holding[], from: Micros, to: Micros): Micros[] {
  const midIn = (market: BidAsk | undefined): Mid | null => {
    const prices = market && priced(market);
    return prices ? midOf(prices) : null;
  };
  const times: Micros[] = [];
  for (const { series } of legs) {
    const changes = changesIn(history, series);
    const first = countWhile(changes, ({ at }) => at <= from);
    for (let index = Math.max(1, first); ; index++) {
      const change = changes[index];
      if (change === undefined || change.at > to) break;
      if (midIn(change) !== midIn(changes[index - 1]) && !times.includes(change.at)) times.push(change.at);
    }
  }
  return times.sort((first, second) => first - second);
}

/** The edge: what one contract or unit traded at `price` earns the party on `side` against the mid, in cents. */
export function edgeOf(side: Side, price: Cents, mid: Mid): number {
  return side === "sell" ? price - mid : mid - price;
}

/** Formats cents as dollars, with a third decimal only for half a cent. */
export function formatMid(cents: Mid): string {
  return (cents / 100 + 0).toFixed(Number.isInteger(cents) ? 2 : 3);
}
