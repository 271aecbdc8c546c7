// Seeded random draws, for the simulation and the certification suites. Each supplies its own source of numbers.
import { uniformInt } from "pure-rand/distribution/uniformInt";
import type { RandomGenerator } from "pure-rand/types/RandomGenerator";
import { present } from "../engine/assert.js";
import { SIDES, type Side } from "../engine/market/side.js";

/** A seed must give the same run in every release, so no method may change how many numbers it draws, or how. */
export class Dice {
  constructor(
    /** Draws a whole number from `low` to `high`, both included. */
    readonly between: (low: number, high: number) => number,
  ) {}

  static from(generator: RandomGenerator): Dice {
    return new Dice((low, high) => uniformInt(generator, low, high));
  }

  chance(percent: number): boolean {
    return this.between(1, 100) <= percent;
  }

  pick<Item>(items: readonly Item[]): Item {
    return present(items[this.between(0, items.length - 1)], "an item to pick");
  }

  side(): Side {
    return this.pick(SIDES);
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const left = [...items];
    return items.flatMap(() => left.splice(this.between(0, left.length - 1), 1));
  }

  /** Up to `count` of the items, in random order. */
  sample<Item>(items: readonly Item[], count: number): Item[] {
    if (items.length <= 2 * count) return this.shuffled(items).slice(0, count);
    const picked = new Set<Item>();
    while (picked.size < count) picked.add(this.pick(items));
    return [...picked];
  }

  /** Returns a function that cycles through the items for ever, in an order that is shuffled once. */
  dealer<Item>(items: readonly Item[]): () => Item {
    const order = this.shuffled(items);
    let dealt = 0;
    return () => order[dealt++ % order.length] as Item;
  }
}
