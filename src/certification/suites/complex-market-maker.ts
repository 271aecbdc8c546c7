// The `complex-market-maker` suite: the shared market-maker scenarios, in strategies.
import type { Dice } from "../../common/dice.js";
import type { Cents } from "../../engine/market/units.js";
import { COMPLEX_ENDINGS } from "./complex-responder.js";
import { bySymbol, type MarketLister, type SeriesMarket, type StrategyMarket } from "./market-lister.js";
import { type EarlyEnd, marketMakerScenarios } from "./market-making.js";
import { narrowed, restored } from "./market-moves.js";
import { DEEP_QUOTE_SIZE, scaleOf } from "./market-scale.js";
import type { Spread } from "./market-source.js";
import { MAX_ROUND_SHIFT_CENTS, type RoundTerms } from "./rounds.js";
import type { Script } from "./script.js";

const VERTICAL = [1, -1];
/** Ratios by leg. Most shapes have few contracts in a unit, so that a low position limit has room for them all. */
const SHAPES = [VERTICAL, [1, 1], VERTICAL, [1, -2, 1], [1, 1], [3, -2], VERTICAL, [1, -1, -1, 1]];
/** Ratios for credit strategies. In any chain, one of them has a negative price for some pair of legs. */
const CREDIT_SHAPES = [VERTICAL, VERTICAL, [1, -2], [1, -2], [1, -3]];
const POOL = { apart: 11, credits: 16, others: 23 } as const;
const ONE_CENT: Spread = [0, 1];

const ENDINGS: readonly EarlyEnd<StrategyMarket>[] = [
  ...COMPLEX_ENDINGS,
  // legMarketImproves
  { atMs: 15, movesMid: true, steps: (market) => [narrowed(market), { ...restored(market), atMs: 10 }] },
];

interface Definition {
  readonly series: readonly SeriesMarket[];
  readonly ratios: readonly number[];
}

function keyOf({ series, ratios }: Definition): string {
  return `${ratios} ${bySymbol(series).map(({ instrument }) => instrument)}`;
}

function midOf({ series, ratios }: Definition): Cents {
  return bySymbol(series).reduce((sum, { mid }, index) => sum + mid * (ratios[index] ?? 0), 0);
}

/** Defines strategies that differ from each other, over legs that are used about equally. */
class StrategyPicker {
  private readonly known = new Set<string>();
  private readonly uses = new Map<SeriesMarket, number>();

  constructor(
    private readonly dice: Dice,
    private readonly lister: MarketLister,
  ) {}

  define(definition: Definition): StrategyMarket {
    this.known.add(keyOf(definition));
    for (const [index, leg] of bySymbol(definition.series).entries())
      this.uses.set(leg, (this.uses.get(leg) ?? 0) + Math.abs(definition.ratios[index] ?? 0));
    return this.lister.strategy(definition.series, definition.ratios);
  }

  /**
   * Draws 200 definitions, and defines the new one whose legs are least used. If any has a mid of `maxMid` or less,
   * only those count.
   */
  pick(legs: readonly SeriesMarket[], shapes: readonly number[][], maxMid = Number.POSITIVE_INFINITY): StrategyMarket {
    const tries = Array.from({ length: 200 }, (): Definition => {
      const ratios = this.dice.pick(shapes);
      return { series: this.dice.sample(legs, ratios.length), ratios };
    }).filter((definition) => !this.known.has(keyOf(definition)));
    const cheap = tries.filter((definition) => midOf(definition) <= maxMid);
    const load = ({ series, ratios }: Definition): number =>
      Math.max(...bySymbol(series).map((leg, index) => (this.uses.get(leg) ?? 0) + Math.abs(ratios[index] ?? 0)));
    return this.define((cheap.length > 0 ? cheap : tries).reduce((best, one) => (load(one) < load(best) ? one : best)));
  }
}

export function buildComplexMarketMaker(dice: Dice, lister: MarketLister, terms: RoundTerms): Script {
  const { half, room } = scaleOf(terms.options);
  lister.quoteSize = DEEP_QUOTE_SIZE;
  const picker = new StrategyPicker(dice, lister);
  const vertical = (list: () => SeriesMarket): StrategyMarket =>
    picker.define({ series: [list(), list()], ratios: VERTICAL });
  const many = (count: number, make: (index: number) => StrategyMarket): StrategyMarket[] =>
    Array.from({ length: count }, (_, index) => make(index));
  const legs: SeriesMarket[] = [];
  const apart = many(POOL.apart, () =>
    vertical(() => {
      legs.push(lister.centred(half, room));
      return legs.at(-1) as SeriesMarket;
    }),
  );
  // These strategies are so far below zero that all their prices are negative, on both sides and in every round.
  const credits = many(POOL.credits, () => picker.pick(legs, CREDIT_SHAPES, -half - MAX_ROUND_SHIFT_CENTS));
  const others = many(POOL.others, (index) => picker.pick(legs, SHAPES.slice(index % SHAPES.length).slice(0, 1)));
  const still = (): SeriesMarket => lister.centred(half, 0);
  const largeLegs = [still(), still(), still(), still()];
  // A program that forgets a ratio, or its live response in the other strategy, passes its limit in the sold leg.
  const onSharedLegs = (): StrategyMarket[] => {
    const series = [still(), still()];
    return [picker.define({ series, ratios: [1, -2] }), picker.define({ series, ratios: [2, -3] })];
  };
  const scenarios = marketMakerScenarios(
    dice,
    {
      pool: [...apart, ...credits, ...others],
      apart,
      favoured: credits,
      large: many(4, () => picker.pick(largeLegs, [VERTICAL, [1, 1], [2, -3]])),
      tight: many(3, () => vertical(() => lister.list(10 * dice.between(6, 25), ONE_CENT, ONE_CENT, "penny"))),
      oneWay: [onSharedLegs(), onSharedLegs()],
      outage: vertical(still),
      tightSize: 20,
      autoMatch: ["autoMatchLimit", -10 * half],
      endings: ENDINGS,
    },
    terms,
  );
  return lister.script(scenarios);
}
