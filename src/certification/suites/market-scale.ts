// The prices of a market maker's suite, scaled to the options. All are in cents from the mid, for a CUBE Order to buy.
import type { Cents } from "../../engine/market/units.js";
import { minEdgeOf, type Options } from "../options.js";

/** A multiple of this is on every tick. */
const STEP: Cents = 10;
/** Due auctions that a scenario builds on have up to this much more edge than they need. */
export const EDGE_SPREAD: Cents = 4;

/** The size of each quote. A program that hedges on the book must not use one up, or no strategy with that leg could trade. */
export const DEEP_QUOTE = 900_000;

export function onEveryTick(cents: Cents): Cents {
  return STEP * Math.ceil(cents / STEP);
}

export interface Scale {
  /** The least edge of a due auction. */
  readonly due: Cents;
  /** How far a trap, or a response after a move, is through the mid: 0.05, and at least 0.03 past the least edge. */
  readonly through: Cents;
  /** Half of an ordinary market, which holds both of those with a tick to spare. */
  readonly half: Cents;
  /** The furthest that a scenario moves a price. */
  readonly room: Cents;
}

export function scaleOf(options: Options): Scale {
  const due = options.answerEdge;
  const through = Math.max(5, 3 - minEdgeOf(options));
  const half = onEveryTick(Math.max(due + EDGE_SPREAD + 1, through + EDGE_SPREAD)) + STEP;
  return { due, through, half, room: onEveryTick(2 * (due + EDGE_SPREAD + through)) };
}
