// Checks a strategy's legs, and puts them in one canonical form (a Model of 900.3NY(e): see docs/choices.md).
import { present } from "../assert.js";
import type { Leg } from "../market/instrument.js";
import { Refusal } from "../market/refusal.js";
import { opposite } from "../market/side.js";

const MIN_LEGS = 2;
const MAX_LEGS = 12;
/** The largest leg ratio may be at most this many times the smallest. */
const MAX_RATIO_MULTIPLE = 3;

function greatestCommonDivisor(first: number, second: number): number {
  return second === 0 ? first : greatestCommonDivisor(second, first % second);
}

/** The reason why a list of legs is not a valid strategy. */
export interface LegsFault {
  readonly kind: "legCount" | "repeatedLeg" | "underlyings" | "tooWide" | "notLowestTerms";
  readonly detail: string;
}

function ratioFault(ratios: readonly number[]): LegsFault | undefined {
  const written = ratios.join(":");
  const smallest = Math.min(...ratios);
  if (Math.max(...ratios) > MAX_RATIO_MULTIPLE * smallest) {
    const nearest = ratios.map((ratio) => Math.min(ratio, MAX_RATIO_MULTIPLE * smallest));
    const divisor = nearest.reduce(greatestCommonDivisor);
    const example = nearest.map((ratio) => ratio / divisor).join(":");
    const detail = `The ratios ${written} are wider than three to one. Send ratios from 1:3 to 3:1, such as ${example}, and the rest as a single-leg order.`;
    return { kind: "tooWide", detail };
  }
  const divisor = ratios.reduce(greatestCommonDivisor);
  if (divisor === 1) return undefined;
  const lowest = ratios.map((ratio) => ratio / divisor).join(":");
  const detail = `The ratios ${written} are not in lowest terms. Send ${lowest}, and multiply the order's quantity by ${divisor}.`;
  return { kind: "notLowestTerms", detail };
}

/** Gives the underlying of a series, by its symbol. */
type UnderlyingOf = (symbol: string) => string;

export function legsFault(legs: readonly Leg[], underlyingOf: UnderlyingOf): LegsFault | undefined {
  if (legs.length < MIN_LEGS || legs.length > MAX_LEGS) {
    const advice =
      legs.length > MAX_LEGS
        ? "Send it as several strategies."
        : "For one series, send its symbol as the order's instrument.";
    const detail = `A strategy has ${MIN_LEGS} to ${MAX_LEGS} legs; this one has ${legs.length}. ${advice}`;
    return { kind: "legCount", detail };
  }
  const repeated = legs.find((leg, index) => legs.findIndex((other) => other.series === leg.series) !== index);
  if (repeated) {
    const detail = `${repeated.series} is in more than one leg. Send each series once, with its net side and ratio.`;
    return { kind: "repeatedLeg", detail };
  }
  const underlyings = new Set(legs.map((leg) => underlyingOf(leg.series)));
  if (underlyings.size > 1) {
    const detail = `The legs have different underlyings (${[...underlyings].join(", ")}). Send one strategy for each underlying. Roots that share one, as RUT and RUTW do, must be listed with the same "underlying".`;
    return { kind: "underlyings", detail };
  }
  return ratioFault(legs.map((leg) => leg.ratio));
}

export interface CanonicalLegs {
  readonly legs: readonly Leg[];
  /** True if every side was reversed, so that buying these legs is selling the ones that were sent. */
  readonly inverted: boolean;
}

/** Sorts the legs by symbol. If the first leg is then a sell, reverses every side, so that the first leg is bought. */
export function canonicalLegs(sent: readonly Leg[], underlyingOf: UnderlyingOf): CanonicalLegs | Refusal {
  const invalid = legsFault(sent, underlyingOf);
  if (invalid) return new Refusal("INVALID_STRATEGY", "971.2NY(a)", invalid.detail);
  const sorted = [...sent].sort((first, second) => (first.series < second.series ? -1 : 1));
  const inverted = present(sorted[0], "the first leg").side === "sell";
  const legs = sorted.map(({ series, side, ratio }) => ({ series, side: inverted ? opposite(side) : side, ratio }));
  return { legs, inverted };
}

export function strategyKey(legs: readonly Leg[]): string {
  return legs.map((leg) => `${leg.side} ${leg.ratio} ${leg.series}`).join();
}
