import { once } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import WebSocket from "ws";
import { submitAsHouse } from "../../src/gateway/house.js";
import { flows, player } from "../support/flows.js";
import { A, pair, testServer, testSession } from "../support/sandbox.js";

const count = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);

/** Enters `orders` orders in one commit. Each gives MM1 two events, one of them public. */
function flood(server, token, orders) {
  const { session } = server.registry.authenticate(token);
  for (let n = 0; n < orders; n++)
    submitAsHouse(
      { session, firm: "MM1" },
      { type: "submitOrder", body: { instrument: A, side: "buy", quantity: 1, price: 1 } },
    );
  return session.committed();
}

test("hello gives the newest seq whatever after is; without after the stream starts now; an idle one beats", async () => {
  const { firms } = await testSession((await testServer()).url);
  await firms.BROKER.post("/v1/auctions", pair());
  const [replaying, fresh] = [await firms.BROKER.stream(1), await firms.BROKER.stream()];
  for (const stream of [replaying, fresh])
    expect(await stream.until(({ type }) => type === "heartbeat")).toEqual({ type: "heartbeat", lastSeq: 3 });
  expect([replaying.frames[0].lastSeq, fresh.frames[0].lastSeq]).toEqual([3, 3]);
  expect([replaying.events().map(({ seq }) => seq), fresh.events()]).toEqual([[2, 3], []]);
});

test("a browser's token goes in the URL, which no other route accepts", async () => {
  const { url, firms } = await testSession((await testServer()).url);
  const socket = new WebSocket(`${url.replace("http", "ws")}/v1/stream?token=${firms.MM1.token}`);
  expect(JSON.parse((await once(socket, "message"))[0]).type).toBe("hello");
  socket.send("x".repeat(2000));
  expect((await once(socket, "close"))[0]).toBe(1009);
  expect((await fetch(`${url}/v1/session?token=${firms.MM1.token}`)).status).toBe(401);
  expect((await firms.MM1.get("/v1/stream")).body.code).toBe("UPGRADE_REQUIRED");
});

test("an after past the end is refused, with the figures", async () => {
  const { firms } = await testSession((await testServer()).url);
  await firms.BROKER.post("/v1/auctions", pair());
  await expect(firms.MM1.stream(2)).rejects.toThrow("400");
  for (const route of ["stream", "events"]) {
    expect((await firms.MM1.get(`/v1/${route}?after=2`)).body.detail).toContain(
      "after is 2, past the end: this token's last seq is 1",
    );
  }
});

test("from every seq, each caller's history is what its live stream sent", async () => {
  const session = await testSession((await testServer()).url);
  const callers = [session.operator, session.firms.BROKER, session.firms.MM1];
  const streams = await Promise.all(callers.map((caller) => caller.stream()));
  const play = player();
  // Sent in bunches, so that one stored block holds several commands' events.
  const [flow] = fc.sample(flows(90), { seed: 3, numRuns: 1 });
  for (let start = 0; start < flow.length; start += 6)
    await Promise.all(flow.slice(start, start + 6).map((step) => play(session, step)));
  for (const [index, caller] of callers.entries()) {
    const { lastSeq } = (await caller.get("/v1/session")).body;
    await streams[index].until(({ seq }) => seq === lastSeq);
    const live = streams[index].events();
    expect(live.map(({ seq }) => seq)).toEqual(count(1, lastSeq));
    for (const after of count(0, lastSeq)) {
      expect((await caller.get(`/v1/events?after=${after}&limit=5`)).body.items).toEqual(live.slice(after, after + 5));
    }
    expect(await caller.all("/v1/fills", 3)).toEqual(live.filter(({ type }) => type === "fill"));
  }
});

test("resuming during a flood loses and doubles nothing", async () => {
  const server = await testServer();
  const { firms } = await testSession(server.url);
  const resumed: Promise<any>[] = [];
  const afters = [0, 1, 199, 200, 401, 1500, 2999, 4100];
  for (const [round, after] of [...afters, ...Array(12).fill(undefined)].entries()) {
    // One commit is larger than a subscriber's backlog may be.
    await flood(server, firms.MM1.token, round === 10 ? 2100 : 300);
    if (after !== undefined) resumed.push(firms.MM1.stream(after));
  }
  const last = 2 * (19 * 300 + 2100);
  for (const [index, stream] of (await Promise.all(resumed)).entries()) {
    await stream.until(({ seq }) => seq === last);
    expect(stream.events().map(({ seq }) => seq)).toEqual(count(afters[index] + 1, last));
  }
});

/** From here on the server's ping timer runs only when the test says so. */
function fakeIntervals() {
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  onTestFinished(() => void vi.useRealTimers());
}

/** Floods MM1 until its connection has a backlog. The system's own buffers take the first megabytes. */
async function fillBuffers(server, token, connection) {
  let last = 0;
  for (; connection.bufferedAmount === 0; last += 4000) {
    await flood(server, token, 2000);
    for (let turn = 0; turn < 50; turn++) await nextTurn();
  }
  return last;
}

test("a subscriber that stops reading is closed with 4008, holds little memory, and can resume", async () => {
  fakeIntervals();
  const server = await testServer();
  const { firms } = await testSession(server.url);
  const stalled = await firms.MM1.stream();
  const [connection] = server.app.websocketServer.clients;
  stalled.socket.pause();
  let last = await fillBuffers(server, firms.MM1.token, connection);
  // The pongs for the client's own pings must not pile up, and its unsolicited pongs must not count as reading.
  for (let n = 0; n < 5000; n++) stalled.socket.ping("x".repeat(125));
  // The system's buffers may grow after they have first been full, which starts the wait again.
  for (let round = 0; round < 40 && connection.readyState === WebSocket.OPEN; round++) {
    last += await fillBuffers(server, firms.MM1.token, connection);
    stalled.socket.pong();
    await once(connection, "pong");
    vi.advanceTimersByTime(15_000);
  }
  expect(connection.readyState).toBe(WebSocket.CLOSING);
  expect(connection.bufferedAmount).toBeLessThan(400 * 1024);
  await (await firms.MM2.stream(0)).until(({ seq }) => seq === last / 2);
  stalled.socket.resume();
  expect(await stalled.closed).toBe(4008);
  const rest = await firms.MM1.stream(stalled.events().at(-1).seq);
  await rest.until(({ seq }) => seq === last);
  expect([...stalled.events(), ...rest.events()].every(({ seq }, index) => seq === index + 1)).toBe(true);
});

describe.each([
  ["a replay", 0],
  ["live events", undefined],
])("a slow reader of %s", (_, after) => {
  /** A client whose pongs the test sends. To the server it has read only as far as the last one. */
  async function slowReader() {
    fakeIntervals();
    const server = await testServer();
    const { firms } = await testSession(server.url);
    if (after === 0) await flood(server, firms.MM1.token, 1500);
    const query = `token=${firms.MM1.token}${after === 0 ? "&after=0" : ""}`;
    const socket = new WebSocket(`${server.url.replace("http", "ws")}/v1/stream?${query}`, { autoPong: false });
    onTestFinished(() => socket.terminate());
    const pings: { payload: Buffer; afterEvents: number }[] = [];
    let events = 0;
    socket.on("ping", (payload) => pings.push({ payload, afterEvents: events }));
    const arrived = new Promise((resolve) =>
      socket.on("message", (data) => String(data).includes('"seq"') && ++events === 3000 && resolve(events)),
    );
    await once(socket, "open");
    if (after !== 0) await flood(server, firms.MM1.token, 1500);
    await arrived;
    const [connection] = server.app.websocketServer.clients;
    const readTo = (seq: number) => {
      socket.pong(pings.findLast(({ afterEvents }) => afterEvents <= seq)!.payload);
      return once(connection, "pong");
    };
    const isOpenAfter = (seconds: number) => {
      vi.advanceTimersByTime(seconds * 1000);
      return connection.readyState === WebSocket.OPEN;
    };
    return { socket, pings, readTo, isOpenAfter };
  }

  test("is kept while it takes two events a second, one at a time", async () => {
    const { pings, readTo, isOpenAfter } = await slowReader();
    let seq = 0;
    for (const { afterEvents } of pings.slice(0, 30)) {
      expect(isOpenAfter((afterEvents - seq) / 2)).toBe(true);
      seq = afterEvents;
      await readTo(seq);
    }
    expect(seq).toBeGreaterThan(500);
  });

  test("is kept while it takes 1,000 at a time and handles two a second, and closed when it stops", async () => {
    const { socket, readTo, isOpenAfter } = await slowReader();
    await readTo(1000);
    expect(isOpenAfter(500)).toBe(true);
    await readTo(2000);
    expect(isOpenAfter(500)).toBe(true);
    // The longest wait that the manual states: 10 minutes, plus 32 s, plus 30 s after the last pong.
    expect(isOpenAfter(162)).toBe(false);
    expect((await once(socket, "close"))[0]).toBe(4008);
  });
});

test("a client's own ping is answered", async () => {
  const { socket } = await (await testSession((await testServer()).url)).firms.MM1.stream();
  socket.ping("mine");
  expect(String(await once(socket, "pong"))).toBe("mine");
});

test("a connection that answers no ping is dropped, and one that does is kept", async () => {
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  try {
    const server = await testServer();
    const { firms } = await testSession(server.url);
    const alive = await firms.MM1.stream();
    const dead = new WebSocket(`${server.url.replace("http", "ws")}/v1/stream?token=${firms.MM2.token}`, {
      autoPong: false,
    });
    await once(dead, "open");
    const [connection] = server.app.websocketServer.clients;
    vi.advanceTimersByTime(15_000);
    await once(connection, "pong");
    vi.advanceTimersByTime(15_000);
    expect((await once(dead, "close"))[0]).toBe(1006);
    await firms.BROKER.post("/v1/auctions", pair());
    expect((await alive.until(({ seq }) => seq === 1)).type).toBe("rfr");
  } finally {
    vi.useRealTimers();
  }
});
