// A command that cancels any number of orders: a firm's mass cancel, cancel on disconnect, or a series' close. It goes in
// steps, which give the same events as one would. It first chooses its orders and changes nothing. That choice is a
// plan, from which a restored exchange finishes the command, whichever step was the last to be stored.
import { present } from "./assert.js";
import { withdraw } from "./cancel-replace.js";
import { endCommandInSlices, inRefreshOrder, isPublished } from "./end-of-command.js";
import type { Ledger } from "./ledger.js";
import type { Listings } from "./listings.js";
import type { Instrument } from "./market/instrument.js";
import { type CancelReason, isHalfOfPair, type Order } from "./market/order.js";
import { COST, inTimeOrder, type SliceBudget, type Sliced } from "./slices.js";

/** Stored as JSON. */
export interface CancelPlan {
  readonly reason: CancelReason;
  /** In the order of their cancels. Each is its `sequence` less that of the one before, which keeps the list short. */
  readonly orders: readonly number[];
  /** The instruments to settle at the end. */
  readonly touched: readonly string[];
  /** Those of them whose market changes, which a restored exchange could not tell from its book. */
  readonly moved: readonly string[];
}

/** What must be stored with each step. There is no plan while the orders are being chosen. */
export interface CancelProgress {
  readonly plan: CancelPlan | undefined;
  /** The last instrument that has been settled. */
  readonly settled: string | undefined;
}

export interface Selection {
  readonly reason: CancelReason;
  /** The orders of each group are cancelled oldest first. Nothing changes them before they have been read. */
  readonly groups: Iterable<Iterable<Order>>;
  includes(order: Order): boolean;
}

/** The orders that leave their books together. */
const CHUNK = 250;

/** It equals no real market, so the next one is published. */
const NO_SUCH_LEVEL = { price: Number.NaN, quantity: 0 };

function isAtTop({ book }: Instrument, order: Order): boolean {
  return order.resting && !order.allOrNone && order.workingPrice === book.bestPrice(order.side);
}

export class MassCancel implements CancelProgress {
  plan: CancelPlan | undefined;
  settled: string | undefined;
  /** How many orders it cancels, once it has its plan. */
  count = 0;

  constructor(
    private readonly ledger: Ledger,
    private readonly listings: Listings,
    private readonly budget: SliceBudget,
  ) {}

  /** It skips orders that have ended, and halves of pairs. */
  *run({ reason, groups, includes }: Selection): Sliced {
    const isWanted = (order: Order): boolean => order.status === "open" && !isHalfOfPair(order) && includes(order);
    const chosen: Order[][] = [];
    for (const group of groups) chosen.push(yield* inTimeOrder(group, isWanted, this.budget));
    this.plan = yield* this.draw(reason, chosen);
    this.count = this.plan.orders.length;
    for (const orders of chosen) yield* this.cancel(orders, reason);
    yield* this.settle();
  }

  /** For an exchange that was restored from the facts of some step. */
  resume(plan: CancelPlan, settled: string | undefined): Sliced {
    this.plan = plan;
    this.settled = settled;
    return this.carryOut(plan);
  }

  private *draw(reason: CancelReason, chosen: readonly Order[][]): Sliced<CancelPlan> {
    const touched = new Set<string>();
    const moved = new Set<string>();
    for (const instrument of this.ledger.touched) {
      if (this.budget.isSpentBy(COST.look)) yield;
      touched.add(instrument.id);
      if (!isPublished(instrument)) moved.add(instrument.id);
    }
    const orders: number[] = [];
    let last = 0;
    for (const group of chosen) {
      for (const order of group) {
        if (this.budget.isSpentBy(COST.look)) yield;
        orders.push(order.sequence - last);
        last = order.sequence;
        touched.add(order.instrument);
        if (isAtTop(this.listings.get(order.instrument), order)) moved.add(order.instrument);
      }
    }
    return { reason, orders, touched: [...touched], moved: [...moved] };
  }

  private *carryOut({ reason, orders, touched, moved }: CancelPlan): Sliced {
    const { ledger, listings, budget } = this;
    const bySequence = new Map<number, Order>();
    for (const order of ledger.openOrders.values()) {
      if (budget.isSpentBy(COST.look)) yield;
      bySequence.set(order.sequence, order);
    }
    const left: Order[] = [];
    let sequence = 0;
    for (const difference of orders) {
      if (budget.isSpentBy(COST.look)) yield;
      sequence += difference;
      const order = bySequence.get(sequence);
      if (order) left.push(order);
    }
    const settled = this.settled === undefined ? undefined : listings.get(this.settled);
    const isSettled = (one: Instrument): boolean => settled !== undefined && inRefreshOrder(one, settled) <= 0;
    for (const id of touched) {
      if (budget.isSpentBy(COST.look)) yield;
      const instrument = listings.get(id);
      if (!isSettled(instrument)) ledger.touched.add(instrument);
      // A series that has been settled may have left its strategies to be re-priced.
      else if (instrument.kind === "series")
        for (const strategy of instrument.activeStrategies) if (!isSettled(strategy)) ledger.touched.add(strategy);
    }
    for (const id of moved) {
      if (budget.isSpentBy(COST.look)) yield;
      const instrument = listings.get(id);
      if (isSettled(instrument)) continue;
      instrument.published = { ...instrument.published, bbo: { buy: NO_SUCH_LEVEL, sell: NO_SUCH_LEVEL } };
    }
    yield* this.cancel(left, reason);
    yield* this.settle();
  }

  private *cancel(orders: readonly Order[], reason: CancelReason): Sliced {
    const { ledger, listings, budget } = this;
    const size = Math.min(CHUNK, Math.ceil(budget.size));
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

  private settle(): Sliced {
    return endCommandInSlices(this.ledger, this.budget, ({ id }) => {
      this.settled = id;
    });
  }
}
