// Mids and edges, from the markets in a history. A mid can end in half a cent, which a double holds exactly.
import { present } from "../engine/assert.js";
import type { Side } from "../engine/market/side.js";
import type { Cents, Micros } from "../engine/market/units.js";
import type { FillLog, History, Holding, Market, MarketChange } from "./history.js";
import { countWhile } from "./history-queries.js";

/** In cents, and a multiple of a half. */
export type Mid = number;

type Priced = NonNullable<FillLog["market"]>;

/** Null with no offer, or in a crossed market. No bid counts as zero. */
function priced({ bid, ask }: Market): Priced | null {
  return ask === null || (bid ?? 0) > ask ? null : { bid: bid ?? 0, ask };
}

export function midOf({ bid, ask }: Priced): Mid {
  return (bid + ask) / 2;
}

function changesIn({ markets }: History, series: string): readonly MarketChange[] {
  return present(markets[series], `the markets of ${series}`);
}

/** After every command of that instant. */
export function marketAt(history: History, series: string, time: Micros): Market {
  const changes = changesIn(history, series);
  return present(changes[Math.max(0, countWhile(changes, ({ at }) => at <= time) - 1)], "a series' first market");
}

/** A series' market, or a strategy's from those of its legs. Null if one of them has no mid. */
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

/** The instants after `from`, up to and with `to`, at which the mid of any leg changed. In order. */
export function movesBetween(history: History, legs: readonly Holding[], from: Micros, to: Micros): Micros[] {
  const midIn = (market: Market | undefined): Mid | null => {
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

/** What one contract or unit at `price` earns the party on `side`, in cents. */
export function edgeOf(side: Side, price: Cents, mid: Mid): number {
  return side === "sell" ? price - mid : mid - price;
}

/** In dollars, with a third decimal only for half a cent. */
export function formatMid(cents: Mid): string {
  return (cents / 100 + 0).toFixed(Number.isInteger(cents) ? 2 : 3);
}
