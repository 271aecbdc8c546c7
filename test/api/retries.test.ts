import { expect, test } from "vitest";
import { A, pair, testServer, testSession } from "../support/sandbox.js";

const open = async () => testSession((await testServer()).url);
const response = { clientOrderId: "r", side: "sell", quantity: 10, price: "1.10" };

test("a retry gets the first reply and does nothing, also after the auction's end", async () => {
  const { firms, operator, advance } = await open();
  await firms.BROKER.post("/v1/auctions", pair());
  const replies = await Promise.all([1, 2, 3].map(() => firms.MM1.post("/v1/auctions/A1/responses", response)));
  await advance(600);
  const events = await operator.all("/v1/events");
  const respelled = { price: 1.1, quantity: 10, side: "SELL", capacity: "marketMaker", clientOrderId: "r" };
  replies.push(await firms.MM1.post("/v1/auctions/a1/responses", respelled));
  expect(replies.map(({ status, text }) => [status, text])).toEqual(Array(4).fill([201, replies[0].text]));
  expect(await operator.all("/v1/events")).toEqual(events);
  expect(await firms.MM1.all("/v1/orders")).toMatchObject([{ orderId: "MM1-1", status: "filled" }]);
});

test.each([
  ["price", "/v1/auctions/A1/responses", { ...response, price: "1.11" }],
  ["auction", "/v1/auctions/A2/responses", response],
  ["route", "/v1/orders", { ...response, instrument: A }],
])("the same id with another %s is a conflict", async (_, path, body) => {
  const { firms } = await open();
  await firms.BROKER.post("/v1/auctions", pair());
  await firms.MM1.post("/v1/auctions/A1/responses", response);
  expect((await firms.MM1.post(path, body)).body).toMatchObject({ status: 409, code: "CLIENT_ORDER_ID_REUSED" });
  expect((await firms.MM2.post("/v1/auctions/A1/responses", response)).status).toBe(201);
});

test("a refusal by the rulebook is remembered, though the market has changed", async () => {
  const { firms, operator } = await open();
  await operator.put(`/v1/control/series/${A}/status`, { status: "halted" });
  const first = await firms.BROKER.post("/v1/auctions", pair({ clientOrderId: "p" }));
  await operator.put(`/v1/control/series/${A}/status`, { status: "open" });
  const second = await firms.BROKER.post("/v1/auctions", pair({ clientOrderId: "p" }));
  expect([first.body.code, second.status, second.text]).toEqual(["SERIES_HALTED", 422, first.text]);
  expect((await firms.BROKER.all("/v1/events")).filter(({ type }) => type === "orderRejected")).toHaveLength(1);
});

test("any other error leaves the id unused", async () => {
  const { firms } = await open();
  expect((await firms.MM1.post("/v1/auctions/A1/responses", response)).status).toBe(404);
  await firms.BROKER.post("/v1/auctions", pair());
  expect((await firms.MM1.post("/v1/auctions/A1/responses", { ...response, price: 0 })).status).toBe(400);
  expect((await firms.MM1.post("/v1/auctions/A1/responses", response)).status).toBe(201);
});

test.each(["'); DROP TABLE orders; --", "a\tb\nc\u0000d", "=1+1 <b> 😀 \u2028"])(
  "the id %j stays text",
  async (clientOrderId) => {
    const { firms } = await open();
    const order = { clientOrderId, instrument: A, side: "buy", quantity: 1, price: 1 };
    const first = await firms.MM1.post("/v1/orders", order);
    expect((await firms.MM1.post("/v1/orders", order)).text).toBe(first.text);
    expect(await firms.MM1.all("/v1/orders")).toMatchObject([{ clientOrderId }]);
    expect((await firms.MM1.all("/v1/events"))[0].clientOrderId).toBe(clientOrderId);
  },
);
