// The `complex-responder` suite: the shared responder scenarios, in strategies.
import type { Dice } from "../../common/dice.js";
import type { Window } from "../../contract/certification.js";
import type { ScenarioStep } from "../../contract/certification-scenarios.js";
import { opposite, SIDES, type Side } from "../../engine/market/side.js";
import type { Cents } from "../../engine/market/units.js";
import { type MarketLister, quoteOf, type SeriesMarket, type StrategyMarket } from "./market-lister.js";
import { HALF_SPREAD } from "./market-source.js";
import { endedEarly, responderScenarios } from "./responding.js";
import type { RoundTerms } from "./rounds.js";
import { type Case, farSideBest, order, pair, rival, type Script, type SidedMarket, sameSideBest } from "./script.js";

export type SidedStrategyMarket = StrategyMarket & SidedMarket;

/** Ratios by leg, negative where it is sold. Where no leg has the ratio 1, a fill may split a leg over two prices. */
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
function moveLeg({ legs: [leg], side }: SidedStrategyMarket, toward: Side | null, cents: Cents = 0): ScenarioStep[] {
  if (leg === undefined) return [];
  const onTick = Math.ceil(cents / leg.tick) * leg.tick;
  const shift = toward === null ? 0 : onTick * (toward === side ? 1 : -1) * (side === "buy" ? 1 : -1);
  return [{ quote: { series: leg.series, ...quoteOf(leg, [shift - HALF_SPREAD, shift + HALF_SPREAD]) } }];
}

function timedAt(atMs: number, steps: ScenarioStep[]): ScenarioStep[] {
  return steps.map((step) => ({ ...step, atMs }));
}

/** One way to end a Complex CUBE early. */
export interface ComplexEnding {
  readonly atMs: number;
  /** The Contra's stop, where it is not at the auction's limit. */
  readonly stop?: Cents;
  readonly steps: (market: SidedStrategyMarket, name: string, limit: Cents) => ScenarioStep[];
}

function buyThenCancel(market: SidedMarket, name: string, offset: Cents): ScenarioStep[] {
  return [
    { ...order(market, market.side, 10, offset), name: `${name}Order` },
    { atMs: 10, cancel: `${name}Order` },
  ];
}

/** One ending for each reason except `legMarketImproves`. Each suite defines that itself, as it moves a mid. */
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
  { atMs: 30, steps: (market, name, limit) => buyThenCancel(market, name, limit + 5) },
  // sameSideCrossesResponse
  {
    atMs: 5,
    steps: (market, name) => [
      { ...rival(market, name, 20, -10, "marketMaker"), atMs: 0 },
      ...buyThenCancel(market, name, -10),
    ],
  },
  // sameSideCrossesStop, before any response can come and be crossed first.
  { atMs: 0, stop: -10, steps: (market, name) => buyThenCancel(market, name, -10) },
  // oppositeSideMarketable
  {
    atMs: 20,
    steps: (market) => [order(market, opposite(market.side), 20, sameSideBest(market), { timeInForce: "ioc" })],
  },
];

function earlyEnds(next: () => SidedStrategyMarket): Case[] {
  const legMarketImproves: ComplexEnding = {
    atMs: 15,
    steps: (market) => [
      ...moveLeg(market, opposite(market.side), farSideBest(market) + 5),
      ...timedAt(10, moveLeg(market, null)),
    ],
  };
  return [...COMPLEX_ENDINGS, legMarketImproves].map(({ atMs, stop = 0, steps }) => {
    const market = next();
    return endedEarly(market, ["stop", stop], atMs, (name) => steps(market, name, 0));
  });
}

function prices(lister: MarketLister, vertical: () => StrategyMarket, window: Window): Case[] {
  const twins = lister.twinLegs(250);
  // `even` has a mid of zero and `credit` a negative one, whichever leg sorts first.
  const even = lister.strategy(twins, [1, -1]);
  const credit = lister.strategy(twins, [2, -3]);
  const moving = (side: Side, toward: Side): Case => {
    const market = { ...vertical(), side };
    return (name) => [
      { name, auction: pair(market, 40, 5) },
      ...[
        ...timedAt(0.06 * window.min, moveLeg(market, toward, 8)),
        ...timedAt(0.5 * window.min, moveLeg(market, toward, 15)),
        ...timedAt(0.9 * window.min, moveLeg(market, null)),
      ].map((step) => ({ ...step, after: name })),
    ];
  };
  // These auctions are all in one strategy, so each waits until the longest window of the one before has passed.
  const backToBack = (market: StrategyMarket, ...limits: [Side, Cents][]): Case => {
    return () =>
      limits.map(([side, limit], index) => ({
        atMs: (window.max + 50) * index,
        auction: pair({ ...market, side }, 30, limit),
      }));
  };
  return [
    backToBack(even, ["buy", 0], ["sell", 0], ["sell", 3]),
    backToBack(credit, ["sell", 7], ["buy", 7]),
    ...SIDES.map((side) => moving(side, side)),
    moving("buy", "sell"),
  ];
}

export function buildComplexResponder(dice: Dice, lister: MarketLister, { options }: RoundTerms): Script {
  const legs = Array.from({ length: 8 }, () => lister.leg(100 + lister.anyMid()));
  const known = new Set<string>();
  const markets: StrategyMarket[] = [];
  while (markets.length < 52) {
    const ratios = SHAPES[markets.length % SHAPES.length] ?? [];
    const chosen = dice.shuffled(legs).slice(0, ratios.length);
    const key = `${ratios} ${chosen.map(({ instrument }) => instrument).sort()}`;
    if (!known.has(key)) markets.push(lister.strategy(chosen, ratios));
    known.add(key);
  }
  // On legs of its own, so that moving or halting them touches no other auction.
  const leg = (): SeriesMarket => lister.leg(100 + lister.anyMid(), "movingLeg");
  const vertical = (): StrategyMarket => lister.strategy([leg(), leg()], [1, -1]);
  return lister.script(
    responderScenarios(
      dice,
      {
        markets,
        fresh: vertical(),
        autoMatch: ["autoMatchLimit", -300],
        prices: prices(lister, vertical, options.window),
        competition: [],
        earlyEnds: earlyEnds(() => ({ ...vertical(), side: dice.side() })),
      },
      options,
    ),
  );
}
