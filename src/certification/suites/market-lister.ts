// The markets of the built-in suites. Each has at most 100 instruments, which is one page of any list.

import type { Dice } from "../../common/dice.js";
import type { ScenarioFile, ScenarioSeries, ScenarioStep } from "../../contract/certification-scenarios.js";
import type { QuoteRequest } from "../../contract/values.js";
import { present } from "../../engine/assert.js";
import type { Leg } from "../../engine/market/instrument.js";
import { anyPrice, opposite, SIDES } from "../../engine/market/side.js";
import { TICK_KINDS, type Ticks } from "../../engine/market/ticks.js";
import { type Cents, formatPrice } from "../../engine/market/units.js";
import { nationalPrices, stepAt } from "./market-fitting.js";
import {
  HALF_SPREAD,
  type ListedMarket,
  type MarketSource,
  ORDINARY,
  type Spread,
  type WantedMarket,
} from "./market-source.js";
import type { Script, Venue } from "./script.js";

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

/** A suite's instruments, in the order in which it asked for them. It is plain data, and is stored with a chain. */
export interface Listing {
  readonly markets: ListedMarket[];
  /** Each strategy's legs: the places of their series in `markets`, and their ratios, with sold ones below zero. */
  readonly strategies: { readonly market: number; readonly ratio: number }[][];
}

export function quoteOf({ mid }: Pick<Venue, "mid">, [bid, ask]: Spread, quantity = QUOTE_SIZE): QuoteRequest {
  const level = (offset: Cents | null): QuoteRequest["bid"] =>
    offset === null ? null : { price: formatPrice(mid + offset), quantity };
  return { bid: level(bid), ask: level(ask) };
}

export function bySymbol(series: readonly SeriesVenue[]): SeriesVenue[] {
  return series.toSorted((first, second) => (first.instrument < second.instrument ? -1 : 1));
}

function wantedLeg(mid: Cents, role: "leg" | "movingLeg"): WantedMarket {
  return { role, mid, ticks: "allPenny", away: LEG_AWAY, book: ORDINARY };
}

/**
 * Lists instruments as a suite asks for them. Their names and order say nothing of the scenario that they serve.
 * The source may choose another middle than the one asked for, so a scenario prices from the venue that it gets.
 */
export class World {
  readonly listing: Listing = { markets: [], strategies: [] };
  /** Of the quotes that are listed from now on. */
  quoteSize = QUOTE_SIZE;
  private readonly venues: SeriesVenue[] = [];
  private readonly series: ScenarioSeries[] = [];
  private readonly strategies: NonNullable<ScenarioFile["strategies"]> = [];

  constructor(
    private readonly dice: Dice,
    private readonly source: MarketSource,
    /** In a later round, the first round's: its strategies are given in place of those asked for. */
    private readonly first?: Listing,
  ) {}

  /** A middle on every tick, from 0.60 to 9.90. */
  anyMid(): Cents {
    return 10 * this.dice.between(6, 99);
  }

  /** An `ORDINARY` away quote may come out wider. Any other keeps its shape. */
  list(mid: Cents, away: Spread, book?: Spread, ticks: Ticks = this.dice.pick(TICK_KINDS)): SeriesVenue {
    return this.add(this.source.take({ role: away === ORDINARY ? "ordinary" : "exact", mid, ticks, away, book }));
  }

  /** Quoted here and away about one mid. The house is `behind` the away quote, and each price has `room` to move out. */
  centred(half: Cents, room: Cents, behind: Cents = 0): SeriesVenue {
    const mid = half + behind + room + this.anyMid();
    const quotes = { away: [-half, half], book: [-half - behind, half + behind] } as const;
    return this.add(this.source.take({ role: "centred", mid, ticks: this.dice.pick(TICK_KINDS), room, ...quotes }));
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
    const asked = bySymbol(series).map((venue, index) => ({
      market: this.venues.indexOf(venue),
      ratio: ratios[index] ?? 1,
    }));
    const definition = this.first?.strategies[this.strategies.length] ?? asked;
    this.listing.strategies.push(definition);
    let mid = 0;
    const toBest = { buy: 0, sell: 0 };
    const legs = definition.map(({ market, ratio }) => {
      const venue = present(this.venues[market], "a leg's series");
      mid += ratio * venue.mid;
      for (const side of SIDES) toBest[side] += Math.abs(ratio) * venue.toBest[ratio > 0 ? side : opposite(side)];
      return { ...venue, series: venue.instrument, side: ratio > 0 ? "buy" : "sell", ratio: Math.abs(ratio) } as const;
    });
    this.strategies.push({ legs: legs.map(({ series, side, ratio }) => ({ series, side, ratio })) });
    return { instrument: `S${this.strategies.length}`, mid, legs, toBest };
  }

  /**
   * The script, once every instrument is listed. The first round opens by sending each quote again with a new size, so
   * that a program which knows the market only from its stream knows it too. A later one moves them all at once.
   */
  script(scenarios: ScenarioFile["scenarios"]): Script {
    const series = this.series.toSorted((first, second) => (first.symbol < second.symbol ? -1 : 1));
    const listed = { series, strategies: this.strategies, scenarios };
    const move = series.map(({ symbol, quote, awayQuote }) => ({ series: symbol, quote, awayQuote }));
    if (this.first) return { ...listed, opening: [{ move }] };
    const opening = series.map(({ symbol, quote, awayQuote }): ScenarioStep => {
      const { bid, ask } = quote ?? awayQuote ?? {};
      const quantity = this.quoteSize + 100;
      const again = { series: symbol, bid: bid && { ...bid, quantity }, ask: ask && { ...ask, quantity } };
      return quote ? { quote: again } : { awayQuote: again };
    });
    return { ...listed, opening };
  }

  private add(market: ListedMarket): SeriesVenue {
    const { symbol, underlying, mid, ticks, away, book } = market;
    const quotes = {
      awayQuote: quoteOf(market, away, this.quoteSize),
      quote: book && quoteOf(market, book, this.quoteSize),
    };
    this.series.push({ symbol, ...(underlying && { underlying }), ticks, ...quotes });
    const [bid, ask] = nationalPrices(market);
    const toBest = { buy: mid - (bid ?? anyPrice("sell")), sell: (ask ?? anyPrice("buy")) - mid };
    const venue = { instrument: symbol, mid, toBest, step: stepAt(ticks, mid) };
    this.listing.markets.push({ symbol, underlying, mid, ticks, away, book });
    this.venues.push(venue);
    return venue;
  }
}
