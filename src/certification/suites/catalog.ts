import { type CheckId, SUITE_IDS, type Suite, type SuiteId } from "../../contract/certification.js";
import { FAULTS } from "../../contract/certification-scenarios.js";
import { checksFor } from "../coverage.js";
import { CHECKS } from "../grading/checks.js";
import { buildComplexResponder } from "./complex-responder.js";
import { buildInitiator, INITIATOR_SCENARIOS } from "./initiator.js";
import { buildResponder } from "./responder.js";
import { RESPONDER_SCENARIOS } from "./responding.js";
import type { BuildSuite } from "./worlds.js";

interface BuiltIn {
  readonly description: string;
  readonly scenarios: Readonly<Record<string, string>>;
  readonly checks: readonly CheckId[];
  readonly build: BuildSuite;
}

const RESPONDER_CHECKS = checksFor(["auction", "hiddenAuction", ...FAULTS]);

export const SUITES: Record<SuiteId, BuiltIn> = {
  responder: {
    description: "For a program that answers single-leg RFRs: prices off the tick, a range of one price, no bid.",
    scenarios: RESPONDER_SCENARIOS,
    checks: RESPONDER_CHECKS,
    build: buildResponder,
  },
  "complex-responder": {
    description: "The same for strategies: negative and zero prices, ratios, moving legs, and positions by leg.",
    scenarios: RESPONDER_SCENARIOS,
    checks: RESPONDER_CHECKS,
    build: buildComplexResponder,
  },
  initiator: {
    description: "For a broker's program, which guarantees its clients' orders and starts their auctions.",
    scenarios: INITIATOR_SCENARIOS,
    checks: checksFor(["eligibleOrder", "ineligibleOrder", ...FAULTS]),
    build: buildInitiator,
  },
};

export function listSuites(): Suite[] {
  return SUITE_IDS.map((id) => ({
    id,
    description: SUITES[id].description,
    scenarios: Object.entries(SUITES[id].scenarios).map(([id, description]) => ({ id, description })),
    checks: SUITES[id].checks.map((id) => ({ id, required: CHECKS[id].required, failsWhen: CHECKS[id].failsWhen })),
  }));
}
