import { join } from "node:path";
import { expect, test } from "vitest";
import { readEverything } from "../support/flows.js";
import { A, call, pair, scratchFolder, testServer, testSession } from "../support/sandbox.js";

async function onDisk() {
  const server = await testServer({ db: join(scratchFolder(), "full.db") });
  const { db } = server.registry.services.store;
  // SQLite then refuses every write, as it does when the disk is full or gone.
  return { server, db, breakDisk: () => db.pragma("query_only = 1"), mendDisk: () => db.pragma("query_only = 0") };
}

test("a database that cannot grow gives 503, keeps all that it acknowledged, and recovers when it can", async () => {
  const { server, db } = await onDisk();
  const { firms } = await testSession(server.url);
  const stream = await firms.MM1.stream();
  db.pragma(`max_page_count = ${Number(db.pragma("page_count", { simple: true })) + 10}`);
  const order = (n) =>
    firms.MM1.post("/v1/orders", { clientOrderId: `${n}`, instrument: A, side: "buy", quantity: 1, price: 1 });
  let stored = 0;
  let reply = await order(stored);
  while (reply.status === 201 && stored < 1000) reply = await order(++stored);
  expect(reply.body).toMatchObject({
    status: 503,
    code: "STORAGE_UNAVAILABLE",
    detail: expect.stringContaining("full"),
  });
  expect(reply.headers.get("retry-after")).toBe("1");
  expect((await firms.MM1.get(`/v1/instruments/${A}`)).body.bbo.bid.quantity).toBe(stored);

  db.pragma("max_page_count = 1000000");
  expect((await order(stored)).body.orderId).toBe(`MM1-${stored + 1}`);
  await stream.until(({ seq }) => seq === 2 * (stored + 1));
  expect(stream.events()).toEqual(await firms.MM1.all("/v1/events"));
});

test("a failed commit undoes every kind of command, and publishes nothing", async () => {
  const { server, breakDisk, mendDisk } = await onDisk();
  const { url, operator, firms, advance } = await testSession(server.url);
  await firms.BROKER.post("/v1/auctions", pair());
  const before = await readEverything(operator);
  const stream = await operator.stream();
  breakDisk();
  const replies = [
    await firms.MM1.post("/v1/auctions/A1/responses", { side: "sell", quantity: 100, price: 1.1 }),
    await firms.BROKER.post("/v1/auctions", pair()),
    await advance(600),
    await operator.post("/v1/control/firms", { id: "MM3" }),
    await operator.put(`/v1/control/series/${A}/status`, { status: "closed" }),
    await operator.delete("/v1/session"),
    await call(url, undefined, "POST", "/v1/sessions"),
    await call(url, undefined, "GET", "/healthz"),
  ];
  expect(replies.map(({ status }) => status)).toEqual(Array(8).fill(503));
  expect(await readEverything(operator)).toEqual(before);
  expect(server.registry.sessionsInMemory).toHaveLength(1);

  mendDisk();
  expect((await call(url, undefined, "GET", "/healthz")).status).toBe(200);
  expect((await operator.post("/v1/control/firms", { id: "MM3" })).status).toBe(201);
  await advance(600);
  expect(await stream.until(({ seq }) => seq !== undefined)).toMatchObject({
    seq: 4,
    type: "auctionEnded",
    reason: "timer",
  });
  expect((await call(url, undefined, "GET", "/metrics")).text).toContain("cube_failed_commits_total 8");
});

test("a real-time auction whose end could not be stored ends by itself once it can, at its own time", async () => {
  const { server, breakDisk, mendDisk } = await onDisk();
  const { operator, firms } = await testSession(server.url, { clock: "realtime" });
  const stream = await firms.MM1.stream();
  const { session } = server.registry.authenticate(operator.token)!;
  session.publisher.signals.once("published", breakDisk).once("reverted", mendDisk);
  await firms.BROKER.post("/v1/auctions", pair());
  expect(await stream.until(({ type }) => type === "auctionEnded")).toMatchObject({
    seq: 2,
    reason: "timer",
    durationMs: 600,
  });
  expect((await call(server.url, undefined, "GET", "/metrics")).text).toContain("cube_failed_commits_total 1");
});
