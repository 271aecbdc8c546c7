import type { Dice } from "../../common/dice.js";
import type { Window } from "../../contract/certification.js";
import type { ScenarioStep } from "../../contract/certification-scenarios.js";
import { opposite, SIDES, type Side } from "../../engine/market/side.js";
import type { Cents } from "../../engine/market/units.js";
import { quoteOf, type SeriesVenue, type StrategyVenue, type World } from "./market-lister.js";
import { HALF_SPREAD } from "./market-source.js";
import { endedEarly, responderScenarios } from "./responding.js";
import type { RoundTerms } from "./rounds.js";
import { type Case, farSideBest, order, pair, rival, type Script, sameSideBest, type View } from "./script.js";

export type StrategyView = StrategyVenue & View;

/** Where no leg has the ratio 1, a fill may need a leg split over two prices. */
const SHAPES = [
  [1, -1],
  [1, 1],
  [1, -2],
  [2, -3],
  [3, -2],
  [1, -3],
  [1, -2, 1],
  [1, -1, -1, 1],
];

/** Moves the Derived BBO by moving the first leg, which is bought and has the ratio 1. */
function moveLeg({ legs: [leg], side }: StrategyView, toward: Side | null, cents: Cents = 0): ScenarioStep[] {
  if (leg === undefined) return [];
  const onTick = Math.ceil(cents / leg.step) * leg.step;
  const shift = toward === null ? 0 : onTick * (toward === side ? 1 : -1) * (side === "buy" ? 1 : -1);
  return [{ quote: { series: leg.series, ...quoteOf(leg, [shift - HALF_SPREAD, shift + HALF_SPREAD]) } }];
}

function later(atMs: number, steps: ScenarioStep[]): ScenarioStep[] {
  return steps.map((step) => ({ ...step, atMs }));
}

/** One way to end a Complex CUBE early. */
export interface ComplexEnding {
  readonly atMs: number;
  /** The Contra's stop, where it is not at the auction's limit. */
  readonly stop?: Cents;
  readonly steps: (view: StrategyView, name: string, limit: Cents) => ScenarioStep[];
}

function buyThenCancel(view: View, name: string, offset: Cents): ScenarioStep[] {
  return [
    { ...order(view, view.side, 10, offset), name: `${name}Order` },
    { atMs: 10, cancel: `${name}Order` },
  ];
}

/** One for each reason but `legMarketImproves`, which is the only one that moves a mid. */
export const COMPLEX_ENDINGS: readonly ComplexEnding[] = [
  {
    atMs: 25,
    steps: ({ legs }) =>
      legs
        .slice(-1)
        .flatMap(({ series }): ScenarioStep[] => [
          { status: { series, status: "halted" } },
          { atMs: 10, status: { series, status: "open" } },
        ]),
  },
  // newAuction: with nothing else to end it, the next auction does.
  { atMs: 10, steps: () => [] },
  // sameSideImproves
  { atMs: 30, steps: (view, name, limit) => buyThenCancel(view, name, limit + 5) },
  // sameSideCrossesResponse
  {
    atMs: 5,
    steps: (view, name) => [
      { ...rival(view, name, 20, -10, "marketMaker"), atMs: 0 },
      ...buyThenCancel(view, name, -10),
    ],
  },
  // sameSideCrossesStop, before any response can come and be crossed first.
  { atMs: 0, stop: -10, steps: (view, name) => buyThenCancel(view, name, -10) },
  // oppositeSideMarketable
  { atMs: 20, steps: (view) => [order(view, opposite(view.side), 20, sameSideBest(view), { timeInForce: "ioc" })] },
];

function earlyEnds(next: () => StrategyView): Case[] {
  const legMarketImproves: ComplexEnding = {
    atMs: 15,
    steps: (view) => [...moveLeg(view, opposite(view.side), farSideBest(view) + 5), ...later(10, moveLeg(view, null))],
  };
  return [...COMPLEX_ENDINGS, legMarketImproves].map(({ atMs, stop = 0, steps }) => {
    const view = next();
    return endedEarly(view, ["stop", stop], atMs, (name) => steps(view, name, 0));
  });
}

function prices(world: World, vertical: () => StrategyVenue, window: Window): Case[] {
  const twins = world.twinLegs(250);
  // The first is worth nothing, and the second less than nothing, whichever leg sorts first.
  const even = world.strategy(twins, [1, -1]);
  const credit = world.strategy(twins, [2, -3]);
  const moving = (side: Side, toward: Side): Case => {
    const view = { ...vertical(), side };
    return (name) => [
      { name, auction: pair(view, 40, 5) },
      ...[
        ...later(0.06 * window.min, moveLeg(view, toward, 8)),
        ...later(0.5 * window.min, moveLeg(view, toward, 15)),
        ...later(0.9 * window.min, moveLeg(view, null)),
      ].map((step) => ({ ...step, after: name })),
    ];
  };
  // One after another in the same strategy, so each waits for the longest window.
  const series = (venue: StrategyVenue, ...limits: [Side, Cents][]): Case => {
    return () =>
      limits.map(([side, limit], index) => ({
        atMs: (window.max + 50) * index,
        auction: pair({ ...venue, side }, 30, limit),
      }));
  };
  return [
    series(even, ["buy", 0], ["sell", 0], ["sell", 3]),
    series(credit, ["sell", 7], ["buy", 7]),
    ...SIDES.map((side) => moving(side, side)),
    moving("buy", "sell"),
  ];
}

export function buildComplexResponder(dice: Dice, world: World, { options }: RoundTerms): Script {
  const legs = Array.from({ length: 8 }, () => world.leg(100 + world.anyMid()));
  const known = new Set<string>();
  const venues: StrategyVenue[] = [];
  while (venues.length < 52) {
    const ratios = SHAPES[venues.length % SHAPES.length] ?? [];
    const chosen = dice.shuffled(legs).slice(0, ratios.length);
    const key = `${ratios} ${chosen.map(({ instrument }) => instrument).sort()}`;
    if (!known.has(key)) venues.push(world.strategy(chosen, ratios));
    known.add(key);
  }
  // On legs of its own, so that moving or halting them touches no other auction.
  const leg = (): SeriesVenue => world.leg(100 + world.anyMid(), "movingLeg");
  const vertical = (): StrategyVenue => world.strategy([leg(), leg()], [1, -1]);
  return world.script(
    responderScenarios(
      dice,
      {
        venues,
        fresh: vertical(),
        autoMatch: ["autoMatchLimit", -300],
        prices: prices(world, vertical, options.window),
        competition: [],
        earlyEnds: earlyEnds(() => ({ ...vertical(), side: dice.side() })),
      },
      options,
    ),
  );
}
