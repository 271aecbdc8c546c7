import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import {
  A,
  B,
  ok,
  pair,
  quote,
  SPREAD,
  scratchFolder,
  sessionAt,
  testServer,
  testSession,
} from "../support/sandbox.js";

/** A has 1.00 to 1.20 on the book and B 0.40 to 0.50, so the spread S1 is 0.50 to 0.80. */
async function market(settings = {}, options = {}) {
  const server = await testServer(options);
  const session = await testSession(server.url, { firms: ["BROKER", "MM1", "MM2"], ...settings });
  await ok(session.firms.MM2!.put(`/v1/quotes/${A}`, quote("1.00", "1.20", 9000)));
  await ok(session.firms.MM2!.put(`/v1/quotes/${B}`, quote("0.40", "0.50", 9000)));
  await ok(session.firms.BROKER!.post("/v1/strategies", SPREAD));
  return { server, ...session };
}

const KINDS = [
  {
    name: "single-leg",
    instrument: A,
    rule: "971.1NY.02",
    limit: "1.19",
    stop: "1.18",
    inside: "1.15",
    outside: "1.25",
    marketable: "1.00",
  },
  {
    name: "complex",
    instrument: "S1",
    rule: "971.2NY.01",
    limit: "0.70",
    stop: "0.68",
    inside: "0.65",
    outside: "0.75",
    marketable: "0.50",
  },
];

function acts(session, { instrument, limit, stop, inside, marketable }) {
  const start = async (more = {}, firm = "BROKER") => {
    const sent = pair({ instrument, price: limit, contra: { guarantee: "stop", price: stop }, ...more });
    return (await ok(session.firms[firm].post("/v1/auctions", sent))).auctionId;
  };
  const respond = (firm, id, quantity, price) =>
    ok(session.firms[firm].post(`/v1/auctions/${id}/responses`, { side: "sell", quantity, price }));
  const order = (firm, side, price, more = {}) =>
    ok(session.firms[firm].post("/v1/orders", { instrument, side, price, quantity: 5, ...more }));
  return {
    start,
    respond,
    order,
    alerts: () => session.operator.all("/v1/alerts"),
    endEarly: async (firm = "MM1") => respond(firm, await start(), 1, marketable),
    /** The auction is ended by the next one, or by the clock. */
    stack: async (sizes = [60, 41], prices = [inside, inside]) => {
      const id = await start();
      return [await respond("MM1", id, sizes[0], prices[0]), await respond("MM1", id, sizes[1], prices[1])];
    },
  };
}

describe.each(KINDS)("in a $name auction", (kind) => {
  const setUp = async (settings = {}) => {
    const session = await market(settings);
    return { ...session, ...acts(session, kind) };
  };

  test("the initiator's GTX order raises selfResponse at once, for it alone, and still trades", async () => {
    const { start, respond, firms, advance, alerts } = await setUp();
    const [own, other] = [await firms.BROKER!.stream(), firms.MM1!];
    await respond("MM1", await start(), 10, kind.inside);
    expect(await alerts()).toEqual([]);
    await respond("BROKER", "A1", 10, kind.inside);
    const alert = await own.until(({ type }) => type === "alert");
    expect(alert).toMatchObject({ firm: "BROKER", kind: "selfResponse", rule: `${kind.rule}(a)` });
    expect(alert.evidence).toEqual({ orderIds: ["BROKER-3"], auctionIds: ["A1"] });
    await advance(600);
    expect((await firms.BROKER!.get("/v1/orders/BROKER-3")).body.status).toBe("filled");
    expect(await firms.BROKER!.all("/v1/alerts")).toEqual([alert]);
    expect(await other.all("/v1/alerts")).toEqual([]);
  });

  test("so does one that ends the auction", async () => {
    const { endEarly, alerts } = await setUp();
    await endEarly("BROKER");
    expect(await alerts()).toMatchObject([{ kind: "selfResponse", evidence: { auctionIds: ["A1"] } }]);
  });

  test("the initiator's order raises selfResponse only if it counts as a response at the end", async () => {
    const { start, order, advance, alerts, firms } = await setUp();
    await start();
    await order("BROKER", "sell", kind.outside);
    await ok(firms.BROKER!.delete(`/v1/orders/${(await order("BROKER", "sell", kind.inside)).orderId}`));
    await order("MM1", "sell", kind.inside);
    const { orderId } = await order("BROKER", "sell", kind.inside);
    expect(await alerts()).toEqual([]);
    await advance(600);
    expect(await alerts()).toMatchObject([{ kind: "selfResponse", evidence: { orderIds: [orderId] } }]);
  });

  test.each([
    [60_000, 1],
    [60_000.001, 0],
  ])("three early ends over %d ms raise %d earlyEndPattern", async (ms, count) => {
    const { endEarly, advance, alerts } = await setUp();
    await endEarly();
    await advance(ms);
    await endEarly();
    await endEarly("MM2");
    expect(await alerts()).toEqual([]);
    await endEarly();
    const evidence = { orderIds: ["MM1-1", "MM1-2", "MM1-3"], auctionIds: ["A1", "A2", "A4"] };
    expect(await alerts()).toMatchObject(
      Array(count).fill({ firm: "MM1", kind: "earlyEndPattern", rule: `${kind.rule}(b)`, evidence }),
    );
  });

  test("a pattern starts afresh after its alert, and a paired order is no part of one", async () => {
    const { start, endEarly, alerts } = await setUp({ conduct: { earlyEndCount: 2 } });
    for (let count = 0; count < 5; count++) await endEarly();
    for (let count = 0; count < 4; count++) await start();
    expect((await alerts()).map(({ evidence }) => evidence.auctionIds)).toEqual([
      ["A1", "A2"],
      ["A3", "A4"],
    ]);
  });

  test.each([
    // Guarantees of 1 + 1 + 1, against 1 for an order of 3, and against 2 for one of 6.
    [[1, 1, 1], 10_000, 1],
    [[2, 2, 2], 10_000, 1],
    [[1, 1, 1], 10_000.001, 0],
    // 1 + 1 + 1 is no more than 3, for an order of 8; and 12 is no more than 12.
    [[2, 2, 4], 0, 0],
    [[10, 10, 10], 0, 0],
  ])("auctions for %j over %d ms raise %d orderSplitting", async ([first, second, third], ms, count) => {
    const { start, advance, alerts } = await setUp();
    await start({ quantity: first });
    await start({ quantity: second });
    await advance(ms || 1);
    expect(await alerts()).toEqual([]);
    await start({ quantity: third });
    const evidence = { orderIds: ["BROKER-1", "BROKER-3", "BROKER-5"], auctionIds: ["A1", "A2", "A3"] };
    expect(await alerts()).toMatchObject(
      Array(count).fill({ firm: "BROKER", kind: "orderSplitting", rule: `${kind.rule}(c)`, evidence }),
    );
  });

  test("another firm, side or instrument is no part of a split", async () => {
    const { start, alerts } = await setUp();
    await start({ quantity: 1 });
    await start({ quantity: 1 });
    await start({ quantity: 1 }, "MM1");
    await start({ quantity: 1, side: "sell", price: kind.inside });
    await start({ quantity: 1, instrument: B, price: "0.49", contra: { guarantee: "autoMatch" } });
    expect(await alerts()).toEqual([]);
  });

  test.each([
    ["101 of 100", [60, 41], 60_000, 1],
    ["101 of 100", [60, 41], 60_000.001, 0],
    ["100 of 100", [60, 40], 60_000, 0],
  ])("responses for %s (%j) in three auctions over %d ms raise %d responseStacking", async (_, sizes, ms, count) => {
    const { stack, respond, advance, alerts } = await setUp();
    await stack();
    await advance(600);
    await stack();
    await advance(ms - 600);
    await stack(sizes);
    await respond("MM2", "A3", 100, kind.inside);
    expect(await alerts()).toEqual([]);
    await advance(600);
    const evidence = { orderIds: [1, 2, 3, 4, 5, 6].map((number) => `MM1-${number}`), auctionIds: ["A1", "A2", "A3"] };
    expect(await alerts()).toMatchObject(
      Array(count).fill({ firm: "MM1", kind: "responseStacking", rule: `${kind.rule}(d)`, evidence }),
    );
  });

  test("a stack is of responses that stand, at one limit price, at their capped sizes", async () => {
    const { start, stack, respond, order, advance, alerts, firms } = await setUp({ conduct: { stackingCount: 1 } });
    await stack([100, 100], [kind.inside, kind.stop]);
    await stack([100, 100], [kind.outside, kind.outside]);
    await ok(firms.MM1!.delete(`/v1/orders/${(await stack())[0].orderId}`));
    await respond("MM1", await start(), 5000, kind.inside);
    await respond("MM1", await start(), 96, kind.inside);
    await order("MM1", "sell", kind.inside);
    await advance(600);
    expect(await alerts()).toMatchObject([{ evidence: { orderIds: ["MM1-8", "MM1-9"], auctionIds: ["A5"] } }]);
  });

  test.each([
    ["customer", "firm", "BROKER", 999.999, 1],
    ["marketMaker", "professional", "BROKER", 999.999, 1],
    ["customer", "firm", "BROKER", 1000, 0],
    ["customer", "firm", "MM1", 1, 0],
    ["customer", "professional", "BROKER", 1, 0],
    ["customer", "brokerDealer", "BROKER", 1, 0],
    ["firm", "marketMaker", "BROKER", 1, 0],
  ])(
    "BROKER's %s order met by a %s order of %s after %d ms raises %d exposureViolation",
    async (resting, arriving, firm, ms, count) => {
      const { order, advance, alerts } = await setUp();
      await order("BROKER", "buy", kind.inside, { capacity: resting });
      await advance(ms);
      expect((await order(firm, "sell", kind.inside, { capacity: arriving })).status).toBe("filled");
      const evidence = { orderIds: ["BROKER-1", "BROKER-2"], auctionIds: [], tradeId: "T1" };
      expect(await alerts()).toMatchObject(
        Array(count).fill({ firm: "BROKER", kind: "exposureViolation", rule: "935NY", evidence }),
      );
    },
  );

  test("a Customer's order filled by the firm's own Contra Order raises nothing", async () => {
    const { start, advance, alerts, firms } = await setUp();
    await start();
    await advance(600);
    expect(await firms.BROKER!.all("/v1/fills")).not.toEqual([]);
    expect(await alerts()).toEqual([]);
  });
});

test("a quote in a leg that ends Complex CUBEs is a pattern too", async () => {
  const session = await market();
  const { start, alerts } = acts(session, KINDS[1]!);
  for (let count = 0; count < 3; count++) {
    await start();
    // The Derived offer falls to 0.65, below the stop.
    await ok(session.firms.MM1!.put(`/v1/quotes/${A}`, quote(null, "1.05")));
    await ok(session.firms.MM1!.put(`/v1/quotes/${A}`, quote(null, null)));
  }
  expect(await alerts()).toMatchObject([{ firm: "MM1", kind: "earlyEndPattern", rule: "971.2NY.01(b)" }]);
});

test("an AON order that takes from a later order is the one whose rest counts", async () => {
  const session = await market();
  const { order, alerts } = acts(session, KINDS[0]!);
  await order("BROKER", "buy", "1.10", { capacity: "customer", allOrNone: true });
  await session.advance(1000);
  expect((await order("BROKER", "sell", "1.10")).status).toBe("filled");
  expect(await alerts()).toEqual([]);
});

test("the short memory of splits finds what a search of all recent auctions finds", async () => {
  const { url } = await testServer();
  const guarantee = (quantity) => Math.max(1, Math.floor((quantity * 2) / 5));
  const sum = (values) => values.reduce((total, value) => total + value, 0);
  const sizes = fc.array(fc.constantFrom(1, 2, 3, 5, 6, 7), { minLength: 12, maxLength: 16 });
  const property = fc.asyncProperty(sizes, fc.integer({ min: 1, max: 4 }), async (quantities, splittingCount) => {
    const session = await testSession(url, { conduct: { splittingCount } });
    const { start, alerts } = acts(session, KINDS[0]!);
    const expected: string[] = [];
    let since: number[] = [];
    for (const quantity of quantities) {
      const id = await start({ quantity });
      since.push(quantity);
      const runs = since.map((_, index) => since.slice(index)).filter((run) => run.length >= splittingCount);
      if (!runs.some((run) => sum(run.map(guarantee)) > guarantee(sum(run)))) continue;
      expected.push(id);
      since = [];
    }
    expect((await alerts()).map(({ evidence }) => evidence.auctionIds.at(-1))).toEqual(expected);
  });
  await fc.assert(property, { seed: 8, numRuns: 20 });
});

describe("memory", () => {
  /** Steps that raise each kind of alert once, with a chance to restart after each. */
  const steps = (session) => {
    const { start, respond, order, endEarly, stack } = acts(session, KINDS[0]!);
    const thrice = (step) => [step, step, step];
    return [
      ...thrice(() => endEarly()),
      ...thrice(() => stack()),
      ...thrice(() => start({ quantity: 1 })),
      () => respond("BROKER", "A9", 1, "1.15"),
      () => session.advance(600),
      () => order("BROKER", "buy", "1.10", { capacity: "customer" }),
      () => order("BROKER", "sell", "1.10"),
    ];
  };

  test("a session that restarts after every step gives the same events as one that never stops", async () => {
    const steady = await market({ seed: 1 });
    for (const step of steps(steady)) await step();
    const kinds = (await steady.operator.all("/v1/alerts")).map(({ kind }) => kind);
    expect([...new Set(kinds)].sort()).toEqual([
      "earlyEndPattern",
      "exposureViolation",
      "orderSplitting",
      "responseStacking",
      "selfResponse",
    ]);

    const db = join(scratchFolder(), "conduct.db");
    let restarted = await market({ seed: 1 }, { db });
    for (const index of steps(restarted).keys()) {
      await steps(restarted)[index]();
      await restarted.server.close();
      const server = await testServer({ db });
      restarted = { server, ...sessionAt(server.url, restarted.created) };
    }
    expect(await restarted.operator.all("/v1/events")).toEqual(await steady.operator.all("/v1/events"));
  }, 60_000);

  test("an order whose commit failed counts toward nothing, and clears nothing", async () => {
    const session = await market();
    const { start, alerts } = acts(session, KINDS[0]!);
    const failOnce = async () => {
      vi.spyOn(session.server.registry.services.store.extensionState, "save").mockImplementationOnce(() => {
        throw new Error("disk full");
      });
      expect((await session.firms.BROKER!.post("/v1/auctions", pair({ quantity: 1 }))).status).toBe(503);
    };
    await start({ quantity: 1 });
    await failOnce();
    await start({ quantity: 1 });
    await failOnce();
    expect(await alerts()).toEqual([]);
    await start({ quantity: 1 });
    expect(await alerts()).toMatchObject([{ evidence: { auctionIds: ["A1", "A2", "A3"] } }]);
  });
});
