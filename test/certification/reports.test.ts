import { expect, test } from "vitest";
import { htmlReport } from "../../src/certification/reports/html.js";
import { junitReport } from "../../src/certification/reports/junit.js";
import { terminalReport } from "../../src/certification/reports/terminal.js";
import { auction, fileOf } from "./files.js";
import { after, program } from "./programs.js";
import { certifyVirtually } from "./virtual.js";

const HOSTILE = `<script>"&]]>\x1b[2J\x00\u202e`;

test("a firm's text stays text in every format", async () => {
  const scenarios = { ...fileOf(), scenarios: [{ id: HOSTILE, description: HOSTILE, steps: [auction()] }] };
  const firm = program({
    onRfr: (rfr, { answer }) => [answer(rfr, { clientOrderId: HOSTILE, side: "buy" }), answer(rfr, { [HOSTILE]: 1 })],
  });
  const { report, failed } = await certifyVirtually({ scenarios }, firm);
  expect(failed).toEqual(["side", "wellFormed"]);
  for (const text of [htmlReport(report), junitReport(report)]) {
    expect(text).toContain("&lt;script&gt;&quot;&amp;]]&gt;\\u001b[2J\\u0000\\u202e");
    expect(text).not.toMatch(/<script|]]>/);
  }
  for (const text of [htmlReport(report), junitReport(report), terminalReport(report)])
    expect(text.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]/u);
});

test("the HTML plots the times against both lines, draws each failing auction, and fetches nothing", async () => {
  const { report } = await certifyVirtually({ scenarios: fileOf([auction()], [auction()]) }, program(after(600)));
  const html = htmlReport(report);
  expect(html).toMatch(/750 ms: latest end.*500 ms: earliest end/);
  expect(html.match(/class="late"/g)).toHaveLength(2);
  const [, evidence] = /<h2>Evidence(.*?)<h2>/s.exec(html)!;
  expect(evidence!.match(/<svg class="timeline"/g)).toHaveLength(2);
  expect(html).not.toMatch(/src=|href=|url\(|@import|NaN/);
});

test("JUnit fails a build for a required check, and for no other", async () => {
  const scenarios = fileOf([auction()], [auction({ fault: "throttle" })]);
  const hasty = await certifyVirtually({ scenarios }, program({ afterThrottleMs: () => 1 }));
  expect(hasty.failed).toEqual(["backsOff"]);
  expect(junitReport(hasty.report)).toMatch(/<testsuite name="custom" tests="11" failures="0" .*not required/s);
  const late = await certifyVirtually({ scenarios }, program(after(600)));
  expect(junitReport({ ...hasty.report, verdict: "inconclusive" })).toMatch(/errors="1" .*name="verdict"><error /s);
  expect(junitReport(late.report)).toMatch(/failures="1" .*name="inTime"><failure message="1 of 1 /s);
});

test("JUnit has only the attributes that the schema of Jenkins' xUnit plugin allows", async () => {
  const counts = ["name", "tests", "failures", "errors", "time"];
  const allowed = {
    testsuites: counts,
    testsuite: [...counts, "skipped", "timestamp"],
    testcase: ["name", "classname", "time"],
    property: ["name", "value"],
    ...Object.fromEntries(["failure", "error", "skipped"].map((name) => [name, ["type", "message"]])),
  };
  const { report } = await certifyVirtually({ scenarios: fileOf([auction()]) }, program(after(600)));
  const xml = junitReport({ ...report, verdict: "inconclusive" });
  const strangers = [...xml.matchAll(/<([\w-]+) ([^>]*)>/g)].flatMap(([, element, attributes]) =>
    [...attributes!.matchAll(/(\w+)="/g)]
      .filter(([, name]) => !allowed[element!]?.includes(name))
      .map(([, name]) => `${element} ${name}`),
  );
  expect(strangers).toEqual([]);
  expect(xml).toMatch(/<testsuite [^>]* skipped="\d+"/);
});
