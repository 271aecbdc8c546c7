import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ConnectionError, type EventStream, StreamClosedError } from "../../src/client/index.js";
import { A, pair, scratchFolder, sessionAt, testServer } from "../support/sandbox.js";
import { behindProxy, failureOf, testClient } from "./proxy.js";

/** A number of bytes that lets the hello frame through, but no event after it. */
const PAST_HELLO = 80;
/** Turns off the silence watchdog in tests that count connections, so that a busy machine cannot add one. */
const STEADY = { silenceMs: 600_000 };
const PATIENT = { timeout: 60_000 };

async function readTo(stream: EventStream, lastSeq: number) {
  const events: unknown[] = [];
  for await (const event of stream) if (events.push(event) && event.seq >= lastSeq) break;
  return events;
}

async function makeHistory({ operator, advance }, ms: number) {
  await operator.put("/v1/control/simulation", { auctionsPerSecond: 10 });
  await advance(ms);
  return operator.all("/v1/events");
}

describe("nothing is lost or doubled", () => {
  test("when connection after connection is cut, in the middle of a frame", async () => {
    const session = await behindProxy();
    const history = await makeHistory(session, 5000);
    const cuts = Array.from({ length: 30 }, (_, index) => ({ cutAfter: 600 + 37 * index }));
    session.proxy.streamFaults.push({ cutAfter: 0 }, { cutAfter: 5 }, ...cuts);
    const causes: unknown[] = [];
    const stream = await session.control.stream({ after: 0, onDisconnect: (cause) => causes.push(cause) });
    expect(await readTo(stream, history.length)).toEqual(history);
    expect(causes.filter((cause) => cause instanceof ConnectionError).length).toBeGreaterThanOrEqual(32);
    expect(stream.lastSeq).toBe(history.length);
  });

  test("when a stream that started now drops before its first event", async () => {
    const { client, proxy, firms, advance } = await behindProxy();
    await firms.BROKER.post("/v1/auctions", pair());
    proxy.streamFaults.push({ cutAfter: PAST_HELLO });
    const stream = await client.stream();
    expect(stream.lastSeq).toBe(1);
    await advance(600);
    const missed = (await firms.MM1.all("/v1/events")).slice(1);
    expect(await readTo(stream, missed.at(-1).seq)).toEqual(missed);
    expect(proxy.upgrades.slice(0, 2).map(({ url }) => url)).toEqual(["/v1/stream", "/v1/stream?after=1"]);
  });

  test("when a stream asks for cancel on disconnect: every connection does, and a later stream has the cancels", async () => {
    const { client, proxy } = await behindProxy();
    proxy.streamFaults.push({ cutAfter: 5 });
    const stream = await client.stream({ ...STEADY, after: 0, cancelOnDisconnect: true });
    expect(proxy.upgrades.map(({ url }) => url)).toEqual(Array(2).fill("/v1/stream?after=0&cancelOnDisconnect=true"));
    const { orderId } = await client.submitOrder({ instrument: A, side: "buy", quantity: 1, price: "1.00" });
    stream.close();
    const next = await client.stream({ after: 0 });
    expect(await next.waitFor("orderCancelled")).toMatchObject({ orderId, reason: "disconnected" });
  });

  test("when a connection dies without a word; and what it hid is marked as replayed", async () => {
    const { client, proxy, firms } = await behindProxy();
    proxy.streamFaults.push({ silentAfter: PAST_HELLO });
    const stream = await client.stream({ silenceMs: 5000 });
    await firms.BROKER.post("/v1/auctions", pair());
    const hidden = await stream.waitFor("rfr");
    await firms.BROKER.post("/v1/auctions", pair());
    const live = await stream.waitFor("rfr", ({ auctionId }) => auctionId === "A2");
    expect([hidden.seq, stream.wasReplayed(hidden), stream.wasReplayed(live)]).toEqual([1, true, false]);
  });

  test("across a restart, whatever a proxy replies meanwhile", async () => {
    const db = join(scratchFolder(), "cube.db");
    const session = await behindProxy({}, { db });
    const stream = await session.control.stream();
    await makeHistory(session, 1000);
    session.proxy.streamFaults.push({ status: 502 }, { status: 404 }, { status: 503, code: "SERVICE_UNAVAILABLE" });
    await session.server.close();
    session.proxy.target = (await testServer({ db })).url;
    const history = await makeHistory(sessionAt(session.proxy.target, session.created), 1000);
    expect(await readTo(stream, history.length)).toEqual(history);
  });

  test("for a reader that falls far behind", async () => {
    const session = await behindProxy();
    const stream = await testClient({ url: session.url, token: session.operator.token }).stream();
    const history = await makeHistory(session, 40_000);
    expect(history.length).toBeGreaterThan(5000);
    // The client has paused its socket: it holds its bound of 1,000 events, and at most one more read.
    expect((stream as any).queue.length).toBeLessThan(2000);
    expect(await readTo(stream, history.length)).toEqual(history);
  });
});

test("a refused stream waits out Retry-After", async () => {
  const { client, proxy } = await behindProxy();
  proxy.streamFaults.push({ status: 429, code: "RATE_LIMITED", retryAfter: "1" });
  await client.stream();
  expect(proxy.upgrades[1]!.at - proxy.upgrades[0]!.at).toBeGreaterThanOrEqual(1000);
});

describe("a stream stops", () => {
  test("when its session is deleted, after the events that came first", async () => {
    const { client, proxy, firms, operator } = await behindProxy();
    const stream = await client.stream(STEADY);
    await firms.BROKER.post("/v1/auctions", pair());
    await operator.delete("/v1/session");
    expect((await stream.waitFor("rfr")).auctionId).toBe("A1");
    expect(await failureOf(stream.waitFor("rfr"))).toMatchObject({ name: "StreamClosedError", closeCode: 4004 });
    expect(proxy.upgrades.length).toBe(1);
  });

  test("when the server that comes back does not know its token", async () => {
    const { client, proxy } = await behindProxy();
    const stream = await client.stream(STEADY);
    proxy.target = (await testServer()).url;
    proxy.cutStreams();
    expect(await failureOf(readTo(stream, 1))).toMatchObject({ name: "ApiError", code: "UNAUTHORIZED" });
  });

  test("at once, if it starts past the end", async () => {
    const { client, proxy } = await behindProxy();
    expect((await failureOf(client.stream({ ...STEADY, after: 99 }))).detail).toContain("past the end");
    expect(proxy.upgrades.length).toBe(1);
  });

  test("when its tries run out, to open or to come back", async () => {
    const { client, proxy, server } = await behindProxy({ retries: 2 });
    const stream = await client.stream({ ...STEADY, reconnects: 3 });
    await server.close();
    expect(await failureOf(readTo(stream, 1))).toBeInstanceOf(ConnectionError);
    expect(proxy.upgrades.length).toBe(1 + 3);
    expect(await failureOf(client.stream(STEADY))).toBeInstanceOf(ConnectionError);
    expect(proxy.upgrades.length).toBe(1 + 3 + 3);
  });

  test("when it is closed, its loop is left, or its client is closed", async () => {
    const { client, firms, server } = await behindProxy();
    const [closed, left, last] = [
      await client.stream(STEADY),
      await client.stream(STEADY),
      await client.stream(STEADY),
    ];
    const { subscribers } = server.registry.sessionsInMemory[0]!.publisher;
    const reading = readTo(closed, 1);
    closed.close();
    expect(await reading).toEqual([]);
    await firms.BROKER.post("/v1/auctions", pair());
    await readTo(left, 1);
    await expect.poll(() => subscribers.size, PATIENT).toBe(1);
    const waiting = failureOf(last.waitFor("fill"));
    client.close();
    expect(await waiting).toBeInstanceOf(StreamClosedError);
    await expect.poll(() => subscribers.size, PATIENT).toBe(0);
  });
});
