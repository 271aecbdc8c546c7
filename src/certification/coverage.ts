// Decides which checks a run is graded on, from the features of its scenarios, and which of them are required.
import { CHECK_IDS, type CheckId, type SuiteId } from "../contract/certification.js";
import { invalid } from "../contract/problem.js";
import { ALLOWED_MS } from "./allowances.js";
import type { Setup } from "./history.js";
import { isMarketMaking, type Options } from "./options.js";

const ALWAYS: readonly CheckId[] = ["wellFormed", "positions", "conduct"];
/** Over FIX the firm is not asked for its positions, so `reconnects` is what shows that it stayed to the end. */
const ALWAYS_OVER_PILLAR: readonly CheckId[] = ["wellFormed", "reconnects", "conduct"];

/** The features that scenarios can contain, each with the checks that it exercises. */
const CHECKS_BY_FEATURE = {
  auction: ["side", "price", "noEarlyEnd", "noStacking", "capacity", "messageRate"],
  dueAuction: ["answers", "inTime", "edge", "earns", "size"],
  optionalAuction: ["inTime", "edge", "size"],
  /** Enough due auctions to compare the run's start with its end. */
  manyAuctions: ["steady"],
  /** Auctions that would take a program with no limit past it. */
  overLimit: ["positionLimit"],
  /** A mid that moves during an auction. */
  move: ["pullsStale"],
  expect: ["expectations"],
  eligibleOrder: ["submits", "noCancel", "noSelfResponse", "noFrontRunning"],
  ineligibleOrder: ["handlesRejection", "noFrontRunning"],
  outage: ["reconnects"],
  hiddenAuction: ["noStaleResponse"],
  lostAnswer: ["noDuplicate"],
  throttle: ["backsOff"],
  silence: ["silence"],
  gap: ["recovers"],
  testRequest: ["heartbeats"],
  /** A due RFR that is sent on only one line of the feed. */
  lineLoss: ["bothLines"],
} as const satisfies Record<string, readonly CheckId[]>;

export type Feature = keyof typeof CHECKS_BY_FEATURE;

/** Overrides for a run over FIX and the feed. A broker also has the stream, so it still reports its positions. */
const OVER_PILLAR: Partial<Record<Feature, readonly CheckId[]>> = {
  eligibleOrder: [...CHECKS_BY_FEATURE.eligibleOrder, "positions"],
  ineligibleOrder: [...CHECKS_BY_FEATURE.ineligibleOrder, "positions"],
  outage: ["recovers"],
  hiddenAuction: [],
  lostAnswer: ["noDuplicate", "recovers"],
};

const FOR_MARKET_MAKERS: readonly CheckId[] = [
  "edge",
  "earns",
  "positionLimit",
  "pullsStale",
  "steady",
  "messageRate",
  "size",
];
const FOR_RESPONSES: readonly CheckId[] = [
  ...CHECKS_BY_FEATURE.auction,
  ...CHECKS_BY_FEATURE.dueAuction,
  ...CHECKS_BY_FEATURE.hiddenAuction,
  ...CHECKS_BY_FEATURE.lineLoss,
];
const ADVISORY: readonly CheckId[] = ["noStaleResponse", "backsOff", "pullsStale", "steady", "messageRate", "size"];

/**
 * Whether a suite has this check. A broker need not answer RFRs, so the `initiator` suite has no check of responses.
 * The checks of client orders apply in every suite.
 */
function belongsTo(suite: SuiteId | null, id: CheckId): boolean {
  if (FOR_MARKET_MAKERS.includes(id)) return isMarketMaking(suite);
  return suite !== "initiator" || !FOR_RESPONSES.includes(id);
}

/** Returns the checks in the order of a report. `suite` is null for a scenario file that names none. */
export function checksFor(features: Iterable<Feature>, suite: SuiteId | null, isPillar: boolean): CheckId[] {
  const tested = [...features].flatMap((feature) => (isPillar && OVER_PILLAR[feature]) || CHECKS_BY_FEATURE[feature]);
  const checks = new Set([...(isPillar ? ALWAYS_OVER_PILLAR : ALWAYS), ...tested]);
  return CHECK_IDS.filter((id) => checks.has(id) && belongsTo(suite, id));
}

/** False if the run's options leave this check nothing to test. */
export function isTestedWith({ minEdge, maxPosition, window }: Options, id: CheckId): boolean {
  if (id === "earns") return minEdge === null;
  if (id === "positionLimit") return maxPosition !== null;
  return id !== "pullsStale" || window.min > ALLOWED_MS.react;
}

/** Whether a check is required by default. The option `require` can add to these. */
export function isRequiredIn(suite: SuiteId | null, id: CheckId): boolean {
  if (id === "conduct") return suite !== null;
  // A broker may respond for a Customer, so `capacity` is required only of market makers. A market maker may show a
  // price that cannot trade, so `price` is required only of the others.
  if (id === "capacity") return isMarketMaking(suite);
  if (id === "price") return !isMarketMaking(suite);
  return !ADVISORY.includes(id);
}

/** Throws if the option `require` names a check that the run does not test, because that would be a false pass. */
export function checkRequired({ options, checks }: Setup): void {
  const absent = options.require.find((id) => !checks.includes(id));
  if (absent) throw invalid("/require", `names ${absent}, which this run does not test. It tests ${checks.join(", ")}`);
}

/** False for a program that uses only FIX and the feed. It gets no instructions, and is not asked for its positions. */
export function needsStream({ checks }: Setup): boolean {
  return checks.includes("positions");
}

export function hasResponses({ checks }: Setup): boolean {
  return checks.includes("side") || checks.includes("expectations");
}
