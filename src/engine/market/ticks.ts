// Ticks are price increments. A series has one kind of ticks, which sets its increment below $3.00 and from $3.00 up.
import { roundPassively, type Side } from "./side.js";
import type { Cents } from "./units.js";

/** Coarsest first. A price that is on one kind's ticks is on those of every later kind. */
export const TICK_KINDS = ["standard", "penny", "allPenny"] as const;
export type Ticks = (typeof TICK_KINDS)[number];

export const DEFAULT_TICKS: Ticks = "penny";

const TICK_BREAK_PRICE: Cents = 300;
const TICK_SIZES: Record<Ticks, { below: Cents; from: Cents }> = {
  standard: { below: 5, from: 10 },
  penny: { below: 1, from: 5 },
  allPenny: { below: 1, from: 1 },
};

export function tickAt(ticks: Ticks, price: Cents): Cents {
  return price < TICK_BREAK_PRICE ? TICK_SIZES[ticks].below : TICK_SIZES[ticks].from;
}

export function isOnTick(ticks: Ticks, price: Cents): boolean {
  return price % tickAt(ticks, price) === 0;
}

/** For a buy: the highest price on a tick that is not above `price`. */
export function roundToTick(ticks: Ticks, side: Side, price: Cents): Cents {
  return roundPassively(side, price, tickAt(ticks, price));
}

/** The coarsest ticks that `price` is on, and that are no coarser than `ticks`. */
export function ticksFitting(ticks: Ticks, price: Cents): Ticks {
  if (isOnTick(ticks, price)) return ticks;
  return isOnTick("penny", price) ? "penny" : "allPenny";
}

export function finerTicks(first: Ticks, second: Ticks): Ticks {
  return TICK_KINDS.indexOf(first) > TICK_KINDS.indexOf(second) ? first : second;
}
