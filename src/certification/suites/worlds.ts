// The markets of the built-in suites. Each has under 100 instruments, which is one page of any list.
import type { Market, ScenarioFile, Step } from "../../contract/certification-scenarios.js";
import type { QuoteRequest } from "../../contract/values.js";
import type { Leg } from "../../engine/market/instrument.js";
import { TICK_KINDS } from "../../engine/market/ticks.js";
import { type Cents, formatPrice } from "../../engine/market/units.js";
import type { Dice } from "./dice.js";
import type { Venue } from "./script.js";

/** Half of an ordinary NBBO, and half of a leg's BBO. So any offset from -19 to 19 is inside every ordinary range. */
export const HALF_SPREAD: Cents = 20;
const QUOTE_SIZE = 500;

/** Offsets from a series' middle: the bid and the ask. */
export type Spread = readonly [Cents | null, Cents | null];
export const ORDINARY: Spread = [-HALF_SPREAD, HALF_SPREAD];

export interface StrategyVenue extends Venue {
  readonly legs: readonly (Leg & Venue)[];
  /** From the middle to either side of the Derived BBO. */
  readonly halfSpread: Cents;
}

export function quoteOf({ mid }: Venue, [bid, ask]: Spread): QuoteRequest {
  const level = (offset: Cents | null): QuoteRequest["bid"] =>
    offset === null ? null : { price: formatPrice(mid + offset), quantity: QUOTE_SIZE };
  return { bid: level(bid), ask: level(ask) };
}

/** Lists instruments as a suite asks for them. Their names and order say nothing of the scenario that they serve. */
export class World {
  private readonly series: Market[] = [];
  private readonly strategies: NonNullable<ScenarioFile["strategies"]> = [];
  private readonly symbol: () => string;

  constructor(private readonly dice: Dice) {
    const strikes = Array.from({ length: 25 }, (_, index) => String((20 + 5 * index) * 1000).padStart(8, "0"));
    const classes = ["XYZ270115C", "XYZ270115P", "XYZ270219C", "XYZ270219P"];
    this.symbol = dice.dealer(classes.flatMap((prefix) => strikes.map((strike) => prefix + strike)));
  }

  /** A middle on every tick, from 0.60 to 9.90. */
  anyMid(): Cents {
    return 10 * this.dice.between(6, 99);
  }

  list(mid: Cents, away: Spread, book?: Spread, ticks: Market["ticks"] = this.dice.pick(TICK_KINDS)): Venue {
    const venue = { instrument: this.symbol(), mid };
    const quote = book && quoteOf(venue, book);
    this.series.push({ symbol: venue.instrument, ticks, awayQuote: quoteOf(venue, away), quote });
    return venue;
  }

  /** The away quote is wide, so that the leg's own can move without locking it. */
  leg(mid: Cents): Venue {
    return this.list(mid, [-3 * HALF_SPREAD, 3 * HALF_SPREAD], ORDINARY, "allPenny");
  }

  /** `ratios` go with the legs in the order of their symbols; one below zero is sold. The first is bought. */
  strategy(series: readonly Venue[], ratios: readonly number[]): StrategyVenue {
    const sorted = [...series].sort((first, second) => (first.instrument < second.instrument ? -1 : 1));
    let mid = 0;
    let halfSpread = 0;
    const legs = sorted.map((venue, index) => {
      const ratio = ratios[index] ?? 1;
      mid += ratio * venue.mid;
      halfSpread += Math.abs(ratio) * HALF_SPREAD;
      return { ...venue, series: venue.instrument, side: ratio > 0 ? "buy" : "sell", ratio: Math.abs(ratio) } as const;
    });
    this.strategies.push({ legs: legs.map(({ series, side, ratio }) => ({ series, side, ratio })) });
    return { instrument: `S${this.strategies.length}`, mid, legs, halfSpread };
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
}
