import type { Side } from "./side.js";
import type { Cents } from "./units.js";

export interface Leg {
  readonly series: string;
  /** What the buyer of the strategy does in this leg. */
  readonly side: Side;
  readonly ratio: number;
}

/** A leg with its BBO. */
export interface LegMarket extends Leg {
  readonly bid: Cents;
  readonly offer: Cents;
}
