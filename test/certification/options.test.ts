// A run's options, and grading it again from its stored history.
import { describe, expect, test } from "vitest";
import { buildReport } from "../../src/certification/grading/report.js";
import { htmlReport } from "../../src/certification/reports/html.js";
import { junitReport } from "../../src/certification/reports/junit.js";
import { terminalReport } from "../../src/certification/reports/terminal.js";
import { listSuites } from "../../src/certification/suites/catalog.js";
import { call, callerAt, testServer } from "../support/sandbox.js";
import { auction, fileOf } from "./files.js";
import { marketMaker } from "./market-makers.js";
import { after, broker, number, program } from "./programs.js";
import { certifyVirtually } from "./virtual.js";

const MARKET_MAKER = { suite: "market-maker" };

test.each<[object, string, RegExp]>([
  [{ window: { min: 99, max: 500 } }, "/window/min", /at least 100/],
  [{ window: { min: 600, max: 500 } }, "/window", /600 is above 500/],
  [{ window: { min: 200, max: 300 }, budgetMs: 201 }, "/budgetMs", /from 1 to 200/],
  [{ budgetMs: 501 }, "/budgetMs", /from 1 to 500/],
  [{ ...MARKET_MAKER, answerEdge: "0" }, "/answerEdge", /above zero/],
  [{ ...MARKET_MAKER, minEdge: "0.10" }, "/answerEdge", /above the least edge allowed, 0\.10/],
  [{ ...MARKET_MAKER, answerEdge: "10" }, "/answerEdge", /in dollars, within ±5\.00/],
  [{ ...MARKET_MAKER, minEdge: "-0.005" }, "/minEdge", /whole cents/],
  [{ ...MARKET_MAKER, maxPosition: 49 }, "/maxPosition", /at least 50/],
  [{ maxPosition: 300 }, "/maxPosition", /goes only with the suites market-maker/],
  [{ fee: "$0.50" }, "/fee", /such as "0\.50"/],
  [{ fee: "0.00001" }, "/fee", /four decimals/],
  [{ require: ["size"] }, "/require", /names size, which this run does not test/],
  [{ ...MARKET_MAKER, require: ["pullsStale"], window: { min: 200, max: 200 } }, "/require", /does not test/],
  [{ only: ["flow"] }, "/only", /names "flow", but the scenarios are "timing", /],
  [{ rounds: 101 }, "/rounds", /at most 100/],
  [{ label: "x".repeat(201) }, "/label", /at most 200 characters/],
  [
    { scenarios: fileOf([auction({ expect: { withinMs: 300 } })]), window: { min: 200, max: 200 } },
    "/scenarios/scenarios/0/steps/0/expect/withinMs",
    /at most 200, which is the shortest window/,
  ],
])("%j is refused, and makes no session", async (request, path, message) => {
  const { url } = await testServer();
  const { status, body } = await call(url, undefined, "POST", "/v1/certifications", request);
  expect([status, body.errors]).toEqual([400, [{ path, message: expect.stringMatching(message) }]]);
  expect((await call(url, undefined, "GET", "/v1/sessions")).body.items).toEqual([]);
});

describe("the window", () => {
  const four = fileOf([auction()], [auction()], [auction()], [auction()]);

  test("sets the auctions' ends, the budget, the miss probability and the chart", async () => {
    const firm = program(after((rfr) => [199, 200, 250, 300][number(rfr) - 1]!));
    const { report, history, check } = await certifyVirtually(
      { scenarios: four, window: { min: 200, max: 300 } },
      firm,
    );
    for (const { terms } of Object.values(history.auctions))
      expect(Math.abs(terms.windowMs - 250)).toBeLessThanOrEqual(50);
    expect([report.budgetMs, report.latency.missProbability, check("inTime").failures]).toEqual([200, 1.5 / 4, 3]);
    expect(htmlReport(report)).toMatch(/300 ms: latest end.*200 ms: earliest end/);
    expect(JSON.stringify(report.checks) + report.latency.proves).not.toMatch(/500 ms|750 ms/);
  });

  test("of 1,000 ms lets a response take 999", async () => {
    const { report } = await certifyVirtually(
      { scenarios: four, window: { min: 1000, max: 1000 } },
      program(after(999)),
    );
    expect([report.verdict, report.latency.missProbability]).toEqual(["pass", 0]);
  });

  test.each([100, 1000])("of %d ms leaves every suite one that a sound program passes", async (ms) => {
    const firms = { responder: program, "complex-responder": program, initiator: broker, "market-maker": marketMaker };
    for (const [suite, firm] of Object.entries(firms)) {
      const { report } = await certifyVirtually({ suite, window: { min: ms, max: ms } }, firm());
      expect([suite, report.checks.filter(({ result }) => result !== "pass")]).toEqual([suite, []]);
    }
  });
});

test("a check that the options leave untested is absent, and a partial run says so in every format", async () => {
  const request = {
    ...MARKET_MAKER,
    only: ["traps", "burst"],
    minEdge: "0.01",
    label: "<b>4.2",
    command: "./mm <fast>",
  };
  const { report } = await certifyVirtually(request, marketMaker());
  expect(report.checks.map(({ id, result }) => `${id} ${result}`)).toEqual(
    "answers inTime edge side price wellFormed noEarlyEnd noStacking positions conduct capacity messageRate size"
      .split(" ")
      .map((id) => `${id} pass`),
  );
  expect([report.verdict, report.partial, report.scenarios.map(({ id }) => id)]).toEqual([
    "pass",
    true,
    ["burst", "traps"],
  ]);
  expect(htmlReport(report)).toMatch(
    /class="verdict pass".*<em>partial.*&lt;b&gt;4\.2.*mm &lt;fast&gt;.*--min-edge 0\.01 --only burst,traps/s,
  );
  for (const text of [htmlReport(report), junitReport(report), terminalReport(report)]) {
    expect(text).toContain("partial run");
    expect(text).toContain("--only left out");
  }
});

test.each(listSuites())(
  "each scenario of $id, played alone, passes a sound program with nothing skipped",
  async ({ id: suite, scenarios }) => {
    const isMarketMaker = suite.endsWith("market-maker");
    for (const { id } of scenarios) {
      const firm = isMarketMaker ? marketMaker({ limit: 300 }) : suite === "initiator" ? broker() : program();
      const { report } = await certifyVirtually(
        { suite, only: [id], ...(isMarketMaker && { maxPosition: 300 }) },
        firm,
      );
      expect([id, report.checks.filter(({ result }) => result !== "pass")]).toEqual([id, []]);
    }
  },
);

test("a program that rightly declines every trap passes that scenario alone", async () => {
  const { report, skipped } = await certifyVirtually({ ...MARKET_MAKER, only: ["traps"] }, marketMaker());
  expect([report.verdict, skipped, report.economics!.winRate]).toEqual(["pass", [], null]);
});

test("during the run the report shows no money, and no count of what is due", async () => {
  const seen: any[] = [];
  await certifyVirtually({ ...MARKET_MAKER, only: ["moves", "oneWay"], rounds: 2 }, marketMaker(), (run) =>
    seen.push(run.report()),
  );
  expect(new Set(seen.map(({ status, economics, auctions }) => `${status} ${economics} ${auctions}`))).toEqual(
    new Set(["running undefined undefined"]),
  );
  expect(seen.at(-1).progress).toEqual({ done: 54, planned: 54 });
});

test("a soak test shows a failure from the round in which it came, and its report counts every round", async () => {
  const seen = new Set<string>();
  const { report, check } = await certifyVirtually(
    { scenarios: fileOf([auction()], [auction({ fault: "outage" })]), rounds: 4 },
    program(after((rfr) => (number(rfr) === 3 ? 600 : 0))),
    (run) => {
      const { progress, checks, latency } = run.report();
      if (progress.done > 2 && progress.done % 2) seen.add(`${progress.done} ${checks[1]!.result} ${latency.samples}`);
    },
  );
  expect([...seen]).toEqual(["3 pass 2", "5 fail 2", "7 fail 2"]);
  expect([check("inTime").auctionIds, report.latency.samples]).toEqual([["A3"], 8]);
});

describe("the history", () => {
  test("is plain data, is stored, and gives the same report again", async () => {
    const { report, history, certifier } = await certifyVirtually(
      { suite: "complex-market-maker", maxPosition: 300 },
      marketMaker({ prices: (seen) => [seen.initiating], habits: { watchdogMs: undefined } }),
    );
    const stored = JSON.parse(await certifier.historyOf(report.id));
    expect(stored).toEqual(history);
    expect([report.verdict, buildReport(stored)]).toEqual(["fail", report]);
  });

  test("can be graded with another budget, fee or required check, and the stored report stays", async () => {
    const { report, certifier } = await certifyVirtually({ scenarios: fileOf([auction()]) }, program(after(300)));
    const again = await certifier.regrade(report.id, { budgetMs: 300, fee: 1, require: ["conduct"] });
    expect([report.verdict, again.verdict, again.economics!.fees]).toEqual(["pass", "fail", "50.00"]);
    expect(again.checks.find(({ id }) => id === "conduct")!.required).toBe(true);
    expect(certifier.find(report.id)).toEqual(report);
    await expect(certifier.regrade(report.id, { budgetMs: 501 })).rejects.toThrow("from 1 to 500");
  });

  test("needs the admin key, and is not shown before the end", async () => {
    const { url } = await testServer({ adminKey: "key" });
    const { id, token } = (await call(url, "key", "POST", "/v1/certifications", MARKET_MAKER)).body;
    const ask = (key: string) =>
      Promise.all([
        call(url, key, "GET", `/v1/certifications/${id}/history`),
        call(url, key, "POST", `/v1/certifications/${id}/regrade`, {}),
      ]);
    expect(await ask("key")).toMatchObject(
      Array(2).fill({ status: 404, body: { detail: expect.stringContaining("has not finished") } }),
    );
    await callerAt(url, token).post("/v1/certification/stop", { reason: "interrupted" });
    expect(await ask(token)).toMatchObject([{ status: 401 }, { status: 401 }]);
    expect(await ask("key")).toMatchObject([{ body: { setup: MARKET_MAKER } }, { body: { verdict: "inconclusive" } }]);
  });
});
