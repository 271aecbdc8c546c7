import { type Static, Type } from "@sinclair/typebox";
import { LIMITS } from "./limits.js";
import { Input } from "./values.js";

const Count = Type.Integer({ minimum: 1, maximum: 1000 });
const Period = Type.Integer({ minimum: 1, maximum: LIMITS.advanceMs });

export const ConductThresholds = Input(
  {
    earlyEndCount: Count,
    earlyEndWithinMs: Period,
    splittingCount: Count,
    splittingWithinMs: Period,
    stackingCount: Count,
    stackingWithinMs: Period,
    exposureMs: Period,
  },
  { description: "The thresholds at which conduct alerts are raised." },
);
export type ConductThresholds = Static<typeof ConductThresholds>;

export const DEFAULT_THRESHOLDS: ConductThresholds = {
  earlyEndCount: 3,
  earlyEndWithinMs: 60_000,
  splittingCount: 3,
  splittingWithinMs: 10_000,
  stackingCount: 3,
  stackingWithinMs: 60_000,
  exposureMs: 1000,
};
