// One file that can be filed: no script, and nothing that it has to fetch.
import type { ChainMarket, Check, Evidence, Report } from "../../contract/certification.js";
import { formatMs } from "../grading/finding.js";
import { ALLOWED_MS } from "../history.js";
import { timelineChart, timesChart } from "./charts.js";
import { type Markup, markup } from "./markup.js";
import { STYLE } from "./style.js";

const POLICY = "default-src 'none'; style-src 'unsafe-inline'";

function facts(style: string, entries: Record<string, string | number>): Markup {
  const items = Object.entries(entries).map(([name, value]) => markup`<div><dt>${name}</dt><dd>${value}</dd></div>`);
  return markup`<dl class="${style}">${items}</dl>`;
}

function table(headings: readonly string[], rows: readonly Markup[]): Markup {
  return markup`<table><thead><tr>${headings.map((text) => markup`<th>${text}</th>`)}</tr></thead>
<tbody>${rows.map((cells) => markup`<tr>${cells}</tr>\n`)}</tbody></table>`;
}

function utc(time: string | null): string {
  return time === null ? "not yet" : `${time.slice(0, 10)} ${time.slice(11, 19)} UTC`;
}

function heading(report: Report): Markup {
  const { firm, suite, verdict, status, summary, seed, budgetMs, id } = report;
  return markup`<h1>CUBE certification report</h1>
<div class="verdict ${verdict ?? "inconclusive"}"><strong>${verdict ?? status}</strong><span>${summary}</span></div>
${facts("", {
  Firm: firm,
  Suite: suite,
  "Response budget": `${budgetMs} ms`,
  Started: utc(report.startedAt),
  Finished: utc(report.finishedAt),
  "Seed, to play it again": seed ?? "hidden until the end",
})}${report.chain !== undefined && markup`<p><b>Option chain.</b> ${report.chain.summary}</p>`}<small>Report ${id}</small>`;
}

function checks(report: Report): Markup {
  const rows = report.checks.map(({ id, required, result, detail }) => {
    const style = result === "fail" && !required ? "advisory" : result;
    return markup`<td class="key">${id}</td><td class="key ${style}">${result}</td><td>${required ? "yes" : "no"}</td><td>${detail}</td>`;
  });
  return markup`<h2>Checks</h2>${table(["Check", "Result", "Required", "What happened"], rows)}`;
}

function responseTimes({ latency, timings, budgetMs }: Report): Markup | false {
  const responses = timings.filter(({ id }) => id.startsWith("A"));
  if (responses.length === 0) return false;
  const shown = (ms: number | null): string => (ms === null ? "none" : formatMs(ms));
  const figures = facts("figures", {
    Samples: latency.samples,
    Median: shown(latency.p50Ms),
    "99th percentile": shown(latency.p99Ms),
    Slowest: shown(latency.maxMs),
    "Miss probability": `${(100 * (latency.missProbability ?? 0)).toFixed(2)}%`,
    "Sandbox, 99th": shown(latency.sandboxP99Ms),
  });
  return markup`<section><h2>Response times</h2>${figures}<figure>${timesChart(responses, budgetMs, "responses")}
<figcaption>The first response to each auction, from its start. A cross is late or missing; a hollow mark is not graded; one that is off the scale is drawn at its top. An auction ends at random in the shaded zone, so only a response below it is sure to count.</figcaption></figure>
<p>${latency.proves}</p></section>`;
}

function submissionTimes({ timings }: Report): Markup | false {
  const pairs = timings.filter(({ id }) => id.startsWith("I"));
  return (
    pairs.length > 0 &&
    markup`<h2>Submission times</h2><figure>${timesChart(pairs, ALLOWED_MS.submit, "pairs")}
<figcaption>From each eligible instruction to the start of its auction. A cross is late or missing.</figcaption></figure>`
  );
}

function failure(evidence: Evidence): Markup {
  const { summary, scenario, timeline } = evidence;
  const rows = timeline.map(
    ({ atMs, text }, index) =>
      markup`<tr><td class="number">${index + 1}</td><td class="number">${formatMs(atMs)}</td><td>${text}</td></tr>`,
  );
  return markup`<figure class="case"><p>${summary} ${scenario !== null && markup`<small>Scenario: ${scenario}</small>`}</p>
${timeline.length > 0 && markup`${timelineChart(evidence)}<table>${rows}</table>`}</figure>\n`;
}

function evidenceFor({ id, result, failures, evidence, auctionIds }: Check): Markup {
  const drawn = new Set(evidence.map(({ auctionId }) => auctionId));
  const others = auctionIds.filter((auction) => !drawn.has(auction));
  const count = failures > evidence.length && `: the first ${evidence.length} of ${failures} failures`;
  return markup`<h3>${id}${count}${result === "skipped" && " (not held against the firm)"}</h3>${evidence.map(failure)}
${others.length > 0 && markup`<p><small>It also failed in ${others.join(", ")}.</small></p>`}`;
}

function scenarios(report: Report): Markup | false {
  const words = { played: "played", notTriggered: "not triggered", notFinished: "not finished" };
  const rows = report.scenarios.map(
    ({ id, description, status, auctions, filledQuantity, failedChecks }) =>
      markup`<td class="key">${id}</td><td>${description}</td><td class="short">${auctions}</td><td class="short">${filledQuantity.toLocaleString("en-US")}</td>
<td class="key">${failedChecks.length === 0 ? words[status] : failedChecks.map((check) => markup`<div class="fail">${check}</div>`)}</td>`,
  );
  return (
    rows.length > 0 &&
    markup`<h2>Scenarios</h2>${table(["Scenario", "What the sandbox did", "Auctions", "Filled", "Outcome"], rows)}`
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

function alerts({ alerts, alertCount }: Report): Markup {
  const rows = alerts.map(
    ({ kind, rule, detail }) => markup`<td class="key">${kind}</td><td class="short">${rule}</td><td>${detail}</td>`,
  );
  const shown = alertCount > alerts.length ? `, of which these are the first ${alerts.length}` : "";
  const body = markup`<p>The firm raised ${alertCount}${shown}. Alerts do not bear on the verdict.</p>${table(["Kind", "Rule", "What happened"], rows)}`;
  return markup`<h2>Conduct alerts</h2>${alertCount === 0 ? markup`<p>The firm raised none.</p>` : body}`;
}

export function htmlReport(report: Report): string {
  const evidence = report.checks.filter((check) => check.evidence.length > 0).map(evidenceFor);
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<title>${report.firm}: ${report.suite}, ${report.verdict ?? report.status}</title><style>${STYLE}</style></head>
<body>${heading(report)}
${checks(report)}
${responseTimes(report)}${submissionTimes(report)}
${scenarios(report)}
${alerts(report)}
${evidence.length > 0 && markup`<h2>Evidence</h2>${evidence}`}
${chainMarkets(report)}
<footer>Graded by cube-sandbox ${report.version}, a model of NYSE American Rules 971.1NY and 971.2NY. It is not affiliated with NYSE, and this report is not the exchange's own certification.</footer>
</body></html>
`.text;
}
