// Which checks a run is graded on, and which of them are required. They follow from what its scenarios have in them.
import { CHECK_IDS, type CheckId, type SuiteId } from "../contract/certification.js";
import { invalid } from "../contract/problem.js";
import { ALLOWED_MS } from "./allowances.js";
import type { Setup } from "./history.js";
import { isMarketMaking, type Options } from "./options.js";

const ALWAYS: readonly CheckId[] = ["wellFormed", "positions", "conduct"];
/** Over FIX no one asks for positions, so it is `reconnects` that shows a program to have stayed to the end. */
const ALWAYS_OVER_PILLAR: readonly CheckId[] = ["wellFormed", "reconnects", "conduct"];

const PUT_TO_THE_TEST = {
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
  /** A due RFR that is on one line of the feed only. */
  lineLoss: ["bothLines"],
} as const satisfies Record<string, readonly CheckId[]>;

export type Feature = keyof typeof PUT_TO_THE_TEST;

/** Where the exchange's own wires differ. A broker has the stream too, for its instructions, and so reports positions. */
const OVER_PILLAR: Partial<Record<Feature, readonly CheckId[]>> = {
  eligibleOrder: [...PUT_TO_THE_TEST.eligibleOrder, "positions"],
  ineligibleOrder: [...PUT_TO_THE_TEST.ineligibleOrder, "positions"],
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
  ...PUT_TO_THE_TEST.auction,
  ...PUT_TO_THE_TEST.dueAuction,
  ...PUT_TO_THE_TEST.hiddenAuction,
  ...PUT_TO_THE_TEST.lineLoss,
];
const ADVISORY: readonly CheckId[] = ["noStaleResponse", "backsOff", "pullsStale", "steady", "messageRate", "size"];

/** A broker owes no response, so to it a house auction is only part of the market. A client's order is always graded. */
function belongsTo(suite: SuiteId | null, id: CheckId): boolean {
  if (FOR_MARKET_MAKERS.includes(id)) return isMarketMaking(suite);
  return suite !== "initiator" || !FOR_RESPONSES.includes(id);
}

/** In the order of a report. `suite` is null for a scenario file that names none. */
export function checksFor(features: Iterable<Feature>, suite: SuiteId | null, isPillar: boolean): CheckId[] {
  const tested = [...features].flatMap((feature) => (isPillar && OVER_PILLAR[feature]) || PUT_TO_THE_TEST[feature]);
  const checks = new Set([...(isPillar ? ALWAYS_OVER_PILLAR : ALWAYS), ...tested]);
  return CHECK_IDS.filter((id) => checks.has(id) && belongsTo(suite, id));
}

/** Whether the options leave the check anything to test. */
export function isTestedWith({ minEdge, maxPosition, window }: Options, id: CheckId): boolean {
  if (id === "earns") return minEdge === null;
  if (id === "positionLimit") return maxPosition !== null;
  return id !== "pullsStale" || window.min > ALLOWED_MS.react;
}

/** Before the option `require`. */
export function isRequiredIn(suite: SuiteId | null, id: CheckId): boolean {
  if (id === "conduct") return suite !== null;
  // A broker may answer for a Customer, and a market maker may show a price that cannot trade.
  if (id === "capacity") return isMarketMaking(suite);
  if (id === "price") return !isMarketMaking(suite);
  return !ADVISORY.includes(id);
}

/** A check that is required and never made would be a false pass, so it is refused. */
export function checkRequired({ options, checks }: Setup): void {
  const absent = options.require.find((id) => !checks.includes(id));
  if (absent) throw invalid("/require", `names ${absent}, which this run does not test. It tests ${checks.join(", ")}`);
}

/** False for a program that has only FIX and the feed. It gets no instruction, and is not asked for its positions. */
export function needsStream({ checks }: Setup): boolean {
  return checks.includes("positions");
}

export function hasResponses({ checks }: Setup): boolean {
  return checks.includes("side") || checks.includes("expectations");
}
