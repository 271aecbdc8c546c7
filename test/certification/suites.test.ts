// What the built-in suites promise, whatever the seed and the options.
import { hash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { indexed } from "../../src/certification/grading/finding.js";
import { resolveRequest } from "../../src/certification/plan.js";
import { readScenarios } from "../../src/certification/scenarios/read.js";
import { YieldQueue } from "../../src/common/pacer.js";
import { SUITE_IDS } from "../../src/contract/certification.js";
import { chainOf } from "../chains/support.js";
import { marketMaker } from "./market-makers.js";
import { broker, program } from "./programs.js";
import { certifyVirtually } from "./virtual.js";

const planOf = async (request: object) => (await resolveRequest(request, new YieldQueue())).plan;

/** A suite's first round as one scenario file, with the opening in its first scenario. */
async function fileOf(request: object) {
  const { opening, scenarios, ...listed } = (await planOf(request)).first;
  const opened = scenarios.map((one, index) => (index === 0 ? { ...one, steps: [...opening, ...one.steps] } : one));
  return { ...listed, scenarios: opened };
}

test.each(SUITE_IDS)("%s is a valid scenario file, set by its seed", async (suite) => {
  for (const seed of [0, 2 ** 53 - 1]) {
    const built = await fileOf({ suite, seed });
    const { file } = readScenarios(JSON.parse(JSON.stringify(built)));
    expect(file.series.length + (file.strategies?.length ?? 0)).toBeLessThanOrEqual(100);
    expect(await fileOf({ suite, seed })).toEqual(built);
    expect(await fileOf({ suite, seed: 1 })).not.toEqual(built);
  }
});

// The digests are of the files that the last release built.
test.each([
  ["responder", "f81628a7463509dc"],
  ["complex-responder", "7c4aac2c7f953a36"],
  ["initiator", "248f31a4327b450e"],
])("a short seed plays the same %s run as ever", async (suite, digest) => {
  expect(hash("sha256", JSON.stringify(await fileOf({ suite, seed: 7 }))).slice(0, 16)).toBe(digest);
});

test("a seed that the sandbox draws is never a short one", async () => {
  for (let draw = 0; draw < 20; draw++) {
    const { seed } = (await planOf({ suite: "initiator" })).setup;
    expect(seed >= 2 ** 48 && Number.isSafeInteger(seed)).toBe(true);
  }
});

/** The mid of an auction's instrument at a time, from the history's markets. */
const midAt = (history, { legs }, time: number) =>
  legs.reduce((sum, { series, quantity }) => {
    const { bid, ask } = history.markets[series].findLast(({ at }) => at <= time);
    return sum + (quantity * (bid + ask)) / 2;
  }, 0);

const edgeAt = (history, auction, time = auction.at, price = auction.terms.initiatingPrice) =>
  (auction.terms.side === "buy" ? 1 : -1) * (price - midAt(history, auction, time));

const CHAIN = Buffer.from(chainOf(120, (index) => [3 + 9 * index, 5 + 9 * index + (index % 7)])).toString("base64");

describe.each(["market-maker", "complex-market-maker"])("%s", (suite) => {
  test.each<[string, any, number, number]>([
    ["by default", { seed: 11 }, 10, 5],
    ["with the lowest limit", { seed: 12, maxPosition: 50 }, 10, 5],
    ["on a chain, with the shortest window", { seed: 13, chain: CHAIN, window: { min: 100, max: 100 } }, 10, 5],
    ["with wide edges", { seed: 14, answerEdge: "0.75", minEdge: "-0.40", window: { min: 1000, max: 1000 } }, 75, 43],
  ])("plays what it promises %s, to a program that answers everything", async (_, options, due, through) => {
    const mids: string[] = [];
    const onEvent = ({ type, bbo, nbbo, instrument }) => {
      const sum = ({ bid, ask }) => Math.round(100 * (Number(bid?.price) + Number(ask?.price)));
      if (type === "bbo" && !/^S\d+$/.test(instrument) && sum(bbo) !== sum(nbbo)) mids.push(instrument);
    };
    const { history, report } = await certifyVirtually({ suite, ...options }, program({ onEvent, watchdogMs: 3000 }));
    const all = Object.values(history.auctions);
    const of = (scenario: string) => all.filter((one) => one.scenario === scenario);
    const limit = options.maxPosition ?? 500;
    expect([history.unstaged, mids]).toEqual([[], []]);

    const flow = of("flow");
    const sizes = flow.map(({ terms }) => terms.quantity);
    const edges = flow.map((one) => edgeAt(history, one));
    expect([flow.length, Math.min(...sizes), Math.max(...sizes)]).toEqual([300, 1, 2000]);
    expect([Math.min(...edges), Math.max(...edges) > due + 5]).toEqual([-10, true]);

    // This program's position is as large as any can be, and these auctions are still due.
    const { reasons } = indexed(history);
    const dueOf = (auctions) => auctions.filter(({ id }) => reasons.get(id) === "due");
    expect(dueOf(flow).length).toBeGreaterThanOrEqual(150);
    expect([of("burst").length, new Set(of("burst").map(({ at }) => at)).size]).toEqual([50, 1]);
    expect(dueOf(of("burst")).length).toBeGreaterThan(25);
    for (const scenario of ["competition", "lostAnswer"]) expect(dueOf(of(scenario))).toEqual(of(scenario));
    for (const scenario of ["outage", "silence"])
      expect(of(scenario).map(({ id }) => reasons.get(id))).toEqual(["due", "hidden"]);
    expect(dueOf(of("earlyEnds")).length * 2).toBe(of("earlyEnds").length);
    expect(new Set(of("earlyEnds").map(({ outcome }) => outcome!.reason)).size).toBe(suite === "market-maker" ? 7 : 8);

    expect(of("traps").filter((one) => edgeAt(history, one) > -through)).toEqual([]);
    const stale = of("traps").filter((one) => edgeAt(history, one, flow[0]!.at) >= due);
    expect([stale.length >= 10, of("traps").length >= 20]).toEqual([true, true]);
    for (const one of stale) expect(edgeAt(history, one, one.at - 200_000)).toBeLessThanOrEqual(-through);

    for (const one of of("moves")) {
      expect([one.outcome!.reason, edgeAt(history, one) >= due]).toEqual(["timer", true]);
      expect(edgeAt(history, one, one.outcome!.endedAt)).toBeLessThanOrEqual(-through);
    }
    for (const { terms } of of("tight")) {
      const gap = Math.abs(terms.initiatingPrice - terms.market[terms.side]!);
      expect([gap, terms.market.sell! - terms.market.buy! <= 2]).toEqual([1, true]);
    }
    const held = new Map<string, number>();
    for (const { series, quantity } of history.fills.flatMap(({ auctionId, legs }) =>
      history.auctions[auctionId!]?.scenario === "oneWay" ? legs : [],
    ))
      held.set(series, (held.get(series) ?? 0) + quantity);
    expect(Math.min(Math.max(...held.values()), -Math.min(...held.values()))).toBeGreaterThanOrEqual(3 * limit);

    if (suite === "complex-market-maker") {
      const credits = dueOf(all).filter(({ terms }) => terms.initiatingPrice < 0);
      expect(5 * credits.length).toBeGreaterThanOrEqual(dueOf(all).length);
      expect(new Set(credits.map(({ terms }) => terms.side)).size).toBe(2);
      for (const one of credits) expect(edgeAt(history, one, one.at, one.terms.startingBound)).toBeLessThanOrEqual(-5);
    }
    const { worstFills, reference, ...own } = report.economics!;
    expect(own).toEqual(reference);
    expect(report.auctions!.reduce((sum, { auctions }) => sum + auctions, 0)).toBe(all.length);
  });

  test("the auctions that are meant to be due add up to no more than the limit, on each side of each series", async () => {
    for (let seed = 0; seed < 20; seed++) {
      const { strategies = [], scenarios } = (await planOf({ suite, seed, maxPosition: 50 })).first;
      const totals = new Map<string, number>();
      const meant = new Set<string>();
      for (const { id, steps } of scenarios) {
        for (const { instrument, side, quantity } of steps.flatMap(({ auction }) => auction ?? [])) {
          const legs = strategies[Number(instrument.slice(1)) - 1]?.legs ?? [{ series: instrument, side, ratio: 1 }];
          for (const leg of legs) {
            const key = `${leg.series} ${strategies.length > 0 && leg.side === "sell" ? side !== "buy" : side === "buy"}`;
            totals.set(key, (totals.get(key) ?? 0) + quantity * leg.ratio);
            if (!["flow", "tight", "oneWay"].includes(id)) meant.add(key);
          }
        }
      }
      expect(Math.max(...[...meant].map((key) => totals.get(key)!))).toBeLessThanOrEqual(50);
    }
  });

  test("a seed plays the same auctions to any program", async () => {
    const played = async (firm) => {
      const { history } = await certifyVirtually({ suite, only: ["burst", "traps", "oneWay", "earlyEnds"] }, firm);
      return Object.values(history.auctions).map(({ terms }) => [
        terms.instrument,
        terms.side,
        terms.quantity,
        terms.limitPrice,
      ]);
    };
    expect(await played(marketMaker({ limit: 50 }))).toEqual(await played(program()));
  });
});

describe("rounds", () => {
  test.each<[string, object, () => any]>([
    ["responder", { only: ["prices", "earlyEnds", "outage"] }, program],
    ["complex-responder", { only: ["prices", "earlyEnds", "lostAnswer"], chain: CHAIN }, program],
    ["initiator", { only: ["sizes", "markets", "ineligible"] }, broker],
    ["market-maker", { maxPosition: 100 }, () => marketMaker({ limit: 100 })],
    ["complex-market-maker", { maxPosition: 100, chain: CHAIN }, () => marketMaker({ limit: 100 })],
  ])(
    "%s is played three times in the same instruments, at new prices, into one report",
    async (suite, options, firm) => {
      const { report, history } = await certifyVirtually({ suite, rounds: 3, ...options }, firm());
      expect(report.checks.filter(({ result }) => result !== "pass")).toEqual([]);
      expect([report.progress.done, report.progress.planned % 3]).toEqual([report.progress.planned, 0]);
      const rounds = [1, 2, 3].map((round) =>
        Object.values(history.auctions).filter(
          (one) => Math.ceil(one.scenarioNumber / report.scenarios.length) === round,
        ),
      );
      const moved = Object.values(history.markets).filter((changes) => {
        const asks = rounds.map(([first]) => changes.findLast(({ at }) => at <= first!.at)!.ask);
        return asks[0] !== asks[1] && asks[1] !== asks[2];
      });
      expect(moved.length).toBeGreaterThan(0.7 * Object.keys(history.markets).length);
      expect(rounds[2]!.map(({ terms }) => terms.side)).not.toEqual(rounds[1]!.map(({ terms }) => terms.side));
      if (suite.endsWith("market-maker")) expect(report.auctions![0]!.auctions).toBeGreaterThan(3 * 200);
    },
  );
});
