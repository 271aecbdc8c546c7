// The prices of a market maker's suite, scaled to the certification's options. All are offsets from the mid in cents,
// for a CUBE Order to buy, so an offset is also the edge of a response at that price.
import type { Cents } from "../../engine/market/units.js";
import { minEdgeOf, type Options } from "../options.js";

/** A multiple of this is on a tick in any series. */
const COARSEST_TICK: Cents = 10;
/** Due auctions that a scenario builds on have up to this much more edge than they need. */
export const EDGE_SPREAD: Cents = 4;

/**
 * The size of each house quote. A program that hedges on the book must not use a quote up, since no strategy with that
 * leg could then trade.
 */
export const DEEP_QUOTE_SIZE = 900_000;

/** Rounds up to an amount that is on a tick in any series. */
export function onEveryTick(cents: Cents): Cents {
  return COARSEST_TICK * Math.ceil(cents / COARSEST_TICK);
}

export interface Scale {
  /** The least edge of a due auction. */
  readonly due: Cents;
  /** How far a trap, or a response after a move, is through the mid: 0.05, and at least 0.03 past the least edge. */
  readonly through: Cents;
  /** Half the width of an ordinary market, which holds both `due` and `through` with a tick to spare. */
  readonly half: Cents;
  /** The furthest that a scenario moves a price. */
  readonly room: Cents;
}

export function scaleOf(options: Options): Scale {
  const due = options.answerEdge;
  const through = Math.max(5, 3 - minEdgeOf(options));
  const half = onEveryTick(Math.max(due + EDGE_SPREAD + 1, through + EDGE_SPREAD)) + COARSEST_TICK;
  return { due, through, half, room: onEveryTick(2 * (due + EDGE_SPREAD + through)) };
}
