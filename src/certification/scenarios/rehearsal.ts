// Plays a file once in private, on a manual clock and with no graded firm, so that a step which the exchange would
// refuse is a mistake found before the run, and not a hole in it.
import { type CheckId, WINDOW_MS } from "../../contract/certification.js";
import {
  AFTER_FAULT,
  SCENARIO_LIMITS,
  type Scenario,
  type ScenarioFile,
  type Step,
} from "../../contract/certification-scenarios.js";
import { LIMITS } from "../../contract/limits.js";
import { parsePrice } from "../../contract/parse.js";
import { invalid } from "../../contract/problem.js";
import { Refusal } from "../../engine/market/refusal.js";
import { reaches } from "../../engine/market/side.js";
import { formatPrice, msBetween } from "../../engine/market/units.js";
import type { Answer } from "../../sessions/answers.js";
import { MANUAL_START, toMicros } from "../../sessions/clock.js";
import { openSession } from "../../sessions/create-session.js";
import { Registry } from "../../sessions/registry.js";
import type { Session } from "../../sessions/session.js";
import { IN_MEMORY, openForWriting } from "../../store/database-file.js";
import { Store } from "../../store/store.js";
import { checksFor, type Feature } from "../coverage.js";
import { clientOrderOf, defineStrategies, type Names, sendStep, tryBestGuarantee, within } from "../stage.js";
import { actionsOf } from "./references.js";

/** The steps in the order of their times, for a firm that acts at once. */
function timetable({ steps }: Scenario): { ms: number; step: Step; index: number }[] {
  const anchors = new Map<string | undefined, number>();
  const timed = steps.map((step, index) => {
    const ms = (anchors.get(step.after) ?? 0) + (step.atMs ?? 0);
    if (step.name !== undefined) anchors.set(step.name, ms);
    if (step.fault) anchors.set(AFTER_FAULT, ms);
    return { ms, step, index };
  });
  return timed.sort((first, second) => first.ms - second.ms);
}

function standIn(session: Session, step: Step, names: Names, features: Set<Feature>): Answer | undefined {
  if (step.instruct === undefined) return sendStep(session, step, names);
  const opening = tryBestGuarantee(session, clientOrderOf(session, step.instruct));
  features.add(opening instanceof Refusal ? "ineligibleOrder" : "eligibleOrder");
  if (!(opening instanceof Refusal)) {
    const contra = { guarantee: "stop", price: formatPrice(opening.range.bound) } as const;
    return sendStep(session, { name: step.name, auction: { ...step.instruct, contra } }, names);
  }
  if (step.fault) throw invalid("", `must be eligible for its fault to strike, but: ${opening.detail}`);
  return undefined;
}

/** A firm that did as it was told must not fail the check `price` for it. */
function checkExpectation({ auction, expect }: Step, answer: Answer | undefined): undefined {
  if (!auction || !answer || expect?.price === undefined) return;
  const { initiatingPrice } = JSON.parse(answer.json);
  if (!reaches(auction.side, parsePrice(initiatingPrice, ""), parsePrice(expect.price, "/price")))
    throw invalid("/price", `is worse than the initiating price, ${initiatingPrice}, so it could never trade`);
}

function rehearseScenario(session: Session, scenario: Scenario, base: string, features: Set<Feature>): void {
  const names: Names = new Map();
  const start = session.now();
  for (const { ms, step, index } of timetable(scenario)) {
    const path = `${base}/steps/${index}`;
    session.execute(() => {}, start + toMicros(ms));
    if (msBetween(MANUAL_START, session.now()) > SCENARIO_LIMITS.durationMs)
      throw invalid(path, `comes more than ${SCENARIO_LIMITS.durationMs / 60_000} minutes into the run`);
    let answer: Answer | undefined;
    within(`${path}/${actionsOf(step)[0]}`, () => {
      const target = step.response?.auction ?? step.cancel;
      if (target !== undefined && !names.has(target))
        throw invalid("", `refers to ${target}, which has started no auction or order by then`);
      answer = standIn(session, step, names, features);
      return answer;
    });
    within(`${path}/expect`, () => checkExpectation(step, answer));
    const hidden = step.after === AFTER_FAULT;
    if (step.auction && hidden) features.add("hiddenAuction");
    if (step.auction && !hidden && step.expect?.answer !== false) features.add("auction");
    if (step.expect) features.add("expect");
    if (step.fault) features.add(step.fault);
  }
  if (session.exchange.runningAuctions.size > 0) session.execute(() => {}, session.now() + toMicros(WINDOW_MS.max));
}

/** Throws at the first step that cannot be played. Gives the checks that the file puts to the test. */
export function rehearse(file: ScenarioFile): CheckId[] {
  const store = new Store(openForWriting(IN_MEMORY));
  const telemetry = { timerFired: (): void => {}, error: (): void => {} };
  const registry = new Registry({ store, limits: LIMITS, node: undefined, extensions: [], telemetry }, 60_000);
  const features = new Set<Feature>();
  let session: Session | undefined;
  try {
    // The shortest window: a step that is in time here is in time in every run.
    const windowMs = { min: WINDOW_MS.min, max: WINDOW_MS.min };
    ({ session } = openSession(registry, { clock: "manual", windowMs, firms: [], series: file.series }));
    defineStrategies(session, file);
    for (const [index, scenario] of file.scenarios.entries())
      rehearseScenario(session, scenario, `/scenarios/${index}`, features);
  } finally {
    session?.retire(0, "The rehearsal is over.");
    registry.close();
    store.close();
  }
  return checksFor(features);
}
