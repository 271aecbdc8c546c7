import { hash, randomInt } from "node:crypto";
import { type ConductThresholds, DEFAULT_THRESHOLDS } from "../contract/conduct.js";
import { invalid } from "../contract/problem.js";
import type { SessionRequest } from "../contract/sessions.js";

/** A session's settings. They are stored as JSON, so their keys and values are part of the storage format. */
export interface Settings {
  readonly name: string | null;
  readonly clock: "realtime" | "manual";
  readonly seed: number;
  readonly windowMs: { readonly min: number; readonly max: number };
  readonly conduct: ConductThresholds;
}

/** 48 bits, so that a firm cannot search for the seed that explains the windows it has seen. */
export function randomSeed(): number {
  return randomInt(2 ** 48 - 1);
}

export function resolveSettings(request: SessionRequest): Settings {
  const windowMs = { min: request.windowMs?.min ?? 500, max: request.windowMs?.max ?? 750 };
  if (windowMs.min > windowMs.max) {
    throw invalid("/windowMs/min", `must not be above windowMs.max, but ${windowMs.min} is above ${windowMs.max}`);
  }
  return {
    name: request.name ?? null,
    clock: request.clock ?? "realtime",
    seed: request.seed ?? randomSeed(),
    windowMs,
    conduct: { ...DEFAULT_THRESHOLDS, ...request.conduct },
  };
}

/**
 * An auction's window, the rule's Response Time Interval [971.1NY(c)(2)(B)]. It is a hash of the seed and the auction's
 * number, so there is no generator state to store, and past windows say nothing about the next.
 */
export function drawWindowMs({ seed, windowMs: { min, max } }: Settings, auctionNumber: number): number {
  if (min === max) return min;
  const draw = Number.parseInt(hash("sha256", `window ${seed} ${auctionNumber}`).slice(0, 12), 16);
  return min + (draw % (max - min + 1));
}
