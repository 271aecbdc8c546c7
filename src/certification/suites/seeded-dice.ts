import { hash } from "node:crypto";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { Dice } from "../../common/dice.js";

/** Seeds below this are a user's own choice, or an earlier release's. Those that the sandbox draws are above it. */
export const SHORT_SEEDS = 2 ** 48;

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
  return Dice.from(xoroshiro128plus(hash("sha256", `suite ${seed}`, "buffer").readInt32BE()));
}
