// A command that cancels any number of orders: a firm's mass cancel, cancel on disconnect, or a series' close. It runs
// in slices, and gives the same events however it is sliced. First it chooses its orders, without changing any, and
// lists them in a plan. Then it cancels them, and refreshes their instruments. A restored exchange can finish the
// command from the plan, whichever slice was the last to be stored.
import { present } from "./assert.js";
import { withdraw } from "./cancel-replace.js";
import { endCommandInSlices, inRefreshOrder, isPublished } from "./end-of-command.js";
import type { Ledger } from "./ledger.js";
import type { Listings } from "./listings.js";
import type { Instrument } from "./market/instrument.js";
import { type CancelReason, isHalfOfPair, type Order } from "./market/order.js";
import { COST, inTimeOrder, type SliceBudget, type Sliced } from "./slices.js";

/** Stored as JSON, so its keys are part of the storage format. */
export interface CancelPlan {
  readonly reason: CancelReason;
  /**
   * The orders' `sequence` numbers, in the order of cancelling. To keep the JSON short, each is given as the difference
   * from the one before: [2, 1, 4] means 2, 3 and 7.
   */
  readonly orders: readonly number[];
  /** The ids of the instruments to refresh at the end. */
  readonly touched: readonly string[];
  /**
   * The ids of the touched instruments whose market changes. A restored exchange could not tell that from its books.
   */
  readonly moved: readonly string[];
}

/** The progress that must be stored with each slice. There is no plan while the orders are being chosen. */
export interface CancelProgress {
  readonly plan: CancelPlan | undefined;
  /** The id of the last instrument that has been refreshed. */
  readonly lastRefreshed: string | undefined;
}

export interface CancelSelection {
  readonly reason: CancelReason;
  /** Each group is cancelled oldest first. No order is changed until every group has been read. */
  readonly groups: Iterable<Iterable<Order>>;
  includes(order: Order): boolean;
}

/** Orders are taken off their books in chunks of at most this many. */
const MAX_CHUNK_ORDERS = 250;

/** NaN equals no real price, so an instrument whose published market has this level is sure to be published again. */
const NO_SUCH_LEVEL = { price: Number.NaN, quantity: 0 };

function isAtBestPrice({ book }: Instrument, order: Order): boolean {
  return order.resting && !order.allOrNone && order.workingPrice === book.bestPrice(order.side);
}

export class MassCancel implements CancelProgress {
  plan: CancelPlan | undefined;
  lastRefreshed: string | undefined;
  /** The number of orders that the command cancels. It is 0 until the plan is made. */
  count = 0;

  constructor(
    private readonly ledger: Ledger,
    private readonly listings: Listings,
    private readonly budget: SliceBudget,
  ) {}

  /** Skips orders that have ended, CUBE Orders and Contra Orders. */
  *run({ reason, groups, includes }: CancelSelection): Sliced {
    const isWanted = (order: Order): boolean => order.status === "open" && !isHalfOfPair(order) && includes(order);
    const chosen: Order[][] = [];
    for (const group of groups) chosen.push(yield* inTimeOrder(group, isWanted, this.budget));
    this.plan = yield* this.makePlan(reason, chosen);
    this.count = this.plan.orders.length;
    for (const orders of chosen) yield* this.cancel(orders, reason);
    yield* this.refreshTouched();
  }

  /** Continues from stored progress, in an exchange that was restored partway through the command. */
  resume(plan: CancelPlan, lastRefreshed: string | undefined): Sliced {
    this.plan = plan;
    this.lastRefreshed = lastRefreshed;
    return this.finishPlan(plan);
  }

  private *makePlan(reason: CancelReason, chosen: readonly Order[][]): Sliced<CancelPlan> {
    const touched = new Set<string>();
    const moved = new Set<string>();
    for (const instrument of this.ledger.touched) {
      if (this.budget.isSpentBy(COST.visit)) yield;
      touched.add(instrument.id);
      if (!isPublished(instrument)) moved.add(instrument.id);
    }
    const orders: number[] = [];
    let last = 0;
    for (const group of chosen) {
      for (const order of group) {
        if (this.budget.isSpentBy(COST.visit)) yield;
        orders.push(order.sequence - last);
        last = order.sequence;
        touched.add(order.instrument);
        if (isAtBestPrice(this.listings.get(order.instrument), order)) moved.add(order.instrument);
      }
    }
    return { reason, orders, touched: [...touched], moved: [...moved] };
  }

  private *finishPlan({ reason, orders, touched, moved }: CancelPlan): Sliced {
    const { ledger, listings, budget } = this;
    const bySequence = new Map<number, Order>();
    for (const order of ledger.openOrders.values()) {
      if (budget.isSpentBy(COST.visit)) yield;
      bySequence.set(order.sequence, order);
    }
    const left: Order[] = [];
    let sequence = 0;
    for (const difference of orders) {
      if (budget.isSpentBy(COST.visit)) yield;
      sequence += difference;
      const order = bySequence.get(sequence);
      if (order) left.push(order);
    }
    const lastRefreshed = this.lastRefreshed === undefined ? undefined : listings.get(this.lastRefreshed);
    const isRefreshed = (instrument: Instrument): boolean =>
      lastRefreshed !== undefined && inRefreshOrder(instrument, lastRefreshed) <= 0;
    for (const id of touched) {
      if (budget.isSpentBy(COST.visit)) yield;
      const instrument = listings.get(id);
      if (!isRefreshed(instrument)) ledger.touched.add(instrument);
      // A series that was already refreshed may have touched strategies that still need re-pricing.
      else if (instrument.kind === "series")
        for (const strategy of instrument.activeStrategies) if (!isRefreshed(strategy)) ledger.touched.add(strategy);
    }
    for (const id of moved) {
      if (budget.isSpentBy(COST.visit)) yield;
      const instrument = listings.get(id);
      if (isRefreshed(instrument)) continue;
      instrument.published = { ...instrument.published, bbo: { buy: NO_SUCH_LEVEL, sell: NO_SUCH_LEVEL } };
    }
    yield* this.cancel(left, reason);
    yield* this.refreshTouched();
  }

  private *cancel(orders: readonly Order[], reason: CancelReason): Sliced {
    const { ledger, listings, budget } = this;
    const size = Math.min(MAX_CHUNK_ORDERS, Math.ceil(budget.size));
    for (let start = 0; start < orders.length; start += size) {
      const chunk = orders.slice(start, start + size);
      if (budget.isSpentBy(chunk.length * COST.cancel)) yield;
      const resting = new Map<string, Order[]>();
      for (const order of chunk) {
        if (!order.resting) continue;
        if (!resting.has(order.instrument)) resting.set(order.instrument, []);
        present(resting.get(order.instrument), "an instrument's orders").push(order);
      }
      for (const [id, ofBook] of resting) listings.get(id).book.removeAll(ofBook);
      for (const order of chunk) withdraw(ledger, listings.get(order.instrument), order, reason);
    }
  }

  private refreshTouched(): Sliced {
    return endCommandInSlices(this.ledger, this.budget, ({ id }) => {
      this.lastRefreshed = id;
    });
  }
}
