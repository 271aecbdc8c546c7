// Price comparisons that depend on the side. They let the rest of the engine be written once for buys and sells. A
// comment in the engine that says "above", "below" or "BB" describes a buy; a sell is the mirror image.
import type { Cents } from "./units.js";

export const SIDES = ["buy", "sell"] as const;
export type Side = (typeof SIDES)[number];

export function opposite(side: Side): Side {
  return side === "buy" ? "sell" : "buy";
}

/** For a buy: is `price` higher than `other`? */
export function isMoreAggressive(side: Side, price: Cents, other: Cents): boolean {
  return side === "buy" ? price > other : price < other;
}

/** For a buy: is `limit` at or above `price`? Nothing reaches a missing price. */
export function reaches(side: Side, limit: Cents, price: Cents | undefined): boolean {
  return price !== undefined && !isMoreAggressive(side, price, limit);
}

/** For a buy: `price` plus `cents`. */
export function improve(side: Side, price: Cents, cents: Cents): Cents {
  return side === "buy" ? price + cents : price - cents;
}

/** For a buy: the higher price. If `other` is undefined, it is `price`. */
export function mostAggressive(side: Side, price: Cents, other: Cents | undefined): Cents {
  return other !== undefined && isMoreAggressive(side, other, price) ? other : price;
}

/** For a buy: the lower price. If `other` is undefined, it is `price`. */
export function leastAggressive(side: Side, price: Cents, other: Cents | undefined): Cents {
  return other !== undefined && isMoreAggressive(side, price, other) ? other : price;
}

/** For a buy: the higher price, where either or both may be missing. */
export function bestOf(side: Side, price: Cents | undefined, other: Cents | undefined): Cents | undefined {
  return price === undefined ? other : mostAggressive(side, price, other);
}

/** The limit of a market order. */
export function anyPrice(side: Side): Cents {
  return side === "buy" ? Number.POSITIVE_INFINITY : Number.NEGATIVE_INFINITY;
}

/** For a buy: rounds down to a multiple of `increment`. */
export function roundPassively(side: Side, price: Cents, increment: Cents): Cents {
  return (side === "buy" ? Math.floor(price / increment) : Math.ceil(price / increment)) * increment;
}
