import { describe, expect, test } from "vitest";
import { A, B, pair, quote, testServer, testSession } from "../support/sandbox.js";

const START = "2027-01-04T14:30:00.000000Z";
const END = "2027-01-04T14:30:00.600000Z";

const open = async (settings = {}) => testSession((await testServer()).url, settings);
const sell = (quantity, price, more = {}) => ({ side: "sell", quantity, price, ...more });
const explanations = (parts) => parts.map(({ result, explanation }) => `${result}: ${explanation}`);

test("a market maker's stream holds the whole auction, and nothing about the other parties", async () => {
  const { firms, advance } = await open();
  const stream = await firms.MM1.stream();
  const started = await firms.BROKER.post("/v1/auctions", pair());
  expect([started.status, started.body]).toEqual([
    201,
    {
      auctionId: "A1",
      orderId: "BROKER-1",
      contraOrderId: "BROKER-2",
      initiatingPrice: "1.20",
      range: { low: "1.00", high: "1.20" },
    },
  ]);
  const response = await firms.MM1.post("/v1/auctions/A1/responses", sell(500, 1.18, { clientOrderId: "r" }));
  const order = {
    orderId: "MM1-1",
    clientOrderId: "r",
    firm: "MM1",
    kind: "gtx",
    instrument: A,
    side: "sell",
    capacity: "marketMaker",
    price: "1.18",
    quantity: 500,
    openQuantity: 100,
    filledQuantity: 0,
    status: "open",
    auctionId: "A1",
    workingPrice: "1.18",
  };
  expect(response.body).toEqual({ ...order, responseMs: 0 });
  await advance(1000);
  await stream.until((event) => event.type === "orderCancelled");

  const own = { firm: "MM1", orderId: "MM1-1", clientOrderId: "r", kind: "gtx", instrument: A, auctionId: "A1" };
  const half = { time: END, instrument: A, price: "1.18", quantity: 50, auctionId: "A1", executionTime: START };
  expect(stream.frames[0]).toEqual({ type: "hello", lastSeq: 0, time: START });
  expect(stream.events()).toEqual([
    {
      seq: 1,
      time: START,
      type: "rfr",
      auctionId: "A1",
      instrument: A,
      side: "buy",
      quantity: 100,
      initiatingPrice: "1.20",
      allOrNone: false,
    },
    { seq: 2, time: START, type: "orderAccepted", ...order },
    { seq: 3, time: END, type: "auctionEnded", auctionId: "A1", instrument: A, reason: "timer", durationMs: 600 },
    { seq: 4, type: "trade", tradeId: "T1", condition: "stopped", ...half },
    { seq: 5, type: "trade", tradeId: "T2", condition: "stopped", ...half },
    {
      seq: 6,
      type: "fill",
      tradeId: "T2",
      side: "sell",
      orderQuantity: 500,
      filledQuantity: 50,
      openQuantity: 50,
      venue: "exchange",
      reason: "proRata",
      rule: "971.1NY(c)(5)(B)(i)(b)",
      ...own,
      ...half,
    },
    { seq: 7, time: END, type: "orderCancelled", side: "sell", quantity: 50, reason: "auctionEnded", ...own },
  ]);
  expect(await firms.MM1.all("/v1/events", 2)).toEqual(stream.events());
  expect(await firms.MM1.all("/v1/fills")).toEqual([stream.events()[5]]);
  expect(await firms.MM1.all("/v1/positions")).toEqual([
    { firm: "MM1", instrument: A, quantity: -50, bought: 0, sold: 50 },
  ]);
});

test("a complex fill lists what each firm did in each leg, and positions are booked by leg", async () => {
  const { firms, operator, advance } = await open({ series: [{ symbol: A }, { symbol: B }] });
  await firms.MM2.put(`/v1/quotes/${A}`, quote("0.50", "0.60"));
  await firms.MM2.put(`/v1/quotes/${B}`, quote("1.00", "1.20"));
  const legs = [
    { series: B, side: "buy", ratio: 3 },
    { series: A, side: "sell", ratio: 2 },
  ];
  const stored = [
    { series: A, side: "buy", ratio: 2 },
    { series: B, side: "sell", ratio: 3 },
  ];
  expect(await firms.BROKER.post("/v1/strategies", { legs })).toMatchObject({
    status: 201,
    body: { id: "S1", legs: stored, inverted: true },
  });
  expect(await firms.MM1.post("/v1/strategies", { legs: stored })).toMatchObject({
    status: 200,
    body: { id: "S1", inverted: false },
  });
  expect((await operator.get("/v1/instruments/s1")).body).toMatchObject({
    derivedBbo: { bid: { price: "-2.60" }, ask: { price: "-1.80" } },
    cubeBbo: { bid: { price: "-2.58" }, ask: { price: "-1.82" } },
  });

  await firms.BROKER.post(
    "/v1/auctions",
    pair({ instrument: "S1", quantity: 10, price: -1, contra: { guarantee: "stop", price: -2 } }),
  );
  await firms.MM1.post("/v1/auctions/A1/responses", sell(1, "-2.01"));
  expect((await firms.MM1.patch("/v1/orders/MM1-1", { price: "-2.11", quantity: 10 })).body).toMatchObject({
    workingPrice: "-2.11",
    openQuantity: 10,
  });
  await advance(600);

  const [fill] = await firms.MM1.all("/v1/fills");
  const received = fill.legs.reduce(
    (sum, leg) => sum + (leg.side === "sell" ? 1 : -1) * leg.quantity * Math.round(leg.price * 100),
    0,
  );
  expect([fill.price, fill.quantity, received]).toEqual(["-2.11", 10, -2110]);
  expect(
    (await operator.all("/v1/positions", 1)).map(({ firm, instrument, quantity }) => [firm, instrument, quantity]),
  ).toEqual([
    ["BROKER", A, 20],
    ["BROKER", B, -30],
    ["MM1", A, -20],
    ["MM1", B, 30],
  ]);
});

describe("an ended auction is explained", () => {
  async function contested() {
    const session = await open();
    const { firms, advance } = session;
    await firms.BROKER.post("/v1/auctions", pair());
    await firms.MM1.post("/v1/auctions/A1/responses", sell(100, "1.15"));
    await advance(100);
    await firms.MM2.post("/v1/auctions/A1/responses", sell(50, "1.15"));
    await firms.MM2.post("/v1/auctions/A1/responses", sell(50, "1.16"));
    await firms.MM2.post("/v1/auctions/A1/responses", sell(50, "1.21"));
    await firms.MM2.post("/v1/auctions/A1/responses", sell(50, "1.10"));
    await firms.MM1.post("/v1/orders", { instrument: A, side: "buy", quantity: 1, price: "1.05" });
    await advance(50);
    await firms.MM2.delete("/v1/orders/MM2-4");
    await advance(453.2);
    const late = await firms.MM2.post("/v1/auctions/A1/responses", sell(50, "1.10"));
    expect(late.body).toMatchObject({ status: 422, code: "AUCTION_ENDED", lateByMs: 3.2, rule: "971.1NY(c)(2)(B)" });
    return session;
  }

  test("to a firm, from its own orders and the tape", async () => {
    const { firms } = await contested();
    const { body, text } = await firms.MM2.get("/v1/auctions/A1");
    expect(explanations(body.participation)).toEqual([
      "partlyFilled: 33 at 1.15: pro rata share",
      "outbid: outbid at 1.15",
      "outsideRange: above the initiating price 1.20",
      "withdrawn: cancelled by its firm after 150 ms",
      "late: 3.2 ms late",
    ]);
    expect(body).toMatchObject({
      status: "ended",
      reason: "timer",
      durationMs: 600,
      executions: [{ price: "1.15", quantity: 100 }],
    });
    expect(text).not.toMatch(/MM1|BROKER|1\.18|windowMs/);
  });

  test("to the operator, with the range over time and the arithmetic", async () => {
    const { operator } = await contested();
    const { body } = await operator.get("/v1/auctions/A1");
    expect(body.ranges).toEqual([
      { atMs: 0, low: "1.00", high: "1.20" },
      { atMs: 100, low: "1.05", high: "1.20" },
    ]);
    expect(body.responses.map(({ orderId }) => orderId)).toEqual(["MM1-1", "MM2-1", "MM2-2", "MM2-3", "MM2-4", null]);
    expect(body.allocation).toMatchObject([
      {
        price: "1.15",
        reason: "proRata",
        rule: "971.1NY(c)(5)(B)(i)(a)",
        remaining: 100,
        quantity: 100,
        arithmetic: "MM1-1: floor(100 × 100 / 150) = 66, + 1 by largest remainder; MM2-1: floor(100 × 50 / 150) = 33",
      },
    ]);
  });

  test("to the initiator, step by step", async () => {
    const { firms, operator, advance } = await open();
    await firms.BROKER.post("/v1/auctions", pair({ contra: { guarantee: "autoMatch" } }));
    await firms.MM1.post("/v1/auctions/A1/responses", sell(10, "1.15"));
    await firms.MM2.post("/v1/auctions/A1/responses", sell(70, "1.17", { capacity: "customer" }));
    await firms.MM2.post("/v1/auctions/A1/responses", sell(5, "1.17"));
    await advance(600);
    expect(explanations((await firms.BROKER.get("/v1/auctions/A1")).body.participation)[1]).toBe(
      "partlyFilled: 10 at 1.15: auto-match; 10 at 1.17: the Contra's guarantee",
    );
    expect(explanations((await firms.MM2.get("/v1/auctions/A1")).body.participation)).toEqual([
      "filled: 70 at 1.17: Customer priority",
      "outranked: orders with priority at 1.17 took all that was left",
    ]);
    expect((await operator.get("/v1/auctions/A1")).body.allocation.at(-1).arithmetic).toBe(
      "with 3 responses the guarantee is max(1, floor(40% × 100)) = 40, less 10 already matched; only 10 remain",
    );
  });
});

test("a running auction shows a firm its own response at its moving working price, and no window", async () => {
  const { firms, operator } = await open();
  await firms.BROKER.post("/v1/auctions", pair());
  await firms.MM1.post("/v1/auctions/A1/responses", sell(10, "0.90"));
  await firms.MM2.post("/v1/auctions/A1/responses", sell(10, "1.10"));
  const { body } = await firms.MM1.get("/v1/auctions/A1");
  expect(body.participation).toMatchObject([
    { orderId: "MM1-1", price: "0.90", workingPrice: "1.00", result: "pending" },
  ]);
  expect(Object.keys(body).sort()).toEqual(
    [
      "auctionId",
      "instrument",
      "side",
      "quantity",
      "initiatingPrice",
      "allOrNone",
      "startedAt",
      "status",
      "participation",
    ].sort(),
  );
  expect((await operator.all("/v1/auctions?status=running"))[0]).toMatchObject({
    windowMs: 600,
    pair: { contra: { price: "1.18" } },
  });
});

test("a leftover GTX order's trade with the order that ended the auction is part of its explanation", async () => {
  const { firms } = await open();
  await firms.BROKER.post("/v1/auctions", pair({ contra: { guarantee: "stop", price: "1.10" } }));
  await firms.MM1.post("/v1/auctions/A1/responses", sell(50, "1.15"));
  await firms.MM2.post("/v1/orders", { instrument: A, side: "buy", quantity: 30, price: "1.16" });
  expect((await firms.MM1.get("/v1/auctions/A1")).body.participation).toMatchObject([
    {
      filledQuantity: 0,
      filledAfterQuantity: 30,
      explanation: "outbid at 1.10; then 30 traded on the book, as the auction ended early",
    },
  ]);
});

test("auto-match is explained by what was left on reaching the price, before its Customers", async () => {
  const { firms, operator, advance } = await open();
  await firms.BROKER.post("/v1/auctions", pair({ contra: { guarantee: "autoMatch" } }));
  await firms.MM1.post("/v1/auctions/A1/responses", sell(40, "1.15", { capacity: "customer" }));
  await advance(600);
  expect((await operator.get("/v1/auctions/A1")).body.allocation[1]).toMatchObject({
    remaining: 60,
    arithmetic: "the Contra matches the 40 offered here: 2 × 40 is less than the 100 left on reaching 1.15",
  });
});
