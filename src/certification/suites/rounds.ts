// Builds one round of a suite. The first round lists its markets, and a later one lists the same again at new prices.

import type { Dice } from "../../common/dice.js";
import { present } from "../../engine/assert.js";
import type { Cents } from "../../engine/market/units.js";
import type { Options } from "../options.js";
import { canShift } from "./market-fitting.js";
import { type Listing, World } from "./market-lister.js";
import { inventedMarkets, type ListedMarket, type MarketSource } from "./market-source.js";
import type { Script } from "./script.js";

/** What a later round may add to a series' first middle. */
const ROUND_SHIFTS: readonly Cents[] = [0, 10, 20, 30, 40];
export const MAX_ROUND_SHIFT: Cents = Math.max(...ROUND_SHIFTS);

/** What a round's script may depend on, beside its dice. */
export interface RoundTerms {
  readonly options: Options;
  /** The firm's, by series. The first round takes it to have none. */
  readonly positions: ReadonlyMap<string, number>;
}

/** It must ask for the same number of instruments in every round. */
export type BuildSuite = (dice: Dice, world: World, terms: RoundTerms) => Script;

export interface Built {
  readonly script: Script;
  readonly listing: Listing;
}

export function buildFirst(build: BuildSuite, dice: Dice, options: Options, source: MarketSource): Built {
  const world = new World(dice, source);
  return { script: build(dice, world, { options, positions: new Map() }), listing: world.listing };
}

export function buildInvented(build: BuildSuite, dice: Dice, options: Options): Built {
  return buildFirst(build, dice, options, inventedMarkets(dice));
}

/** The first round's series again, each at another middle than in the last round, where its ticks allow one. */
function relistedMarkets(dice: Dice, first: Listing, last: Listing): MarketSource {
  let taken = 0;
  const takeTogether = (count: number): ListedMarket[] => {
    const markets = first.markets.slice(taken, taken + count);
    const was = present(last.markets[taken], "a listed market").mid - present(markets[0], "a listed market").mid;
    const shifts = ROUND_SHIFTS.filter((by) => by !== was && markets.every((market) => canShift(market, by)));
    const shift = shifts.length === 0 ? was : dice.pick(shifts);
    taken += count;
    return markets.map((market) => ({ ...market, mid: market.mid + shift }));
  };
  return {
    take: () => takeTogether(1)[0] as ListedMarket,
    takeTwins: () => takeTogether(2) as [ListedMarket, ListedMarket],
  };
}

/** A later round: new auctions in the same instruments, at new prices. */
export function buildAgain(build: BuildSuite, dice: Dice, terms: RoundTerms, first: Listing, last: Listing): Built {
  const world = new World(dice, relistedMarkets(dice, first, last), first);
  return { script: build(dice, world, terms), listing: world.listing };
}
