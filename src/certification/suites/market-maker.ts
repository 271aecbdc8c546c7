import type { Dice } from "../../common/dice.js";
import type { SeriesVenue, World } from "./market-lister.js";
import { type Ending, marketMakerScenarios } from "./market-making.js";
import { DEEP_QUOTE, onEveryTick, scaleOf } from "./market-scale.js";
import type { Spread } from "./market-source.js";
import { ENDING_MS, MID_MOVING_ENDING, singleLegEndings } from "./responder.js";
import type { RoundTerms } from "./rounds.js";
import type { Script } from "./script.js";

const ONE_CENT: Spread = [0, 1];
const TWO_CENTS: Spread = [-1, 1];

const ENDINGS: readonly Ending<SeriesVenue>[] = [
  ...ENDING_MS.map(
    (atMs, index): Ending<SeriesVenue> => ({
      atMs,
      movesMid: index === MID_MOVING_ENDING,
      steps: (view, name, limit) => singleLegEndings(view, name, onEveryTick(limit + 1))[index] ?? [],
    }),
  ),
  // With nothing else to end it, the next auction does.
  { atMs: 10, steps: () => [] },
];

export function buildMarketMaker(dice: Dice, world: World, terms: RoundTerms): Script {
  const { half, room } = scaleOf(terms.options);
  world.quoteSize = DEEP_QUOTE;
  const list = (count: number, moving = 0, behind = 0): SeriesVenue[] =>
    Array.from({ length: count }, () => world.centred(half, moving, behind));
  const apart = list(11, room);
  const pool = [...apart, ...list(33), ...list(12, 0, 10)];
  const tight = [ONE_CENT, TWO_CENTS, ONE_CENT, TWO_CENTS, ONE_CENT, TWO_CENTS].map((spread) =>
    world.list(10 * dice.between(6, 25), spread, spread, "penny"),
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
      outage: world.centred(half, 0),
      // No smaller auction starts in a market that is one cent wide [971.1NY(b)(6)].
      tightSize: 50,
      autoMatch: ["autoMatch"],
      endings: ENDINGS,
    },
    terms,
  );
  return world.script(scenarios);
}
