// Plays a file once in private, on a manual clock and with no graded firm, so that a step which the exchange would
// refuse is a mistake found before the run, and not a hole in it.

import type { PairAccepted } from "../../contract/auctions.js";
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
import { CLOSE_CODES } from "../../contract/stream-codes.js";
import { Refusal } from "../../engine/market/refusal.js";
import { reaches } from "../../engine/market/side.js";
import { formatPrice, msBetween } from "../../engine/market/units.js";
import { openSession } from "../../gateway/create-session.js";
import type { Outcome } from "../../gateway/outcome.js";
import { TurnQueue } from "../../pacer.js";
import { MANUAL_START, toMicros } from "../../sessions/clock.js";
import { Registry } from "../../sessions/registry.js";
import type { Session } from "../../sessions/session.js";
import { IN_MEMORY, openForWriting } from "../../store/database-file.js";
import { Store } from "../../store/store.js";
import { checksFor, type Feature } from "../coverage.js";
import {
  clientOrderOf,
  defineStrategies,
  type Names,
  sendAuctionStep,
  sendMarketStep,
  tryBestGuarantee,
  within,
} from "../house-steps.js";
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

/** Sends the pair that a sound firm would for an instruction. */
function standIn(
  session: Session,
  step: Step,
  instruct: NonNullable<Step["instruct"]>,
  names: Names,
  features: Set<Feature>,
): Outcome<PairAccepted> | undefined {
  const opening = tryBestGuarantee(session, clientOrderOf(session, instruct));
  features.add(opening instanceof Refusal ? "ineligibleOrder" : "eligibleOrder");
  if (!(opening instanceof Refusal)) {
    const contra = { guarantee: "stop", price: formatPrice(opening.range.bound) } as const;
    return sendAuctionStep(session, { name: step.name }, { ...instruct, contra }, names);
  }
  if (step.fault) throw invalid("", `must be eligible for its fault to strike, but: ${opening.detail}`);
  return undefined;
}

/** A firm that did as it was told must not fail the check `price` for it. */
function checkExpectation({ auction, expect }: Step, started: Outcome<PairAccepted> | undefined): undefined {
  if (!auction || started?.status !== "accepted" || expect?.price === undefined) return;
  const { initiatingPrice } = started.result;
  if (!reaches(auction.side, parsePrice(initiatingPrice, ""), parsePrice(expect.price, "/price")))
    throw invalid("/price", `is worse than the initiating price, ${initiatingPrice}, so it could never trade`);
}

function rehearseScenario(session: Session, scenario: Scenario, base: string, features: Set<Feature>): void {
  const names: Names = new Map();
  const start = session.now();
  for (const { ms, step, index } of timetable(scenario)) {
    const path = `${base}/steps/${index}`;
    session.catchUp(start + toMicros(ms));
    if (msBetween(MANUAL_START, session.now()) > SCENARIO_LIMITS.durationMs)
      throw invalid(path, `comes more than ${SCENARIO_LIMITS.durationMs / 60_000} minutes into the run`);
    let started: Outcome<PairAccepted> | undefined;
    within(`${path}/${actionsOf(step)[0]}`, () => {
      const target = step.response?.auction ?? step.cancel;
      if (target !== undefined && !names.has(target))
        throw invalid("", `refers to ${target}, which has started no auction or order by then`);
      if (step.instruct) return standIn(session, step, step.instruct, names, features);
      if (step.auction === undefined) return sendMarketStep(session, step, names);
      started = sendAuctionStep(session, step, step.auction, names);
      return started;
    });
    within(`${path}/expect`, () => checkExpectation(step, started));
    const hidden = step.after === AFTER_FAULT;
    if (step.auction && hidden) features.add("hiddenAuction");
    if (step.auction && !hidden && step.expect?.answer !== false) features.add("auction");
    if (step.expect) features.add("expect");
    if (step.fault) features.add(step.fault);
  }
  if (session.exchange.runningAuctions.size > 0) session.catchUp(session.now() + toMicros(WINDOW_MS.max));
}

/** Throws at the first step that cannot be played. Gives the checks that the file puts to the test. */
export function rehearse(file: ScenarioFile): CheckId[] {
  const store = new Store(openForWriting(IN_MEMORY));
  const telemetry = { timerFired: (): void => {}, error: (): void => {} };
  const registry = new Registry(
    { store, limits: LIMITS, node: undefined, telemetry, turns: new TurnQueue() },
    [],
    60_000,
  );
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
    session?.retire(CLOSE_CODES.sessionDeleted, "The rehearsal is over.");
    registry.close();
    store.close();
  }
  return checksFor(features);
}
