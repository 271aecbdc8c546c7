// Writes each series' NBBO into the history, as it would be without the graded firm's orders.
import type { Changes } from "../engine/events.js";
import type { Series } from "../engine/market/instrument.js";
import { anyPrice, bestOf, opposite, type Side } from "../engine/market/side.js";
import type { Cents } from "../engine/market/units.js";
import type { ExchangeView } from "../sessions/session.js";
import type { History, Setup } from "./history.js";
import { isMarketMaking } from "./options.js";

function bestOfOthers(series: Series, side: Side, firm: string): Cents | undefined {
  for (const level of series.book.displayed[side].reaching(anyPrice(opposite(side)))) {
    for (const queue of [level.customers, level.others])
      for (const order of queue) if (order.firm !== firm) return level.price;
  }
  return undefined;
}

/**
 * Whether the recorded market includes the away quote. The feed has no away quotes, so a program whose prices may be
 * graded over it is held to this exchange's BBO. In the market-maker suites the BBO and the NBBO have the same mid.
 */
function isAwayQuoteKnown({ suite, gradedAs, options }: Setup): boolean {
  return !options.pillar || (suite !== "custom" && !isMarketMaking(gradedAs));
}

function recordMarket({ markets, setup }: History, exchange: ExchangeView, series: Series): void {
  const away = isAwayQuoteKnown(setup) ? series.away : undefined;
  const best = (side: Side): Cents | null =>
    bestOf(side, bestOfOthers(series, side, setup.firm), away?.[side]?.price) ?? null;
  const market = { at: exchange.now, bid: best("buy"), ask: best("sell") };
  const changes = markets[series.id] ?? [];
  markets[series.id] = changes;
  const last = changes.at(-1);
  if (last?.bid !== market.bid || last.ask !== market.ask) changes.push(market);
}

export function recordOpeningMarkets(history: History, exchange: ExchangeView): void {
  for (const series of exchange.listings.series) recordMarket(history, exchange, series);
}

/**
 * Records the series that a command touched. The firm's own orders can mask a change from the `bbo` event, so this also
 * checks each series in which another firm's order changed.
 */
export function recordMarkets(history: History, exchange: ExchangeView, { orders, series }: Changes): void {
  const touched = new Set(series.map(({ id }) => id));
  for (const { firm, kind, instrument } of orders)
    if (firm !== history.setup.firm && (kind === "order" || kind === "quote")) touched.add(instrument);
  for (const id of touched) {
    const instrument = exchange.listings.get(id);
    if (instrument.kind === "series") recordMarket(history, exchange, instrument);
  }
}
