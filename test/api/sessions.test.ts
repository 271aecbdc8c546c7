import { expect, test, vi } from "vitest";
import { A, call, pair, quote, sessionAt, testServer, testSession } from "../support/sandbox.js";

test("an empty request gives a real-time session with three firms and a market in each series", async () => {
  const { url } = await testServer();
  const { status, body } = await call(url, undefined, "POST", "/v1/sessions");
  expect([status, body.clock, body.windowMs]).toEqual([201, "realtime", { min: 500, max: 750 }]);
  expect(body.firms.map(({ id }) => id)).toEqual(["BROKER", "MM1", "MM2"]);
  expect(body.series).toHaveLength(4);
  for (const { bbo, nbbo } of body.series) expect([bbo.bid, bbo.ask, nbbo.bid, nbbo.ask]).not.toContain(null);
  expect((await sessionAt(url, body).advance(1)).body).toMatchObject({ status: 409, code: "CLOCK_NOT_MANUAL" });
});

test("only the operator is shown the seed", async () => {
  const { operator, firms } = await testSession((await testServer()).url, { seed: 7 });
  expect((await operator.get("/v1/session")).body).toMatchObject({ role: "operator", firm: null, seed: 7 });
  const { body } = await firms.MM1.get("/v1/session");
  expect(body).toMatchObject({ role: "firm", firm: "MM1" });
  expect(body).not.toHaveProperty("seed");
});

test("a user's firm may have the house's name", async () => {
  const { firms } = await testSession((await testServer()).url, { firms: ["HOUSE"], series: undefined });
  expect(await firms.HOUSE.all("/v1/orders")).toEqual([]);
});

test("windows are whole milliseconds spread evenly over 500 to 750, and the seed decides them", async () => {
  const { url } = await testServer();
  const windows = async (seed, count) => {
    const { firms, operator } = await testSession(url, { seed, windowMs: undefined });
    for (let sent = 0; sent < count; sent += 50) {
      await Promise.all(Array.from({ length: 50 }, () => firms.BROKER.post("/v1/auctions", pair())));
    }
    return (await operator.all("/v1/auctions")).map(({ windowMs }) => windowMs);
  };
  const drawn = await windows(1, 1500);
  expect([Math.min(...drawn), Math.max(...drawn), drawn.every(Number.isInteger)]).toEqual([500, 750, true]);
  // Each fifth expects 300, with a standard deviation of 15.5.
  for (let fifth = 0; fifth < 5; fifth++) {
    expect(Math.abs(drawn.filter((ms) => Math.floor((ms - 500) / 50.2) === fifth).length - 300)).toBeLessThan(62);
  }
  expect(await windows(1, 50)).toEqual(drawn.slice(0, 50));
  expect(await windows(2, 50)).not.toEqual(drawn.slice(0, 50));
});

test("a firm added later replays the public history from seq 1", async () => {
  const { url, operator, firms } = await testSession((await testServer()).url);
  await firms.BROKER.post("/v1/auctions", pair());
  const added = await operator.post("/v1/control/firms", { id: "LATE" });
  await operator.post("/v1/control/series", { symbol: "abc   270115p00010000", awayQuote: quote(null, "0.05") });
  const { body } = await call(url, added.body.token, "GET", "/v1/events");
  expect(body.items.map(({ seq, type, instrument }) => [seq, type, instrument])).toEqual([
    [1, "rfr", A],
    [2, "seriesStatus", "ABC270115P00010000"],
    [3, "bbo", "ABC270115P00010000"],
  ]);
  expect((await operator.post("/v1/control/firms", { id: "LATE" })).body.code).toBe("ALREADY_EXISTS");
  expect((await operator.post("/v1/control/series", { symbol: A })).body.code).toBe("ALREADY_EXISTS");
});

test("clock advances that overlap add up", async () => {
  const { advance, operator } = await testSession((await testServer()).url);
  await Promise.all([advance(100), advance(0.25), advance(1000)]);
  expect((await operator.get("/v1/session")).body.time).toBe("2027-01-04T14:30:01.100250Z");
});

test("a deleted session is gone with its tokens, streams and rows, and its neighbour is not", async () => {
  const server = await testServer();
  const [doomed, kept] = [await testSession(server.url), await testSession(server.url)];
  for (const { firms, advance } of [doomed, kept]) {
    await Promise.all(
      Array.from({ length: 150 }, (_, n) => firms.BROKER.post("/v1/auctions", pair({ clientOrderId: `${n}` }))),
    );
    await advance(600);
  }
  const before = await kept.operator.all("/v1/events");
  const stream = await doomed.firms.MM1.stream();
  expect((await doomed.operator.delete("/v1/session")).status).toBe(204);
  expect(await stream.closed).toBe(4004);
  expect((await doomed.firms.MM1.get("/v1/session")).status).toBe(401);
  expect((await call(server.url, undefined, "GET", "/v1/sessions")).body.items.map(({ id }) => id)).toEqual([
    kept.created.id,
  ]);
  expect(await kept.operator.all("/v1/events")).toEqual(before);

  await kept.operator.delete("/v1/session");
  const { db } = server.registry.services.store;
  const tables = db
    .prepare("SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'")
    .pluck()
    .all();
  const withRows = () => tables.filter((table) => db.prepare(`SELECT 1 FROM ${table}`).get());
  await vi.waitFor(() => expect(withRows()).toEqual([]), 30_000);
});

test("an idle session leaves memory and comes back as it was; one with a stream stays", async () => {
  const { url, registry } = await testServer();
  const [idle, followed] = [await testSession(url), await testSession(url)];
  await followed.firms.MM1.stream();
  await idle.firms.BROKER.post("/v1/auctions", pair());
  registry.evictIdle();
  expect(registry.sessionsInMemory).toHaveLength(2);
  registry.evictIdle();
  expect(registry.sessionsInMemory.map(({ id }) => id)).toEqual([followed.created.id]);
  expect(
    (await idle.firms.MM1.post("/v1/auctions/A1/responses", { side: "sell", quantity: 1, price: 1.1 })).status,
  ).toBe(201);
});

test("a real-time session that was loaded only to refuse a request leaves memory again", async () => {
  const { url, registry } = await testServer();
  const { firms } = await testSession(url, { clock: "realtime" });
  for (const _ of ["made", "loaded"]) {
    registry.evictIdle();
    registry.evictIdle();
    expect(registry.sessionsInMemory).toEqual([]);
    expect((await firms.MM1.post("/v1/orders", {})).status).toBe(400);
  }
});

test("a collared order does not make up the steps of days out of memory, nor pass the highest price", async () => {
  const { url, registry } = await testServer();
  const buy = { instrument: A, side: "buy", quantity: 1, type: "market", routable: false };
  const away = (bid, ask) => [{ symbol: A, awayQuote: quote(bid, ask) }];
  const { firms } = await testSession(url, { clock: "realtime", series: away("1.00", "2.00") });
  await firms.MM1.post("/v1/orders", buy);
  await vi.waitFor(() => {
    registry.evictIdle();
    expect(registry.sessionsInMemory).toEqual([]);
  }, 30_000);
  registry.services.store.db.exec("UPDATE orders SET collar_step_at = collar_step_at - 86400e6");
  // A day of steps would have made it 21,601.25.
  expect(Number((await firms.MM1.get("/v1/orders/MM1-1")).body.workingPrice)).toBeLessThan(100);

  const high = await testSession(url, { series: away("99997.00", "99999.99") });
  await high.firms.MM1.post("/v1/orders", buy);
  await high.advance(1000);
  expect((await high.firms.MM1.get("/v1/orders/MM1-1")).body).toMatchObject({
    status: "open",
    workingPrice: "99999.00",
  });
  await high.advance(1000);
  expect((await high.firms.MM1.all("/v1/events")).find(({ type }) => type === "orderCancelled").reason).toBe(
    "noLiquidity",
  );
});
