import { hash } from "node:crypto";
import { uniformInt } from "pure-rand/distribution/uniformInt";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { SIDES, type Side } from "../../engine/market/side.js";

/** Seeds below this are a user's own choice, or an earlier release's. Those that the sandbox draws are above it. */
export const SHORT_SEEDS = 2 ** 48;

/** All the chance in one round of a built-in suite. */
export class Dice {
  constructor(
    /** A whole number from `low` to `high`. */
    readonly between: (low: number, high: number) => number,
  ) {}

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

/** Each draw is a hash of the whole seed, so the draws that a firm has seen say nothing of the next, nor of the seed. */
export function hashedDice(seed: number, round: number): Dice {
  let draws = 0;
  return new Dice((low, high) => {
    const draw = Number.parseInt(hash("sha256", `suite ${seed} ${round} ${draws++}`).slice(0, 12), 16);
    return low + (draw % (high - low + 1));
  });
}

/**
 * The dice with which short seeds have always been played, so that a seed in a report or a CI script gives the same
 * run as ever. Its state of 32 bits could be searched for, which is no worse than searching for a short seed.
 */
export function shortSeedDice(seed: number): Dice {
  const generator = xoroshiro128plus(hash("sha256", `suite ${seed}`, "buffer").readInt32BE());
  return new Dice((low, high) => uniformInt(generator, low, high));
}
