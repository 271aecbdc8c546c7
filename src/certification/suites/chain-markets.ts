// A suite's series, picked from a firm's own option chain.
import type { ChainFile, ChainSeries } from "../../chain-file/read.js";
import type { Dice } from "../../common/dice.js";
import { plural } from "../../common/plural.js";
import { type ChainMarket, type ChainReport, MARKET_CHANGES, type MarketChange } from "../../contract/certification.js";
import { formatOptionalPrice } from "../../contract/format.js";
import { invalid } from "../../contract/problem.js";
import { DEFAULT_TICKS } from "../../engine/market/ticks.js";
import type { Options } from "../options.js";
import { type Fit, fitQuote, makeUpQuote, nationalPrices, type Prices, pricesIn } from "./market-fitting.js";
import { HALF_SPREAD, type ListedMarket, type MarketSource, type WantedMarket } from "./market-source.js";
import { type BuildSuite, type BuiltRound, buildFirstRound, buildInvented } from "./rounds.js";
import { hashedDice } from "./seeded-dice.js";

/**
 * How many series with a usable two-sided quote are candidates, and how many of the rest. This bounds the work of
 * picking from a large file.
 */
const MAX_CANDIDATE_SERIES = 500;

const CHANGES_IN_WORDS: Record<MarketChange, string> = {
  kept: "kept the file's prices",
  widened: "widened about the file's mid, to leave room for the scenarios",
  reshaped: "given the shape that a scenario needs, such as locked or with no bid, at the file's price",
  madeUp: "given a made-up market, for want of a quote in the file that would do",
};

function formatPrices([bid, ask]: Prices): ChainMarket["file"] {
  return { bid: formatOptionalPrice(bid), ask: formatOptionalPrice(ask) };
}

/**
 * How far a fit is from the real market; the lowest is picked. Widening costs nothing unless the scenario needs an
 * exact shape, since otherwise only the file's wide markets would be played.
 */
function distance(series: ChainSeries, { change, ticks }: Fit, { role }: WantedMarket): number {
  const byChange = { kept: 0, widened: role === "exact" ? 1 : 0, reshaped: 2, madeUp: 3 }[change];
  return byChange + (ticks === (series.ticks ?? DEFAULT_TICKS) ? 0 : 4);
}

class ChainMarkets implements MarketSource {
  readonly played: ChainMarket[] = [];
  /** The series not yet taken, in random order, with those that have a usable two-sided quote first. */
  private readonly candidates: Set<ChainSeries>;

  constructor(series: readonly ChainSeries[], dice: Dice) {
    const isQuoted = ({ quote }: ChainSeries): boolean =>
      quote.sell !== null && (quote.buy?.price ?? 0) >= 2 * HALF_SPREAD;
    const others = series.filter((one) => !isQuoted(one));
    this.candidates = new Set([
      ...dice.sample(series.filter(isQuoted), MAX_CANDIDATE_SERIES),
      ...dice.sample(others, MAX_CANDIDATE_SERIES),
    ]);
  }

  take(wanted: WantedMarket): ListedMarket {
    let best: { series: ChainSeries; fit: Fit; distance: number } | undefined;
    for (const series of this.candidates) {
      const fit = fitQuote(series, wanted);
      if (fit === undefined || (best && distance(series, fit, wanted) >= best.distance)) continue;
      best = { series, fit, distance: distance(series, fit, wanted) };
      if (best.distance === 0) break;
    }
    return best ? this.list(best.series, best.fit) : this.makeUp(wanted);
  }

  takeTwins(wanted: WantedMarket): [ListedMarket, ListedMarket] {
    const byMid = new Map<number, [ChainSeries, Fit]>();
    for (const series of this.candidates) {
      const fit = fitQuote(series, wanted);
      const twin = fit && byMid.get(fit.mid);
      if (fit && twin) return [this.list(...twin), this.list(series, fit)];
      if (fit) byMid.set(fit.mid, [series, fit]);
    }
    const first = this.take(wanted);
    return [first, this.makeUp(wanted, first.mid)];
  }

  /** Gives a series a made-up quote. It takes the last candidate, to save the series that have a usable quote. */
  private makeUp(wanted: WantedMarket, mid?: number): ListedMarket {
    const series = [...this.candidates].at(-1);
    if (series === undefined) throw new Error("The suite took more series than were counted for it");
    return this.list(series, makeUpQuote(series, wanted, mid));
  }

  private list(series: ChainSeries, { change, ...market }: Fit): ListedMarket {
    const { symbol, underlying } = series;
    this.candidates.delete(series);
    const played = formatPrices(nationalPrices(market));
    this.played.push({ symbol, change, file: formatPrices(pricesIn(series)), played, ticks: market.ticks });
    return { ...market, symbol, underlying };
  }
}

/** A strategy's legs share an underlying, so a suite with strategies plays in the one that has the most series. */
function largestUnderlying(all: readonly ChainSeries[]): readonly ChainSeries[] {
  const counts = new Map<string, number>();
  for (const { underlying } of all) counts.set(underlying, (counts.get(underlying) ?? 0) + 1);
  const [largest] = [...counts].reduce((most, one) => (one[1] > most[1] ? one : most));
  return all.filter(({ underlying }) => underlying === largest);
}

function summarise({ series, skipped }: ChainFile, played: readonly ChainMarket[]): string {
  const parts = MARKET_CHANGES.flatMap((kind) => {
    const count = played.filter(({ change }) => change === kind).length;
    const verb = kind === "kept" ? "" : count === 1 ? "was " : "were ";
    return count === 0 ? [] : [`${count} ${verb}${CHANGES_IN_WORDS[kind]}`];
  });
  const unread = skipped === 0 ? "" : ` ${plural(skipped, "row")} of the file could not be read.`;
  const total = series.length.toLocaleString("en-US");
  return `Played in ${played.length} of the file's ${total} series: ${parts.join("; ")}. Sizes are the suite's own.${unread}`;
}

/** Builds a suite's first round in the chain's series. Throws if the chain has too few. */
export function buildOnChain(
  build: BuildSuite,
  dice: Dice,
  options: Options,
  chain: ChainFile,
): BuiltRound & { chain: ChainReport } {
  // A suite needs the same number of series whatever its seed, so a trial build with any seed counts them.
  const needs = buildInvented(build, hashedDice(0, 1), options).script;
  const hasStrategies = Boolean(needs.strategies?.length);
  const usable = hasStrategies ? largestUnderlying(chain.series) : chain.series;
  if (usable.length < needs.series.length) {
    const takes = `${needs.series.length}${hasStrategies ? " of one underlying" : ""}`;
    throw invalid("/chain", `has too few series: this suite takes ${takes}, and the file has ${usable.length}`);
  }
  const source = new ChainMarkets(usable, dice);
  const built = buildFirstRound(build, dice, options, source);
  const markets = source.played.toSorted((first, second) => (first.symbol < second.symbol ? -1 : 1));
  return { ...built, chain: { summary: summarise(chain, markets), markets } };
}
