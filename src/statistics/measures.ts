// Running sums, and the percentages, averages and money made from them. Sums are whole numbers, so they are exact.

import { Decimal } from "decimal.js";
import type { Improvement, Timing } from "../contract/statistics.js";
import { present } from "../engine/assert.js";
import { type Cents, MICROS_PER_MS, type Micros, SHARES_PER_CONTRACT } from "../engine/market/units.js";
import type { AuctionTrade } from "./auction-facts.js";

const Exact = Decimal.clone({ precision: 40, rounding: Decimal.ROUND_HALF_UP });
const CENTS_PER_DOLLAR = 100;
/** Times are counted in bins of this width, so memory does not grow with their number. */
const BIN_WIDTH: Micros = 100;

export function percent(part: number, whole: number): number | null {
  return whole === 0 ? null : new Exact(part).times(100).div(whole).toDecimalPlaces(2).toNumber();
}

export function average(sum: bigint | number, count: number): number | null {
  return count === 0 ? null : new Exact(String(sum)).div(count).toDecimalPlaces(4).toNumber();
}

/** An object with one value for each key. */
export function recordOf<Key extends string, Value>(
  keys: readonly Key[],
  make: (key: Key) => Value,
): Record<Key, Value> {
  return Object.fromEntries(keys.map((key) => [key, make(key)])) as Record<Key, Value>;
}

export class ImprovementSum {
  private contracts = 0;
  private improvedContracts = 0;
  /** The sum of cents times contracts. It is a bigint because it can pass 2^53. */
  private total = 0n;

  add(cents: Cents, contracts: number): void {
    this.contracts += contracts;
    if (cents > 0) this.improvedContracts += contracts;
    this.total += BigInt(cents * contracts);
  }

  addTrades(trades: readonly AuctionTrade[]): void {
    for (const { improvement, quantity } of trades) if (improvement !== null) this.add(improvement, quantity);
  }

  get dollars(): string {
    return new Exact(String(this.total)).times(SHARES_PER_CONTRACT).div(CENTS_PER_DOLLAR).toFixed(2);
  }

  view(): Improvement {
    const { contracts, improvedContracts, total } = this;
    return {
      contracts,
      improvedContracts,
      percentImproved: percent(improvedContracts, contracts),
      averageCents: average(total, contracts),
      dollars: this.dollars,
    };
  }
}

export class TimingSum {
  private count = 0;
  private total: Micros = 0;
  private min: Micros = Number.POSITIVE_INFINITY;
  private max: Micros = 0;
  private readonly bins = new Map<Micros, number>();
  private readonly buckets: Timing["histogram"] = [];

  /** `bucketEnd` gives the end of the histogram's bucket that starts at `fromMs`. */
  constructor(private readonly bucketEnd: (fromMs: number) => number) {}

  add(time: Micros): void {
    this.count += 1;
    this.total += time;
    this.min = Math.min(this.min, time);
    this.max = Math.max(this.max, time);
    const bin = time - (time % BIN_WIDTH);
    this.bins.set(bin, (this.bins.get(bin) ?? 0) + 1);
    this.bucketOf(time / MICROS_PER_MS).count += 1;
  }

  view(): Timing {
    const { count } = this;
    const inMs = (time: Micros): number | null => (count === 0 ? null : time / MICROS_PER_MS);
    const bins = Uint32Array.from(this.bins.keys()).sort();
    return {
      count,
      minMs: inMs(this.min),
      averageMs: average(this.total, count * MICROS_PER_MS),
      medianMs: inMs(this.percentile(bins, 50)),
      p99Ms: inMs(this.percentile(bins, 99)),
      maxMs: inMs(this.max),
      histogram: this.buckets,
    };
  }

  private bucketOf(ms: number): { count: number } {
    for (let index = 0, fromMs = 0; ; index++) {
      const bucket = this.buckets[index] ?? { fromMs, toMs: this.bucketEnd(fromMs), count: 0 };
      this.buckets[index] = bucket;
      if (ms < bucket.toMs) return bucket;
      fromMs = bucket.toMs;
    }
  }

  private percentile(bins: Uint32Array, percentage: number): Micros {
    let rank = Math.ceil((this.count * percentage) / 100);
    for (const bin of bins) {
      rank -= present(this.bins.get(bin), "a bin's count");
      if (rank <= 0) return Math.max(bin, this.min);
    }
    return this.max;
  }
}
