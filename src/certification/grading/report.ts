// Builds a report from a history. It is pure: nothing here reads a clock or changes the history.

import { plural } from "../../common/plural.js";
import type { Check, CheckId, Report, ReportOptions, ScenarioResult } from "../../contract/certification.js";
import { type AuctionCount, STANDING_REASONS } from "../../contract/certification-figures.js";
import { formatOptionalPrice, formatTime } from "../../contract/format.js";
import { VERSION } from "../../version.js";
import { hasResponses, isRequiredIn, needsStream } from "../coverage.js";
import type { AuctionLog, History, Setup } from "../history.js";
import { definitionOf } from "./checks.js";
import { economicsOf } from "./economics.js";
import { auctionIdOf, evidenceOf } from "./evidence.js";
import { type Failure, type IndexedHistory, indexed } from "./finding.js";
import { measureLatency } from "./latency.js";
import { notCovered } from "./not-covered.js";
import { describeReason, standingOf } from "./standing.js";
import { timeAnswer } from "./timeliness.js";

const MAX_EVIDENCE = 25;
const MAX_ALERTS = 100;
/** A report is polled twice a second during its run, so it must stay small. */
const MAX_RUNNING_TIMINGS = 2000;

interface GradedCheck {
  readonly check: Check;
  /** The failures that count against the firm, without those that the sandbox may have caused. */
  readonly failures: readonly Failure[];
}

function grade(history: IndexedHistory, id: CheckId): GradedCheck {
  const { gradedAs, options } = history.setup;
  const { advice, grade } = definitionOf(gradedAs, id, options.pillar ?? false);
  const required = isRequiredIn(gradedAs, id) || options.require.includes(id);
  const withResult = (result: Check["result"], detail: string, shown: readonly Failure[] = []): GradedCheck => {
    const failures = result === "fail" ? shown : [];
    const auctionIds = [...new Set(failures.flatMap((failure) => auctionIdOf(failure) ?? []))];
    const evidence = shown.slice(0, MAX_EVIDENCE).map((failure) => evidenceOf(history, failure));
    return { check: { id, required, result, detail, failures: failures.length, auctionIds, evidence }, failures };
  };
  const finding = grade(history);
  // During the run, a detailed reason would tell the firm which scenario it is in.
  const running = history.ending === null;
  if ("untested" in finding) return withResult("skipped", running ? "Not judged yet." : finding.untested);
  const firmCaused = finding.failures.filter(({ sandboxCaused }) => !sandboxCaused);
  const sandboxCaused = finding.failures.filter(({ sandboxCaused }) => sandboxCaused);
  if (firmCaused[0]) {
    const aside =
      sandboxCaused.length > 0
        ? ` ${sandboxCaused.length} more may be due to the sandbox's own delay, and are not counted.`
        : "";
    return withResult(
      "fail",
      `${finding.failed(firmCaused.length)}${aside} ${firmCaused[0].summary} ${finding.advice ?? advice(options)}`,
      firmCaused,
    );
  }
  if (sandboxCaused[0]) {
    const cause = "The sandbox's own delay could be the cause, so this is not held against the firm.";
    return withResult(
      "skipped",
      `${finding.failed(sandboxCaused.length)} ${sandboxCaused[0].summary} ${cause} Run again on a quieter machine.`,
      sandboxCaused,
    );
  }
  if (running) return withResult("pass", "Nothing has failed so far.");
  if (history.ending?.reason === "completed") return withResult("pass", finding.passed);
  return withResult("skipped", `The run did not finish. Until then: ${finding.passed}`);
}

function awaited(setup: Setup): string {
  if (!setup.options.pillar) return "the firm's stream connects";
  return needsStream(setup) ? "the firm has logged on by FIX and connected its stream" : "the firm logs on by FIX";
}

function judge(history: History, checks: readonly Check[]): Pick<Report, "status" | "verdict" | "summary"> {
  const { ending, startedAt } = history;
  if (ending === null) {
    if (startedAt !== null) return { status: "running", verdict: null, summary: "The run is in progress." };
    return { status: "waiting", verdict: null, summary: `The run begins when ${awaited(history.setup)}.` };
  }
  const required = checks.filter((check) => check.required);
  const named = (result: Check["result"]): string =>
    required
      .filter((check) => check.result === result)
      .map(({ id }) => id)
      .join(", ");
  const { scenarios, leftOut } = history.setup;
  const partial =
    leftOut.length > 0 ? `This is a partial run, of ${scenarios.map(({ id }) => id).join(", ")} only.` : "";
  const finished = (verdict: Report["verdict"], why: string): ReturnType<typeof judge> => ({
    status: "finished",
    verdict,
    summary: `${ending.detail} ${why} ${partial}`.trim(),
  });
  if (named("fail")) return finished("fail", `Required checks that failed: ${named("fail")}.`);
  if (named("skipped"))
    return finished("inconclusive", `Required checks that could not be judged: ${named("skipped")}.`);
  return finished("pass", `All ${plural(required.length, "required check")} passed.`);
}

function scenarioResults(history: IndexedHistory, results: readonly GradedCheck[]): ScenarioResult[] {
  const { scenarios, options } = history.setup;
  const all = Object.values(history.auctions);
  return scenarios.map(({ id, description }, index) => {
    const auctions = all.filter(({ scenario }) => scenario === id);
    const idle = history.faults.some(({ graded, triggered }) => graded.scenario === id && triggered === null);
    const played = idle ? "notTriggered" : "played";
    return {
      id,
      description,
      status: history.scenariosPlayed > (options.rounds - 1) * scenarios.length + index ? played : "notFinished",
      auctions: auctions.length,
      filledQuantity: auctions.reduce((sum, { filledQuantity }) => sum + filledQuantity, 0),
      failedChecks: results
        .filter(({ failures }) => failures.some(({ graded }) => graded?.scenario === id))
        .map(({ check }) => check.id),
    };
  });
}

function auctionCounts(history: IndexedHistory): AuctionCount[] {
  const { setup, reasons, mayDecline } = history;
  const all = Object.values(history.auctions);
  // A broker need not answer RFRs, so another firm's auction is not graded.
  const isAsked = hasResponses(setup);
  return STANDING_REASONS.flatMap((reason) => {
    const auctions = all.filter(
      ({ id }) => (isAsked || reasons.get(id) === "own" ? reasons.get(id) : "notAsked") === reason,
    );
    const count = (holds: (auction: AuctionLog) => unknown): number => auctions.filter(holds).length;
    const total = reason === "notStarted" ? history.unstaged.length : auctions.length;
    if (total === 0) return [];
    return {
      standing: standingOf(reason),
      reason,
      description: describeReason(reason, setup.options, mayDecline),
      auctions: total,
      answered: count(({ sent }) => sent.length > 0),
      timed: setup.checks.includes("inTime") ? count((auction) => timeAnswer(history, auction)) : 0,
      filled: count(({ filledQuantity }) => filledQuantity > 0),
    };
  });
}

function optionsOf({ setup, mayDecline }: IndexedHistory): ReportOptions {
  const { window, answerEdge, minEdge, maxPosition, fee, require, only, rounds } = setup.options;
  const edges = {
    answerEdge: formatOptionalPrice(mayDecline ? answerEdge : null),
    minEdge: formatOptionalPrice(minEdge),
  };
  return { window, ...edges, maxPosition, fee, require: [...require], only: [...only], rounds };
}

/** The parts of a report that are withheld until the run ends, because they would reveal what is still to come. */
function atTheEnd(history: IndexedHistory, results: readonly GradedCheck[]): Partial<Report> {
  return {
    seed: history.setup.seed,
    scenarios: scenarioResults(history, results),
    ...(hasResponses(history.setup) && { economics: economicsOf(history) }),
    auctions: auctionCounts(history),
    notCovered: notCovered(history),
  };
}

export function buildReport(recorded: History): Report {
  const history = indexed(recorded);
  const { id, setup, ending, startedAt, done, alerts, alertCount } = history;
  const { suite, gradedAs, firm, label, command, chain } = setup;
  const results = setup.checks.map((check) => grade(history, check));
  const checks = results.map(({ check }) => check);
  const { latency, timings } = measureLatency(history);
  return {
    id,
    suite,
    ...(suite === "custom" && gradedAs && { gradedAs }),
    firm,
    ...(label !== undefined && { label }),
    ...(command !== undefined && { command }),
    ...judge(history, checks),
    partial: setup.leftOut.length > 0,
    seed: null,
    budgetMs: setup.options.budgetMs,
    options: optionsOf(history),
    wires: setup.options.pillar ? "pillar" : "http",
    createdAt: formatTime(history.createdAt),
    startedAt: startedAt === null ? null : formatTime(startedAt),
    finishedAt: ending && formatTime(ending.at),
    progress: { done, planned: setup.planned },
    checks,
    latency,
    scenarios: [],
    ...(ending && atTheEnd(history, results)),
    // The chain's markets are withheld until the end, because each would reveal which scenario it is for.
    ...(chain && { chain: ending ? chain : { ...chain, markets: [] } }),
    alertCount,
    alerts: alerts.slice(0, MAX_ALERTS),
    timings: ending ? timings : timings.slice(-MAX_RUNNING_TIMINGS),
    version: VERSION,
  };
}

/** The report of a run that the sandbox cut off. Every check is skipped, but any failure stays in its detail. */
export function cutOff(report: Report, why: string): Report {
  const checks = report.checks.map((check): Check => {
    const earlierFailure = check.result === "fail" ? ` In the scenarios that it completed: ${check.detail}` : "";
    return { ...check, result: "skipped", detail: `The run was cut off.${earlierFailure}` };
  });
  return { ...report, verdict: "inconclusive", summary: `${why} Run it again.`, checks };
}
