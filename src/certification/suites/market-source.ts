// Where a suite's series come from. A suite says what market a scenario needs, and its source finds one.

import type { Dice } from "../../common/dice.js";
import type { Ticks } from "../../engine/market/ticks.js";
import type { Cents } from "../../engine/market/units.js";

/** A quote, as the offsets of its bid and its ask from the series' mid. Null means that the side has no price. */
export type Spread = readonly [Cents | null, Cents | null];

/** Half the width of the narrowest ordinary market. So any offset from -19 to 19 is inside every ordinary range. */
export const HALF_SPREAD: Cents = 20;
export const ORDINARY: Spread = [-HALF_SPREAD, HALF_SPREAD];

export interface MarketShape {
  /** The price from which offsets count. It need not be halfway between the bid and the ask. */
  readonly mid: Cents;
  readonly ticks: Ticks;
  readonly away: Spread;
  /** The house's quote on this exchange. */
  readonly book?: Spread | undefined;
}

/**
 * The market that a scenario needs. A source may choose any mid and ticks. The role says what else it may change:
 * - `ordinary`: the away quote may be wider, and the book then stays as far behind it.
 * - `leg`: the book and the away quote may be any that are at least as wide as `ORDINARY`.
 * - `movingLeg`: the away quote may be wider, but not the book, which a scenario moves inside it.
 * - `centred`: the market may be wider, but `mid` is exactly halfway in both quotes, with `room` on either side.
 * - `exact`: nothing, since the shape is what the scenario tests.
 */
export interface WantedMarket extends MarketShape {
  readonly role: "ordinary" | "leg" | "movingLeg" | "centred" | "exact";
  /** How far a scenario may move the bid down, or the ask up. */
  readonly room?: Cents;
}

/** A market that a source has placed in a series. It is stored as part of a `Listing`. */
export interface ListedMarket extends MarketShape {
  readonly symbol: string;
  readonly underlying?: string | undefined;
}

export interface MarketSource {
  /** Finds the wanted market, in a series that the source has not given out before. */
  take(wanted: WantedMarket): ListedMarket;
  /** Finds two such markets, with the same mid. */
  takeTwins(wanted: WantedMarket): [ListedMarket, ListedMarket];
}

/** The source for a run with no chain: invented series on XYZ, each with exactly the market that is wanted. */
export function inventedMarkets(dice: Dice): MarketSource {
  const strikes = Array.from({ length: 25 }, (_, index) => String((20 + 5 * index) * 1000).padStart(8, "0"));
  const classes = ["XYZ270115C", "XYZ270115P", "XYZ270219C", "XYZ270219P"];
  const symbol = dice.dealer(classes.flatMap((prefix) => strikes.map((strike) => prefix + strike)));
  const take = (wanted: WantedMarket): ListedMarket => ({ ...wanted, symbol: symbol() });
  return { take, takeTwins: (wanted) => [take(wanted), take(wanted)] };
}
