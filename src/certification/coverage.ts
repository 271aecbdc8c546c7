// Which checks a run is graded on. They follow from what its scenarios have in them.
import { CHECK_IDS, type CheckId } from "../contract/certification.js";

const ALWAYS: readonly CheckId[] = ["wellFormed", "positions"];

const PUT_TO_THE_TEST = {
  auction: ["answers", "inTime", "side", "price", "noEarlyEnd", "noStacking"],
  expect: ["expectations"],
  eligibleOrder: ["submits", "noCancel", "noSelfResponse"],
  ineligibleOrder: ["handlesRejection"],
  outage: ["reconnects"],
  hiddenAuction: ["noStaleResponse"],
  lostAnswer: ["noDuplicate"],
  throttle: ["backsOff"],
} as const satisfies Record<string, readonly CheckId[]>;

export type Feature = keyof typeof PUT_TO_THE_TEST;

/** In the order of a report. */
export function checksFor(features: Iterable<Feature>): CheckId[] {
  const checks = new Set([...ALWAYS, ...[...features].flatMap((feature) => PUT_TO_THE_TEST[feature])]);
  return CHECK_IDS.filter((id) => checks.has(id));
}
