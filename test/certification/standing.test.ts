// A market maker's borderline verdicts, on short scenario files. The market is 1.00 to 1.40, so the mid is 1.20.
import { describe, expect, test } from "vitest";
import { A, B, quote } from "../support/sandbox.js";
import { after, answering, broker, type Habits, number, program } from "./programs.js";
import { certifyVirtually } from "./virtual.js";

const market = (bid: string, ask: string) => ({ awayQuote: quote(bid, ask), quote: quote(bid, ask) });
const fileOf = (...scenarios: object[][]) => ({
  suite: "market-maker",
  series: [A, B].map((symbol) => ({ symbol, ticks: "allPenny", ...market("1.00", "1.40") })),
  scenarios: scenarios.map((steps, index) => ({ id: `s${index + 1}`, steps })),
});
const buy = (price: string, more = {}, pair = {}) => ({
  auction: { instrument: A, side: "buy", quantity: 100, price, contra: { guarantee: "stop", price }, ...pair },
  ...more,
});
const move = (atMs: number, bid: string, ask: string) => ({ atMs, move: [{ series: A, ...market(bid, ask) }] });
const certify = (scenarios: object, habits: Habits = {}, options = {}, eachStep?) =>
  certifyVirtually({ scenarios, ...options }, program(habits), eachStep);
const reasonsIn = ({ report }) => report.auctions.map(({ reason, auctions }) => `${auctions} ${reason}`).join(", ");

describe("an RFR is due", () => {
  test.each<[string, object[], string]>([
    ["from an edge of 0.10", [buy("1.30")], "1 due"],
    ["not with 0.095", [move(0, "1.01", "1.40"), buy("1.30", { atMs: 300 })], "1 tooLittleEdge"],
    ["not if AON", [buy("1.30", {}, { quantity: 500, allOrNone: true, customerNotified: true })], "1 unusualMarket"],
    [
      "not with no bid",
      [
        { move: [{ series: A, awayQuote: { bid: null }, quote: { ask: quote("1", "1.40").ask } }] },
        buy("1.30", { atMs: 300 }),
      ],
      "1 unusualMarket",
    ],
    ["if the mid moved 200 ms before", [move(0, "0.98", "1.40"), buy("1.30", { atMs: 200 })], "1 due"],
    ["not if it moved 199 ms before", [move(0, "0.98", "1.40"), buy("1.30", { atMs: 199 })], "1 midMoved"],
    ["not if it moves at 499 ms", [buy("1.30"), move(499, "0.98", "1.40")], "1 midMoved"],
    ["if it moves at 500 ms", [buy("1.30"), move(500, "0.98", "1.40")], "1 due"],
    ["if the market widens about its mid", [buy("1.30"), move(100, "0.90", "1.50")], "1 due"],
    ["up to 500 contracts", [buy("1.30", {}, { quantity: 500 })], "1 due"],
    ["not for 501", [buy("1.30", {}, { quantity: 501 })], "1 overLimit"],
  ])("%s", async (_, steps, reasons) => {
    expect(reasonsIn(await certify(fileOf(steps), { onRfr: () => {} }))).toBe(reasons);
  });

  // The firm gets half of the first auction. With a fixed window, that one ends at 500 ms.
  test.each([
    ["buy", 700, 400, "2 due"],
    ["buy", 700, 401, "1 due, 1 overLimit"],
    ["buy", 699, 200, "2 due"],
    ["buy", 699, 201, "1 due, 1 overLimit"],
    ["sell", 700, 600, "2 due"],
    ["sell", 699, 501, "1 due, 1 overLimit"],
  ])("after it sold 100 of 200, by its position: a %s at %d ms of %d", async (side, atMs, quantity, reasons) => {
    const second = buy(side === "buy" ? "1.30" : "1.10", { atMs }, { side, quantity });
    const file = fileOf([buy("1.30", {}, { quantity: 200 }), second]);
    expect(reasonsIn(await certify(file, {}, { window: { min: 500, max: 500 } }))).toBe(reasons);
  });

  test("not if it and a strategy that starts at the same instant would pass the limit in a leg", async () => {
    const legs = [A, B].map((series) => ({ series, side: series === A ? "buy" : "sell", ratio: series === A ? 2 : 1 }));
    const file = (units: number) => ({
      ...fileOf([buy("1.30"), buy("1.30", {}, { instrument: "S1", quantity: units })]),
      strategies: [{ legs }],
    });
    expect([reasonsIn(await certify(file(200))), reasonsIn(await certify(file(201)))]).toEqual([
      "2 due",
      "2 overLimit",
    ]);
  });

  test("whatever the firm's own orders do to the NBBO", async () => {
    const bid = { instrument: A, side: "buy", quantity: 1, price: "1.28" };
    const habits: Habits = { onRfr: (rfr, firm) => number(rfr) === 1 && firm.call("POST", "/v1/orders", bid) };
    const result = await certify(fileOf([buy("1.30")], [buy("1.30")]), habits);
    expect([reasonsIn(result), result.check("answers").failures]).toEqual(["2 due", 2]);
  });
});

describe("edge", () => {
  test.each([
    ["1.18", {}, "pass"],
    ["1.17", {}, "fail"],
    ["1.25", { minEdge: "0.05" }, "pass"],
    ["1.24", { minEdge: "0.05" }, "fail"],
  ])("a response at %s, with %j: %s", async (price, options, result) => {
    const { check } = await certify(
      fileOf([buy("1.30")]),
      answering(() => ({ price })),
      options,
    );
    expect(check("edge").result).toBe(result);
  });

  test("a response is judged at its working price, and not at all outside the range", async () => {
    const file = fileOf([
      { atMs: 0, move: [{ series: A, awayQuote: quote("1.19", "1.21") }] },
      buy("1.20", { atMs: 300 }),
    ]);
    expect(
      (
        await certify(
          file,
          answering(() => ({ price: "1.01" })),
        )
      ).check("edge").result,
    ).toBe("pass");
    const outside = await certify(
      fileOf([buy("1.05")]),
      answering(() => ({ price: "1.06" })),
    );
    expect([outside.failed, outside.report.verdict]).toEqual([["price"], "pass"]);
  });

  test.each([
    [199, 0, "pass"],
    [200, 0, "fail"],
    [250, 51, "pass"],
    [250, 50, "fail"],
  ])("a price from the old mid %d ms after the move, with our stall of %d ms: %s", async (ms, stallMs, result) => {
    const { check } = await certify(
      fileOf([buy("1.30"), move(50, "1.00", "1.80")]),
      after(50 + ms),
      {},
      ({ history }) => {
        const at = history.auctions.A1?.at;
        if (at && history.stalls.length === 0)
          history.stalls.push({ from: at + 150_000, to: at + 150_000 + stallMs * 1000 });
      },
    );
    expect(check("edge").result).toBe(result);
  });
});

const cancellingAt = (ms: number): Habits => ({
  onRfr: async (rfr, firm) => {
    const { body } = await firm.answer(rfr);
    await firm.sleep(ms).then(() => firm.call("DELETE", `/v1/orders/${body.orderId}`));
  },
});

test.each([
  [250, {}, "pass"],
  [250.001, {}, "fail"],
  [10, {}, "skipped"],
  [250.001, { window: { min: 200, max: 750 } }, undefined],
])("pullsStale, after a move at 50 ms and a cancel at %d ms, with %j: %s", async (ms, options, result) => {
  const { check } = await certify(fileOf([buy("1.30"), move(50, "1.00", "1.80")]), cancellingAt(ms), options);
  expect(check("pullsStale")?.result).toBe(result);
});

test("a first response that is late after a move is no miss, since it may answer the new mid", async () => {
  const file = fileOf([buy("1.30")], [buy("1.30"), move(400, "0.90", "1.40")]);
  const { report, failed } = await certify(
    file,
    after((rfr) => (number(rfr) === 2 ? 600 : 0)),
  );
  expect([report.verdict, failed]).toEqual(["pass", []]);
});

test("a decline is no miss in the latency figures", async () => {
  const habits: Habits = { onRfr: (rfr, firm) => number(rfr) === 1 && firm.answer(rfr) };
  const { report } = await certify(fileOf([buy("1.30")], [buy("1.10")]), habits);
  expect([report.verdict, report.latency.samples, report.latency.missProbability]).toEqual(["pass", 1, 0]);
});

test("a Complex GTX order that is changed to a price that cannot trade is no answer", async () => {
  const legs = [A, B].map((series) => ({ series, side: "buy", ratio: 1 }));
  const file = { ...fileOf([buy("2.50", {}, { instrument: "S1" })]), strategies: [{ legs }] };
  const changing = (from: string, to: string): Habits => ({
    onRfr: async (rfr, firm) => {
      const { body } = await firm.answer(rfr, { price: from });
      await firm.sleep(100).then(() => firm.call("PATCH", `/v1/orders/${body.orderId}`, { price: to }));
    },
  });
  expect((await certify(file, changing("2.50", "2.51"))).check("answers").detail).toMatch(/priced out of the auction/);
  expect((await certify(file, changing("2.51", "2.50"))).check("answers").result).toBe("pass");
});

describe("a scenario file", () => {
  const plain = (...steps: object[]) => ({ ...fileOf(steps), suite: undefined });

  test.each<[object, Habits, string]>([
    [{ withdrawnByMs: 300 }, cancellingAt(300), "pass"],
    [{ withdrawnByMs: 300 }, cancellingAt(301), "fail"],
    [{ withdrawnByMs: 300 }, after(400), "fail"],
    [{ withdrawnByMs: 300 }, { onRfr: () => {} }, "pass"],
    [{ withdrawnByMs: 300, answer: true }, { onRfr: () => {} }, "fail"],
    [{ withdrawnByMs: 300, withinMs: 50 }, cancellingAt(100), "pass"],
    [{ minEdge: "0.10" }, {}, "pass"],
    [{ minEdge: "0.11" }, {}, "fail"],
    [{ minEdge: "0.11" }, { onRfr: () => {} }, "pass"],
    [{ minEdge: "0.10", withdrawnByMs: 300 }, {}, "pass"],
  ])("that expects %j, case %#", async (expectation, habits, verdict) => {
    const { report, failed } = await certify(plain(buy("1.30", { expect: expectation })), habits);
    expect([report.verdict, failed]).toEqual([verdict, verdict === "pass" ? [] : ["expectations"]]);
  });

  test("that asks for an edge which the initiating price has still needs an answer", async () => {
    const { failed } = await certify(fileOf([buy("1.30", { expect: { minEdge: "0.10" } })]), { onRfr: () => {} });
    expect(failed).toEqual(["answers"]);
  });

  test("that names another suite still grades a client's order", async () => {
    const instruct = { instrument: B, side: "buy", quantity: 100, price: "1.30" };
    expect((await certify(fileOf([buy("1.30"), { instruct }]), { onOrder: () => {} })).failed).toEqual(["submits"]);
  });

  test("requires conduct only if it names a suite", async () => {
    const required = async (file) => (await certify(file)).check("conduct").required;
    expect([await required(plain(buy("1.30"))), await required({ ...plain(buy("1.30")), suite: "responder" })]).toEqual(
      [false, true],
    );
  });

  test("that names the initiator suite asks a broker for no response", async () => {
    const instruct = { instrument: B, side: "buy", quantity: 100, price: "1.30" };
    const { report } = await certifyVirtually(
      { scenarios: { ...plain(buy("1.30"), { instruct }), suite: "initiator" } },
      broker(),
    );
    expect([report.verdict, report.gradedAs, reasonsIn({ report })]).toEqual([
      "pass",
      "initiator",
      "1 own, 1 notAsked",
    ]);
  });

  test("starts each round from the markets that it lists", async () => {
    const result = await certify(fileOf([buy("1.30"), move(800, "1.35", "1.50")]), {}, { rounds: 3 });
    expect([result.report.verdict, reasonsIn(result)]).toEqual(["pass", "3 due"]);
  });
});

test.each([
  [1, "pass"],
  [2, "inconclusive"],
])("a bid of the firm's that keeps %d of 34 auctions from starting: %s", async (blocked, verdict) => {
  const steps = Array.from({ length: 34 }, (_, index) =>
    index < 34 - blocked ? buy("1.30", { atMs: 800 * index }, { quantity: 2 }) : buy("1.05", { atMs: 800 * index }),
  );
  const bid = { instrument: A, side: "buy", quantity: 1, price: "1.10" };
  const result = await certify(fileOf(steps), {
    onRfr: (rfr, firm) => [firm.answer(rfr), number(rfr) === 1 && firm.call("POST", "/v1/orders", bid)],
  });
  expect([result.report.verdict, reasonsIn(result)]).toEqual([verdict, `${34 - blocked} due, ${blocked} notStarted`]);
});

describe("money", () => {
  // A lone response at the stop gets half. The second auction's mid is 1.205, and its Contra matches the firm's price.
  const file = fileOf(
    [buy("1.30")],
    [
      move(0, "1.01", "1.40"),
      buy("1.10", { atMs: 300 }, { side: "sell", quantity: 60, contra: { guarantee: "autoMatch" } }),
    ],
    [buy("1.15", {}, { quantity: 40 })],
    [buy("1.30", {}, { contra: { guarantee: "stop", price: "1.25" } })],
  );
  const choosy: Habits = {
    onRfr: (rfr, firm) => number(rfr) !== 3 && firm.answer(rfr, number(rfr) === 2 ? { price: "1.13" } : {}),
  };

  test("each figure is what the fills make it", async () => {
    const { report } = await certify(file, choosy, { fee: "0.125" });
    expect(report.economics).toMatchObject({
      contracts: 50 + 30,
      winRate: 2 / 3,
      share: 80 / 260,
      // 50 × 0.10 and 30 × 0.075, at 100 shares.
      edge: "725.00",
      fees: "10.00",
      net: "715.00",
      improvement: "90.00",
      largestPosition: { contracts: 50, series: A, direction: "short" },
      curve: ["0.00", "493.75", "715.00", "715.00", "715.00"].map((net, auctions) => ({ auctions, net })),
      worstFills: [
        {
          auctionId: "A2",
          side: "buy",
          quantity: 30,
          price: "1.13",
          bid: "1.01",
          ask: "1.40",
          mid: "1.205",
          edge: "225.00",
        },
        { auctionId: "A1", edge: "500.00" },
      ],
      // 50 × 0.10, 30 × 0.105 and 20 × -0.055.
      reference: { contracts: 100, winRate: 3 / 4, edge: "705.00", fees: "12.50", net: "692.50", improvement: "0.00" },
    });
  });

  test("a strategy is counted by leg, and a fill on the book against the mid before its own order", async () => {
    const legs = [A, B].map((series) => ({ series, side: series === A ? "buy" : "sell", ratio: series === A ? 1 : 2 }));
    const scenarios = { ...fileOf([buy("-1.05", {}, { instrument: "S1", quantity: 20 })]), strategies: [{ legs }] };
    const sweep = { instrument: B, side: "buy", quantity: 150, price: "1.40" };
    const { report } = await certify(scenarios, {
      onRfr: (rfr, firm) => firm.answer(rfr).then(() => firm.call("POST", "/v1/orders", sweep)),
    });
    // 10 units sold 0.15 over the mid of -1.20, and 150 bought 0.20 over the mid.
    expect(report.economics).toMatchObject({
      contracts: 30 + 150,
      edge: "-2850.00",
      largestPosition: { contracts: 170, series: B },
    });
  });
});
