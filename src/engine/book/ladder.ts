import { present } from "../assert.js";
import { byTime, displayedSize, isCustomer, type Order } from "../market/order.js";
import { isMoreAggressive, reaches, type Side } from "../market/side.js";
import type { Cents } from "../market/units.js";

/** The orders at one price. */
export class Level {
  customers = new Set<Order>();
  others = new Set<Order>();
  displayed = 0;
  /** The Customers' part of `displayed`. */
  customerDisplayed = 0;
  /** Displayed and hidden size together. */
  open = 0;
  private latestPriority = 0;
  private isInTimeOrder = true;

  constructor(readonly price: Cents) {}

  add(order: Order): void {
    if (order.priority < this.latestPriority) this.isInTimeOrder = false;
    else this.latestPriority = order.priority;
    this.queueOf(order).add(order);
    this.adjustSizes(order, 1);
  }

  remove(order: Order): void {
    this.queueOf(order).delete(order);
    this.adjustSizes(order, -1);
  }

  /** Adds an order's sizes to the level's totals, or subtracts them. */
  adjustSizes(order: Order, sign: 1 | -1): void {
    const displayed = sign * displayedSize(order);
    this.displayed += displayed;
    if (isCustomer(order)) this.customerDisplayed += displayed;
    this.open += sign * order.openQuantity;
  }

  /** Sorts the queues by time. Collared and leftover GTX orders can join a level late, but keep their time priority. */
  restoreTimeOrder(): void {
    if (this.isInTimeOrder) return;
    this.customers = new Set([...this.customers].sort(byTime));
    this.others = new Set([...this.others].sort(byTime));
    this.isInTimeOrder = true;
  }

  get isEmpty(): boolean {
    return this.customers.size + this.others.size === 0;
  }

  orders(): Order[] {
    return [...this.customers, ...this.others];
  }

  private queueOf(order: Order): Set<Order> {
    return isCustomer(order) ? this.customers : this.others;
  }
}

/** One side's price levels, sorted with the best last, since an array is cheapest to change at its end. */
export class Ladder {
  private readonly levels: Level[] = [];
  private readonly byPrice = new Map<Cents, Level>();

  constructor(readonly side: Side) {}

  best(): Level | undefined {
    return this.levels.length === 0 ? undefined : this.levels[this.levels.length - 1];
  }

  at(price: Cents): Level | undefined {
    return this.byPrice.get(price);
  }

  /** The levels that would trade with an opposite order limited to `price`, best first. */
  *reaching(price: Cents): Generator<Level> {
    for (let index = this.levels.length - 1; index >= 0; index--) {
      const level = this.levels[index];
      if (level === undefined || !reaches(this.side, level.price, price)) return;
      yield level;
    }
  }

  ordersReaching(price: Cents): Order[] {
    const best = this.best();
    if (best === undefined || !reaches(this.side, best.price, price)) return [];
    return [...this.reaching(price)].flatMap((level) => level.orders());
  }

  bestLevels(count: number): Level[] {
    return this.levels.slice(-count).reverse();
  }

  *eachOrder(): Generator<Order> {
    for (const level of this.levels) {
      yield* level.customers;
      yield* level.others;
    }
  }

  add(order: Order): void {
    let level = this.byPrice.get(order.workingPrice);
    if (level === undefined) {
      level = new Level(order.workingPrice);
      this.byPrice.set(level.price, level);
      this.levels.splice(this.indexOf(level.price), 0, level);
    }
    level.add(order);
  }

  remove(order: Order): void {
    if (this.removeFromLevel(order)) this.levels.splice(this.indexOf(order.workingPrice), 1);
  }

  /** Drops the emptied levels in one pass, since splicing each out would be quadratic in a deep book. */
  removeAll(orders: readonly Order[]): void {
    const { levels } = this;
    const emptied: number[] = [];
    for (const order of orders) if (this.removeFromLevel(order)) emptied.push(this.indexOf(order.workingPrice));
    emptied.sort((first, second) => first - second);
    for (const [count, index] of emptied.entries()) {
      const end = emptied[count + 1] ?? levels.length;
      for (let from = index + 1; from < end; from++) levels[from - count - 1] = levels[from] as Level;
    }
    levels.length -= emptied.length;
  }

  levelOf(order: Order): Level {
    return present(this.byPrice.get(order.workingPrice), "a resting order's price level");
  }

  /** Returns true if the level is left empty. The caller must then take it out of `levels`. */
  private removeFromLevel(order: Order): boolean {
    const level = this.levelOf(order);
    level.remove(order);
    if (level.isEmpty) this.byPrice.delete(level.price);
    return level.isEmpty;
  }

  /** The number of levels that are less aggressive than `price`. */
  private indexOf(price: Cents): number {
    let low = 0;
    let high = this.levels.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (isMoreAggressive(this.side, price, present(this.levels[middle], "a price level").price)) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
