import { createHash } from "node:crypto";
import { uniformInt } from "pure-rand/distribution/uniformInt";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { SIDES, type Side } from "../../engine/market/side.js";

/** All the chance in one built-in suite. */
export class Dice {
  private readonly generator: ReturnType<typeof xoroshiro128plus>;

  /** Hashed, so that what the firm sees of the run says nothing of the seed, which also draws the windows. */
  constructor(seed: number) {
    this.generator = xoroshiro128plus(createHash("sha256").update(`suite ${seed}`).digest().readInt32BE());
  }

  between(low: number, high: number): number {
    return uniformInt(this.generator, low, high);
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.between(0, items.length - 1)] as Item;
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

  /** Deals the items round and round, in one random order. */
  dealer<Item>(items: readonly Item[]): () => Item {
    const order = this.shuffled(items);
    let dealt = 0;
    return () => order[dealt++ % order.length] as Item;
  }
}
