// A FOK order that ends an auction from the opposite side (a Model: see docs/choices.md). It takes part as an IOC order
// would, but only if its share of the CUBE Order and the book together fill all of it.
import { bookCanFill, protectedLimit } from "../book/matching.js";
import { complexLimit } from "../complex/complex-book.js";
import type { Instrument } from "../market/instrument.js";
import type { Order } from "../market/order.js";
import type { Allocation } from "./allocation.js";

/**
 * True if `allocation` and the book together fill `order`. It is safe to read the book before the allocation is
 * executed, because the allocation takes only from the FOK order's own side of the book.
 */
export function fillsWhole(instrument: Instrument, order: Order, allocation: Allocation): boolean {
  let rest = order.openQuantity;
  for (const { shares } of allocation.steps)
    for (const share of shares) if (share.order === order) rest -= share.quantity;
  if (rest === 0) return true;
  const limit =
    instrument.kind === "series"
      ? protectedLimit(instrument, order, order.workingPrice)
      : complexLimit(instrument, order);
  return limit !== undefined && bookCanFill(instrument, order.side, limit, rest);
}
