import type { Side } from "./side.js";
import type { Cents } from "./units.js";

export interface Leg {
  readonly series: string;
  /** The side that the strategy's buyer takes in this leg. */
  readonly side: Side;
  readonly ratio: number;
}

/** A leg with its BBO. */
export interface LegMarket extends Leg {
  readonly bid: Cents;
  readonly offer: Cents;
}
