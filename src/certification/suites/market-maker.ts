// The `market-maker` suite: the shared market-maker scenarios, in single series.
import type { Dice } from "../../common/dice.js";
import type { MarketLister, SeriesMarket } from "./market-lister.js";
import { type EarlyEnd, marketMakerScenarios } from "./market-making.js";
import { DEEP_QUOTE_SIZE, onEveryTick, scaleOf } from "./market-scale.js";
import type { Spread } from "./market-source.js";
import { ENDING_MS, MID_MOVING_ENDING, singleLegEndings } from "./responder.js";
import type { RoundTerms } from "./rounds.js";
import type { Script } from "./script.js";

const ONE_CENT: Spread = [0, 1];
const TWO_CENTS: Spread = [-1, 1];

const ENDINGS: readonly EarlyEnd<SeriesMarket>[] = [
  ...ENDING_MS.map(
    (atMs, index): EarlyEnd<SeriesMarket> => ({
      atMs,
      movesMid: index === MID_MOVING_ENDING,
      steps: (market, name, limit) => singleLegEndings(market, name, onEveryTick(limit + 1))[index] ?? [],
    }),
  ),
  // `newAuction` needs no step, because the next paired order ends this auction.
  { atMs: 10, steps: () => [] },
];

export function buildMarketMaker(dice: Dice, lister: MarketLister, terms: RoundTerms): Script {
  const { half, room } = scaleOf(terms.options);
  lister.quoteSize = DEEP_QUOTE_SIZE;
  const list = (count: number, moving = 0, behind = 0): SeriesMarket[] =>
    Array.from({ length: count }, () => lister.centred(half, moving, behind));
  const apart = list(11, room);
  const pool = [...apart, ...list(33), ...list(12, 0, 10)];
  const tight = [ONE_CENT, TWO_CENTS, ONE_CENT, TWO_CENTS, ONE_CENT, TWO_CENTS].map((spread) =>
    lister.list(10 * dice.between(6, 25), spread, spread, "penny"),
  );
  const scenarios = marketMakerScenarios(
    dice,
    {
      pool,
      apart,
      favoured: pool,
      large: list(8),
      tight,
      oneWay: [list(1), list(1)],
      outage: lister.centred(half, 0),
      // No smaller auction starts in a market that is one cent wide [971.1NY(b)(6)].
      tightSize: 50,
      autoMatch: ["autoMatch"],
      endings: ENDINGS,
    },
    terms,
  );
  return lister.script(scenarios);
}
