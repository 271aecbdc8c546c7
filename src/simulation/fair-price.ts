// The price that the house quotes around. It follows from the seed and the time, so none is stored for any series.
import type { Series } from "../engine/market/instrument.js";
import type { Side } from "../engine/market/side.js";
import type { Cents, Micros } from "../engine/market/units.js";
import { toMicros } from "../sessions/clock.js";
import { strikeOf } from "./chains.js";
import { decisionDice } from "./decision-dice.js";

const SWINGS = [
  { period: toMicros(2000), weight: 0.35 },
  { period: toMicros(20_000), weight: 0.65 },
];
/** The furthest that the underlying drifts, as a fraction of its price. */
const MAX_DRIFT_FRACTION = 0.015;
/** The value of an option that is at the money, as a fraction of the underlying's price. */
const TIME_VALUE_FRACTION = 0.03;
const MIN_VALUE_CENTS: Cents = 15;

/** The best prices of everyone but the house, here and away. */
export type OthersMarket = Readonly<Record<Side, Cents | undefined>>;

/** How far a series' underlying has drifted at `time`, from -1 to 1. It interpolates between seeded random points. */
export function drift(seed: number, { underlying }: Series, time: Micros): number {
  let sum = 0;
  for (const { period, weight } of SWINGS) {
    const point = (index: number): number =>
      decisionDice(seed, `drift ${underlying} ${period} ${index}`).between(-1000, 1000) / 1000;
    const index = Math.floor(time / period);
    const along = (time % period) / period;
    sum += weight * (point(index) * (1 - along) + point(index + 1) * along);
  }
  return sum;
}

export function halfSpread(price: Cents): Cents {
  return Math.min(25, Math.max(2, Math.round(price * 0.03)));
}

/**
 * A series' fair price. It lies inside the others' market if that has two sides. Otherwise it follows a hyperbola above
 * the intrinsic value. That is not a pricing model, but calls fall and puts rise with the strike. Either way, an
 * underlying's calls move together, and its puts move the opposite way.
 */
export function fairPrice(series: Series, spot: Cents, drifted: number, { buy, sell }: OthersMarket): Cents {
  const direction = series.id.at(-9) === "C" ? 1 : -1;
  if (buy !== undefined && sell !== undefined) {
    const mid = (buy + sell) / 2;
    return Math.round(mid + direction * drifted * Math.min(Math.abs(sell - buy) / 2, 3 * halfSpread(mid)));
  }
  const inTheMoney = direction * (spot * (1 + MAX_DRIFT_FRACTION * drifted) - strikeOf(series));
  const curve = 2 * TIME_VALUE_FRACTION * spot;
  const value = Math.max(MIN_VALUE_CENTS, Math.round((inTheMoney + Math.sqrt(inTheMoney ** 2 + curve ** 2)) / 2));
  if (buy !== undefined) return Math.max(value, buy + halfSpread(buy));
  return sell === undefined ? value : Math.max(1, Math.min(value, sell - halfSpread(sell)));
}
