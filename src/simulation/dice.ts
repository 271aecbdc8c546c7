import { createHash } from "node:crypto";
import { uniformInt } from "pure-rand/distribution/uniformInt";
import { xoroshiro128plusFromState } from "pure-rand/generator/xoroshiro128plus";
import type { RandomGenerator } from "pure-rand/types/RandomGenerator";

/**
 * The chance behind one decision. It follows from the seed and the decision's name alone, so no generator has to be
 * stored, and one decision tells a firm nothing about the seed.
 */
export class Dice {
  private readonly generator: RandomGenerator;

  constructor(seed: number, decision: string) {
    const hash = createHash("sha256").update(`simulation ${seed} ${decision}`).digest();
    this.generator = xoroshiro128plusFromState([0, 4, 8, 12].map((offset) => hash.readInt32BE(offset)));
  }

  /** A whole number, both ends included. */
  between(low: number, high: number): number {
    return uniformInt(this.generator, low, high);
  }

  chance(percent: number): boolean {
    return this.between(1, 100) <= percent;
  }

  pick<Item>(items: readonly Item[]): Item {
    const item = items[this.between(0, items.length - 1)];
    if (item === undefined) throw new Error("There is nothing to pick from");
    return item;
  }
}
