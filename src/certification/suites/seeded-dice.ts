import { hash } from "node:crypto";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { Dice } from "../../common/dice.js";

/** A seed below this is short: a user chose it, or an earlier release drew it. The sandbox draws only longer seeds. */
export const MIN_LONG_SEED = 2 ** 48;

/** Each draw is a hash of the whole seed, so the draws that a firm has seen reveal neither the next nor the seed. */
export function hashedDice(seed: number, round: number): Dice {
  let draws = 0;
  return new Dice((low, high) => {
    const draw = Number.parseInt(hash("sha256", `suite ${seed} ${round} ${draws++}`).slice(0, 12), 16);
    return low + (draw % (high - low + 1));
  });
}

/**
 * The dice for a short seed. They must not change, so that a seed in a report or a CI script gives the same run in
 * every release. Their 32-bit state could be found by brute force, but so could a short seed itself.
 */
export function shortSeedDice(seed: number): Dice {
  return Dice.from(xoroshiro128plus(hash("sha256", `suite ${seed}`, "buffer").readInt32BE()));
}
