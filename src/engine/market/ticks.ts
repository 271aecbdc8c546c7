import { roundPassively, type Side } from "./side.js";
import type { Cents } from "./units.js";

/** Coarsest first. A price that is on one kind's ticks is on those of every later kind. */
export const TICK_KINDS = ["standard", "penny", "allPenny"] as const;
export type Ticks = (typeof TICK_KINDS)[number];

export const DEFAULT_TICKS: Ticks = "penny";

const BREAK: Cents = 300;
const STEPS: Record<Ticks, { below: Cents; from: Cents }> = {
  standard: { below: 5, from: 10 },
  penny: { below: 1, from: 5 },
  allPenny: { below: 1, from: 1 },
};

export function tickAt(ticks: Ticks, price: Cents): Cents {
  return price < BREAK ? STEPS[ticks].below : STEPS[ticks].from;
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
