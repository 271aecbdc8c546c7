// How `allocationPercent`, FOK and NOW orders and each kind of cancel show in explanations, reports and alerts.

import { expect, test } from "vitest";
import { withdrawnResult } from "../../src/read-models/auction/results.js";
import { A, ok, pair, quote, testServer, testSession } from "../support/sandbox.js";

const market = async () => testSession((await testServer()).url);
const asking = (allocationPercent: unknown, more = {}) =>
  pair({ contra: { guarantee: "stop", price: "1.18", allocationPercent }, ...more });
const order = (more = {}) => ({ instrument: A, side: "buy", quantity: 5, price: "1.16", ...more });

test.each([
  ["auto-match", pair({ contra: { guarantee: "autoMatch", allocationPercent: 10 } })],
  ["an auto-match limit", pair({ contra: { guarantee: "autoMatchLimit", price: "1.10", allocationPercent: 10 } })],
  ["AON", asking(10, { quantity: 500, allOrNone: true, customerNotified: true })],
  ["101", asking(101)],
  ["-1", asking(-1)],
  ["a fraction", asking(2.5)],
])("allocationPercent is a 400 with %s", async (_, body) => {
  const { firms } = await market();
  expect(await firms.BROKER.post("/v1/auctions", body)).toMatchObject({
    status: 400,
    body: { errors: [{ path: "/contra/allocationPercent" }] },
  });
});

test.each(["fok", "now"])("a %s order can be neither Reserve nor AON", async (timeInForce) => {
  const { firms } = await market();
  for (const more of [{ displayQuantity: 1 }, { allOrNone: true }])
    expect((await firms.MM1.post("/v1/orders", order({ timeInForce, ...more }))).status).toBe(400);
});

test("allocationPercent is shown to the initiator and in the arithmetic, and to no rival", async () => {
  const { operator, firms, advance } = await market();
  await ok(firms.BROKER.post("/v1/auctions", asking(25)));
  await ok(firms.MM1.post("/v1/auctions/A1/responses", { side: "sell", quantity: 100, price: "1.18" }));
  await advance(600);
  expect((await ok(firms.BROKER.get("/v1/auctions/A1"))).pair.contra.allocationPercent).toBe(25);
  expect((await firms.MM1.get("/v1/auctions/A1")).text).not.toContain("allocationPercent");
  const { guaranteedQuantity, allocation } = await ok(operator.get("/v1/auctions/A1"));
  expect(guaranteedQuantity).toBe(25);
  expect(allocation[0].arithmetic).toBe(
    "with 1 response the guarantee is the smaller of the rule's max(1, floor(50% × 100)) " +
      "and the Contra's floor(25% × 100), which is 25",
  );
});

// Three orders of one contract are guaranteed 3 by the rule, and none at 99%. One order of three is guaranteed 1.
test.each([
  [100, 1],
  [99, 0],
])("a split whose Contra asks for %d percent raises %d alerts", async (percent, count) => {
  const { operator, firms } = await market();
  for (const _ of [1, 2, 3]) await ok(firms.BROKER.post("/v1/auctions", asking(percent, { quantity: 1 })));
  expect(await operator.all("/v1/alerts")).toHaveLength(count);
});

test("ends by IOC, FOK and NOW orders are counted together", async () => {
  const { operator, firms } = await market();
  for (const timeInForce of ["ioc", "fok", "now", "day"]) {
    const { auctionId } = await ok(firms.BROKER.post("/v1/auctions", pair()));
    await ok(firms.MM1.post(`/v1/auctions/${auctionId}/responses`, { side: "sell", quantity: 10, price: "1.16" }));
    await ok(firms.MM2.post("/v1/orders", order({ timeInForce })));
  }
  expect((await ok(operator.get("/v1/statistics"))).earlyEnds).toMatchObject({
    all: { auctions: 4 },
    immediateOrCancel: { auctions: 3 },
  });
});

test("cancels and rejections have a side, and a quote's is the side at fault", async () => {
  const { operator, firms } = await testSession((await testServer()).url, {
    series: [{ symbol: A, ticks: "standard" }],
  });
  await firms.MM1.post("/v1/auctions", pair({ side: "sell" }));
  await firms.MM1.post("/v1/orders", order());
  await firms.MM1.put(`/v1/quotes/${A}`, quote("1.00", "1.21"));
  await firms.MM1.put(`/v1/quotes/${A}`, quote("1.01", "1.21"));
  await firms.MM1.post("/v1/orders", order({ side: "sell", price: "1.15", timeInForce: "fok" }));
  await ok(operator.put(`/v1/control/series/${A}/status`, { status: "halted" }));
  await firms.MM1.put(`/v1/quotes/${A}`, quote("1.00", "1.20"));
  const events = (await firms.MM1.all("/v1/events")).filter(({ code, reason }) => code ?? reason);
  expect(events.map(({ code, reason, side }) => [code ?? reason, side])).toEqual([
    ["NO_MARKET", "sell"],
    ["PRICE_OFF_TICK", "buy"],
    ["PRICE_OFF_TICK", "sell"],
    ["PRICE_OFF_TICK", "buy"],
    ["fillOrKill", "sell"],
    ["SERIES_HALTED", undefined],
  ]);
});

test.each([
  ["requested", "cancelled by its firm after 2.5 ms"],
  ["replaced", "replaced by its firm after 2.5 ms"],
  ["disconnected", "cancelled after 2.5 ms, as its firm disconnected"],
] as const)("a response cancelled as %s is explained as withdrawn", (reason, explanation) => {
  expect(withdrawnResult(reason, 2.5)).toEqual({ filledQuantity: 0, result: "withdrawn", explanation });
});
