import { isMoreAggressive, type Side } from "./side.js";
import type { Cents } from "./units.js";

export interface PriceLevel {
  readonly price: Cents;
  readonly quantity: number;
}

/** A bid and an offer, keyed by side so that one piece of code serves both. */
export type Quote = Readonly<Record<Side, PriceLevel | null>>;

export const NO_QUOTE: Quote = { buy: null, sell: null };

function betterLevel(side: Side, here: PriceLevel | null, away: PriceLevel | null): PriceLevel | null {
  if (here === null || away === null) return here ?? away;
  if (here.price === away.price) return { price: here.price, quantity: here.quantity + away.quantity };
  return isMoreAggressive(side, here.price, away.price) ? here : away;
}

export function nationalBest(bbo: Quote, away: Quote): Quote {
  return { buy: betterLevel("buy", bbo.buy, away.buy), sell: betterLevel("sell", bbo.sell, away.sell) };
}

function sameLevel(first: PriceLevel | null, second: PriceLevel | null): boolean {
  return first?.price === second?.price && first?.quantity === second?.quantity;
}

export function sameQuote(first: Quote, second: Quote): boolean {
  return sameLevel(first.buy, second.buy) && sameLevel(first.sell, second.sell);
}
