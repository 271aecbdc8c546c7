// Work that grows with a session's book is a generator, which yields after each step, so that its caller can let other
// sessions run in between. Steps are counted and not timed, since the engine has no clock.
import { byTime, type Order } from "./market/order.js";

export type Sliced<Result = void> = Generator<void, Result, void>;

/** The orders that one step cancels. With their events and their commit, they take a few milliseconds. */
export const ORDERS_PER_SLICE = 500;

/** What each kind of work costs, where cancelling an order is 1. */
export const COST = { look: 1 / 8, restore: 1 / 2, list: 1, cancel: 1, settle: 2 } as const;

/** A bucket spans this many priorities, and so holds no more orders than one step can sort. */
const BUCKET_SPAN = 2048;

export class SliceBudget {
  private spent = 0;

  constructor(readonly size: number = ORDERS_PER_SLICE) {}

  /** True if the step is over, and the caller must yield before it does this work. */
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

/** Those of `orders` that are wanted, each once, oldest first. One sort of a whole book would be too long a step. */
export function* inTimeOrder(
  orders: Iterable<Order>,
  isWanted: (order: Order) => boolean,
  budget: SliceBudget,
  costOfEach: number = COST.look,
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
    if (budget.isSpentBy(bucket.length * COST.look)) yield;
    for (const order of bucket.sort(byTime)) if (order !== sorted.at(-1)) sorted.push(order);
  }
  return sorted;
}
