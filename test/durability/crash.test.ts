// CUBE_CRASH_ROUNDS sets the number of kills. Each is at a random moment, under load, on one growing file.
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { serveCli } from "../support/cli.js";
import { quote, scratchFolder, sessionAt, testSession } from "../support/sandbox.js";

const ROUNDS = Number(process.env.CUBE_CRASH_ROUNDS ?? 5);
const ROUNDS_PER_SESSION = 3;
const SYMBOLS = Array.from({ length: 6 }, (_, n) => `XYZ270115C0005000${n}`);
const SETTINGS = {
  clock: "realtime",
  windowMs: { min: 100, max: 150 },
  series: SYMBOLS.map((symbol) => ({ symbol, awayQuote: quote("1.00", "1.20") })),
};

/** Trades in one series until the server dies. Each request is added to `sent` before it is sent. */
async function trade({ firms }, instrument, round, sent) {
  const send = async (firm, path, fields) => {
    const request = {
      firm,
      path,
      body: { ...fields, clientOrderId: `${round}-${sent.length}` },
      reply: undefined as any,
    };
    sent.push(request);
    request.reply = await firms[firm].post(path, request.body);
    return request.reply.body;
  };
  for (let turn = 0; turn < 1000; turn++) {
    const { auctionId } = await send("BROKER", "/v1/auctions", {
      instrument,
      side: "buy",
      quantity: 100,
      price: 1.19,
      contra: { guarantee: "autoMatch" },
    });
    await send("MM1", `/v1/auctions/${auctionId}/responses`, { side: "sell", quantity: 30, price: 1.15 });
    await send("MM2", "/v1/orders", { instrument, side: "sell", quantity: 5, price: 1.18 });
  }
}

async function checkStored(session, sent, streams) {
  for (const [firm, streamed] of streams) {
    const stored = await (session.firms[firm] ?? session.operator).all("/v1/events");
    expect(stored.every(({ seq }, index) => seq === index + 1)).toBe(true);
    expect(JSON.stringify(stored.slice(0, streamed.length))).toBe(JSON.stringify(streamed));
  }
  const orders = await session.operator.all("/v1/orders");
  const byId = new Map(orders.map((order) => [order.orderId, order]));
  for (const { body, reply } of sent.filter(({ reply }) => reply?.status === 201)) {
    expect(byId.get(reply.body.orderId)).toMatchObject({
      clientOrderId: body.clientOrderId,
      quantity: body.quantity,
      price: String(body.price),
    });
  }
  expect(orders.filter(({ kind, filledQuantity }) => kind === "cube" && filledQuantity !== 100)).toEqual([]);
  const filled = new Map<string, number>();
  for (const { orderId, quantity } of await session.operator.all("/v1/fills"))
    filled.set(orderId, (filled.get(orderId) ?? 0) + quantity);
  expect(orders.filter(({ orderId, filledQuantity }) => filledQuantity !== (filled.get(orderId) ?? 0))).toEqual([]);
}

/** A retry gets the first reply, if there was one. A request that was cut off is carried out once, now or before. */
async function checkRetries(session, sent) {
  await Promise.all(
    sent.map(async ({ firm, path, body, reply }) => {
      const again = await session.firms[firm].post(path, body);
      if (reply) expect([again.status, again.text]).toEqual([reply.status, reply.text]);
      else expect([201, 422]).toContain(again.status);
    }),
  );
  const ids = (await session.operator.all("/v1/orders"))
    .filter(({ kind }) => kind !== "contra")
    .map(({ clientOrderId }) => clientOrderId);
  expect(new Set(ids).size).toBe(ids.length);
}

test(`nothing acknowledged or streamed is lost in ${ROUNDS} kills`, { timeout: ROUNDS * 60_000 }, async () => {
  const args = ["--db", join(scratchFolder(), "crash.db"), "--rate-limit", "0"];
  let server = await serveCli(args);
  let session = await testSession(server.url, SETTINGS);
  const totals = { replied: 0, cutOff: 0, streamed: 0 };
  for (const [round, delayMs] of fc
    .sample(fc.noBias(fc.integer({ min: 0, max: 200 })), { seed: 1, numRuns: ROUNDS })
    .entries()) {
    if (round % ROUNDS_PER_SESSION === ROUNDS_PER_SESSION - 1) session = await testSession(server.url, SETTINGS);
    const streams = Object.entries({
      operator: await session.operator.stream(0),
      MM1: await session.firms.MM1.stream(0),
    });
    const { lastSeq } = (await session.operator.get("/v1/session")).body;
    const sent: any[] = [];
    const load = Promise.allSettled(SYMBOLS.map((symbol) => trade(session, symbol, round, sent)));
    await streams[0][1].until(({ seq }) => seq > lastSeq);
    await sleep(delayMs);
    server.child.kill("SIGKILL");
    for (const outcome of await load)
      if (outcome.status === "rejected") expect(outcome.reason).toBeInstanceOf(TypeError);
    await Promise.all([server.exited, ...streams.map(([, stream]) => stream.closed)]);

    server = await serveCli(args);
    session = sessionAt(server.url, session.created);
    await checkStored(
      session,
      sent,
      streams.map(([firm, stream]) => [firm, stream.events()]),
    );
    await checkRetries(session, sent);
    totals.replied += sent.filter(({ reply }) => reply).length;
    totals.cutOff += sent.filter(({ reply }) => !reply).length;
    totals.streamed += streams[0][1].events().filter(({ seq }) => seq > lastSeq).length;
    for (const [, stream] of streams) stream.frames.length = 0;
  }
  console.log(totals);
  expect(Math.min(...Object.values(totals))).toBeGreaterThan(0);
});
