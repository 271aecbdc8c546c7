// Lists the series and strategies of a built-in suite. A suite has at most 100, so that they fit one page of any list.

import type { Dice } from "../../common/dice.js";
import type { ScenarioFile, ScenarioSeries, ScenarioStep } from "../../contract/certification-scenarios.js";
import type { QuoteRequest } from "../../contract/values.js";
import { present } from "../../engine/assert.js";
import type { Leg } from "../../engine/market/instrument.js";
import { anyPrice, opposite, SIDES } from "../../engine/market/side.js";
import { TICK_KINDS, type Ticks } from "../../engine/market/ticks.js";
import { type Cents, formatPrice } from "../../engine/market/units.js";
import { nationalPrices, safeTickAt } from "./market-fitting.js";
import {
  HALF_SPREAD,
  type ListedMarket,
  type MarketSource,
  ORDINARY,
  type Spread,
  type WantedMarket,
} from "./market-source.js";
import type { Market, Script } from "./script.js";

const QUOTE_SIZE = 500;
/** A leg's away quote. It is wide enough for the house's quote in the leg to move without locking it. */
const LEG_AWAY: Spread = [-3 * HALF_SPREAD, 3 * HALF_SPREAD];

export interface SeriesMarket extends Market {
  /** A price increment: the mid plus a multiple of it is on a tick. */
  readonly tick: Cents;
}

export interface StrategyMarket extends Market {
  readonly legs: readonly (Leg & SeriesMarket)[];
}

/**
 * A suite's instruments, in the order in which it asked for them. A run on a chain stores its listing as JSON, so these
 * keys and those of `ListedMarket` must not change.
 */
export interface SuiteListing {
  readonly markets: ListedMarket[];
  /** Each strategy's legs. `market` is an index into `markets`, and a sold leg has a negative ratio. */
  readonly strategies: { readonly market: number; readonly ratio: number }[][];
}

export function quoteOf({ mid }: Pick<Market, "mid">, [bid, ask]: Spread, quantity = QUOTE_SIZE): QuoteRequest {
  const level = (offset: Cents | null): QuoteRequest["bid"] =>
    offset === null ? null : { price: formatPrice(mid + offset), quantity };
  return { bid: level(bid), ask: level(ask) };
}

export function bySymbol(series: readonly SeriesMarket[]): SeriesMarket[] {
  return series.toSorted((first, second) => (first.instrument < second.instrument ? -1 : 1));
}

function wantedLeg(mid: Cents, role: "leg" | "movingLeg"): WantedMarket {
  return { role, mid, ticks: "allPenny", away: LEG_AWAY, book: ORDINARY };
}

/**
 * Lists instruments as a suite asks for them. Their names and order tell a firm nothing about their scenarios. The
 * source may choose a different mid from the one asked for, so a scenario must price from the market that it gets back.
 */
export class MarketLister {
  readonly listing: SuiteListing = { markets: [], strategies: [] };
  /** The size of the quotes in the series that are listed after it is set. */
  quoteSize = QUOTE_SIZE;
  private readonly markets: SeriesMarket[] = [];
  private readonly series: ScenarioSeries[] = [];
  private readonly strategies: NonNullable<ScenarioFile["strategies"]> = [];

  constructor(
    private readonly dice: Dice,
    private readonly source: MarketSource,
    /** In a later round, the first round's listing. Its strategies replace those that the suite asks for. */
    private readonly first?: SuiteListing,
  ) {}

  /** A random mid from 0.60 to 9.90. It is a multiple of 0.10, and so on a tick in any series. */
  anyMid(): Cents {
    return 10 * this.dice.between(6, 99);
  }

  /** Lists one series. An `ORDINARY` away quote may come out wider; any other keeps its shape. */
  list(mid: Cents, away: Spread, book?: Spread, ticks: Ticks = this.dice.pick(TICK_KINDS)): SeriesMarket {
    return this.add(this.source.take({ role: away === ORDINARY ? "ordinary" : "exact", mid, ticks, away, book }));
  }

  /**
   * Lists a series whose away quote is `half` on either side of the mid. The house quotes `behind` cents further out on
   * each side, and a scenario has `room` to move either price outward.
   */
  centred(half: Cents, room: Cents, behind: Cents = 0): SeriesMarket {
    const mid = half + behind + room + this.anyMid();
    const quotes = { away: [-half, half], book: [-half - behind, half + behind] } as const;
    return this.add(this.source.take({ role: "centred", mid, ticks: this.dice.pick(TICK_KINDS), room, ...quotes }));
  }

  leg(mid: Cents, role: "leg" | "movingLeg" = "leg"): SeriesMarket {
    return this.add(this.source.take(wantedLeg(mid, role)));
  }

  /** Two legs with the same mid. */
  twinLegs(mid: Cents): SeriesMarket[] {
    return this.source.takeTwins(wantedLeg(mid, "leg")).map((listed) => this.add(listed));
  }

  /** Defines a strategy. `ratios` match the legs in order of symbol. A negative one is sold; the first is bought. */
  strategy(series: readonly SeriesMarket[], ratios: readonly number[]): StrategyMarket {
    const asked = bySymbol(series).map((market, index) => ({
      market: this.markets.indexOf(market),
      ratio: ratios[index] ?? 1,
    }));
    const definition = this.first?.strategies[this.strategies.length] ?? asked;
    this.listing.strategies.push(definition);
    let mid = 0;
    const toBest = { buy: 0, sell: 0 };
    const legs = definition.map(({ market: index, ratio }) => {
      const market = present(this.markets[index], "a leg's series");
      mid += ratio * market.mid;
      for (const side of SIDES) toBest[side] += Math.abs(ratio) * market.toBest[ratio > 0 ? side : opposite(side)];
      return {
        ...market,
        series: market.instrument,
        side: ratio > 0 ? "buy" : "sell",
        ratio: Math.abs(ratio),
      } as const;
    });
    this.strategies.push({ legs: legs.map(({ series, side, ratio }) => ({ series, side, ratio })) });
    return { instrument: `S${this.strategies.length}`, mid, legs, toBest };
  }

  /**
   * The round's script. Call it after listing every instrument. The first round opens by sending each quote again with
   * a new size, so that a program which reads only its stream learns every market. A later round opens by moving all
   * the markets to their new prices at once.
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

  private add(listed: ListedMarket): SeriesMarket {
    const { symbol, underlying, mid, ticks, away, book } = listed;
    const quotes = {
      awayQuote: quoteOf(listed, away, this.quoteSize),
      quote: book && quoteOf(listed, book, this.quoteSize),
    };
    this.series.push({ symbol, ...(underlying && { underlying }), ticks, ...quotes });
    const [bid, ask] = nationalPrices(listed);
    const toBest = { buy: mid - (bid ?? anyPrice("sell")), sell: (ask ?? anyPrice("buy")) - mid };
    const market = { instrument: symbol, mid, toBest, tick: safeTickAt(ticks, mid) };
    this.listing.markets.push({ symbol, underlying, mid, ticks, away, book });
    this.markets.push(market);
    return market;
  }
}
