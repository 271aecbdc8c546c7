import { assert } from "./assert.js";
import { strategyKey } from "./complex/canonical-legs.js";
import {
  createSeries,
  createStrategy,
  type Instrument,
  type Leg,
  type Series,
  type SeriesFacts,
  type Strategy,
  type StrategyFacts,
  underlyingOf,
} from "./market/instrument.js";

/** The series and strategies of one exchange. An instrument's `number` is its position in its list, counted from 1. */
export class Listings {
  readonly series: Series[] = [];
  readonly strategies: Strategy[] = [];
  private readonly byId = new Map<string, Instrument>();
  private readonly byLegs = new Map<string, Strategy>();

  find(id: string): Instrument | undefined {
    return this.byId.get(id);
  }

  /** Throws if the id is not listed. Use it for ids that the exchange itself holds, and `find` for a caller's. */
  get(id: string): Instrument {
    const instrument = this.byId.get(id);
    if (instrument === undefined) throw new Error(`${id} is not listed`);
    return instrument;
  }

  /** The underlying of a listed instrument. */
  readonly underlyingOf = (id: string): string => underlyingOf(this.get(id));

  findByLegs(legs: readonly Leg[]): Strategy | undefined {
    return this.byLegs.get(strategyKey(legs));
  }

  addSeries(facts: SeriesFacts): Series {
    const series = createSeries(facts);
    this.series.push(series);
    this.byId.set(series.id, series);
    return series;
  }

  addStrategy(facts: StrategyFacts): Strategy {
    const legSeries = facts.legs.map((leg) => this.get(leg.series)).filter((leg) => leg.kind === "series");
    assert(legSeries.length === facts.legs.length, "every leg of a strategy is a series");
    const strategy = createStrategy(facts, legSeries);
    this.strategies.push(strategy);
    this.byId.set(strategy.id, strategy);
    this.byLegs.set(strategyKey(strategy.legs), strategy);
    return strategy;
  }
}
