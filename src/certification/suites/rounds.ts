// Builds one round of a suite. The first round lists its markets, and a later one lists the same again at new prices.

import type { Dice } from "../../common/dice.js";
import { present } from "../../engine/assert.js";
import type { Cents } from "../../engine/market/units.js";
import type { Options } from "../options.js";
import { canShift } from "./market-fitting.js";
import { MarketLister, type SuiteListing } from "./market-lister.js";
import { inventedMarkets, type ListedMarket, type MarketSource } from "./market-source.js";
import type { Script } from "./script.js";

/** The amounts that a later round may add to a series' mid in the first round. */
const ROUND_SHIFTS: readonly Cents[] = [0, 10, 20, 30, 40];
export const MAX_ROUND_SHIFT_CENTS: Cents = Math.max(...ROUND_SHIFTS);

/** What a round's script may depend on, beside its dice. */
export interface RoundTerms {
  readonly options: Options;
  /** The firm's positions, by series. The first round assumes that it has none. */
  readonly positions: ReadonlyMap<string, number>;
}

/** Builds one round of a suite. It must list the same number of instruments in every round. */
export type BuildSuite = (dice: Dice, lister: MarketLister, terms: RoundTerms) => Script;

export interface BuiltRound {
  readonly script: Script;
  readonly listing: SuiteListing;
}

export function buildFirstRound(build: BuildSuite, dice: Dice, options: Options, source: MarketSource): BuiltRound {
  const lister = new MarketLister(dice, source);
  return { script: build(dice, lister, { options, positions: new Map() }), listing: lister.listing };
}

/** The first round, in invented series rather than those of a chain. */
export function buildInvented(build: BuildSuite, dice: Dice, options: Options): BuiltRound {
  return buildFirstRound(build, dice, options, inventedMarkets(dice));
}

/** Gives out the first round's series again. Each gets a different mid from the last round's, if its ticks allow. */
function relistedMarkets(dice: Dice, first: SuiteListing, last: SuiteListing): MarketSource {
  let taken = 0;
  const takeTogether = (count: number): ListedMarket[] => {
    const markets = first.markets.slice(taken, taken + count);
    const lastShift = present(last.markets[taken], "a listed market").mid - present(markets[0], "a listed market").mid;
    const shifts = ROUND_SHIFTS.filter((by) => by !== lastShift && markets.every((market) => canShift(market, by)));
    const shift = shifts.length === 0 ? lastShift : dice.pick(shifts);
    taken += count;
    return markets.map((market) => ({ ...market, mid: market.mid + shift }));
  };
  return {
    take: () => takeTogether(1)[0] as ListedMarket,
    takeTwins: () => takeTogether(2) as [ListedMarket, ListedMarket],
  };
}

/** A later round: new auctions in the same instruments, at new prices. */
export function buildLaterRound(
  build: BuildSuite,
  dice: Dice,
  terms: RoundTerms,
  first: SuiteListing,
  last: SuiteListing,
): BuiltRound {
  const lister = new MarketLister(dice, relistedMarkets(dice, first, last), first);
  return { script: build(dice, lister, terms), listing: lister.listing };
}
