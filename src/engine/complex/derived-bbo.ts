// A strategy's Derived BBO and CUBE BBO. A strategy's price is what the buyer of one unit pays, so buyers and sellers
// quote the same number.
import { present } from "../assert.js";
import type { Strategy } from "../market/instrument.js";
import type { LegMarket } from "../market/leg.js";
import { Refusal } from "../market/refusal.js";
import { improve, mostAggressive, type Side } from "../market/side.js";
import type { Cents } from "../market/units.js";

/** Stands in for the bid of a leg that has none. */
const MIN_BID: Cents = 1;

export type TwoSided = Readonly<Record<Side, Cents>>;

/** Each leg's BBO, or null while a leg has no offer. Away quotes play no part. */
export function legMarketsOf(strategy: Strategy): LegMarket[] | null {
  const markets: LegMarket[] = [];
  for (const [index, { series, side, ratio }] of strategy.legs.entries()) {
    const book = present(strategy.legSeries[index], "a leg's series").book;
    const offer = book.bestPrice("sell");
    if (offer === undefined) return null;
    markets.push({ series, side, ratio, bid: book.bestPrice("buy") ?? MIN_BID, offer });
  }
  return markets;
}

export function noMarket(strategy: Strategy): Refusal {
  const withoutOffer = strategy.legSeries.filter((series) => series.book.bestPrice("sell") === undefined);
  const detail = `${strategy.id} has no Derived BBO: this exchange has no offer in ${withoutOffer.map(({ id }) => id).join(", ")}.`;
  return new Refusal("NO_MARKET", "971.2NY(a)(2)", detail);
}

export function derivedBbo(markets: readonly LegMarket[]): TwoSided {
  let buy = 0;
  let sell = 0;
  for (const { side, ratio, bid, offer } of markets) {
    buy += ratio * (side === "buy" ? bid : -offer);
    sell += ratio * (side === "buy" ? offer : -bid);
  }
  return { buy, sell };
}

/** The Derived bid or offer, improved by a cent for each contract of the smallest leg [971.2NY(a)(2)(ii)]. */
export function improvedDerived(strategy: Strategy, derived: TwoSided, side: Side): Cents {
  return improve(side, derived[side], strategy.smallestRatio);
}

/**
 * The CUBE BBO [971.2NY(a)(2)]. Each side is the better of the improved Derived BBO, and the complex book's best price
 * improved by a cent.
 */
export function cubeBbo(strategy: Strategy, derived: TwoSided): TwoSided {
  const priceOn = (side: Side): Cents => {
    const complex = strategy.book.bestPrice(side);
    const fromBook = complex === undefined ? undefined : improve(side, complex, 1);
    return mostAggressive(side, improvedDerived(strategy, derived, side), fromBook);
  };
  return { buy: priceOn("buy"), sell: priceOn("sell") };
}
