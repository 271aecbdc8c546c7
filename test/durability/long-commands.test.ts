// A close, a mass cancel and a load that run in several slices. Nothing here depends on how long a slice takes.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { YieldQueue } from "../../src/common/pacer.js";
import { LIMITS } from "../../src/contract/limits.js";
import { ORDERS_PER_SLICE } from "../../src/engine/slices.js";
import { fixExtensionFactory } from "../../src/fix/extension.js";
import { FIX_LIMITS } from "../../src/fix/limits.js";
import { Gateway } from "../../src/gateway/gateway.js";
import { submitAsHouse } from "../../src/gateway/house.js";
import { subscribe } from "../../src/gateway/streams.js";
import { listOrders } from "../../src/read-models/orders.js";
import { readSession } from "../../src/read-models/sessions.js";
import { Registry } from "../../src/sessions/registry.js";
import { Subscriber } from "../../src/sessions/subscriber.js";
import { openForWriting } from "../../src/store/database-file.js";
import { Store } from "../../src/store/store.js";
import { fixSession } from "../fix/client.js";
import { bulkCancel, order } from "../fix/messages.js";
import { A, pair, quote, scratchFolder } from "../support/sandbox.js";

/** Enough orders that choosing them takes more than one slice, as does cancelling them. */
const ORDERS = 3 * ORDERS_PER_SLICE;
const CANCEL_ALL = { type: "cancelOrders", body: { all: true } } as const;
const bid = (price) => ({ type: "submitOrder", body: { instrument: A, side: "buy", quantity: 1, price } }) as const;

/** A server without its doors, on a copy of a database or on a new one. */
function open(image?: Buffer) {
  const file = image ? join(scratchFolder(), "copy.db") : ":memory:";
  if (image) writeFileSync(file, image);
  const store = new Store(openForWriting(file));
  store.db.pragma("synchronous = OFF");
  const telemetry = { timerFired() {}, error: vi.fn() };
  const services = { store, limits: LIMITS, node: undefined, telemetry, yields: new YieldQueue() };
  const registry = new Registry(services, [fixExtensionFactory(FIX_LIMITS)], 60_000);
  onTestFinished(() => {
    registry.close();
    store.close();
  });
  return { store, registry, gateway: new Gateway(registry, 0, () => undefined) };
}

async function withBook(settings = {}) {
  const server = open();
  const series = [{ symbol: A, ticks: "allPenny" as const, awayQuote: quote("1.00", "1.20") }];
  const created = await server.gateway.createSession({ clock: "manual", series, ...settings });
  const operator = server.gateway.authenticate(created.operatorToken)!;
  const { session } = operator;
  const [mm, rival] = ["MM1", "MM2"].map((firm) => ({ session, firm }));
  for (let index = 0; index < ORDERS; index++) submitAsHouse(mm, bid(`1.0${index % 7}`));
  submitAsHouse(rival, bid("1.03"));
  await session.committed();
  return { ...server, session, operator, mm, rival };
}

const storedEvents = ({ store, key }, after = 0) =>
  store.events.list({ session: key, after, limit: -1 }, null).map(({ body }) => body);

/** The database as a crash would leave it after each commit that follows. */
function imagesOfCommits({ store, publisher }) {
  const images: Buffer[] = [];
  publisher.signals.on("committed", () => images.push(store.db.serialize()));
  return images;
}

async function restarted(image: Buffer) {
  const session = open(image).registry.get(1)!;
  while (session.mustWait()) await session.ready();
  session.flush();
  return session;
}

const sink = (frames: string[] = []) => ({ backlog: () => 0, send: (some) => frames.push(...some), close() {} });

test.each([
  ["a mass cancel", ({ gateway, mm }) => gateway.submit(mm, CANCEL_ALL), { result: { cancelled: ORDERS } }],
  [
    "a close that ends an auction",
    ({ gateway, operator, session }) => {
      submitAsHouse({ session, firm: "BROKER" }, { type: "startAuction", body: pair() });
      return gateway.submit(operator, { type: "setStatus", target: A, body: { status: "closed" } });
    },
    { result: { status: "closed", bbo: { bid: null } } },
  ],
  [
    "a close that falls due",
    ({ gateway, operator }) => {
      submitAsHouse(operator, { type: "setStatus", target: A, body: { status: "open", closesInMs: 5 } });
      return gateway.submit(operator, { type: "advanceClock", body: { ms: 5 } });
    },
    { status: "accepted" },
  ],
  [
    "cancel on disconnect",
    ({ mm, session }) => {
      subscribe(mm, { cancelOnDisconnect: true }, sink())();
      return session.finished().then(() => ({}));
    },
    {},
  ],
])("%s is finished after a crash at any of its commits, with the same events", async (_name, run, outcome) => {
  const book = await withBook();
  const before = book.session.lastSeq(null);
  const images = imagesOfCommits(book.session);
  expect(await run(book)).toMatchObject(outcome);
  const events = storedEvents(book.session, before);
  const cancelled = events
    .map((body) => JSON.parse(body))
    .filter(({ type, firm }) => type === "orderCancelled" && firm === "MM1");
  expect(cancelled.map(({ orderId }) => orderId)).toEqual(Array.from({ length: ORDERS }, (_, n) => `MM1-${n + 1}`));
  expect(events.at(-1)).toContain('"type":"bbo"');
  expect(images.length).toBeGreaterThan(2);
  for (const image of images) {
    const session = await restarted(image);
    expect(storedEvents(session, before).join("\n") === events.join("\n")).toBe(true);
    expect(session.store.db.prepare("SELECT name FROM notes").all()).toEqual([]);
  }
});

test("a FIX bulk cancel is acknowledged after all its reports, also after a crash, and before the next message", async () => {
  const count = ORDERS_PER_SLICE + 10;
  const { server, fix } = await fixSession();
  const mm = await fix("MM1");
  await mm.exchange(...Array.from({ length: count }, (_, n) => order(`11=o${n}`)));
  const session = server.registry.get(1)!;
  const images = imagesOfCommits(session);
  const ids = [...Array.from({ length: count }, (_, n) => `o${n} R111: bulkCancel`), "b1 undefined"];
  const reports = await mm.exchange(bulkCancel(), order("11=next"));
  expect(reports.map((report) => `${report[11]} ${report[58]}`)).toEqual([...ids, "next undefined"]);
  expect(images.length).toBeGreaterThan(2);

  const messages = (await restarted(images[0])).store.fixMessages.list(1, 0, 10 * count);
  const tag = (text, number) => new RegExp(`\\x01${number}=([^\\x01]*)`).exec(text)?.[1];
  const cancels = messages.filter(({ text }) => tag(text, 150) === "4");
  expect(cancels.map(({ text }) => `${tag(text, 11)} ${tag(text, 58)}`)).toEqual(ids);
});

test("another session trades during a mass cancel, while its own session's requests wait, and see all of it", async () => {
  const { gateway, session, mm, rival } = await withBook();
  const other = gateway.authenticate((await gateway.createSession({})).operatorToken)!;
  const completed: string[] = [];
  const send = (name, caller, command) => gateway.submit(caller, command).then(() => completed.push(name));
  const cancel = send("cancel", mm, CANCEL_ALL);
  const sell = { type: "submitOrder", body: { instrument: A, side: "sell", quantity: 1, price: "1.03" } };
  const sent = [cancel, send("sell", mm, sell), send("other", other, { type: "addFirm", body: { id: "X" } })];
  const wasMidway = new Promise((resolve) =>
    gateway.admit(rival, { operation: "listOrders", label: "a read" }, () => resolve(session.hasLongCommand)),
  );
  await sent[2];
  expect(session.hasLongCommand).toBe(true);
  await Promise.all(sent);
  expect(await wasMidway).toBe(false);
  expect(completed).toEqual(["other", "cancel", "sell"]);
  expect(listOrders(rival, {}).items).toMatchObject([{ status: "filled" }]);
});

test("a command whose body arrives during a mass cancel waits too, and a caller that cannot wait finishes it", async () => {
  const { gateway, session, mm, rival } = await withBook();
  const admission = await new Promise<any>((resolve) => gateway.admit(rival, { operation: "x", label: "x" }, resolve));
  const cancel = gateway.submit(mm, CANCEL_ALL);
  const late = admission.submit(bid("1.01"));
  expect(session.hasLongCommand).toBe(true);
  expect(listOrders(mm, { status: "open" }).items).toEqual([]);
  expect(await cancel).toMatchObject({ result: { cancelled: ORDERS } });
  expect(await late).toMatchObject({ status: "accepted" });
});

test("a session that a certification records runs a mass cancel in one slice", async () => {
  const { gateway, session, mm } = await withBook();
  const executed = vi.fn();
  session.publisher.signals.on("executed", ({ events }) => executed(events.length));
  expect(await gateway.submit(mm, CANCEL_ALL)).toMatchObject({ result: { cancelled: ORDERS } });
  expect(executed.mock.calls).toEqual([[ORDERS + 1]]);
});

test.each([
  ["before", 0, "Nothing was stored", ORDERS],
  ["after", 1, "has begun", 0],
])(
  "storage that fails %s a mass cancel's first commit leaves none or all of it",
  async (_when, commits, detail, left) => {
    const { gateway, store, session, mm } = await withBook();
    const breakDisk = () => store.db.pragma("query_only = 1");
    if (commits === 0) breakDisk();
    else session.publisher.signals.once("committed", breakDisk);
    const outcome: any = await gateway.submit(mm, CANCEL_ALL);
    expect([outcome.problem.status, outcome.problem.message]).toEqual([503, expect.stringContaining(detail)]);
    // While storage is failing, a request gets an outcome, and does not wait for ever.
    expect(await gateway.submit(mm, bid("1.01"))).toMatchObject({ problem: { status: 503 } });
    store.db.pragma("query_only = 0");
    expect(await gateway.submit(mm, CANCEL_ALL)).toMatchObject({ result: { cancelled: left } });
    expect(storedEvents(session).filter((body) => body.includes("orderCancelled"))).toHaveLength(ORDERS);
  },
);

test("a server that stops finishes a mass cancel, and acknowledges it", async () => {
  const { gateway, registry, session, mm } = await withBook();
  const cancel = gateway.submit(mm, CANCEL_ALL);
  registry.close();
  expect(await cancel).toMatchObject({ result: { cancelled: ORDERS } });
  expect(storedEvents(session).filter((body) => body.includes("orderCancelled"))).toHaveLength(ORDERS);
});

test("an auction that comes due during a mass cancel ends without another request", async () => {
  const { gateway, session, mm } = await withBook({ clock: "realtime", windowMs: { min: 100, max: 100 } });
  submitAsHouse({ session, firm: "BROKER" }, { type: "startAuction", body: pair() });
  const holdThread = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
  let isComplete = false;
  void gateway.submit(mm, CANCEL_ALL).then(() => {
    isComplete = true;
  });
  // Each turn of the event loop is long enough for a timer, so the alarm fires between the last slice and its commit.
  for (holdThread(100); !isComplete; holdThread(2)) await setImmediate();
  const hasEnded = () => session.store.auctions.get(session.key, 1)?.outcome?.reason;
  await vi.waitFor(() => expect(hasEnded()).toBe("timer"), { interval: 5, timeout: 4000 });
});

test("a mass cancel ends, though it holds back the commit for which the one before it was waiting", async () => {
  const { session, mm, rival } = await withBook();
  for (let index = 0; index < ORDERS_PER_SLICE; index++) submitAsHouse(rival, bid("1.01"));
  submitAsHouse(rival, CANCEL_ALL);
  submitAsHouse(mm, CANCEL_ALL);
  await session.finished();
  expect(session.exchange.openOrders.size).toBe(0);
});

test("a plan is finished as format 8 stores it", async () => {
  const { store, session } = await withBook();
  const before = session.lastSeq(null);
  const plan = `{"reason":"disconnected","orders":[2,1,4],"touched":["${A}"],"moved":["${A}"]}`;
  store.db.prepare("INSERT INTO notes VALUES (1, 'cancelPlan', ?)").run(plan);
  const events = storedEvents(await restarted(store.db.serialize()), before).map((body) => JSON.parse(body));
  const cancels = ["MM1-2", "MM1-3", "MM1-7"].map((orderId) => ({ orderId, reason: "disconnected" }));
  expect(events).toMatchObject([...cancels, { type: "bbo" }]);
});

/** Logs each firm on, with enough orders that cancelling them takes two slices. */
async function withFixBooks(firms: string[], logon?: string) {
  const { server, fix } = await fixSession({ rateLimit: 0 });
  const orders = Array.from({ length: ORDERS_PER_SLICE + 10 }, (_, n) => order(`11=o${n}`));
  const clients = await Promise.all(firms.map((firm) => fix(firm, logon)));
  for (const client of clients) await client.exchange(...orders);
  return { server, clients, count: orders.length };
}

test("a firm that stops sending after a bulk cancel gets all its reports before the connection closes", async () => {
  const { clients, count } = await withFixBooks(["MM1"]);
  const [mm] = clients;
  mm.socket.end(mm.encode(bulkCancel()), "latin1");
  expect((await mm.untilClosed()).length).toBe(count + 1);
});

test("a server that stops runs each login's cancel on disconnect, though another's is under way", async () => {
  const { server, count } = await withFixBooks(["MM1", "MM2"], "95=4|96=10T0");
  const session = server.registry.get(1)!;
  server.registry.close();
  expect(storedEvents(session).filter((body) => body.includes('"disconnected"')).length).toBe(2 * count);
});

test("a firm whose message is waiting for its turn is not logged out for silence", async () => {
  const { server, fix } = await fixSession();
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance"] });
  onTestFinished(() => void vi.useRealTimers());
  const mm = await fix("MM1", "108=1");
  const awaitTurn = server.gateway.awaitTurn.bind(server.gateway);
  const giveTurn = await new Promise<() => void>((resolve) => {
    vi.spyOn(server.gateway, "awaitTurn").mockImplementationOnce((...args) => resolve(() => awaitTurn(...args)));
    mm.send("35=0");
  });
  for (let second = 0; second < 3; second++) {
    vi.advanceTimersByTime(1001);
    await setImmediate();
  }
  giveTurn();
  expect(new Set((await mm.exchange()).map((message) => message[35]))).toEqual(new Set(["0"]));
});

test("a large session is loaded in several slices, and a caller that cannot wait finishes the load", async () => {
  const { store, operator } = await withBook();
  const { gateway, registry } = open(store.db.serialize());
  const caller = registry.callerIn(1, "MM1")!;
  const reads = vi.spyOn(caller.session.store.orders, "listOpen");
  const cancel = gateway.submit(caller, CANCEL_ALL);
  await setImmediate();
  expect(reads.mock.results.flatMap(({ value }) => value).length).toBeLessThan(ORDERS);
  expect(readSession({ ...caller, firm: null }).lastSeq).toBe(readSession(operator).lastSeq);
  expect(await cancel).toMatchObject({ result: { cancelled: ORDERS } });
});

test("a stream is sent each number once, though it has read a commit from the store, or has missed one", () => {
  const rows = [1, 2, 3, 4].map((seq) => ({ seq, audience: "", body: `{"n":${seq}}` })) as any[];
  const frames: string[] = [];
  let stored = 1;
  const source = { readAfter: (seq) => rows.slice(seq, stored), logError: expect.unreachable };
  const subscriber = new Subscriber({ firm: "MM1", cancelsOnDisconnect: false }, 0, sink(frames), source);
  subscriber.start("{}");
  subscriber.publish(rows.slice(0, 1), 0);
  stored = 4;
  subscriber.publish(rows.slice(3), 3);
  subscriber.stop();
  expect(frames.slice(1).map((frame) => JSON.parse(frame))).toEqual([1, 2, 3, 4].map((n) => ({ seq: n, n })));
});
