import { once } from "node:events";
import { get } from "node:http";
import { expect, test } from "vitest";
import WebSocket from "ws";
import { startServer } from "../../src/server.js";
import { readEverything } from "../support/flows.js";
import { operationsOf } from "../support/operations.js";
import { A, call, pair, testServer, testSession } from "../support/sandbox.js";

const KEY = "the admin key";

/** A running auction, with orders of MM1's under all the ids that the examples name. */
async function victimOn(url) {
  const session = await testSession(url, { name: "SECRET", series: undefined }, KEY);
  await session.firms.BROKER.post("/v1/auctions", pair({ clientOrderId: "SECRET" }));
  for (let n = 1; n <= 7; n++) {
    await session.firms.MM1.post("/v1/auctions/A1/responses", {
      clientOrderId: `SECRET ${n}`,
      side: "sell",
      quantity: 5,
      price: 1.1,
    });
  }
  return session;
}

test("every route that needs a token or the admin key refuses none, a wrong one, and the other kind", async () => {
  const { url } = await testServer({ adminKey: KEY });
  const victim = await victimOn(url);
  const before = await readEverything(victim.operator);
  const operations = await operationsOf(url);
  expect(
    operations
      .filter(({ schemes }) => schemes.length === 0)
      .map(({ path }) => path)
      .sort(),
  ).toEqual(["/healthz", "/v1/fix/dictionary.xml", "/v1/scenarios.schema.json", "/v1/suites"]);
  for (const { method, path, schemes, examples } of operations.filter(({ schemes }) => schemes.length > 0)) {
    const status = async (token) => (await call(url, token, method, path, examples[0])).status;
    const isAdmin = schemes.includes("adminKey");
    const wrong = [undefined, "", "cube_0123", `${victim.operator.token}0`, isAdmin ? victim.operator.token : KEY];
    expect(await Promise.all(wrong.map(status)), `${method} ${path}`).toEqual(Array(5).fill(401));
    if (!schemes.includes("firmToken"))
      expect(await status(victim.firms.MM2.token), `${method} ${path}`).toBe(isAdmin ? 401 : 403);
    if (!schemes.includes("operatorToken"))
      expect(await status(victim.operator.token), `${method} ${path}`).toBe(isAdmin ? 401 : 403);
  }
  const [refusal] = await once(new WebSocket(`${url.replace("http", "ws")}/v1/stream?token=cube_0123`), "error");
  expect(refusal.message).toContain("401");
  expect(await readEverything(victim.operator)).toEqual(before);
});

test("no route shows or changes anything for another session's tokens", async () => {
  const { url } = await testServer({ adminKey: KEY });
  const victim = await victimOn(url);
  const before = await readEverything(victim.operator);
  const stranger = await testSession(url, { series: undefined }, KEY);
  const operations = (await operationsOf(url)).sort(
    (first, second) => Number(first.operationId === "deleteSession") - Number(second.operationId === "deleteSession"),
  );
  for (const { method, path, examples } of operations) {
    for (const { token } of [stranger.firms.MM1, stranger.operator]) {
      expect((await call(url, token, method, path, examples[0])).text, `${method} ${path}`).not.toContain("SECRET");
    }
  }
  expect(await readEverything(victim.operator)).toEqual(before);
});

test("no route shows a firm another's orders, or lets it touch them", async () => {
  const { url } = await testServer({ adminKey: KEY });
  const { firms } = await victimOn(url);
  const before = await firms.MM1.all("/v1/orders");
  for (const { method, path, examples } of await operationsOf(url)) {
    if (path === "/v1/auctions" && method === "POST") continue;
    const { status, text } = await call(url, firms.MM2.token, method, path, examples[0]);
    if (path.startsWith("/v1/orders/MM1")) expect(status, `${method} ${path}`).toBe(404);
    else if (path !== "/v1/session") expect(text, `${method} ${path}`).not.toMatch(/SECRET|MM1|BROKER(?!_DEALER)/);
  }
  expect((await firms.MM2.get(`/v1/instruments/${A}`)).body.bbo.ask.price).toBe("1.20");
  for (const selection of [{ clientOrderId: "SECRET 1" }, { all: true }])
    await firms.MM2.post("/v1/orders/cancel", selection);
  expect(await firms.MM2.all("/v1/orders?clientOrderId=SECRET%201")).toEqual([]);
  expect(await firms.MM1.all("/v1/orders")).toEqual(before);
});

async function statusWith(url, headers) {
  const [reply] = await once(get(`${url}/healthz`, { headers }), "response");
  reply.resume();
  return reply.statusCode;
}

test("with no admin key, a Host that is not local and a foreign Origin are refused", async () => {
  const { url } = await testServer();
  const { firms } = await testSession(url);
  for (const headers of [{ host: "localhost:1" }, { host: "[::1]" }, { origin: url }])
    expect(await statusWith(url, headers)).toBe(200);
  for (const headers of [
    { host: "example.com" },
    { host: "127.0.0.1.example.com" },
    { origin: "https://example.com" },
    { origin: "null" },
    { origin: "http://localhost:1" },
  ]) {
    expect(await statusWith(url, headers)).toBe(403);
  }
  const socket = new WebSocket(`${url.replace("http", "ws")}/v1/stream?token=${firms.MM1.token}`, {
    origin: "https://example.com",
  });
  expect((await once(socket, "error"))[0].message).toContain("403");
});

test("any host but loopback needs an admin key, and with one any name is served", async () => {
  await expect(startServer({ host: "0.0.0.0" })).rejects.toThrow("needs --admin-key");
  await expect(startServer({ adminKey: "" })).rejects.toThrow("not empty");
  expect(await statusWith((await testServer({ adminKey: KEY })).url, { host: "example.com" })).toBe(200);
});

test("no cursor reaches another session's rows, even past validation", async () => {
  const { url, registry } = await testServer({ adminKey: KEY });
  await victimOn(url);
  const { session } = registry.authenticate((await testSession(url, {}, KEY)).operator.token)!;
  const { events, orders, auctions } = session.store;
  for (const after of [-1, -(2 ** 40), Number.NEGATIVE_INFINITY]) {
    const query = { session: session.key, after, limit: 10 };
    expect([events.list(query, null), orders.list(query), auctions.list(query)]).toEqual([[], [], []]);
  }
});
