// The wording that all report formats share. A report from an earlier release may lack any newer field.

import { plural } from "../../common/plural.js";
import { DEFAULT_WINDOW_MS, type Report, type Window } from "../../contract/certification.js";
import type { TradingFigures } from "../../contract/certification-figures.js";
import { formatMoney } from "../grading/money.js";

export function windowOf({ options }: Pick<Report, "options">): Window {
  return options?.window ?? DEFAULT_WINDOW_MS;
}

/** Each option that affects the run, by its flag. An option that is unset, or adds nothing, is left out. */
export function optionsByFlag(report: Pick<Report, "options" | "budgetMs">): Map<string, string> {
  const { min, max } = windowOf(report);
  const { answerEdge, minEdge, maxPosition, fee = "0.00", require = [], only = [], rounds = 1 } = report.options ?? {};
  const values = {
    "--window": min === max ? min : `${min}-${max}`,
    "--budget-ms": report.budgetMs,
    "--answer-edge": answerEdge,
    "--min-edge": minEdge,
    "--max-position": maxPosition,
    "--fee": fee === "0.00" ? null : fee,
    "--require": require.toSorted().join(","),
    "--only": only.toSorted().join(","),
    "--rounds": rounds === 1 ? null : rounds,
  };
  return new Map(Object.entries(values).flatMap(([flag, value]) => (value ? [[flag, String(value)] as const] : [])));
}

export function optionsInWords(report: Report): string {
  const valued = Array.from(optionsByFlag(report), ([flag, value]) => `${flag} ${value}`);
  return [...(report.wires === "pillar" ? ["--pillar"] : []), ...valued].join(" ");
}

export function wiresInWords({ wires }: Pick<Report, "wires">): string {
  return wires === "pillar" ? "FIX and the binary feed" : "REST and the stream";
}

export function suiteInWords({ suite, gradedAs }: Pick<Report, "suite" | "gradedAs">): string {
  return gradedAs ? `${suite}, graded as ${gradedAs}` : suite;
}

export function alertsInWords({ alerts, alertCount, checks }: Report): string {
  const kinds = [...new Set(alerts.map(({ kind }) => kind))].join(", ");
  const isRequired = checks.some(({ id, required }) => id === "conduct" && required);
  return `${plural(alertCount, "conduct alert")} (${kinds}). ${isRequired ? "The check conduct judges them." : "They do not bear on the verdict."}`;
}

export function formatCount(count: number): string {
  return count.toLocaleString("en-US");
}

export function formatPercent(ratio: number | null, decimals = 1): string {
  return ratio === null ? "none" : `${(100 * ratio).toFixed(decimals)}%`;
}

export function positionInWords({ largestPosition: largest }: Pick<TradingFigures, "largestPosition">): string {
  return largest ? `${largest.direction} ${formatCount(largest.contracts)}` : "none";
}

/** The trading figures as text, keyed by their labels in a table. */
export function figuresInWords(figures: Omit<TradingFigures, "curve" | "contractsWithNoMid">): Record<string, string> {
  return {
    Net: formatMoney(figures.net),
    "Edge against the mid": formatMoney(figures.edge),
    Fees: formatMoney(figures.fees),
    "Improvement for clients": formatMoney(figures.improvement),
    "Contracts traded": formatCount(figures.contracts),
    "Win rate": formatPercent(figures.winRate),
    "Share of contracts": formatPercent(figures.share),
    "Largest position": positionInWords(figures),
  };
}
