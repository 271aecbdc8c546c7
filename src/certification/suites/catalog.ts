// The built-in suites: their scenarios, what each scenario tests, and the function that builds each suite.
import { SUITE_IDS, type Suite, type SuiteId } from "../../contract/certification.js";
import { checksFor, type Feature, isRequiredIn } from "../coverage.js";
import { definitionOf } from "../grading/checks.js";
import { buildComplexMarketMaker } from "./complex-market-maker.js";
import { buildComplexResponder } from "./complex-responder.js";
import { buildInitiator, INITIATOR_SCENARIOS } from "./initiator.js";
import { buildMarketMaker } from "./market-maker.js";
import { MARKET_MAKER_SCENARIOS } from "./market-making.js";
import { overPillar } from "./over-pillar.js";
import { buildResponder } from "./responder.js";
import { RESPONDER_SCENARIOS } from "./responding.js";
import type { BuildSuite } from "./rounds.js";

interface CatalogScenario {
  readonly description: string;
  /** What the scenario tests. The features of the chosen scenarios decide which checks a run has. */
  readonly features: readonly Feature[];
}

interface BuiltInSuite {
  readonly description: string;
  readonly scenarios: Record<"http" | "pillar", Readonly<Record<string, CatalogScenario>>>;
  readonly build: BuildSuite;
  /** True for the suites that play a short seed with `shortSeedDice`. */
  readonly takesShortSeeds: boolean;
}

/** A suite's scenarios over HTTP and over FIX. Each has the `usual` features, unless `special` has its id. */
function scenariosByWires(
  descriptions: Record<string, string>,
  usual: readonly Feature[],
  special: Record<string, readonly Feature[]>,
  sends?: "pairs",
): BuiltInSuite["scenarios"] {
  const withFeatures = (all: Record<string, string>): Record<string, CatalogScenario> =>
    Object.fromEntries(
      Object.entries(all).map(([id, description]) => [id, { description, features: special[id] ?? usual }]),
    );
  return { http: withFeatures(descriptions), pillar: withFeatures(overPillar(descriptions, sends)) };
}

const DUE: readonly Feature[] = ["auction", "dueAuction"];
const OPTIONAL: readonly Feature[] = ["auction", "optionalAuction"];
const FAULTS = {
  outage: [...DUE, "outage", "hiddenAuction"],
  lostAnswer: [...DUE, "lostAnswer"],
  throttle: ["auction", "throttle"],
  gap: [...DUE, "gap"],
  testRequest: [...DUE, "testRequest"],
  lineLoss: [...DUE, "lineLoss"],
} as const;

const RESPONDING = scenariosByWires(RESPONDER_SCENARIOS, DUE, FAULTS);
const FOR_MARKET_MAKERS = {
  ...FAULTS,
  flow: [...DUE, "manyAuctions", "overLimit"],
  traps: OPTIONAL,
  moves: [...OPTIONAL, "move"],
  tight: OPTIONAL,
  oneWay: [...DUE, "overLimit"],
  silence: [...DUE, "silence"],
} as const;
const MARKET_MAKING = scenariosByWires(MARKET_MAKER_SCENARIOS, DUE, FOR_MARKET_MAKERS);
// In `oneWay`, two strategies on the same legs have auctions at once, and even the first two are over the limit
// together. So that scenario promises no due auction.
const COMPLEX_MARKET_MAKING = scenariosByWires(MARKET_MAKER_SCENARIOS, DUE, {
  ...FOR_MARKET_MAKERS,
  oneWay: [...OPTIONAL, "overLimit"],
});
const INITIATING = scenariosByWires(
  INITIATOR_SCENARIOS,
  ["eligibleOrder"],
  {
    ineligible: ["ineligibleOrder"],
    outage: ["eligibleOrder", "outage"],
    lostAnswer: ["eligibleOrder", "lostAnswer"],
    throttle: ["eligibleOrder", "throttle"],
    gap: ["eligibleOrder", "gap"],
    testRequest: ["eligibleOrder", "testRequest"],
  },
  "pairs",
);

export const SUITES: Record<SuiteId, BuiltInSuite> = {
  responder: {
    description: "For a program that answers every single-leg RFR. It tests timing and faults, and not prices or risk.",
    scenarios: RESPONDING,
    build: buildResponder,
    takesShortSeeds: true,
  },
  "complex-responder": {
    description: "The same for strategies: negative and zero prices, ratios, moving legs, and positions by leg.",
    scenarios: RESPONDING,
    build: buildComplexResponder,
    takesShortSeeds: true,
  },
  initiator: {
    description: "For a broker's program, which guarantees its clients' orders and starts their auctions.",
    scenarios: INITIATING,
    build: buildInitiator,
    takesShortSeeds: true,
  },
  "market-maker": {
    description: "For a program that chooses which single-leg RFRs to answer. It tests prices, declines and risk too.",
    scenarios: MARKET_MAKING,
    build: buildMarketMaker,
    takesShortSeeds: false,
  },
  "complex-market-maker": {
    description: "The same for strategies, of which many are priced below zero.",
    scenarios: COMPLEX_MARKET_MAKING,
    build: buildComplexMarketMaker,
    takesShortSeeds: false,
  },
};

export function scenariosIn(suite: SuiteId, isPillar: boolean): Readonly<Record<string, CatalogScenario>> {
  return SUITES[suite].scenarios[isPillar ? "pillar" : "http"];
}

function contentsOf(suite: SuiteId, isPillar: boolean): Suite["pillar"] {
  const scenarios = Object.entries(scenariosIn(suite, isPillar));
  const features = scenarios.flatMap(([, scenario]) => scenario.features);
  return {
    scenarios: scenarios.map(([id, { description }]) => ({ id, description })),
    checks: checksFor(features, suite, isPillar).map((id) => ({
      id,
      required: isRequiredIn(suite, id),
      failsWhen: definitionOf(suite, id, isPillar).failsWhen,
    })),
  };
}

export function listSuites(): Suite[] {
  return SUITE_IDS.map((id) => ({
    id,
    description: SUITES[id].description,
    ...contentsOf(id, false),
    pillar: contentsOf(id, true),
  }));
}
