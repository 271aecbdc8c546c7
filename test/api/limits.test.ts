import { once } from "node:events";
import { request } from "node:http";
import { expect, test } from "vitest";
import { A, B, call, pair, quote, testServer, testSession } from "../support/sandbox.js";

const order = { instrument: A, side: "buy", quantity: 1, price: "1.00" };
const response = { side: "sell", quantity: 1, price: "1.10" };
const exceeded = (limit) => ({ status: 409, code: "LIMIT_EXCEEDED", detail: expect.stringContaining(` ${limit} `) });
const open = async (limits) => testSession((await testServer({ limits })).url);

test("a session holds 2,000 series and 250 firms", async () => {
  const series = Array.from({ length: 2000 }, (_, n) => ({
    symbol: `XYZ270115C${String(n + 1).padStart(8, "0")}`,
    awayQuote: quote("1.00", "1.20"),
  }));
  const firms = Array.from({ length: 250 }, (_, n) => `F${n}`);
  const session = await testSession((await testServer()).url, { series, firms });
  expect((await session.firms.F249.all("/v1/instruments", 700)).map(({ id }) => id)).toEqual(
    series.map(({ symbol }) => symbol),
  );
});

test("a body over its limit is refused before it has been sent", async () => {
  const { url, firms } = await open({});
  const headers = { authorization: `Bearer ${firms.MM1.token}`, "content-length": 64 * 1024 + 1 };
  const sending = request(`${url}/v1/orders`, { method: "POST", headers }).on("error", () => {});
  sending.flushHeaders();
  const [reply] = await once(sending, "response");
  expect(JSON.parse(String(await once(reply, "data")))).toMatchObject({
    status: 413,
    code: "PAYLOAD_TOO_LARGE",
    detail: expect.stringContaining("65536"),
  });
  sending.destroy();
});

test("open orders are counted for each firm, and a quote may replace itself at the limit", async () => {
  const { firms } = await open({ openOrdersPerFirm: 3 });
  await firms.MM1.put(`/v1/quotes/${A}`, quote("0.90", "1.30"));
  await firms.MM1.post("/v1/orders", order);
  expect((await firms.MM1.post("/v1/orders", { ...order, clientOrderId: "x" })).body).toMatchObject(exceeded(3));
  expect((await firms.MM1.post("/v1/auctions", pair())).body).toMatchObject(exceeded(3));
  expect((await firms.MM1.put(`/v1/quotes/${A}`, quote("0.91", "1.30"))).status).toBe(200);
  expect((await firms.MM2.post("/v1/orders", order)).status).toBe(201);
  await firms.MM1.delete("/v1/orders/MM1-3");
  expect((await firms.MM1.post("/v1/orders", { ...order, clientOrderId: "x" })).status).toBe(201);
});

test("responses are counted for each firm, so the limit tells nothing about rivals", async () => {
  const { firms } = await open({ responsesPerAuction: 2 });
  await firms.BROKER.post("/v1/auctions", pair());
  for (const firm of [firms.MM1, firms.MM2]) {
    for (const _ of [1, 2]) expect((await firm.post("/v1/auctions/A1/responses", response)).status).toBe(201);
    expect((await firm.post("/v1/auctions/A1/responses", response)).body).toMatchObject(exceeded(2));
  }
});

test("strategies are counted for the firm that defined them", async () => {
  const { firms } = await open({ strategiesPerFirm: 1 });
  const strategy = (ratio) => ({
    legs: [
      { series: A, side: "buy", ratio },
      { series: B, side: "buy", ratio: 1 },
    ],
  });
  await firms.MM1.post("/v1/strategies", strategy(1));
  expect((await firms.MM1.post("/v1/strategies", strategy(2))).body).toMatchObject(exceeded(1));
  expect((await firms.MM2.post("/v1/strategies", strategy(2))).status).toBe(201);
  expect((await firms.MM1.post("/v1/strategies", strategy(2))).status).toBe(200);
});

test("sessions, series, firms, streams and one advance", async () => {
  const { url, operator, firms, advance } = await open({
    sessions: 1,
    seriesPerSession: 2,
    firmsPerSession: 3,
    subscribersPerToken: 1,
  });
  expect((await operator.post("/v1/control/series", { symbol: "XYZ270115C00060000" })).body).toMatchObject(exceeded(2));
  expect((await operator.post("/v1/control/firms", { id: "MM3" })).body).toMatchObject(exceeded(3));
  await firms.MM1.stream();
  await expect(firms.MM1.stream()).rejects.toThrow("409");
  await firms.MM2.stream();
  expect((await advance(86_400_001)).body.detail).toContain("at most 86400000");
  expect((await advance(86_400_000)).status).toBe(200);
  expect((await call(url, undefined, "POST", "/v1/sessions", { series: [] })).body).toMatchObject(exceeded(1));
  await operator.delete("/v1/session");
  expect((await call(url, undefined, "POST", "/v1/sessions", { series: [] })).status).toBe(201);
});

test("the rate limit is for each token, and says when to come back", async () => {
  const { firms } = await testSession((await testServer({ rateLimit: 1 })).url);
  const replies = await Promise.all(Array.from({ length: 50 }, () => firms.MM1.post("/v1/orders", order)));
  const refused = replies.filter(({ status }) => status === 429);
  expect([refused[0].body.code, refused[0].headers.get("retry-after")]).toEqual(["RATE_LIMITED", "1"]);
  expect((await firms.MM2.get(`/v1/instruments/${A}`)).body.bbo.bid.quantity).toBe(50 - refused.length);
});
