// Finding, replacing and cancelling orders in bulk, over HTTP.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import {
  A,
  B,
  ok,
  pair,
  quote,
  SPREAD,
  scratchFolder,
  sessionAt,
  testServer,
  testSession,
} from "../support/sandbox.js";

const OTHER = "ABC270115C00050000";
const start = async () => testSession((await testServer()).url);
const order = (firm, more = {}) =>
  ok(firm.post("/v1/orders", { instrument: A, side: "buy", quantity: 10, price: "1.05", ...more }));
const replace = (firm, orderId, body) => firm.post(`/v1/orders/${orderId}/replace`, body);
const openIds = async (firm) => (await firm.all("/v1/orders?status=open")).map(({ orderId }) => orderId);
const named = async (firm, id) =>
  (await firm.all(`/v1/orders?clientOrderId=${encodeURIComponent(id)}`)).map(({ orderId }) => orderId);

/** The events that `act` gives a caller. */
async function eventsOf(caller, act) {
  const before = (await caller.all("/v1/events")).length;
  await act();
  return (await caller.all("/v1/events")).slice(before);
}

describe("GET /v1/orders?clientOrderId=", () => {
  test("gives the firm's own orders with that id: both of a pair, and no other firm's", async () => {
    const { firms, operator } = await start();
    await order(firms.MM1, { clientOrderId: "a&b %" });
    await order(firms.MM1, { clientOrderId: "A&B %" });
    await ok(firms.BROKER.post("/v1/auctions", pair({ clientOrderId: "a&b %" })));
    expect(await named(firms.MM1, "a&b %")).toEqual(["MM1-1"]);
    expect(await named(firms.BROKER, "a&b %")).toEqual(["BROKER-1", "BROKER-2"]);
    expect(await named(firms.MM2, "a&b %")).toEqual([]);
    expect(await named(operator, "a&b %")).toEqual(["MM1-1", "BROKER-1", "BROKER-2"]);
    expect(await operator.all("/v1/orders?clientOrderId=a%26b%20%25", 1)).toHaveLength(3);
  });

  test("a refused order is not listed, and status=open leaves out a closed one", async () => {
    const { firms } = await start();
    const refused = pair({ price: "0.50", contra: { guarantee: "autoMatch" }, clientOrderId: "refused" });
    expect((await firms.MM1.post("/v1/auctions", refused)).status).toBe(422);
    await order(firms.MM1, { timeInForce: "ioc", clientOrderId: "gone" });
    expect(await named(firms.MM1, "refused")).toEqual([]);
    expect(await named(firms.MM1, "gone")).toEqual(["MM1-1"]);
    expect(await firms.MM1.all("/v1/orders?clientOrderId=gone&status=open")).toEqual([]);
  });
});

describe("POST /v1/orders/cancel", () => {
  async function busy() {
    const session = await start();
    const { firms, operator } = session;
    await ok(operator.post("/v1/control/series", { symbol: OTHER }));
    await order(firms.MM1, { clientOrderId: "first" });
    await order(firms.MM1, { price: "1.04" });
    await order(firms.MM1, { instrument: OTHER });
    await ok(firms.MM1.put(`/v1/quotes/${B}`, quote("0.50", "0.60")));
    await ok(firms.BROKER.put(`/v1/quotes/${A}`, quote("0.90", "1.30")));
    await ok(firms.MM1.post("/v1/auctions", pair({ clientOrderId: "pair" })));
    await ok(firms.MM1.post("/v1/auctions/A1/responses", { side: "sell", quantity: 5, price: "1.15" }));
    await ok(firms.MM1.post("/v1/strategies", SPREAD));
    await order(firms.MM1, { instrument: "S1", price: "0.10" });
    await order(firms.MM2, { price: "1.01", clientOrderId: "first" });
    return session;
  }

  test.each([
    [{ all: true }, [1, 2, 3, 4, 5, 8, 9]],
    [{ all: true, underlying: "abc" }, [3]],
    [{ all: true, underlying: "XYZ", side: "buy" }, [1, 2, 4, 9]],
    [{ all: true, side: "sell" }, [5, 8]],
    [{ clientOrderId: "first" }, [1]],
    [{ clientOrderId: "pair" }, []],
    [{ clientOrderId: "never sent" }, []],
  ])("%j cancels the firm's orders %j", async (selection, numbers) => {
    const { firms } = await busy();
    expect(await ok(firms.MM1.post("/v1/orders/cancel", selection))).toEqual({ cancelled: numbers.length });
    const left = [1, 2, 3, 4, 5, 6, 7, 8, 9].filter((number) => !numbers.includes(number));
    expect(await openIds(firms.MM1)).toEqual(left.map((number) => `MM1-${number}`));
    expect(await openIds(firms.MM2)).toEqual(["MM2-1"]);
    expect(await ok(firms.MM1.post("/v1/orders/cancel", selection))).toEqual({ cancelled: 0 });
  });

  test("it is one command, with one bbo for each series", async () => {
    const { firms } = await busy();
    const events = await eventsOf(firms.MM2, () => firms.MM1.post("/v1/orders/cancel", { all: true }));
    const series = events.filter(({ type, instrument }) => type === "bbo" && instrument !== "S1");
    expect(series.map(({ instrument }) => instrument).sort()).toEqual([OTHER, A, B]);
  });

  test.each([
    [{}, /clientOrderId, or "all": true/],
    [{ all: false }, /clientOrderId, or "all": true/],
    [{ side: "buy" }, /clientOrderId, or "all": true/],
    [{ all: true, clientOrderId: "first" }, /all cannot be used with a clientOrderId/],
    [{ clientOrderId: "first", side: "buy" }, /side cannot be used/],
    [{ all: true, underlying: "XZY" }, /underlying of a series in this session/],
    [{ all: true, instrument: A }, /instrument/],
  ])("%j is a 400, and cancels nothing", async (selection, cause) => {
    const { firms } = await busy();
    const { status, body } = await firms.MM1.post("/v1/orders/cancel", selection);
    expect([status, body.detail]).toEqual([400, expect.stringMatching(cause)]);
    expect(await openIds(firms.MM1)).toHaveLength(9);
  });
});

describe("POST /v1/orders/{id}/replace", () => {
  /** MM1 is first at 1.05 with 10, of which 4 have filled. MM2 is behind it. Both are Customers, so time decides. */
  async function queue() {
    const session = await start();
    const { firms } = session;
    await order(firms.MM1, { capacity: "customer", clientOrderId: "old" });
    await order(firms.MM2, { capacity: "customer" });
    const sell = (quantity) => order(firms.BROKER, { side: "sell", quantity });
    await sell(4);
    const nextBuyer = async () => (await eventsOf(session.operator, () => sell(1))).find(isBuyerFill).orderId;
    return { ...session, nextBuyer };
  }
  const isBuyerFill = ({ type, side }) => type === "fill" && side === "buy";

  test("a smaller size keeps the order's id and its place, under the new clientOrderId", async () => {
    const { firms, nextBuyer } = await queue();
    const reply = await ok(replace(firms.MM1, "MM1-1", { quantity: 7, clientOrderId: "new" }));
    expect(reply).toMatchObject({ orderId: "MM1-1", clientOrderId: "new", quantity: 7, openQuantity: 3 });
    expect([await named(firms.MM1, "old"), await named(firms.MM1, "new")]).toEqual([[], ["MM1-1"]]);
    expect(await nextBuyer()).toBe("MM1-1");
  });

  test("a larger size is a new order for the rest, behind the others", async () => {
    const { firms, nextBuyer } = await queue();
    let reply: any;
    const events = await eventsOf(firms.MM1, async () => {
      reply = await ok(replace(firms.MM1, "mm1-1", { quantity: 15, clientOrderId: "new" }));
    });
    expect(reply).toMatchObject({ orderId: "MM1-2", quantity: 11, filledQuantity: 0, capacity: "customer" });
    expect(events).toMatchObject([
      { type: "orderCancelled", orderId: "MM1-1", clientOrderId: "old", reason: "replaced", side: "buy" },
      { type: "orderAccepted", orderId: "MM1-2", clientOrderId: "new" },
      { type: "bbo", bbo: { bid: { price: "1.05", quantity: 21 } } },
    ]);
    expect([await named(firms.MM1, "old"), await named(firms.MM1, "new")]).toEqual([["MM1-1"], ["MM1-2"]]);
    expect(await nextBuyer()).toBe("MM2-1");
  });

  test.each([4, 3, 0])("a quantity of %i, with 4 filled, cancels it", async (quantity) => {
    const { firms } = await queue();
    const reply = await ok(replace(firms.MM1, "MM1-1", { quantity, price: "1.06" }));
    expect(reply).toMatchObject({ orderId: "MM1-1", status: "cancelled", filledQuantity: 4, openQuantity: 0 });
    expect(await openIds(firms.MM1)).toEqual([]);
  });

  test.each([
    [{ price: "1.055" }, 400, "INVALID_REQUEST"],
    [{ price: "0" }, 400, "INVALID_REQUEST"],
    [{ clientOrderId: "new" }, 400, "INVALID_REQUEST"],
    [{ quantity: -1 }, 400, "INVALID_REQUEST"],
    [{ price: "1.06", clientOrderId: "old" }, 409, "CLIENT_ORDER_ID_REUSED"],
  ])("after %j the old order stays, in its place", async (change, status, code) => {
    const { firms, nextBuyer } = await queue();
    expect(await replace(firms.MM1, "MM1-1", change)).toMatchObject({ status, body: { code } });
    expect(await nextBuyer()).toBe("MM1-1");
  });

  test("a replacement that the rulebook refuses leaves the old order", async () => {
    const { firms, operator } = await start();
    await ok(operator.post("/v1/control/series", { symbol: OTHER, ticks: "standard" }));
    await order(firms.MM1, { instrument: OTHER });
    const reply = await replace(firms.MM1, "MM1-1", { price: "1.06" });
    expect(reply).toMatchObject({ status: 422, body: { code: "PRICE_OFF_TICK" } });
    expect(await openIds(firms.MM1)).toEqual(["MM1-1"]);
  });

  test("a pair, a quote's side, a closed order and another firm's cannot be replaced", async () => {
    const { firms } = await start();
    await ok(firms.MM1.post("/v1/auctions", pair()));
    await ok(firms.MM1.put(`/v1/quotes/${B}`, quote("0.50", null)));
    await order(firms.MM1, { instrument: B, timeInForce: "ioc" });
    await order(firms.MM2, { instrument: B });
    const statusOf = async (orderId) => (await replace(firms.MM1, orderId, { quantity: 1 })).status;
    const ids = ["MM1-1", "MM1-2", "MM1-3", "MM1-4", "MM2-1"];
    expect(await Promise.all(ids.map(statusOf))).toEqual([422, 422, 422, 422, 404]);
    expect(await openIds(firms.MM1)).toEqual(["MM1-1", "MM1-2", "MM1-3"]);
  });

  test("a retry gets the first reply and does nothing, also after a restart", async () => {
    const db = join(scratchFolder(), "replace.db");
    const first = await testServer({ db });
    const { firms, created } = await testSession(first.url);
    await order(firms.MM1);
    const { text } = await replace(firms.MM1, "MM1-1", { price: "1.06", clientOrderId: "new" });
    await first.close();
    const { MM1 } = sessionAt((await testServer({ db })).url, created).firms;
    expect(await replace(MM1, "mm1-1", { price: 1.06, clientOrderId: "new" })).toMatchObject({ status: 200, text });
    expect(await openIds(MM1)).toEqual(["MM1-2"]);
    for (const [id, change] of [
      ["MM1-2", { price: "1.06" }],
      ["MM1-1", { price: "1.06", quantity: 10 }],
    ] as const)
      expect((await replace(MM1, id, { ...change, clientOrderId: "new" })).status).toBe(409);
  });
});

test.each([
  ["a replace", (firm) => replace(firm, "MM1-1", { quantity: 5 })],
  ["cancelling all", (firm) => firm.post("/v1/orders/cancel", { all: true })],
])("%s withdraws a response, which still counts as an answer on the scorecard", async (_, withdraw) => {
  const { firms, advance } = await start();
  await ok(firms.BROKER.post("/v1/auctions", pair()));
  await ok(firms.MM1.post("/v1/auctions/A1/responses", { side: "sell", quantity: 10, price: "1.15" }));
  await ok(withdraw(firms.MM1));
  await advance(600);
  const { participation } = await ok(firms.MM1.get("/v1/auctions/A1"));
  expect(participation.find(({ orderId }) => orderId === "MM1-1").result).toBe("withdrawn");
  expect((await ok(firms.MM1.get("/v1/scorecard"))).rfrs).toMatchObject({ seen: 1, answered: 1 });
});

describe("contra.allocationPercent", () => {
  const asking = (allocationPercent, more = {}) =>
    pair({ contra: { guarantee: "stop", price: "1.18", allocationPercent }, ...more });

  // With one response the rule gives 50% [971.1NY(c)(5)(B)(i)(b)].
  test.each([
    [25, 25],
    [0, 0],
    [100, 50],
  ])("asking for %i percent of 100, beside one response for all of it, gets %i", async (percent, contracts) => {
    const { firms, advance } = await start();
    await ok(firms.BROKER.post("/v1/auctions", asking(percent)));
    await ok(firms.MM1.post("/v1/auctions/A1/responses", { side: "sell", quantity: 100, price: "1.18" }));
    await advance(600);
    expect((await ok(firms.BROKER.get("/v1/orders/BROKER-2"))).filledQuantity).toBe(contracts);
  });

  test.each([
    asking(101),
    asking(12.5),
    asking(25, { allOrNone: true, quantity: 500 }),
    pair({ contra: { guarantee: "autoMatch", allocationPercent: 25 } }),
    pair({ contra: { guarantee: "autoMatchLimit", price: "1.18", allocationPercent: 25 } }),
  ])("pair %# is a 400", async (body) => {
    const reply = await (await start()).firms.BROKER.post("/v1/auctions", body);
    expect([reply.status, reply.body.errors[0].path]).toEqual([400, "/contra/allocationPercent"]);
  });

  test("a pair that differs only in it is no retry", async () => {
    const { BROKER } = (await start()).firms;
    const statusOf = async (percent) =>
      (await BROKER.post("/v1/auctions", asking(percent, { clientOrderId: "p" }))).status;
    expect([await statusOf(0), await statusOf(0), await statusOf(25), await statusOf(undefined)]).toEqual([
      201, 201, 409, 409,
    ]);
  });
});
