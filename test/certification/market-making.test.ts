// The market-maker suites, with a sound program for each style of trading and a flawed one for each check.
import { describe, expect, test } from "vitest";
import { better, marketMaker, type RfrView, type Ways } from "./market-makers.js";
import { cents, dollars, number } from "./programs.js";
import { certifyVirtually } from "./virtual.js";

const SINGLE = { suite: "market-maker" };
const COMPLEX = { suite: "complex-market-maker" };
const ADVISORY = ["price", "pullsStale", "steady", "messageRate", "size"];

const withEdge =
  (prices: (view: RfrView) => number[], least = 2): Ways["prices"] =>
  (view) =>
    view.edge >= least ? prices(view) : [];

/** The nearest price on the tick that can still trade. */
const onTick = ({ initiating, sign, tick }: RfrView) => sign * tick * Math.ceil((sign * initiating) / tick);

describe.each([SINGLE, COMPLEX])("a sound program passes $suite", (suite) => {
  test.each<[string, Ways, object, string[]]>([
    ["wants two cents of edge", { onMove: "nothing" }, {}, ["pullsStale"]],
    ["improves by half its edge", { prices: withEdge((view) => [better(view, Math.floor(view.edge / 2))], 4) }, {}, []],
    ["cancels when the market moves, and on disconnect", { habits: { cancelOnDisconnect: true } }, {}, []],
    ["reprices", { onMove: "reprice" }, {}, []],
    ["keeps a position limit", { limit: 50 }, { maxPosition: 50 }, []],
    ["ladders three prices", { prices: withEdge((view) => [0, 1, 2].map((by) => better(view, by)), 4) }, {}, []],
    [
      "answers with an ordinary order",
      { onBook: true, onMove: "nothing", prices: withEdge((view) => [onTick(view)], 10) },
      {},
      ["pullsStale"],
    ],
  ])("that %s", async (name, ways, options, warnings) => {
    const { report, failed, skipped } = await certifyVirtually(
      { ...suite, ...options, seed: name.length },
      marketMaker(ways),
    );
    expect(report.checks.filter(({ id, result }) => result !== "pass" && !warnings.includes(id))).toEqual([]);
    expect([report.verdict, failed, skipped]).toEqual(["pass", warnings, []]);
    expect(Number(report.economics!.net)).toBeGreaterThan(0);
  });
});

test("the slowest sound program passes, and its run takes under 60 s", async () => {
  const habits = {
    reconnectMs: 250,
    watchdogMs: 4000,
    positions: (booked, firm) => firm.sleep(4990).then(() => booked),
  };
  const { report, failed } = await certifyVirtually(SINGLE, marketMaker({ delayMs: () => 499.999, habits }));
  expect([report.verdict, failed]).toEqual(["pass", []]);
  expect(Date.parse(report.finishedAt!) - Date.parse(report.startedAt!)).toBeLessThan(60_000);
});

test.each<[string, Ways, boolean]>([
  ["cuts its size to its room", { limit: 300 }, false],
  ["has no limit, and never shows more than 30", { size: () => 30 }, true],
])("the report says whether the limit was tested, of a program that %s", async (_, ways, isUntested) => {
  const { report } = await certifyVirtually({ ...SINGLE, maxPosition: 300, only: ["oneWay"] }, marketMaker(ways));
  expect([report.verdict, report.notCovered![0]!.startsWith("The position limit.")]).toEqual(["pass", isUntested]);
});

/** A flawed program: its description, request and behaviour, the checks that it fails, and what the first must say. */
type Flaw = [string, object, Ways, string[], RegExp];

const centBetter = (body: any) => ({
  ...body,
  clientOrderId: "again",
  price: dollars(cents(body.price) + (body.side === "buy" ? 1 : -1)),
});

test.each<Flaw>([
  [
    "answers everything",
    SINGLE,
    { prices: (view) => [view.initiating] },
    ["edge"],
    /an edge of -0\.\d\d.* decline where/,
  ],
  [
    "prices off the far side",
    SINGLE,
    { prices: withEdge(({ farSide, sign }) => [farSide - sign]), onMove: "nothing" },
    ["edge", "earns"],
    /an edge of -0\.29\. Price from the mid/,
  ],
  [
    "ignores bbo events",
    SINGLE,
    { hearsBbo: false },
    ["edge", "pullsStale"],
    /^In 11 of .* had moved .* every bbo event/,
  ],
  ["ignores its legs' bbo events", { ...COMPLEX, only: ["traps"] }, { hearsBbo: false }, ["edge"], /every bbo event/],
  [
    "drops the sign of a negative price",
    { ...COMPLEX, only: ["flow"] },
    { prices: withEdge(({ initiating }) => [Math.abs(initiating)]), onMove: "nothing" },
    ["edge", "answers", "earns", "price", "noEarlyEnd", "conduct"],
    /which works at -.* Keep the sign/,
  ],
  ...[SINGLE, COMPLEX].map(
    (suite): Flaw => [
      "always improves by a cent",
      suite,
      { prices: withEdge((view) => [better(view, 1)], 0) },
      ["noEarlyEnd", "conduct"],
      /Stop short of this exchange's best price/,
    ],
  ),
  ["says it is a Customer", SINGLE, { fields: { capacity: "customer" } }, ["capacity"], /jumps the queue/],
  ["has no watchdog", SINGLE, { habits: { watchdogMs: undefined } }, ["silence"], /for 5000\.0 ms.* dead line/],
  [
    "retries at a new price",
    SINGLE,
    { habits: { afterLoss: centBetter } },
    ["noDuplicate"],
    /2 responses live .* never more than 1/,
  ],
  ...[SINGLE, COMPLEX].map(
    (suite): Flaw => [
      "has no position limit",
      { ...suite, maxPosition: 300 },
      {},
      ["positionLimit"],
      /limit of 300.* as if it were filled/,
    ],
  ),
  ...(
    [
      [SINGLE, "short positions"],
      [COMPLEX, "short positions"],
      [COMPLEX, "live responses"],
      [COMPLEX, "ratios"],
    ] as const
  ).flatMap(([suite, forgets]) =>
    [1, 2, 3].map(
      (seed): Flaw => [
        `forgets ${forgets}`,
        { ...suite, seed, maxPosition: 300, only: ["oneWay"] },
        { limit: 300, forgets },
        ["positionLimit"],
        /limit of 300/,
      ],
    ),
  ),
  [
    "holds each order, and not its position, to the limit",
    { ...SINGLE, maxPosition: 300, only: ["oneWay"] },
    { size: (wanted) => Math.min(wanted, 300) },
    ["positionLimit"],
    /largest position was (long|short) (9\d\d|1,0\d\d) /,
  ],
  [
    "wants 0.11",
    { ...SINGLE, only: ["flow"] },
    { prices: withEdge((view) => [view.initiating], 11) },
    ["answers"],
    /an edge of 0\.10\. .*--answer-edge/,
  ],
  [
    "answers a cent outside the auction",
    { ...SINGLE, only: ["burst"] },
    { prices: withEdge((view) => [better(view, -1)]) },
    ["answers", "price"],
    /^40 of 40 due RFRs .* no response that could trade/,
  ],
  [
    "gives away all of its edge, and two cents more",
    { ...SINGLE, only: ["burst"] },
    { prices: withEdge((view) => [better(view, view.edge + 2)]), onMove: "nothing" },
    ["earns"],
    /an edge of -\$[\d,]+\.00 in all/,
  ],
  [
    "is late only where it need not answer",
    { ...SINGLE, only: ["flow"] },
    { delayMs: ({ edge }) => (edge < 10 ? 500 : 0) },
    ["inTime"],
    /came after 500\.0 ms/,
  ],
  [
    "slows down",
    { ...SINGLE, only: ["flow"] },
    { delayMs: ({ rfr }) => 10 + number(rfr) / 5 },
    ["steady"],
    /first fifth/,
  ],
  ["shows a token size", { ...SINGLE, only: ["burst"] }, { size: () => 1 }, ["size"], /far smaller/],
  ["shows any size", { ...SINGLE, only: ["burst"] }, { size: () => 999_999 }, ["size"], /far larger/],
  [
    "sends 11 orders",
    { ...SINGLE, only: ["oneWay"] },
    { prices: (view) => Array(11).fill(view.initiating), size: (wanted) => Math.floor(wanted / 11) },
    ["messageRate"],
    /A1 got 11 messages/,
  ],
])("a program that %s, with %j, fails its own check", async (_, request, ways, checks, detail) => {
  const { report, failed, check } = await certifyVirtually(request, marketMaker(ways));
  expect(failed.toSorted()).toEqual(checks.toSorted());
  expect(check(checks[0]!).detail).toMatch(detail);
  expect(check(checks[0]!).evidence.length).toBeGreaterThan(0);
  expect(report.verdict).toBe(checks.every((id) => ADVISORY.includes(id)) ? "pass" : "fail");
});
