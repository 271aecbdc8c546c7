import { createHash } from "node:crypto";
import { xoroshiro128plusFromState } from "pure-rand/generator/xoroshiro128plus";
import { Dice } from "../common/dice.js";

/**
 * The dice for one decision of the simulation. They follow from the seed and the decision's name alone, so no generator
 * has to be stored, and one decision tells a firm nothing about the seed.
 */
export function decisionDice(seed: number, decision: string): Dice {
  const hash = createHash("sha256").update(`simulation ${seed} ${decision}`).digest();
  return Dice.from(xoroshiro128plusFromState([0, 4, 8, 12].map((offset) => hash.readInt32BE(offset))));
}
