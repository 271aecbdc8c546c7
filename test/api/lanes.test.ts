import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { setImmediate } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { MESSAGES_PER_TURN } from "../../src/fix/logged-on.js";
import { FLOOD_REQUESTS, Floods, TRADING_MS } from "../../src/gateway/floods.js";
import { FLOOD_SHARE, LANE_SHARE, Lanes, MAX_WAITING, SESSION_SHARE } from "../../src/gateway/lanes.js";
import { fixSession } from "../fix/client.js";
import { order as fixOrder, gtx } from "../fix/messages.js";
import { B, ok, pair, testServer, testSession } from "../support/sandbox.js";

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);
const owner = (key: number, firm: string | null, clock: "realtime" | "manual" = "realtime") => ({
  session: { key, settings: { clock }, mustWait: () => false },
  firm,
});

function flood(lanes: Lanes, count: number, who = owner(1, "MM1")) {
  const admitted: number[] = [];
  for (const index of upTo(count)) lanes.admit(who, () => admitted.push(index));
  return admitted;
}

test("a firm's requests go ahead in order, a share a turn, and everyone else's at once", async () => {
  const lanes = new Lanes();
  const admitted = flood(lanes, 200);
  expect(admitted).toEqual(upTo(LANE_SHARE));
  for (const other of [owner(1, "MM2"), owner(1, null), owner(2, "MM1")])
    expect(flood(lanes, 2, other)).toEqual([0, 1]);
  await setImmediate();
  lanes.admit(owner(1, "MM1"), () => admitted.push(200));
  while (admitted.length < 201) {
    const before = admitted.length;
    await setImmediate();
    expect(admitted.length - before).toBeLessThanOrEqual(LANE_SHARE);
  }
  expect(admitted).toEqual(upTo(201));
  await setImmediate();
  expect(flood(lanes, 1)).toEqual([0]);
});

test.each([
  [8, SESSION_SHARE / 8],
  [100, 1],
])("%i firms that flood one session get %i a turn each, and one more firm goes at once", async (firms, share) => {
  const lanes = new Lanes();
  const floods = upTo(firms).map((index) => flood(lanes, 40, owner(1, `F${index}`)));
  await setImmediate();
  const before = floods.map(({ length }) => length);
  await setImmediate();
  expect(floods.map(({ length }, index) => length - before[index]!)).toEqual(Array(firms).fill(share));
  expect(flood(lanes, 1, owner(1, "QUIET"))).toEqual([0]);
});

test("a flood gets smaller turns, but only while another firm trades", async () => {
  let now = 0;
  const lanes = new Lanes(new Floods(() => now));
  const busy = owner(1, "MM1");
  const shareAfter = async (requests: number) => {
    const admitted = flood(lanes, requests, busy);
    while (admitted.length < requests) await setImmediate();
    await setImmediate();
    const { length } = flood(lanes, LANE_SHARE, busy);
    for (const _ of upTo(LANE_SHARE)) await setImmediate();
    return length;
  };
  flood(lanes, 1, owner(1, null));
  flood(lanes, 1, owner(3, "MM2", "manual"));
  expect(await shareAfter(FLOOD_REQUESTS), "beside an operator, and a manual clock").toBe(LANE_SHARE);
  flood(lanes, 1, owner(2, "MM2"));
  expect(await shareAfter(1), "beside a firm").toBe(FLOOD_SHARE);
  now += 2000;
  expect(await shareAfter(50), "a burst, after a rest").toBe(LANE_SHARE);
  now += TRADING_MS;
  expect(await shareAfter(FLOOD_REQUESTS), "once the firm has stopped").toBe(LANE_SHARE);
});

test("a full lane holds back its owner's connections alone, and reads them in order once it has room", async () => {
  const lanes = new Lanes();
  const read: number[][] = [];
  const admitted = flood(lanes, LANE_SHARE + MAX_WAITING - 1);
  const holdBack = (index: number, firm = "MM1") =>
    lanes.holdBack(owner(1, firm), () => read.push([index, admitted.length]));
  expect(holdBack(0)).toBe(false);
  flood(lanes, 3);
  expect([holdBack(1), holdBack(2, "MM2"), holdBack(3)]).toEqual([true, false, true]);
  while (lanes.mayBeFull) await setImmediate();
  expect(read).toEqual([
    [1, LANE_SHARE + 3],
    [3, LANE_SHARE + 4],
  ]);
});

type Request = [token: string, route: string, body?: object];

/** Returns a function that writes requests without waiting for replies, and gives the status of each. */
async function pipeline(url: string) {
  const socket = connect(Number(new URL(url).port), "127.0.0.1").setEncoding("utf8");
  onTestFinished(() => void socket.destroy());
  await once(socket, "connect");
  const send = async (requests: Request[], how: "write" | "end" = "write") => {
    const texts = requests.map(([token, route, body]) => {
      const json = JSON.stringify(body) ?? "";
      return `${route} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer ${token}\r\nContent-Length: ${json.length}\r\n\r\n${json}`;
    });
    socket[how](texts.join(""));
    let received = "";
    const statuses = () => [...received.matchAll(/HTTP\/1\.1 (\d+)/g)].map(([, status]) => Number(status));
    if (how === "end") await once(socket.resume(), "close");
    else while (statuses().length < requests.length) received += (await once(socket, "data"))[0];
    return statuses();
  };
  // After this request the server has accepted the connection, but does not know which firm uses it.
  await send([["none", "GET /healthz"]]);
  return send;
}

const order = ({ token }, quantity = 1): Request => [
  token,
  "POST /v1/orders",
  { instrument: B, side: "buy", quantity, price: 1 },
];

/**
 * A session whose progress is counted rather than timed: the requests that were parsed, and the orders that were
 * stamped.
 */
async function watchedSession(options = {}) {
  const server = await testServer(options);
  const session = await testSession(server.url);
  const { exchange } = server.registry.authenticate(session.operator.token)!.session;
  const parsed: string[] = [];
  server.app.server.prependListener("request", ({ url }) => parsed.push(url!));
  return { ...session, ...(session.firms as any), server, exchange, parsed };
}

test.each([1, 16, 200])("a rival's 600 orders on %i connections do not come before a later response", async (count) => {
  const { url, BROKER, MM1, MM2, exchange, parsed } = await watchedSession();
  await ok(BROKER.post("/v1/auctions", pair()));
  const [respond, ...rival] = await Promise.all(upTo(1 + count).map(() => pipeline(url)));
  const before = exchange.counters.arrivals;
  parsed.length = 0;

  const orders = rival.map((send) => send(upTo(Math.ceil(600 / count)).map(() => order(MM1))));
  const response = { side: "sell", quantity: 10, price: "1.17" };
  expect(await respond!([[MM2.token, "POST /v1/auctions/A1/responses", response]])).toEqual([201]);
  expect(exchange.openOrders.get("MM2-1").sequence - before).toBeLessThanOrEqual(2 * LANE_SHARE + 1);
  // The rival's requests are not parsed first either. Each connection that is read gives one piece: about five
  // requests.
  const read = Math.min(count, LANE_SHARE + MAX_WAITING);
  expect(parsed.indexOf("/v1/auctions/A1/responses")).toBeLessThanOrEqual(
    2 * LANE_SHARE + read * Math.min(6, 600 / count),
  );
  expect(new Set((await Promise.all(orders)).flat())).toEqual(new Set([201]));
});

test("requests over the rate limit are refused, and hold up no one either", async () => {
  const { url, MM1, MM2, parsed } = await watchedSession({ rateLimit: 1 });
  const [sendBusy, sendQuiet] = await Promise.all([pipeline(url), pipeline(url)]);
  const burst = sendBusy(upTo(200).map(() => order(MM1)));
  expect(await sendQuiet([[MM2.token, "GET /v1/session"]])).toEqual([200]);
  expect(parsed.indexOf("/v1/session")).toBeLessThan(LANE_SHARE);
  expect((await burst).slice(0, 2)).toEqual([201, 429]);
});

test("one connection's requests run in order, with and without a body, whoever's they are", async () => {
  const { url, MM1, MM2, operator } = await watchedSession();
  const send = await pipeline(url);
  const statuses = await send([
    order(MM1),
    [MM1.token, "DELETE /v1/orders/MM1-1"],
    ...upTo(300).map((index) => order(MM1, 1 + index)),
    ["wrong", "GET /v1/session"],
    order(MM2),
    [operator.token, `PUT /v1/control/series/${B}/status`, { status: "halted" }],
    [MM1.token, "DELETE /v1/orders/MM1-301"],
  ]);
  expect(statuses).toEqual([201, 200, ...Array(300).fill(201), 401, 201, 200, 200]);
  const events = (await operator.all("/v1/events")).filter(({ type }) => /^(order|status|series)/i.test(type));
  expect(events.map(({ firm = "operator" }) => firm)).toEqual([...Array(302).fill("MM1"), "MM2", "operator", "MM1"]);
  expect(events.slice(2, 302).map(({ quantity }) => quantity)).toEqual(upTo(300).map((index) => 1 + index));
});

test("what a firm sent before it closed its side of the connection is all carried out", async () => {
  const { url, MM1 } = await watchedSession();
  const send = await pipeline(url);
  await send(
    upTo(100).map(() => order(MM1)),
    "end",
  );
  expect(await MM1.all("/v1/orders")).toHaveLength(100);
});

test("a stopping server replies to the requests that it had held back", async () => {
  const { url, server, MM1 } = await watchedSession();
  const connections = await Promise.all(upTo(2 * (LANE_SHARE + MAX_WAITING)).map(() => pipeline(url)));
  const holdBack = vi.spyOn(server.gateway, "holdBack");
  const replies = Promise.all(connections.map((send) => send([order(MM1)])));
  while (!holdBack.mock.results.some(({ value }) => value)) await setImmediate();
  await server.close();
  expect(await replies).toEqual(connections.map(() => [201]));
});

test("a stream on the second listener of `localhost` gets the frame behind its handshake", async () => {
  const { server, MM1 } = await watchedSession();
  // Fastify makes a second listener like this one when `localhost` has two addresses.
  const second = createServer().on("upgrade", (...args) => server.app.server.emit("upgrade", ...args));
  onTestFinished(() => void second.close());
  await once(second.listen(0, "127.0.0.1"), "listening");
  const socket = connect((second.address() as any).port, "127.0.0.1").setEncoding("latin1");
  const upgrade = "Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13";
  const head = `GET /v1/stream?token=${MM1.token} HTTP/1.1\r\nHost: localhost\r\n${upgrade}`;
  const [ping, pong] = ["\x89\x82\0\0\0\0hi", "\x8a\x02hi"];
  socket.end(`${head}\r\nSec-WebSocket-Key: ${"A".repeat(22)}==\r\n\r\n${ping}`, "latin1");
  expect((await socket.toArray()).join("")).toContain(pong);
});

test("a rival's 600 FIX orders do not come before a later response, by either door", async () => {
  const { server, url, firms, operator, fix } = await fixSession();
  await ok(firms.BROKER!.post("/v1/auctions", pair()));
  const [rival, responder, send] = await Promise.all([fix("MM1"), fix("MM2"), pipeline(url)]);
  const { exchange } = server.registry.authenticate(operator.token)!.session;
  const before = exchange.counters.arrivals;

  const [reports] = await Promise.all([
    rival.exchange(...upTo(600).map((index) => fixOrder(`11=o${index}|44=0.50`))),
    responder.expect(gtx(), "35=8|150=0"),
    send([[firms.MM2!.token, "POST /v1/auctions/A1/responses", { side: "sell", quantity: 10, price: "1.17" }]]),
  ]);
  for (const id of ["MM2-1", "MM2-2"])
    expect(exchange.openOrders.get(id)!.sequence - before).toBeLessThanOrEqual(MESSAGES_PER_TURN * LANE_SHARE + 2);
  expect(reports.map((report) => report[11])).toEqual(upTo(600).map((index) => `o${index}`));
});
