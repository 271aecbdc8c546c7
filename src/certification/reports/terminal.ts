import type { Report } from "../../contract/certification.js";
import { plural } from "../../contract/format.js";
import { formatMs } from "../grading/finding.js";
import { printable } from "./markup.js";

const WIDTH = 110;
const INDENT = 26;
const SHOWN_ALERTS = 5;

function row(label: string, text: string): string {
  const lines = printable(text).match(new RegExp(`\\S.{0,${WIDTH - INDENT - 1}}(?=\\s|$)|\\S+`, "g")) ?? [];
  return `  ${label.padEnd(INDENT - 2)}${lines.join(`\n${" ".repeat(INDENT)}`)}`;
}

export function terminalReport(report: Report): string {
  const { suite, firm, seed, checks, latency, alerts, alertCount, verdict, summary } = report;
  const lines = [`Suite ${suite}, firm ${firm}, seed ${seed}`, ""];
  if (report.chain) lines.push(row("Option chain", report.chain.summary), "");
  for (const { id, required, result, detail } of checks) {
    const mark = { pass: "pass", skipped: "skip", fail: required ? "FAIL" : "warn" }[result];
    lines.push(row(`${mark}  ${id}`, detail));
  }
  const { samples, p50Ms, p99Ms, maxMs, sandboxP99Ms, missProbability } = latency;
  if (samples > 0) {
    const [p50, p99, max, share] = [p50Ms, p99Ms, maxMs, sandboxP99Ms].map((ms) => formatMs(ms ?? 0));
    const miss = `${(100 * (missProbability ?? 0)).toFixed(2)}%`;
    lines.push(
      "",
      row("Response times", `p50 ${p50}, p99 ${p99}, max ${max}, over ${plural(samples, "auction")}.`),
      row("The sandbox's share", `p99 ${share}.`),
      row("Miss probability", `${miss}. ${latency.proves}`),
    );
  }
  if (alertCount > 0) lines.push("", row("Conduct alerts", `${alertCount}. They do not bear on the verdict.`));
  for (const { kind, detail } of alerts.slice(0, SHOWN_ALERTS)) lines.push(row(`  ${kind}`, detail));
  return [...lines, "", `Verdict: ${verdict?.toUpperCase()}. ${printable(summary)}`].join("\n");
}
