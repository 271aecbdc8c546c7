// An auction's stored record, from which each firm's result is explained.
import { expect, test } from "vitest";
import { Exchange } from "../../src/engine/exchange.js";
import { NO_QUOTE } from "../../src/engine/market/quote.js";
import { emptySnapshot } from "../../src/engine/snapshot.js";
import { START } from "./support/driver.js";
import { played } from "./support/transcript.js";

const at = (ms: number) => START + ms * 1000;

test("the record has the terms, the range over time, all interest and each step's arithmetic", () => {
  const { auctions } = played(`
    away 1.00 / 1.25
    C sends sell 4@1.20 as customer
    B auctions buy 50@1.30 stop 1.20 as brokerDealer
    wait 10
    M1 responds sell 80@1.20
    M2 responds sell 10@1.21
    Y sends buy 1@1.02
    wait 10
    X1 sends sell 1@1.20
    X2 sends sell 6@market
  `);
  const interest = (orderId: string, capacity: string, source: string, ms: number, rest: object) => {
    return { orderId, firm: orderId.split("-")[0], capacity, source, arrivedAt: at(ms), ...rest };
  };
  const step = (reason: string, rule: string, remaining: number, ...shares: [string, number, number][]) => {
    const each = shares.map(([orderId, size, quantity]) => ({ orderId, size, quantity }));
    return { price: 120, reason, rule: `971.1NY${rule}`, remaining, shares: each };
  };
  expect(auctions.get("A1")).toEqual({
    terms: {
      id: "A1",
      number: 1,
      instrument: "L1",
      kind: "series",
      side: "buy",
      quantity: 50,
      limitPrice: 130,
      initiatingPrice: 120,
      startingBound: 100,
      allOrNone: false,
      firm: "B",
      orderId: "B-1",
      capacity: "brokerDealer",
      contraOrderId: "B-2",
      contraCapacity: "firm",
      guarantee: { kind: "stop", price: 120 },
      startedAt: START,
      windowMs: 600,
      market: { buy: 100, sell: 120 },
    },
    ranges: [
      { time: at(0), bound: 100, top: 120 },
      { time: at(10), bound: 102, top: 120 },
    ],
    legMarkets: null,
    outcome: {
      reason: "oppositeSideMarketable",
      endedAt: at(20),
      endedBy: { firm: "X2", orderId: "X2-1", kind: "order", timeInForce: "day" },
      finalPrice: 120,
      guaranteedPercent: 40,
      guaranteedSize: 20,
      interest: [
        interest("C-1", "customer", "resting", 0, { price: 120, workingPrice: 120, size: 4, isResponse: false }),
        interest("M1-1", "marketMaker", "gtx", 10, { price: 120, workingPrice: 120, size: 50, isResponse: true }),
        interest("M2-1", "marketMaker", "gtx", 10, { price: 121, workingPrice: 121, size: 10, isResponse: false }),
        interest("X1-1", "firm", "unrelated", 20, { price: 120, workingPrice: 120, size: 1, isResponse: true }),
        interest("X2-1", "firm", "market", 20, { price: null, workingPrice: 120, size: 6, isResponse: true }),
      ],
      steps: [
        step("marketOrder", "(c)(4)(C)(iv)", 50, ["X2-1", 6, 6]),
        step("customerPriority", "(c)(5)(A)", 44, ["C-1", 4, 4]),
        step("guarantee", "(c)(5)(B)(i)(b)", 40, ["B-2", 20, 20]),
        step("proRata", "(c)(5)(B)(i)(b)", 20, ["M1-1", 50, 20], ["X1-1", 1, 0]),
      ],
    },
  });
});

test("the steps leave out those with nobody in them, nothing to take, or nothing left", () => {
  const reasons = (lines: string) => {
    const { auctions } = played(`away 1.00 / 1.20 \n B auctions buy 100@1.20 autoMatch \n ${lines} \n wait 600`);
    return auctions.get("A1")!.outcome!.steps.map((step) => step.reason);
  };
  expect(reasons("M responds sell 45@1.10 \n M responds sell 9@1.20")).toEqual([
    "autoMatch",
    "proRata",
    "proRata",
    "remainder",
  ]);
  expect(reasons("M responds sell 100@1.10 \n M responds sell 9@1.20")).toEqual(["guarantee", "proRata"]);
});

test("a limit order that ends the auction is recorded as unrelated, at its working price", () => {
  const { auctions } = played("away 1.00 / 1.20 \n B auctions buy 100@1.20 autoMatch \n X sends sell 5@0.90");
  expect(auctions.get("A1")!.outcome!.interest).toMatchObject([{ source: "unrelated", price: 90, workingPrice: 100 }]);
});

test("an auction that is restored has the range that was last in force", () => {
  const { exchange, auctions, drawWindowMs } = played(`
    away 1.00 / 1.20
    B auctions buy 50@1.20 autoMatch
    X sends buy 1@1.02
    wait 10
    X sends buy 1@1.04
  `);
  const snapshot = {
    ...emptySnapshot(exchange.now),
    series: [{ id: "L1", number: 1, ticks: "allPenny", status: "open", away: NO_QUOTE, closesAt: null } as const],
    openOrders: [...exchange.openOrders.values()],
    runningAuctions: [...auctions.values()],
  };
  expect(new Exchange(snapshot, drawWindowMs).runningAuctions.get("A1")!.range).toMatchObject({
    bound: 104,
    worstPrice: 120,
  });
});

test("the range's history keeps its start, and of several moves in one instant the last", () => {
  const { auctions } = played(`
    away 1.00 / 1.20
    B auctions buy 50@1.20 autoMatch
    X sends buy 1@1.02
    X sends buy 1@1.03
    wait 10
    X sends buy 1@1.01
    wait 10
    X sends buy 1@1.04
    X sends buy 1@1.05
  `);
  expect(auctions.get("A1")!.ranges.map(({ time, bound }) => [time, bound])).toEqual([
    [at(0), 100],
    [at(0), 103],
    [at(20), 105],
  ]);
});

const COMPLEX = `
  L1: Q1 quotes 1.10 / 1.30
  L2: Q2 quotes 0.70 / 0.80
  X sends buy 1@0.35
  B auctions buy 10@0.55 stop 0.40`;

test("a Complex CUBE records the better of the Complex and Derived BBOs, and follows the leg markets", () => {
  const record = played(`${COMPLEX} \n L2: Y sends buy 1@0.72`, { ratios: [1, -1] }).auctions.get("A1")!;
  expect(record.terms.market).toEqual({ buy: 35, sell: 60 });
  expect(record.legMarkets).toMatchObject([
    { bid: 110, offer: 130 },
    { bid: 72, offer: 80 },
  ]);
});

test("a leg move that leaves the range alone is stored, and a command that moves nothing stores nothing", () => {
  const stored = (line: string) => played(`${COMPLEX} \n ${line}`, { ratios: [1, -1] }).changes.auctions;
  expect(stored("L1: Y sends sell 1@1.29")).toMatchObject([{ legMarkets: [{ offer: 129 }, { offer: 80 }] }]);
  expect(stored("M responds sell 1@0.40")).toEqual([]);
});

test.each([
  ["wait 600", null],
  ["L1: status halted", null],
  ["B2 auctions buy 10@0.55 stop 0.40", { firm: "B2", orderId: null, kind: "cube", timeInForce: "day" }],
  ["Y sends sell 1@0.32 ioc", { firm: "Y", orderId: "Y-1", kind: "order", timeInForce: "ioc" }],
  ["L1: Y quotes 1.25 / none", { firm: "Y", orderId: "Y-1", kind: "quote", timeInForce: "day" }],
])("the record names who ended the auction: %s", (line, endedBy) => {
  const { auctions } = played(`${COMPLEX} \n ${line}`, { ratios: [1, -1] });
  expect(auctions.get("A1")!.outcome!.endedBy).toEqual(endedBy);
});

test("of two collars that step at one instant, the record names the one that crossed the initiating price", () => {
  // Both offer 2.25, then 2.00. Only the sold leg's offer is in the Derived bid, which goes from -1.25 to -1.00.
  const { auctions } = played(
    `L1: Q1 quotes 1.00 / 2.50
     L2: Q2 quotes 1.00 / 2.50
     L1: X sends sell 1@market
     L2: Y sends sell 1@market
     wait 800
     B auctions buy 10@-1.10 stop -1.10
     wait 200`,
    { ratios: [1, -1] },
  );
  expect(auctions.get("A1")!.outcome).toMatchObject({ reason: "sameSideImproves", endedBy: { orderId: "Y-1" } });
});

test("a firm's live GTX orders are counted", () => {
  const { exchange } = played(`
    away 1.00 / 1.20
    B auctions buy 50@1.20 autoMatch
    M1 responds sell 1@1.10
    M1 responds sell 1@1.11
    M1 responds sell 1@1.12
    M2 responds sell 1@1.10
    M1 cancels
  `);
  expect(Object.fromEntries(exchange.runningAuctions.get("A1")!.gtxCountByFirm)).toEqual({ M1: 2, M2: 1 });
});
