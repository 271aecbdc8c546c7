import type { Order } from "../market/order.js";
import type { PriceLevel, Quote } from "../market/quote.js";
import { SIDES, type Side } from "../market/side.js";
import type { Cents } from "../market/units.js";
import { Ladder, type Level } from "./ladder.js";

function toPriceLevel(level: Level): PriceLevel {
  return { price: level.price, quantity: level.displayed };
}

/** An instrument's resting orders. The book only holds them; `matching.ts` trades them. */
export class Book {
  readonly displayed: Record<Side, Ladder> = { buy: new Ladder("buy"), sell: new Ladder("sell") };
  /** AON orders are hidden and are not in the BBO. An arriving order never trades with them directly. */
  readonly allOrNone: Record<Side, Ladder> = { buy: new Ladder("buy"), sell: new Ladder("sell") };
  /** The collared orders. Each is also in `displayed`, at its display price. */
  readonly collared = new Set<Order>();
  size = 0;

  add(order: Order): void {
    this.ladderOf(order).add(order);
    if (order.collar) this.collared.add(order);
    order.resting = true;
    this.size += 1;
  }

  remove(order: Order): void {
    this.ladderOf(order).remove(order);
    this.markRemoved(order);
  }

  /** Removes many orders at once, for a mass cancel, in time linear in the orders and the price levels. */
  removeAll(orders: readonly Order[]): void {
    for (const side of SIDES) {
      for (const ladder of [this.displayed[side], this.allOrNone[side]]) {
        ladder.removeAll(orders.filter((order) => this.ladderOf(order) === ladder));
      }
    }
    for (const order of orders) this.markRemoved(order);
  }

  /** Takes contracts off a resting order, and the order off the book once it has none. */
  reduce(order: Order, quantity: number): void {
    const level = this.ladderOf(order).levelOf(order);
    level.adjustSizes(order, -1);
    order.openQuantity -= quantity;
    level.adjustSizes(order, 1);
    if (order.openQuantity === 0) this.remove(order);
  }

  /** The BB for `buy`, the BO for `sell`. */
  bestPrice(side: Side): Cents | undefined {
    return this.displayed[side].best()?.price;
  }

  bbo(): Quote {
    const bid = this.displayed.buy.best();
    const offer = this.displayed.sell.best();
    return { buy: bid ? toPriceLevel(bid) : null, sell: offer ? toPriceLevel(offer) : null };
  }

  /** The Customers' part of each of the BBO's sizes. */
  customerQuantity(): Record<Side, number> {
    const { buy, sell } = this.displayed;
    return { buy: buy.best()?.customerDisplayed ?? 0, sell: sell.best()?.customerDisplayed ?? 0 };
  }

  depth(side: Side, levels: number): PriceLevel[] {
    return this.displayed[side].bestLevels(levels).map(toPriceLevel);
  }

  /** Every order, one at a time and in no useful order. The book must not change meanwhile. */
  *eachOrder(): Generator<Order> {
    for (const side of SIDES) {
      yield* this.displayed[side].eachOrder();
      yield* this.allOrNone[side].eachOrder();
    }
  }

  private markRemoved(order: Order): void {
    if (order.collar) this.collared.delete(order);
    order.resting = false;
    this.size -= 1;
  }

  private ladderOf(order: Order): Ladder {
    return (order.allOrNone ? this.allOrNone : this.displayed)[order.side];
  }
}
