// Where a suite's series come from. A suite says what market a scenario needs, and its source finds one.

import type { Dice } from "../../common/dice.js";
import type { Ticks } from "../../engine/market/ticks.js";
import type { Cents } from "../../engine/market/units.js";

/** Offsets from a series' middle: the bid and the ask. */
export type Spread = readonly [Cents | null, Cents | null];

/** Half of the narrowest ordinary market. So any offset from -19 to 19 is inside every ordinary range. */
export const HALF_SPREAD: Cents = 20;
export const ORDINARY: Spread = [-HALF_SPREAD, HALF_SPREAD];

export interface MarketShape {
  readonly mid: Cents;
  readonly ticks: Ticks;
  readonly away: Spread;
  /** The house's quote on this exchange. */
  readonly book?: Spread | undefined;
}

/**
 * A source may choose any middle and ticks. The role says what else it may change:
 * - `ordinary`: the away quote may be wider, and the book then stays as far behind it.
 * - `leg`: the book and the away quote may be any that are ordinary.
 * - `movingLeg`: the away quote may be wider, but not the book, which a scenario moves inside it.
 * - `centred`: the market may be wider, but its middle is the exact mid of both quotes, with `room` on either side.
 * - `exact`: nothing, since the shape is what the scenario tests.
 */
export interface WantedMarket extends MarketShape {
  readonly role: "ordinary" | "leg" | "movingLeg" | "centred" | "exact";
  /** How far a scenario may move the bid down, or the ask up. */
  readonly room?: Cents;
}

export interface ListedMarket extends MarketShape {
  readonly symbol: string;
  readonly underlying?: string | undefined;
}

export interface MarketSource {
  /** In a series that it has not given out before. */
  take(wanted: WantedMarket): ListedMarket;
  /** Two, with the same middle. */
  takeTwins(wanted: WantedMarket): [ListedMarket, ListedMarket];
}

/** Series on XYZ, each with just the market that is wanted. */
export function inventedMarkets(dice: Dice): MarketSource {
  const strikes = Array.from({ length: 25 }, (_, index) => String((20 + 5 * index) * 1000).padStart(8, "0"));
  const classes = ["XYZ270115C", "XYZ270115P", "XYZ270219C", "XYZ270219P"];
  const symbol = dice.dealer(classes.flatMap((prefix) => strikes.map((strike) => prefix + strike)));
  const take = (wanted: WantedMarket): ListedMarket => ({ ...wanted, symbol: symbol() });
  return { take, takeTwins: (wanted) => [take(wanted), take(wanted)] };
}
