// Two reports side by side. Either may be from an earlier release.
import type { Report } from "../../contract/certification.js";
import { formatMs } from "../grading/finding.js";
import { printable } from "./markup.js";
import { figuresInWords, formatCount, formatPercent, optionsByFlag, suiteInWords, wiresInWords } from "./wording.js";

type Check = Pick<Report["checks"][number], "required" | "result" | "failures"> & { readonly id: string };

/** The part of a report that is compared. A check may be one that only a later release knows. */
export interface Compared
  extends Pick<
    Report,
    "gradedAs" | "firm" | "label" | "seed" | "budgetMs" | "options" | "wires" | "partial" | "status" | "verdict"
  > {
  readonly suite: Report["suite"];
  readonly version: string;
  readonly alertCount: number;
  readonly checks: readonly Check[];
  readonly latency: Pick<Report["latency"], "samples" | "p50Ms" | "p99Ms" | "maxMs" | "missProbability">;
  readonly economics?: Parameters<typeof figuresInWords>[0];
  readonly chain?: { readonly markets: readonly { readonly symbol: string }[] };
}

type Column = Map<string, string>;

const ABSENT = "-";

function heading(report: Compared): Column {
  const { label, firm, seed, verdict, status, partial, version } = report;
  return new Map([
    ["Label", label ?? ABSENT],
    ["Verdict", `${verdict ?? status}${partial ? " (partial)" : ""}`],
    ["Firm", firm],
    ["Suite", suiteInWords(report)],
    ["Wires", wiresInWords(report)],
    ["Seed", String(seed ?? ABSENT)],
    ["Graded by", version],
  ]);
}

function checks(report: Compared): Column {
  return new Map(
    report.checks.map(({ id, required, result, failures }) => [
      id,
      result === "fail" ? `${required ? "FAIL" : "warn"} (${formatCount(failures)})` : result,
    ]),
  );
}

function figures({ latency, economics, alertCount }: Compared): Column {
  const shown = (ms: number | null): string => (ms === null ? ABSENT : formatMs(ms));
  return new Map([
    ...Object.entries(economics ? figuresInWords(economics) : {}),
    ["Responses timed", formatCount(latency.samples)],
    ["Median", shown(latency.p50Ms)],
    ["99th percentile", shown(latency.p99Ms)],
    ["Slowest", shown(latency.maxMs)],
    ["Miss probability", formatPercent(latency.missProbability, 2)],
    ["Conduct alerts", formatCount(alertCount)],
  ]);
}

function differences(old: Compared, now: Compared): string[] {
  const [before, after] = [optionsByFlag(old), optionsByFlag(now)];
  const flags = [...new Set([...before.keys(), ...after.keys()])].filter(
    (flag) => before.get(flag) !== after.get(flag),
  );
  const series = ({ chain }: Compared): string => chain?.markets.map(({ symbol }) => symbol).join() ?? "";
  if (series(old) !== series(now) && (old.seed === now.seed || !old.chain || !now.chain)) flags.push("--chain");
  return [
    suiteInWords(old) !== suiteInWords(now) && "suite",
    wiresInWords(old) !== wiresInWords(now) && "wires",
    old.seed !== now.seed && "seed",
    flags.length > 0 && `options (${flags.join(", ")})`,
  ].filter((difference) => difference !== false);
}

/** The checks that passed in `old` and have `result` in `now`. A check counts only if either report requires it. */
function noLongerPassing(old: Compared, now: Compared, result: Check["result"] | undefined): string[] {
  return old.checks.flatMap(({ id, required, result: before }) => {
    const after = now.checks.find((check) => check.id === id);
    return before === "pass" && (required || after?.required) && after?.result === result ? id : [];
  });
}

export function compareReports(old: Compared, now: Compared): { text: string; regressions: string[] } {
  const blocks = [heading, optionsByFlag, checks, figures].map((columnOf) => {
    const [before, after] = [columnOf(old), columnOf(now)];
    const names = [...new Set([...after.keys(), ...before.keys()])];
    return names.map((name) => [name, before.get(name) ?? ABSENT, after.get(name) ?? ABSENT].map(printable));
  });
  const rows = [["", "OLD", "NEW"], ...blocks.flat()];
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0)) + 3;
  const line = ([name = "", before = "", after = ""]: string[]): string =>
    `${name.padEnd(width(0))}${before.padEnd(width(1))}${after}`;
  const differing = differences(old, now);
  const regressions = noLongerPassing(old, now, "fail");
  const unjudged = [...noLongerPassing(old, now, "skipped"), ...noLongerPassing(old, now, undefined)];
  const notes = [
    differing.length > 0
      ? `The runs differ in their ${differing.join(" and ")}, so their figures are not like for like.`
      : "The runs have the same suite, seed and options.",
    unjudged.length > 0 && `Required checks that passed, and were not judged this time: ${unjudged.join(", ")}.`,
    regressions.length > 0
      ? `Required checks that passed, and now fail: ${regressions.join(", ")}.`
      : "No required check that passed now fails.",
  ].filter((note) => note !== false);
  const tables = blocks.map((block) => block.map(line).join("\n")).join("\n\n");
  return { text: `${line(["", "OLD", "NEW"])}\n${tables}\n\n${notes.map(printable).join("\n")}`, regressions };
}
