// Rehearses a scenario file in a private session, on a manual clock and with no graded firm. A step that the exchange
// would refuse is then reported as a mistake before the run, and leaves no hole in it.
import type { PairAccepted } from "../../contract/auctions.js";
import {
  AFTER_FAULT,
  SCENARIO_LIMITS,
  type Scenario,
  type ScenarioFile,
  type ScenarioStep,
} from "../../contract/certification-scenarios.js";
import { invalid } from "../../contract/problem.js";
import { present } from "../../engine/assert.js";
import { Refusal } from "../../engine/market/refusal.js";
import { reaches } from "../../engine/market/side.js";
import { formatPrice, msBetween } from "../../engine/market/units.js";
import type { Outcome } from "../../gateway/outcome.js";
import { MANUAL_START, toMicros } from "../../sessions/clock.js";
import type { Session } from "../../sessions/session.js";
import type { Feature } from "../coverage.js";
import { MIN_STEADY_SAMPLES } from "../grading/habits.js";
import { reasonsFor, standingOf } from "../grading/standing.js";
import { type AuctionLog, emptyHistory, type History } from "../history.js";
import { auctionWithId } from "../history-queries.js";
import {
  clientOrderOf,
  expectedOf,
  type NamedSteps,
  sendAuctionStep,
  sendMarketStep,
  tryBestGuarantee,
  withErrorPath,
} from "../house-steps.js";
import { movesBetween } from "../mids.js";
import { isChosen, type Options } from "../options.js";
import { openPrivately, timetable } from "../private-session.js";
import { actionsOf } from "./references.js";

/** The state of a rehearsal. */
interface Rehearsal {
  readonly session: Session;
  readonly history: History;
  readonly features: Set<Feature>;
  /** The auctions that the firm would be asked to answer. */
  readonly asked: AuctionLog[];
}

/** Returns the steps that reset a file's series to their listed status and quotes, for the start of a later round. */
export function reopening({ series }: ScenarioFile): ScenarioStep[] {
  const none = { bid: null, ask: null };
  return [
    ...series.map(({ symbol, status = "open" }) => ({ status: { series: symbol, status } })),
    { move: series.map(({ symbol, awayQuote = none, quote = none }) => ({ series: symbol, awayQuote, quote })) },
  ];
}

/** Sends the pair that a sound firm would for an instruction. */
function sendPairForFirm(
  session: Session,
  step: ScenarioStep,
  instruct: NonNullable<ScenarioStep["instruct"]>,
  names: NamedSteps,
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

/** Throws for an `expect` that a firm could meet only by failing the check `price`, or by the luck of a long window. */
function checkExpectation(
  { setup }: History,
  auction: AuctionLog,
  expect: NonNullable<ScenarioStep["expect"]>,
): undefined {
  const { side, initiatingPrice } = auction.terms;
  const shortest = setup.options.window.min;
  for (const field of ["withinMs", "withdrawnByMs"] as const) {
    const ms = expect[field] ?? 0;
    if (ms > shortest)
      throw invalid(`/${field}`, `must be at most ${shortest}, which is the shortest window, not ${ms}`);
  }
  auction.expected = expectedOf(expect, auction.terms);
  const { answer } = auction.expected;
  if (typeof answer === "object" && !reaches(side, initiatingPrice, answer.price))
    throw invalid(
      "/price",
      `is worse than the initiating price, ${formatPrice(initiatingPrice)}, so it could never trade`,
    );
}

function rehearseStep(
  rehearsal: Rehearsal,
  step: ScenarioStep,
  path: string,
  names: NamedSteps,
): AuctionLog | undefined {
  const { session, history, features } = rehearsal;
  let auction: AuctionLog | undefined;
  withErrorPath(`${path}/${actionsOf(step)[0]}`, () => {
    const target = step.response?.auction ?? step.cancel;
    if (target !== undefined && !names.has(target))
      throw invalid("", `refers to ${target}, which has started no auction or order by then`);
    if (step.instruct) return sendPairForFirm(session, step, step.instruct, names, features);
    if (step.auction === undefined) return sendMarketStep(session, step, names);
    const started = sendAuctionStep(session, step, step.auction, names);
    if (started.status === "accepted") auction = auctionWithId(history, started.result.auctionId);
    return started;
  });
  const { expect } = step;
  if (expect)
    withErrorPath(`${path}/expect`, () => checkExpectation(history, present(auction, "the step's auction"), expect));
  return auction;
}

function rehearseScenario(rehearsal: Rehearsal, scenario: Scenario, base: string, limitMs: number): void {
  const { session, history, features } = rehearsal;
  const names: NamedSteps = new Map();
  const start = session.now();
  for (const { ms, step, index } of timetable(scenario)) {
    const path = `${base}/steps/${index}`;
    session.catchUp(start + toMicros(ms));
    if (msBetween(MANUAL_START, session.now()) > limitMs)
      throw invalid(path, `comes more than ${SCENARIO_LIMITS.durationMs / 60_000} minutes into the run`);
    const auction = rehearseStep(rehearsal, step, path, names);
    if (auction && step.dropFrom) auction.droppedFrom = step.dropFrom;
    const hidden = step.after === AFTER_FAULT;
    if (auction && hidden && scenario.steps.some(({ fault }) => fault === "outage")) features.add("hiddenAuction");
    if (auction && !hidden && step.expect?.answer !== false) {
      features.add("auction");
      if (step.fault !== "throttle") rehearsal.asked.push(auction);
    }
    if (step.expect) features.add("expect");
    if (step.fault) features.add(step.fault);
  }
  if (session.exchange.runningAuctions.size > 0)
    session.catchUp(session.now() + toMicros(history.setup.options.window.max));
}

/** Adds the features that follow from how the grader would classify the auctions, for a firm with no position. */
function addStandings({ history, features, asked }: Rehearsal): void {
  const reasons = reasonsFor(history);
  const standings = asked.map(({ id }) => standingOf(present(reasons.get(id), "an auction's standing")));
  const due = standings.filter((standing) => standing === "due").length;
  if (due > 0) features.add("dueAuction");
  if (asked.some(({ droppedFrom }, index) => droppedFrom && standings[index] === "due")) features.add("lineLoss");
  if (due >= MIN_STEADY_SAMPLES) features.add("manyAuctions");
  if (standings.includes("optional")) features.add("optionalAuction");
  if (asked.length > 0) features.add("overLimit");
  const movesIn = ({ legs, at, outcome }: AuctionLog): boolean =>
    movesBetween(history, legs, at, (outcome?.endedAt ?? at) - 1).length > 0;
  if (asked.some(movesIn)) features.add("move");
}

/** Returns the features of the chosen scenarios. Throws at the first step that cannot be played. */
export function rehearse(file: ScenarioFile, options: Options): Feature[] {
  const unplanned = { checks: [], scenarios: [], leftOut: [], planned: 0 };
  const setup = {
    suite: "custom",
    gradedAs: file.suite ?? null,
    firm: "REHEARSAL",
    seed: 0,
    options,
    ...unplanned,
  } as const;
  const history = emptyHistory("", MANUAL_START, setup);
  // Use the shortest window, so that a step which is in time here is in time in every run.
  const { session, close } = openPrivately(file, history, { min: options.window.min, max: options.window.min });
  const playRound = (rehearsal: Rehearsal, limitMs: number): void => {
    for (const [index, scenario] of file.scenarios.entries())
      if (isChosen(options, scenario.id)) rehearseScenario(rehearsal, scenario, `/scenarios/${index}`, limitMs);
  };
  try {
    const first: Rehearsal = { session, history, features: new Set(), asked: [] };
    playRound(first, SCENARIO_LIMITS.durationMs);
    addStandings(first);
    // Rehearse a second round too, because it meets the orders that the first left on the book.
    if (options.rounds > 1) {
      for (const step of reopening(file)) sendMarketStep(session, step, new Map());
      playRound({ session, history, features: new Set(), asked: [] }, Number.POSITIVE_INFINITY);
    }
    return [...first.features];
  } finally {
    close();
  }
}
