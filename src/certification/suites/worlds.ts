// The markets of the built-in suites. Each has under 100 instruments, which is one page of any list.
import type { Market, ScenarioFile, Step } from "../../contract/certification-scenarios.js";
import type { QuoteRequest } from "../../contract/values.js";
import type { Leg } from "../../engine/market/instrument.js";
import { anyPrice, opposite, SIDES } from "../../engine/market/side.js";
import { TICK_KINDS, type Ticks } from "../../engine/market/ticks.js";
import { type Cents, formatPrice } from "../../engine/market/units.js";
import { Dice } from "./dice.js";
import { nationalPrices, stepAt } from "./market-fitting.js";
import {
  HALF_SPREAD,
  inventedMarkets,
  type ListedMarket,
  type MarketSource,
  ORDINARY,
  type Spread,
  type WantedMarket,
} from "./market-source.js";
import type { Venue } from "./script.js";

const QUOTE_SIZE = 500;
/** So wide that a leg's own quote can move without locking it. */
const LEG_AWAY: Spread = [-3 * HALF_SPREAD, 3 * HALF_SPREAD];

export interface SeriesVenue extends Venue {
  /** A multiple of this, added to the middle, is on a tick. */
  readonly step: Cents;
}

export interface StrategyVenue extends Venue {
  readonly legs: readonly (Leg & SeriesVenue)[];
}

export function quoteOf({ mid }: Pick<Venue, "mid">, [bid, ask]: Spread): QuoteRequest {
  const level = (offset: Cents | null): QuoteRequest["bid"] =>
    offset === null ? null : { price: formatPrice(mid + offset), quantity: QUOTE_SIZE };
  return { bid: level(bid), ask: level(ask) };
}

function wantedLeg(mid: Cents, role: "leg" | "movingLeg"): WantedMarket {
  return { role, mid, ticks: "allPenny", away: LEG_AWAY, book: ORDINARY };
}

/**
 * Lists instruments as a suite asks for them. Their names and order say nothing of the scenario that they serve.
 * The source may choose another middle than the one asked for, so a scenario prices from the venue that it gets.
 */
export class World {
  private readonly series: Market[] = [];
  private readonly strategies: NonNullable<ScenarioFile["strategies"]> = [];

  constructor(
    private readonly dice: Dice,
    private readonly source: MarketSource,
  ) {}

  /** A middle on every tick, from 0.60 to 9.90. */
  anyMid(): Cents {
    return 10 * this.dice.between(6, 99);
  }

  /** An `ORDINARY` away quote may come out wider. Any other keeps its shape. */
  list(mid: Cents, away: Spread, book?: Spread, ticks: Ticks = this.dice.pick(TICK_KINDS)): SeriesVenue {
    return this.add(this.source.take({ role: away === ORDINARY ? "ordinary" : "exact", mid, ticks, away, book }));
  }

  leg(mid: Cents, role: "leg" | "movingLeg" = "leg"): SeriesVenue {
    return this.add(this.source.take(wantedLeg(mid, role)));
  }

  /** Two legs with the same middle. */
  twinLegs(mid: Cents): SeriesVenue[] {
    return this.source.takeTwins(wantedLeg(mid, "leg")).map((market) => this.add(market));
  }

  /** `ratios` go with the legs in the order of their symbols; one below zero is sold. The first is bought. */
  strategy(series: readonly SeriesVenue[], ratios: readonly number[]): StrategyVenue {
    const sorted = [...series].sort((first, second) => (first.instrument < second.instrument ? -1 : 1));
    let mid = 0;
    const toBest = { buy: 0, sell: 0 };
    const legs = sorted.map((venue, index) => {
      const ratio = ratios[index] ?? 1;
      mid += ratio * venue.mid;
      for (const side of SIDES) toBest[side] += Math.abs(ratio) * venue.toBest[ratio > 0 ? side : opposite(side)];
      return { ...venue, series: venue.instrument, side: ratio > 0 ? "buy" : "sell", ratio: Math.abs(ratio) } as const;
    });
    this.strategies.push({ legs: legs.map(({ series, side, ratio }) => ({ series, side, ratio })) });
    return { instrument: `S${this.strategies.length}`, mid, legs, toBest };
  }

  /**
   * The file, once every instrument is listed. It opens by sending each quote again with a new size, so that a
   * program which knows the market only from its stream knows it too.
   */
  file(scenarios: ScenarioFile["scenarios"]): ScenarioFile {
    const series = this.series.toSorted((first, second) => (first.symbol < second.symbol ? -1 : 1));
    const opening = series.map(({ symbol, quote, awayQuote }): Step => {
      const { bid, ask } = quote ?? awayQuote ?? {};
      const quantity = QUOTE_SIZE + 100;
      const again = { series: symbol, bid: bid && { ...bid, quantity }, ask: ask && { ...ask, quantity } };
      return quote ? { quote: again } : { awayQuote: again };
    });
    const opened = scenarios.map((one, index) => (index === 0 ? { ...one, steps: [...opening, ...one.steps] } : one));
    return { series, strategies: this.strategies, scenarios: opened };
  }

  private add(market: ListedMarket): SeriesVenue {
    const { symbol, underlying, mid, ticks, away, book } = market;
    const quotes = { awayQuote: quoteOf(market, away), quote: book && quoteOf(market, book) };
    this.series.push({ symbol, ...(underlying && { underlying }), ticks, ...quotes });
    const [bid, ask] = nationalPrices(market);
    const toBest = { buy: mid - (bid ?? anyPrice("sell")), sell: (ask ?? anyPrice("buy")) - mid };
    return { instrument: symbol, mid, toBest, step: stepAt(ticks, mid) };
  }
}

export type BuildSuite = (dice: Dice, world: World) => ScenarioFile;

export function buildInvented(build: BuildSuite, seed: number): ScenarioFile {
  const dice = new Dice(seed);
  return build(dice, new World(dice, inventedMarkets(dice)));
}
