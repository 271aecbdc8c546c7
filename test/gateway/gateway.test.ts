// The gateway as a door sees it, with no transport.
import { Writable } from "node:stream";
import { describe, expect, test } from "vitest";
import { fingerprintOf } from "../../src/gateway/idempotency.js";
import { A, pair, quote, testServer } from "../support/sandbox.js";

const BID = { instrument: A, side: "buy", quantity: 10, price: "1.05" };

async function start(options = {}) {
  const logged: string[] = [];
  const stream = new Writable({
    write(line, _, done) {
      logged.push(JSON.parse(line).msg);
      done();
    },
  });
  const { gateway } = await testServer({ log: { level: "error", stream }, ...options });
  async function open(settings = {}) {
    const series = [{ symbol: A, awayQuote: quote("1.00", "1.20") }];
    const created = await gateway.createSession({ clock: "manual", series, ...settings });
    const [broker, maker] = created.firms.map(({ token }) => gateway.authenticate(token)!);
    return { broker: broker!, maker: maker!, operator: gateway.authenticate(created.operatorToken)! };
  }
  const submit = (caller, type, body?, target?): Promise<any> => gateway.submit(caller, { type, body, target });
  const subscribe = (caller, send): Promise<number[]> =>
    new Promise((resolve) => {
      const closes: number[] = [];
      gateway.admit(caller, { operation: "stream", label: "stream" }, (admission) => {
        admission.subscribe({}, { backlog: () => 0, send, close: (code) => closes.push(code) });
        resolve(closes);
      });
    });
  return { open, submit, subscribe, logged };
}

const storedOrders = ({ session }) => session.store.orders.list({ session: session.key, after: 0, limit: 100 });

test("an outcome is accepted, refused or rejected, and an accepted command is on disk by then", async () => {
  const { open, submit } = await start();
  const { broker, operator } = await open();
  expect(await submit(broker, "submitOrder", BID)).toMatchObject({
    status: "accepted",
    isReplay: false,
    result: { orderId: "BROKER-1", price: "1.05" },
  });
  expect(storedOrders(broker)).toHaveLength(1);
  expect(
    await submit(broker, "startAuction", pair({ price: "0.50", contra: { guarantee: "autoMatch" } })),
  ).toMatchObject({
    status: "refused",
    refusal: { rule: expect.stringContaining("971.1NY") },
  });
  for (const [caller, body, code] of [
    [broker, { ...BID, quantity: "ten" }, "INVALID_REQUEST"],
    [broker, { ...BID, colour: "red" }, "INVALID_REQUEST"],
    [broker, undefined, "INVALID_REQUEST"],
    [broker, { ...BID, instrument: "S9" }, "NOT_FOUND"],
    [operator, BID, "FORBIDDEN"],
  ])
    expect(await submit(caller, "submitOrder", body)).toMatchObject({ status: "problem", problem: { code } });
  expect((await submit(broker, "advanceClock", { ms: 1 })).problem.code).toBe("FORBIDDEN");
  expect(storedOrders(broker)).toHaveLength(1);
});

test("a repeat is a replay of the first outcome, also of a refusal, and also within one commit", async () => {
  const { open, submit } = await start();
  const { broker } = await open();
  const refused = pair({ price: "0.50", contra: { guarantee: "autoMatch" }, clientOrderId: "p" });
  for (const [type, body] of [
    ["submitOrder", { ...BID, clientOrderId: "o" }],
    ["startAuction", refused],
  ]) {
    const [first, second] = await Promise.all([submit(broker, type, body), submit(broker, type, body)]);
    expect(first.isReplay).toBe(false);
    for (const repeat of [second, await submit(broker, type, body)])
      expect(repeat).toEqual({ ...first, isReplay: true });
  }
  expect(storedOrders(broker)).toHaveLength(1);
});

test("the rate limit holds at any door, for each caller by itself", async () => {
  const { open, submit } = await start({ rateLimit: 3 });
  const { broker, maker } = await open();
  const outcomes = await Promise.all(
    [broker, broker, broker, broker, maker].map((one) => submit(one, "submitOrder", BID)),
  );
  expect(outcomes.map(({ status, problem }) => problem?.code ?? status)).toEqual([
    ...Array(3).fill("accepted"),
    "RATE_LIMITED",
    "accepted",
  ]);
});

describe("a fingerprint", () => {
  const of = (terms) => fingerprintOf({ tag: "order", positionalFields: ["side", "guarantee.kind"] }, terms);
  const terms = { side: "buy", guarantee: { kind: "stop" }, clientOrderId: "a" };

  test("takes in a field that nobody listed, at any depth", () => {
    const others = [{ minimum: 0 }, { minimum: 1 }, { most: 1 }, { guarantee: { kind: "stop", minimum: 1 } }];
    expect(new Set([{}, ...others].map((more) => of({ ...terms, ...more }))).size).toBe(5);
  });

  test("is unchanged by a new field at its default, and by the order of fields", () => {
    expect(of({ ...terms, minimum: null })).toBe('["order","buy","stop"]');
    expect(of({ ...terms, a: 1, b: 2 })).toBe(of({ b: 2, a: 1, ...terms }));
  });
});

test("an update that finds no row fails that session's part of a commit, and no other's", async () => {
  const { open, submit, logged } = await start();
  const [first, broken, last] = [await open(), await open(), await open()];
  await submit(broken.maker, "submitOrder", BID);
  const { session } = broken.maker;
  session.store.file.db.exec("CREATE TRIGGER lose BEFORE UPDATE ON orders BEGIN SELECT RAISE(IGNORE); END");
  const outcomes = await Promise.all([
    submit(first.maker, "submitOrder", BID),
    submit(broken.maker, "cancelOrder", undefined, "MM1-1"),
    submit(last.maker, "submitOrder", BID),
  ]);
  expect(outcomes.map(({ status }) => status)).toEqual(["accepted", "problem", "accepted"]);
  expect([first, last].map(({ maker }) => storedOrders(maker).length)).toEqual([1, 1]);
  expect(logged).toEqual([expect.stringContaining(session.id)]);
  // Its memory is as stored: the order is open again.
  expect([...session.exchange.openOrders.keys()]).toEqual(["MM1-1"]);
  expect((await submit(broken.maker, "submitOrder", BID)).status).toBe("accepted");
});

test("a subscriber that throws is closed and logged, and every other hears of the commit", async () => {
  const { open, submit, subscribe, logged } = await start();
  const [here, there] = [await open(), await open()];
  const heard: string[] = [];
  const hear = (who) => (frames) => heard.push(...frames.map((frame) => `${who} ${JSON.parse(frame).type}`));
  const closes = await subscribe(here.maker, (frames) => {
    if (!frames[0].includes("hello")) throw new Error("broken");
  });
  await subscribe(here.broker, hear("here"));
  await subscribe(there.broker, hear("there"));
  const outcomes = await Promise.all([here, there].map(({ maker }) => submit(maker, "submitOrder", BID)));
  expect(outcomes.map(({ status }) => status)).toEqual(["accepted", "accepted"]);
  expect(heard).toEqual(["here hello", "there hello", "here bbo", "there bbo"]);
  expect(closes).toEqual([1013]);
  expect(logged).toEqual([expect.stringContaining("closed a stream of MM1")]);
});
