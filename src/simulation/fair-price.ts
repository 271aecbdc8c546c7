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
/** Shares of the underlying's price. */
const REACH = 0.015;
const TIME_VALUE = 0.03;
const CHEAPEST: Cents = 15;

/** The best prices of everyone but the house, here and away. */
export type OthersMarket = Readonly<Record<Side, Cents | undefined>>;

/** Where an underlying stands, from -1 to 1: straight lines between random points. */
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
 * Inside the others' market where there is one. Elsewhere a hyperbola over the intrinsic value: no pricing model,
 * but calls fall and puts rise with the strike. Either way an underlying's calls move together, against its puts.
 */
export function fairPrice(series: Series, spot: Cents, drifted: number, { buy, sell }: OthersMarket): Cents {
  const direction = series.id.at(-9) === "C" ? 1 : -1;
  if (buy !== undefined && sell !== undefined) {
    const middle = (buy + sell) / 2;
    return Math.round(middle + direction * drifted * Math.min(Math.abs(sell - buy) / 2, 3 * halfSpread(middle)));
  }
  const inTheMoney = direction * (spot * (1 + REACH * drifted) - strikeOf(series));
  const curve = 2 * TIME_VALUE * spot;
  const value = Math.max(CHEAPEST, Math.round((inTheMoney + Math.sqrt(inTheMoney ** 2 + curve ** 2)) / 2));
  if (buy !== undefined) return Math.max(value, buy + halfSpread(buy));
  return sell === undefined ? value : Math.max(1, Math.min(value, sell - halfSpread(sell)));
}
