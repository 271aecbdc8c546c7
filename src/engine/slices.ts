// Work that grows with a session's book is written as a generator that yields after each slice, so that its caller can
// let other sessions run in between. A slice is measured by counting work, not time, since the engine has no clock.
import { byTime, type Order } from "./market/order.js";

export type Sliced<Result = void> = Generator<void, Result, void>;

/** A slice's budget, in cancelled orders. With their events and their commit, this many take a few milliseconds. */
export const ORDERS_PER_SLICE = 500;

/**
 * The cost of each kind of work, where cancelling an order is 1. `visit` is a quick look at an order or instrument;
 * `list` reads one from the store; `restore` puts an order back on its book; `refresh` refreshes an instrument.
 */
export const COST = { visit: 1 / 8, restore: 1 / 2, list: 1, cancel: 1, refresh: 2 } as const;

/** A bucket spans this many priorities, and so holds no more orders than one slice can sort. */
const BUCKET_SPAN = 2048;

export class SliceBudget {
  private spent = 0;

  constructor(readonly size: number = ORDERS_PER_SLICE) {}

  /**
   * Charges `cost`. Returns true if that does not fit in this slice, so the caller must yield before it does the work.
   */
  isSpentBy(cost: number): boolean {
    this.spent += cost;
    if (this.spent <= this.size) return false;
    this.spent = cost;
    return true;
  }
}

export function runToEnd<Result>(work: Sliced<Result>): Result {
  for (;;) {
    const slice = work.next();
    if (slice.done) return slice.value;
  }
}

/**
 * The wanted orders, oldest first and without duplicates. They are sorted bucket by bucket, because one sort of a whole
 * book would take too long for a slice.
 */
export function* inTimeOrder(
  orders: Iterable<Order>,
  isWanted: (order: Order) => boolean,
  budget: SliceBudget,
  costOfEach: number = COST.visit,
): Sliced<Order[]> {
  const buckets = new Map<number, Order[]>();
  for (const order of orders) {
    if (budget.isSpentBy(costOfEach)) yield;
    if (!isWanted(order)) continue;
    const key = Math.floor(order.priority / BUCKET_SPAN);
    const bucket = buckets.get(key);
    if (bucket) bucket.push(order);
    else buckets.set(key, [order]);
  }
  const sorted: Order[] = [];
  for (const [, bucket] of [...buckets].sort(([first], [second]) => first - second)) {
    if (budget.isSpentBy(bucket.length * COST.visit)) yield;
    for (const order of bucket.sort(byTime)) if (order !== sorted.at(-1)) sorted.push(order);
  }
  return sorted;
}
