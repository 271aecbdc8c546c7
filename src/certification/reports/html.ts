// The HTML report. It is one self-contained file, fit to archive: it has no script, and fetches nothing.
import type { ChainMarket, Check, Report, Window } from "../../contract/certification.js";
import { ALLOWED_MS } from "../allowances.js";
import { formatMs } from "../grading/finding.js";
import { definitionList, numberCells, table, timedCase } from "./blocks.js";
import { timesChart } from "./charts.js";
import { headline, moneySection, notCovered, worstFills } from "./html-money.js";
import { type Markup, markup } from "./markup.js";
import { STYLE } from "./style.js";
import {
  alertsInWords,
  formatCount,
  formatPercent,
  optionsInWords,
  suiteInWords,
  windowOf,
  wiresInWords,
} from "./wording.js";

const POLICY = "default-src 'none'; style-src 'unsafe-inline'";

function utc(time: string | null): string {
  return time === null ? "not yet" : `${time.slice(0, 10)} ${time.slice(11, 19)} UTC`;
}

function banner(report: Report): Markup {
  const { firm, verdict, status, summary, partial, label, command, alertCount, checks } = report;
  const warnings = checks.filter(({ required, result }) => !required && result === "fail").map(({ id }) => id);
  const named = definitionList("named", {
    Suite: `${suiteInWords(report)}, for the firm ${firm}`,
    Wires: wiresInWords(report),
    Build: label,
    Command: command && markup`<code>${command}</code>`,
    Options: markup`<code>${optionsInWords(report)}</code>`,
    Warnings: warnings.length > 0 ? markup`<span class="advisory">${warnings.join(", ")}</span>` : undefined,
    Alerts: alertCount > 0 ? markup`<span class="advisory">${alertsInWords(report)}</span>` : undefined,
  });
  return markup`<div class="verdict ${verdict ?? "inconclusive"}"><strong>${verdict ?? status}${partial && markup`<em>partial</em>`}</strong><div><p>${summary}</p>${named}</div></div>`;
}

function runDetails(report: Report): Markup {
  const { seed, id, chain } = report;
  return markup`<section><h2>The run</h2>${definitionList("", {
    Started: utc(report.startedAt),
    Finished: utc(report.finishedAt),
    "Seed, to play it again": seed ?? "hidden until the end",
  })}${chain !== undefined && markup`<p><b>Option chain.</b> ${chain.summary}</p>`}<small>Report ${id}</small></section>`;
}

function auctionTable({ auctions }: Report): Markup | false {
  if (!auctions?.length) return false;
  const columns = ["auctions", "answered", "timed", "filled"] as const;
  const rows = auctions.map(
    (row) =>
      markup`<td class="key">${row.standing === "notGraded" ? "not graded" : row.standing}</td><td>${row.description}</td>${numberCells(...columns.map((name) => formatCount(row[name])))}`,
  );
  const totals = columns.map((name) => formatCount(auctions.reduce((sum, row) => sum + row[name], 0)));
  rows.push(markup`<td class="key">all</td><td></td>${numberCells(...totals)}`);
  return markup`<section><h2>Every auction</h2>${table(["Standing", "Why", "Auctions", "Answered", "Timed", "Filled"], rows, 2)}
<p><small>A due RFR had to be answered, and any other could be declined. Timed: held to the budget. The response times below are of all that were answered, but for hidden ones; the miss rate adds due ones that were not.</small></p></section>`;
}

function checks(report: Report): Markup {
  const urgency = ({ result, required }: Check): number => (result === "pass" ? 0 : required ? 2 : 1);
  const rows = report.checks
    .toSorted((first, second) => urgency(second) - urgency(first))
    .map(({ id, required, result, detail }) => {
      const style = result === "fail" && !required ? "advisory" : result;
      return markup`<td class="key">${id}</td><td class="key ${style}">${result}</td><td>${required ? "yes" : "no"}</td><td>${detail}</td>`;
    });
  return markup`<h2>Checks</h2>${table(["Check", "Result", "Required", "What happened"], rows)}`;
}

function responseTimes(report: Report): Markup | false {
  const { latency, timings, budgetMs } = report;
  const responses = timings.filter(({ id }) => id.startsWith("A"));
  if (responses.length === 0) return false;
  const shown = (ms: number | null): string => (ms === null ? "none" : formatMs(ms));
  const figures = definitionList("figures", {
    Samples: latency.samples,
    Median: shown(latency.p50Ms),
    "99th percentile": shown(latency.p99Ms),
    Slowest: shown(latency.maxMs),
    "Miss probability": formatPercent(latency.missProbability ?? 0, 2),
    "Sandbox, 99th": shown(latency.sandboxP99Ms),
  });
  return markup`<section><h2>Response times</h2>${figures}<figure>${timesChart(responses, budgetMs, windowOf(report))}
<figcaption>The first response to each auction, from its start. A cross is late or missing; a hollow mark is not graded; one that is off the scale is drawn at its top. An auction ends at random in the shaded zone, so only a response below it is sure to count.</figcaption></figure>
<p>${latency.proves}</p></section>`;
}

function submissionTimes({ timings }: Report): Markup | false {
  const pairs = timings.filter(({ id }) => id.startsWith("I"));
  return (
    pairs.length > 0 &&
    markup`<h2>Submission times</h2><figure>${timesChart(pairs, ALLOWED_MS.submit, null)}
<figcaption>From each eligible instruction to the start of its auction. A cross is late or missing.</figcaption></figure>`
  );
}

function evidenceFor({ id, result, failures, evidence, auctionIds }: Check, window: Window): Markup {
  const cases = evidence.map(({ summary, scenario, timeline, auctionId, instructionId }) =>
    timedCase(summary, scenario, timeline, auctionId !== null && instructionId === null ? window : null),
  );
  const drawn = new Set(evidence.map(({ auctionId }) => auctionId));
  const others = auctionIds.filter((auction) => !drawn.has(auction));
  const count = failures > evidence.length && `: the first ${evidence.length} of ${failures} failures`;
  return markup`<h3>${id}${count}${result === "skipped" && " (not held against the firm)"}</h3>${cases}
${others.length > 0 && markup`<p><small>It also failed in ${others.join(", ")}.</small></p>`}`;
}

function scenarios(report: Report): Markup | false {
  const words = { played: "played", notTriggered: "not triggered", notFinished: "not finished" };
  const rows = report.scenarios.map(
    ({ id, description, status, auctions, filledQuantity, failedChecks }) =>
      markup`<td class="key">${id}</td><td>${description}</td><td class="short">${auctions}</td><td class="short">${formatCount(filledQuantity)}</td>
<td class="key">${failedChecks.length === 0 ? words[status] : failedChecks.map((check) => markup`<div class="fail">${check}</div>`)}</td>`,
  );
  return (
    rows.length > 0 &&
    markup`<h2>Scenarios</h2>${table(["Scenario", "What the sandbox did", "Auctions", "Traded", "Outcome"], rows)}`
  );
}

function chainMarkets({ chain }: Report): Markup | false {
  if (!chain?.markets.length) return false;
  const words = { kept: "kept", widened: "widened", reshaped: "reshaped", madeUp: "made up" };
  const prices = ({ bid, ask }: ChainMarket["file"]): string => `${bid ?? "none"} / ${ask ?? "none"}`;
  const rows = chain.markets.map(
    ({ symbol, change, file, played, ticks }) =>
      markup`<td class="key">${symbol}</td><td>${prices(file)}</td><td>${prices(played)}</td><td>${ticks}</td><td>${words[change]}</td>`,
  );
  return markup`<h2>Series from the option chain</h2>${table(["Series", "In the file", "Played", "Ticks", "Prices"], rows)}`;
}

function alerts(report: Report): Markup {
  const { alerts, alertCount } = report;
  const rows = alerts.map(
    ({ kind, rule, detail }) => markup`<td class="key">${kind}</td><td class="short">${rule}</td><td>${detail}</td>`,
  );
  const shown = alertCount > alerts.length ? ` These are the first ${alerts.length}.` : "";
  const body = markup`<p>${alertsInWords(report)}${shown}</p>${table(["Kind", "Rule", "What happened"], rows)}`;
  return markup`<h2>Conduct alerts</h2>${alertCount === 0 ? markup`<p>The firm raised none.</p>` : body}`;
}

export function htmlReport(report: Report): string {
  const evidence = report.checks
    .filter((check) => check.evidence.length > 0)
    .map((check) => evidenceFor(check, windowOf(report)));
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<title>${report.firm}: ${report.suite}, ${report.verdict ?? report.status}</title><style>${STYLE}</style></head>
<body><h1>CUBE certification report</h1>${banner(report)}
${headline(report)}
${notCovered(report)}
${moneySection(report)}
${checks(report)}
${auctionTable(report)}
${responseTimes(report)}${submissionTimes(report)}
${scenarios(report)}
${alerts(report)}
${evidence.length > 0 && markup`<h2>Evidence</h2>${evidence}`}
${worstFills(report)}
${runDetails(report)}
${chainMarkets(report)}
<footer>Graded by cube-sandbox ${report.version}, a model of NYSE American Rules 971.1NY and 971.2NY. It is not affiliated with NYSE, and this report is not the exchange's own certification.${report.wires === "pillar" && " Its FIX and its feed have never met the real exchange."}</footer>
</body></html>
`.text;
}
