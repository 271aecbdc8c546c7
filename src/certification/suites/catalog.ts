import { type CheckId, SUITE_IDS, type Suite, type SuiteId } from "../../contract/certification.js";
import { checksFor, type Feature, isRequiredIn } from "../coverage.js";
import { definitionOf } from "../grading/checks.js";
import { buildComplexMarketMaker } from "./complex-market-maker.js";
import { buildComplexResponder } from "./complex-responder.js";
import { buildInitiator, INITIATOR_SCENARIOS } from "./initiator.js";
import { buildMarketMaker } from "./market-maker.js";
import { MARKET_MAKER_SCENARIOS } from "./market-making.js";
import { buildResponder } from "./responder.js";
import { RESPONDER_SCENARIOS } from "./responding.js";
import type { BuildSuite } from "./worlds.js";

interface Listed {
  readonly description: string;
  /** What it puts to the test. */
  readonly features: readonly Feature[];
}

interface BuiltIn {
  readonly description: string;
  readonly scenarios: Readonly<Record<string, Listed>>;
  readonly build: BuildSuite;
  /** True for the suites that play a short seed with `shortSeedDice`. */
  readonly takesShortSeeds: boolean;
}

function listed<Id extends string>(
  descriptions: Record<Id, string>,
  usual: readonly Feature[],
  special: Partial<Record<Id, readonly Feature[]>>,
): Record<string, Listed> {
  const ids = Object.keys(descriptions) as Id[];
  return Object.fromEntries(ids.map((id) => [id, { description: descriptions[id], features: special[id] ?? usual }]));
}

const DUE: readonly Feature[] = ["auction", "dueAuction"];
const OPTIONAL: readonly Feature[] = ["auction", "optionalAuction"];
const FAULTS = {
  outage: [...DUE, "outage", "hiddenAuction"],
  lostAnswer: [...DUE, "lostAnswer"],
  throttle: ["auction", "throttle"],
} as const;

const RESPONDING = listed(RESPONDER_SCENARIOS, DUE, FAULTS);
const FOR_MARKET_MAKERS = {
  ...FAULTS,
  flow: [...DUE, "manyAuctions", "overLimit"],
  traps: OPTIONAL,
  moves: [...OPTIONAL, "move"],
  tight: OPTIONAL,
  oneWay: [...DUE, "overLimit"],
  silence: [...DUE, "silence"],
} as const;
const MARKET_MAKING = listed(MARKET_MAKER_SCENARIOS, DUE, FOR_MARKET_MAKERS);
// Two strategies run at once on the same legs, and together they are over the limit from the first.
const COMPLEX_MARKET_MAKING = listed(MARKET_MAKER_SCENARIOS, DUE, {
  ...FOR_MARKET_MAKERS,
  oneWay: [...OPTIONAL, "overLimit"],
});
const INITIATING = listed(INITIATOR_SCENARIOS, ["eligibleOrder"], {
  ineligible: ["ineligibleOrder"],
  outage: ["eligibleOrder", "outage"],
  lostAnswer: ["eligibleOrder", "lostAnswer"],
  throttle: ["eligibleOrder", "throttle"],
});

export const SUITES: Record<SuiteId, BuiltIn> = {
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

function checksOf(suite: SuiteId): CheckId[] {
  return checksFor(
    Object.values(SUITES[suite].scenarios).flatMap(({ features }) => features),
    suite,
  );
}

export function listSuites(): Suite[] {
  return SUITE_IDS.map((suite) => ({
    id: suite,
    description: SUITES[suite].description,
    scenarios: Object.entries(SUITES[suite].scenarios).map(([id, { description }]) => ({ id, description })),
    checks: checksOf(suite).map((id) => ({
      id,
      required: isRequiredIn(suite, id),
      failsWhen: definitionOf(suite, id).failsWhen,
    })),
  }));
}
