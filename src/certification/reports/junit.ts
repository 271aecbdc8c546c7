import type { Check, Report } from "../../contract/certification.js";
import { type Markup, markup } from "./markup.js";
import { optionsInWords } from "./wording.js";

/** A check that is not required must not fail a build that the verdict passes, so its failure is only output. */
function body({ result, required, detail, evidence }: Check): Markup {
  if (result === "skipped") return markup`<skipped message="${detail}"/>`;
  if (result === "pass") return markup`<system-out>${detail}</system-out>`;
  const lines = [detail, ...evidence.map(({ summary }) => summary)].map((line) => markup`${line}\n`);
  if (required) return markup`<failure message="${detail}">${lines}</failure>`;
  return markup`<system-out>Failed, but not required. ${lines}</system-out>`;
}

export function junitReport(report: Report): string {
  const { id, suite, firm, status, verdict, seed, budgetMs, checks, startedAt, finishedAt } = report;
  const failures = checks.filter(({ result, required }) => result === "fail" && required).length;
  const skipped = checks.filter(({ result }) => result === "skipped").length;
  const seconds = startedAt && finishedAt ? (Date.parse(finishedAt) - Date.parse(startedAt)) / 1000 : 0;
  // A run that neither passed nor failed gets an error. Skipped tests alone would show green in a CI system.
  const errors = verdict === "pass" || verdict === "fail" ? 0 : 1;
  // These leave out `skipped`, which the schema of Jenkins' xUnit plugin allows on a suite but not on the root.
  const counts = markup`tests="${checks.length + errors}" failures="${failures}" errors="${errors}" time="${seconds}"`;
  const { label, command, wires, partial, economics } = report;
  const named = {
    label,
    command,
    wires,
    options: optionsInWords(report),
    partial: partial ? "true" : undefined,
    net: economics?.net,
  };
  const properties = Object.entries({ id, firm, status, verdict, seed, budgetMs, ...named }).map(
    ([name, value]) => value !== undefined && markup`      <property name="${name}" value="${value}"/>\n`,
  );
  const cases = checks.map(
    (check) => markup`    <testcase classname="cube-sandbox.${suite}" name="${check.id}">${body(check)}</testcase>\n`,
  );
  if (errors > 0)
    cases.push(
      markup`    <testcase classname="cube-sandbox.${suite}" name="verdict"><error message="${report.summary}"/></testcase>\n`,
    );
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="cube-sandbox" ${counts}>
  <testsuite name="${suite}" ${counts} skipped="${skipped}" timestamp="${(startedAt ?? report.createdAt).slice(0, 19)}">
    <properties>
${properties}    </properties>
${cases}    <system-out>${report.summary}${report.chain !== undefined && markup`\n${report.chain.summary}`}${report.alerts.map(({ kind, detail }) => markup`\nAlert ${kind}: ${detail}`)}${report.notCovered?.map((gap) => markup`\nNot tested: ${gap}`)}</system-out>
  </testsuite>
</testsuites>
`.text;
}
