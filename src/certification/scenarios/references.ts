// The checks of a scenario file that a schema cannot express, such as one action in each step, and names that resolve.
import {
  ACTIONS,
  AFTER_FAULT,
  HTTP_ONLY_FAULTS,
  PILLAR_ONLY_FAULTS,
  SCENARIO_LIMITS,
  type Scenario,
  type ScenarioFile,
  type ScenarioStep,
} from "../../contract/certification-scenarios.js";
import { invalid, quoted } from "../../contract/problem.js";
import { isStreamFault } from "../fault-kinds.js";
import { isChosen, type Options } from "../options.js";

export type Action = (typeof ACTIONS)[number];

export function actionsOf(step: ScenarioStep): Action[] {
  return ACTIONS.filter((action) => step[action] !== undefined);
}

export function isGraded(step: ScenarioStep): boolean {
  return step.auction !== undefined || step.instruct !== undefined;
}

function checkShape(step: ScenarioStep, path: string): void {
  const actions = actionsOf(step);
  if (actions.length !== 1) {
    const found = actions.length === 0 ? "none" : actions.join(" and ");
    throw invalid(path, `must have exactly one of ${ACTIONS.join(", ")}, but has ${found}`);
  }
  if (step.expect && !step.auction) throw invalid(`${path}/expect`, "goes only with auction");
  if (step.fault && !isGraded(step)) throw invalid(`${path}/fault`, "goes only with auction or instruct");
  if (step.dropFrom && !step.auction) throw invalid(`${path}/dropFrom`, "goes only with auction");
  if (step.expect?.answer !== false) return;
  if (step.fault) throw invalid(`${path}/fault`, "needs a response to act on, but expect.answer is false");
  if (Object.keys(step.expect).length > 1) throw invalid(`${path}/expect`, "can have nothing beside answer: false");
}

function checkNames({ steps }: Scenario, base: string): void {
  const named = new Map<string, ScenarioStep>();
  let fault = false;
  const refer = (name: string | undefined, path: string, ...kinds: Action[]): void => {
    if (name === undefined || kinds.some((kind) => named.get(name)?.[kind])) return;
    throw invalid(path, `must name an earlier ${kinds.join(" or ")} step of this scenario, not ${quoted(name)}`);
  };
  for (const [index, step] of steps.entries()) {
    const path = `${base}/steps/${index}`;
    checkShape(step, path);
    if (step.after !== AFTER_FAULT) refer(step.after, `${path}/after`, "auction", "instruct");
    else if (!fault) throw invalid(`${path}/after`, "needs an earlier step with a fault in this scenario");
    refer(step.cancel, `${path}/cancel`, "order", "response");
    refer(step.response?.auction, `${path}/response/auction`, "auction", "instruct");
    if (step.response && named.get(step.response.auction)?.instruct && step.after !== step.response.auction)
      throw invalid(path, `must have after: ${step.response.auction}, since the firm decides when that auction starts`);
    if (step.name === AFTER_FAULT || (step.name !== undefined && named.has(step.name)))
      throw invalid(`${path}/name`, `cannot be ${quoted(step.name)}, which is taken`);
    if (step.name !== undefined) named.set(step.name, step);
    fault ||= step.fault !== undefined;
  }
}

/**
 * A faulted step must be its scenario's only auction or instruction. The exception is steps with `after: fault` in an
 * outage or a silence, which that fault hides.
 */
function checkFault({ steps }: Scenario, base: string): void {
  const faulty = steps.find(({ fault }) => fault);
  const fits = (step: ScenarioStep): boolean =>
    isStreamFault(faulty?.fault) && step.after === AFTER_FAULT && !step.fault;
  const beside = steps.findIndex((step) => isGraded(step) && step !== faulty && !fits(step));
  if (faulty && beside >= 0)
    throw invalid(`${base}/steps/${beside}`, `would run beside the ${faulty.fault}; give it a scenario of its own`);
}

/** Throws for a fault that the run's door cannot stage, because a pass would seem to cover it. */
export function checkWires({ scenarios }: ScenarioFile, options: Options): void {
  const [lacked, needs] = options.pillar
    ? [HTTP_ONLY_FAULTS, "cannot be staged over FIX. Leave out --pillar, or this scenario"]
    : [PILLAR_ONLY_FAULTS, "is staged over FIX or the feed, so it needs --pillar"];
  const hasStream = scenarios.some(({ id, steps }) => isChosen(options, id) && steps.some(({ instruct }) => instruct));
  for (const [index, { id, steps }] of scenarios.entries()) {
    for (const [stepIndex, { fault, dropFrom }] of (isChosen(options, id) ? steps : []).entries()) {
      const path = `/scenarios/${index}/steps/${stepIndex}`;
      if (fault && lacked.includes(fault)) throw invalid(`${path}/fault`, `is ${fault}, which ${needs}`);
      if (dropFrom && !options.pillar) throw invalid(`${path}/dropFrom`, needs);
      if (dropFrom && hasStream)
        throw invalid(`${path}/dropFrom`, "tests nothing in a run with instruct steps, whose stream has every RFR too");
    }
  }
}

export function checkReferences({ scenarios }: ScenarioFile): void {
  const steps = scenarios.flatMap((scenario) => scenario.steps);
  if (steps.length > SCENARIO_LIMITS.steps)
    throw invalid("/scenarios", `must have at most ${SCENARIO_LIMITS.steps} steps in all, not ${steps.length}`);
  for (const [index, scenario] of scenarios.entries()) {
    const path = `/scenarios/${index}`;
    if (scenarios.findIndex(({ id }) => id === scenario.id) < index)
      throw invalid(`${path}/id`, `repeats ${quoted(scenario.id)}; name each scenario once`);
    checkNames(scenario, path);
    checkFault(scenario, path);
  }
  if (!steps.some(isGraded))
    throw invalid("/scenarios", "must have an auction or instruct step, or there is nothing to grade");
}
