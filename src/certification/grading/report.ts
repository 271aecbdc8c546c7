// From a history to its report. Nothing here reads a clock or changes anything.
import type { Check, CheckId, Report, ScenarioResult } from "../../contract/certification.js";
import { formatTime, plural } from "../../contract/format.js";
import type { Micros } from "../../engine/market/units.js";
import { VERSION } from "../../version.js";
import type { History } from "../history.js";
import type { Plan } from "../plan.js";
import { isGraded } from "../scenarios/references.js";
import { CHECKS } from "./checks.js";
import { auctionOf, evidenceOf } from "./evidence.js";
import type { Failure } from "./finding.js";
import { measure } from "./latency.js";

const MOST_EVIDENCE = 25;

/** What the report says that is not in the history. */
export interface Facts extends Pick<Report, "id" | "alerts" | "alertCount"> {
  readonly createdAt: Micros;
  readonly done: number;
}

interface Graded {
  readonly check: Check;
  /** The firm's own. */
  readonly failures: readonly Failure[];
}

function grade(history: History, id: CheckId): Graded {
  const { required, advice, grade } = CHECKS[id];
  const graded = (result: Check["result"], detail: string, shown: readonly Failure[] = []): Graded => {
    const failures = result === "fail" ? shown : [];
    const auctionIds = [...new Set(failures.flatMap((failure) => auctionOf(failure)?.id ?? []))];
    const evidence = shown.slice(0, MOST_EVIDENCE).map((failure) => evidenceOf(history, failure));
    return { check: { id, required, result, detail, failures: failures.length, auctionIds, evidence }, failures };
  };
  const finding = grade(history);
  // During the run, the reasons would tell the firm which scenario it is in.
  const running = history.ending === null;
  if ("untested" in finding) return graded("skipped", running ? "Not judged yet." : finding.untested);
  const theirs = finding.failures.filter(({ ours }) => !ours);
  const ours = finding.failures.filter(({ ours }) => ours);
  if (theirs[0]) {
    const aside =
      ours.length > 0 ? ` ${ours.length} more may be due to the sandbox's own delay, and are not counted.` : "";
    return graded(
      "fail",
      `${finding.failed(theirs.length)}${aside} ${theirs[0].summary} ${finding.advice ?? advice}`,
      theirs,
    );
  }
  if (ours[0]) {
    const cause = "The sandbox's own delay could be the cause, so this is not held against the firm.";
    return graded(
      "skipped",
      `${finding.failed(ours.length)} ${ours[0].summary} ${cause} Run again on a quieter machine.`,
      ours,
    );
  }
  if (running) return graded("pass", "Nothing has failed so far.");
  if (history.ending?.reason === "completed") return graded("pass", finding.passed);
  return graded("skipped", `The run did not finish. Until then: ${finding.passed}`);
}

function judge(history: History, checks: readonly Check[]): Pick<Report, "status" | "verdict" | "summary"> {
  const { ending, startedAt } = history;
  if (ending === null) {
    if (startedAt !== null) return { status: "running", verdict: null, summary: "The run is in progress." };
    return { status: "waiting", verdict: null, summary: "The run begins when the firm's stream connects." };
  }
  const required = checks.filter((check) => check.required);
  const named = (result: Check["result"]): string =>
    required
      .filter((check) => check.result === result)
      .map(({ id }) => id)
      .join(", ");
  const finished = (verdict: Report["verdict"], why: string): ReturnType<typeof judge> => ({
    status: "finished",
    verdict,
    summary: `${ending.detail} ${why}`.trim(),
  });
  if (named("fail")) return finished("fail", `Required checks that failed: ${named("fail")}.`);
  if (named("skipped"))
    return finished("inconclusive", `Required checks that could not be judged: ${named("skipped")}.`);
  return finished("pass", `All ${plural(required.length, "required check")} passed.`);
}

function scenarioResults(plan: Plan, history: History, graded: readonly Graded[]): ScenarioResult[] {
  const all = [...history.auctions.values()];
  return plan.file.scenarios.map(({ id, description = "" }) => {
    const auctions = all.filter(({ scenario }) => scenario === id);
    const idle = history.faults.some(({ subject, triggered }) => subject.scenario === id && triggered === null);
    const played = idle ? "notTriggered" : "played";
    return {
      id,
      description,
      status: history.playedScenarios.has(id) ? played : "notFinished",
      auctions: auctions.length,
      filledQuantity: auctions.reduce((sum, { filledQuantity }) => sum + filledQuantity, 0),
      failedChecks: graded
        .filter(({ failures }) => failures.some(({ subject }) => subject?.scenario === id))
        .map(({ check }) => check.id),
    };
  });
}

export function buildReport(plan: Plan, history: History, { id, createdAt, done, alerts, alertCount }: Facts): Report {
  const { ending, startedAt } = history;
  const graded = plan.checks.map((check) => grade(history, check));
  const checks = graded.map(({ check }) => check);
  const { latency, timings } = measure(
    history,
    plan.checks.includes("answers") || plan.checks.includes("expectations"),
  );
  return {
    id,
    suite: plan.suite,
    firm: plan.firm,
    ...judge(history, checks),
    seed: ending ? plan.seed : null,
    budgetMs: plan.budgetMs,
    createdAt: formatTime(createdAt),
    startedAt: startedAt === null ? null : formatTime(startedAt),
    finishedAt: ending && formatTime(ending.at),
    progress: { done, planned: plan.file.scenarios.flatMap(({ steps }) => steps).filter(isGraded).length },
    checks,
    latency,
    scenarios: ending ? scenarioResults(plan, history, graded) : [],
    // The shape of a market would tell the firm which scenario it serves.
    ...(plan.chain && { chain: ending ? plan.chain : { ...plan.chain, markets: [] } }),
    alertCount,
    alerts,
    timings,
    version: VERSION,
  };
}

/** A run that the sandbox itself cut off judges nothing. What it had seen stays in the report. */
export function cutOff(report: Report, why: string): Report {
  const checks = report.checks.map((check): Check => {
    const seen = check.result === "fail" ? ` In the scenarios that it completed: ${check.detail}` : "";
    return { ...check, result: "skipped", detail: `The run was cut off.${seen}` };
  });
  return { ...report, verdict: "inconclusive", summary: `${why} Run it again.`, checks };
}
