import { plural } from "../../common/plural.js";
import type { Report } from "../../contract/certification.js";
import type { TradingFigures } from "../../contract/certification-figures.js";
import { formatMs } from "../grading/finding.js";
import { formatMoney } from "../grading/money.js";
import { printable } from "./markup.js";
import {
  alertsInWords,
  formatCount,
  formatPercent,
  optionsInWords,
  positionInWords,
  suiteInWords,
  wiresInWords,
} from "./wording.js";

const WIDTH = 110;
const INDENT = 26;
const MAX_SHOWN_ALERTS = 5;

function row(label: string, text: string): string {
  const lines = printable(text).match(new RegExp(`\\S.{0,${WIDTH - INDENT - 1}}(?=\\s|$)|\\S+`, "g")) ?? [];
  return `  ${label.padEnd(INDENT - 2)}${lines.join(`\n${" ".repeat(INDENT)}`)}`;
}

function moneyRows({ economics }: Report): string[] {
  if (economics === undefined) return [];
  const inWords = (figures: Omit<TradingFigures, "curve">): string =>
    `${formatMoney(figures.net)} on ${plural(figures.contracts, "contract")}; largest position ${positionInWords(figures)}.`;
  return [
    "",
    row("Net against the mid", inWords(economics)),
    row("Answering everything", inWords(economics.reference)),
  ];
}

function auctionRows({ auctions = [] }: Report): string[] {
  const rows = auctions.map(({ standing, description, auctions: count, answered, timed }) => {
    const label = `${formatCount(count).padStart(6)} ${standing === "notGraded" ? "not graded" : standing}`;
    return row(label, `${description}: ${formatCount(answered)} answered, ${formatCount(timed)} timed.`);
  });
  return rows.length === 0 ? [] : ["", ...rows];
}

export function terminalReport(report: Report): string {
  const { firm, seed, label, command, checks, latency, alerts, alertCount, verdict, summary } = report;
  const lines = [`Suite ${suiteInWords(report)}, firm ${firm}, seed ${seed}`, ""];
  const named = {
    Wires: wiresInWords(report),
    Build: label,
    Command: command,
    Options: optionsInWords(report),
    "Option chain": report.chain?.summary,
  };
  for (const [name, text] of Object.entries(named)) if (text) lines.push(row(name, text));
  lines.push("");
  for (const { id, required, result, detail } of checks) {
    const mark = { pass: "pass", skipped: "skip", fail: required ? "FAIL" : "warn" }[result];
    lines.push(row(`${mark}  ${id}`, detail));
  }
  lines.push(...auctionRows(report), ...moneyRows(report));
  const { samples, p50Ms, p99Ms, maxMs, sandboxP99Ms, missProbability } = latency;
  if (samples > 0) {
    const [p50, p99, max, share] = [p50Ms, p99Ms, maxMs, sandboxP99Ms].map((ms) => formatMs(ms ?? 0));
    const miss = formatPercent(missProbability ?? 0, 2);
    lines.push(
      "",
      row("Response times", `p50 ${p50}, p99 ${p99}, max ${max}, over ${plural(samples, "auction")}.`),
      row("The sandbox's share", `p99 ${share}.`),
      row("Miss probability", `${miss}. ${latency.proves}`),
    );
  }
  if (alertCount > 0) lines.push("", row("Conduct alerts", alertsInWords(report)));
  for (const { kind, detail } of alerts.slice(0, MAX_SHOWN_ALERTS)) lines.push(row(`  ${kind}`, detail));
  if (report.notCovered)
    lines.push("", ...report.notCovered.map((gap, index) => row(index === 0 ? "Not tested" : "", gap)));
  return [...lines, "", `Verdict: ${verdict?.toUpperCase()}. ${printable(summary)}`].join("\n");
}
