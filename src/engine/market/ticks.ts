import type { Cents } from "./units.js";

export const TICK_KINDS = ["standard", "penny", "allPenny"] as const;
export type Ticks = (typeof TICK_KINDS)[number];

const BREAK: Cents = 300;
const STEPS: Record<Ticks, { below: Cents; from: Cents }> = {
  standard: { below: 5, from: 10 },
  penny: { below: 1, from: 5 },
  allPenny: { below: 1, from: 1 },
};

export function tickAt(ticks: Ticks, price: Cents): Cents {
  return price < BREAK ? STEPS[ticks].below : STEPS[ticks].from;
}
