import { describe, expect, test } from "vitest";
import { A, B, pair, quote, testServer, testSession } from "../support/sandbox.js";
import { chain, ofType, PATH, simulated } from "./support.js";

const halted = { status: "halted" };
const MARKETS = {
  "the default session": { rate: 4, series: undefined, complex: true },
  "the default session, crowded": { rate: 20, series: undefined, complex: true },
  "empty books and no away quote": { rate: 4, series: chain(6), complex: true },
  "one series": { rate: 1, series: chain(1), complex: false },
  "2,000 series": { rate: 20, series: chain(2000), complex: true },
  "one open series among 2,000": { rate: 1, series: [...chain(1999, halted), chain(2000)[1999]], complex: false },
  "away quotes that are tight, locked, crossed, one-sided or extreme": {
    rate: 4,
    series: [
      quote("1.00", "1.01"),
      quote("2.00", "2.00"),
      quote("2.10", "2.00"),
      quote(null, "0.01"),
      quote("40.00", null),
      quote("99999.98", "99999.99"),
    ].map((awayQuote, index) => ({ ...chain(6)[index], awayQuote })),
    complex: true,
  },
};

describe.each(Object.entries(MARKETS))("in %s", (_name, { rate, series, complex }) => {
  test("the house keeps the rate, lets auctions run their time, and breaks no rule", async () => {
    const seconds = 30;
    const { operator, advance } = await simulated({ auctionsPerSecond: rate, rivals: 3 }, { series });
    await advance(seconds * 1000);
    const events = await operator.all("/v1/events");
    const auctions = await operator.all("/v1/auctions");
    const ended = auctions.filter(({ status }) => status === "ended");

    expect(auctions.length).toBeGreaterThan(0.8 * rate * seconds);
    expect(auctions.length).toBeLessThan(1.2 * rate * seconds);
    expect((await operator.get(PATH)).body.auctionsStarted).toBe(auctions.length);
    expect(new Set(ended.map(({ reason }) => reason))).toEqual(new Set(["timer"]));
    expect(ended.filter((one) => one.finalPrice === one.initiatingPrice).length).toBeGreaterThan(ended.length / 3);
    expect(auctions.some(({ legs }) => legs)).toBe(complex);
    expect(new Set(auctions.map(({ side }) => side)).size).toBe(2);
    expect(new Set(auctions.map(({ quantity }) => quantity < 50)).size).toBe(2);
    expect([...ofType(events, "alert"), ...ofType(events, "orderRejected")]).toEqual([]);

    const open = await operator.all("/v1/orders?status=open");
    const quotes = open.filter(({ firm, kind }) => firm === "SIMQUOTER" && kind === "quote");
    expect(new Set(quotes.map(({ instrument, side }) => instrument + side)).size).toBe(quotes.length);
    const running = auctions.length - ended.length;
    expect(open.filter(({ kind }) => kind !== "quote").length).toBeLessThanOrEqual(running * (2 + 3));
  });
});

test.each([1, 20])("every series' quote drifts inside its away quote, at %d auctions a second", async (rate) => {
  const { operator, advance, created } = await simulated({ auctionsPerSecond: rate, rivals: 0 });
  await advance(60_000);
  const quotes = (await operator.all("/v1/orders")).filter(({ firm }) => firm === "SIMQUOTER");
  for (const { id, awayQuote } of created.series) {
    const prices = (side) =>
      quotes.filter((one) => one.instrument === id && one.side === side).map(({ price }) => +price);
    expect(new Set(prices("buy")).size, id).toBeGreaterThan(1);
    expect(Math.max(...prices("buy"))).toBeLessThan(+awayQuote.ask.price);
    expect(Math.min(...prices("sell"))).toBeGreaterThan(+awayQuote.bid.price);
  }
});

test("with no market to follow, calls fall and puts rise with the strike", async () => {
  const series = ["C00050", "C00055", "P00050", "P00055"].map((name) => ({ symbol: `XYZ270115${name}000` }));
  const { operator } = await simulated({ auctionsPerSecond: 1 }, { series });
  const [call50, call55, put50, put55] = (await operator.all("/v1/instruments")).map(({ bbo }) => +bbo.bid.price);
  expect(call50).toBeGreaterThan(call55!);
  expect(put50).toBeLessThan(put55!);
});

test.each([0, 2, 20])(
  "a firm that answers at the initiating price is filled in seconds, against %d rivals",
  async (rivals) => {
    const { firms, advance } = await simulated({ auctionsPerSecond: 2, rivals });
    const answered = new Set();
    for (let step = 0; step < 20; step++) {
      await advance(250);
      for (const { auctionId, side, quantity, initiatingPrice } of await firms.MM1.all("/v1/auctions?status=running")) {
        if (answered.has(auctionId)) continue;
        answered.add(auctionId);
        const response = { side: side === "buy" ? "sell" : "buy", quantity, price: initiatingPrice };
        expect((await firms.MM1.post(`/v1/auctions/${auctionId}/responses`, response)).body.status).toBe("open");
      }
    }
    expect((await firms.MM1.all("/v1/fills")).length).toBeGreaterThan(0);
  },
);

describe("rivals", () => {
  test("as many as asked compete, at times spread over the window, and some improve the price", async () => {
    const { operator, advance } = await simulated({ auctionsPerSecond: 3, rivals: 4 });
    await advance(20_000);
    const ended = (await operator.all("/v1/auctions")).filter(({ status }) => status === "ended");
    const responses = ended.flatMap(({ responses }) => responses);
    expect(new Set(responses.map(({ firm }) => firm))).toEqual(new Set([1, 2, 3, 4].map((n) => `SIMRIVAL${n}`)));
    expect(new Set(responses.map(({ responseMs }) => Math.floor(responseMs / 100)))).toEqual(new Set([0, 1, 2, 3, 4]));
    expect(ended.some((one) => one.responses.some(({ price }) => price !== one.initiatingPrice))).toBe(true);
  });

  test("0 means that no auction has a response, not even a quote", async () => {
    const { operator, advance } = await simulated({ auctionsPerSecond: 10, rivals: 0 });
    await advance(10_000);
    const auctions = await operator.all("/v1/auctions");
    expect(auctions.length).toBeGreaterThan(50);
    expect(auctions.flatMap(({ responses }) => responses)).toEqual([]);
  });

  test("answer a firm's own auction, which the house leaves to run", async () => {
    const series = [{ symbol: A, awayQuote: quote("1.00", "1.20") }];
    const { operator, firms, advance } = await simulated({ auctionsPerSecond: 50, rivals: 2 }, { series });
    await firms.BROKER.post("/v1/auctions", pair({ contra: { guarantee: "autoMatch" } }));
    await advance(750);
    const { body } = await operator.get("/v1/auctions/A1");
    expect([body.pair.firm, body.reason]).toEqual(["BROKER", "timer"]);
    expect(body.responses.map(({ firm }) => firm).sort()).toEqual(["SIMRIVAL1", "SIMRIVAL2"]);
  });

  test("do not end auctions by making a hidden AON order fillable", async () => {
    const series = [{ symbol: A, awayQuote: quote("1.00", "1.20") }];
    const { operator, firms, advance } = await simulated({ auctionsPerSecond: 1, rivals: 10 }, { series });
    await firms.MM1.post("/v1/orders", { instrument: A, side: "buy", quantity: 201, price: "1.19", allOrNone: true });
    await advance(60_000);
    const reasons = ofType(await operator.all("/v1/events"), "auctionEnded").map(({ reason }) => reason);
    expect(new Set(reasons)).toEqual(new Set(["timer"]));
  });
});

test("a rate of 0 stops the house and withdraws its quotes, also from a halted series", async () => {
  const { operator, advance } = await simulated(
    { auctionsPerSecond: 5, rivals: 2 },
    { series: [{ symbol: A }, { symbol: B }] },
  );
  await advance(3000);
  await operator.put(`/v1/control/series/${B}/status`, halted);
  expect((await operator.put(PATH, { auctionsPerSecond: 0 })).body.auctionsPerSecond).toBe(0);
  const { lastSeq } = (await operator.get("/v1/session")).body;
  await advance(86_400_000);
  const later = (await operator.all("/v1/events")).slice(lastSeq);
  expect([...ofType(later, "rfr"), ...ofType(later, "orderAccepted")]).toEqual([]);
  expect(await operator.all("/v1/orders?status=open")).toEqual([]);
});

test("the house waits while every series is halted, counts what it skips, and takes up a new series", async () => {
  const { operator, advance } = await simulated({ auctionsPerSecond: 1 }, { series: [{ symbol: A, ...halted }] });
  await advance(10_000);
  // Due at 0.25 s, 1.25 s and so on, and each is given up a second later.
  expect((await operator.get(PATH)).body).toMatchObject({ auctionsStarted: 0, auctionsSkipped: 9 });
  await operator.post("/v1/control/series", { symbol: B });
  await advance(100);
  expect((await operator.all("/v1/auctions")).map(({ instrument }) => instrument)).toEqual([B]);
});

test("a user's firm keeps a name that the house would take", async () => {
  const { operator, firms, advance } = await simulated({ auctionsPerSecond: 2 }, { firms: ["SIMBROKER"] });
  await advance(1000);
  expect((await operator.get("/v1/auctions/A1")).body.pair.firm).toBe("SIMBROKERX1");
  expect(await firms.SIMBROKER.all("/v1/orders")).toEqual([]);
});

test("a limit that the house meets fails no one's request", async () => {
  const limits = { strategiesPerFirm: 1, openOrdersPerFirm: 8 };
  const { operator, advance } = await simulated({ auctionsPerSecond: 20 }, { series: chain(10) }, { limits });
  expect((await advance(5000)).status).toBe(200);
  expect((await operator.get(PATH)).body.auctionsStarted).toBeGreaterThan(10);
});

describe("it is refused, with the cause,", () => {
  test.each([
    [{}, "auctionsPerSecond is required"],
    [{ auctionsPerSecond: -1 }, "must be at least 0"],
    [{ auctionsPerSecond: 1e-300 }, "must be 0 or at least 0.001"],
    [{ auctionsPerSecond: 1001, rivals: 0 }, "must be at most 1000"],
    [{ auctionsPerSecond: 1, rivals: 51 }, "rivals must be at most 50"],
    [{ auctionsPerSecond: 501, rivals: 3 }, "must be at most 500 with 3 rivals"],
  ])("for %j", async (body, cause) => {
    const { operator } = await testSession((await testServer()).url);
    expect((await operator.put(PATH, body)).body).toMatchObject({
      status: 400,
      detail: expect.stringContaining(cause),
    });
    expect((await operator.get(PATH)).body.auctionsPerSecond).toBe(0);
  });

  test("to a firm, and in a session with no series", async () => {
    const { operator, firms } = await testSession((await testServer()).url, { series: [] });
    expect((await firms.MM1.put(PATH, { auctionsPerSecond: 1 })).status).toBe(403);
    expect((await operator.put(PATH, { auctionsPerSecond: 1 })).body).toMatchObject({
      status: 409,
      detail: expect.stringContaining("no series"),
    });
  });

  test("for an advance that is too much work, and the clock stays", async () => {
    const { operator, advance, created } = await simulated({ auctionsPerSecond: 246, rivals: 3 });
    // 984 orders and 16 quotes a second, so 250,000 steps take 250 seconds.
    expect((await advance(250_001)).body).toMatchObject({
      code: "LIMIT_EXCEEDED",
      detail: expect.stringContaining("250000 ms"),
    });
    expect((await operator.get("/v1/session")).body.time).toBe(created.time);
  });

  test("for a rate that would make an advance under way too much work", async () => {
    const { operator, advance, created } = await simulated({ auctionsPerSecond: 2, rivals: 0 });
    const advancing = advance(13_000_000);
    await expect
      .poll(async () => (await operator.get("/v1/session")).body.time, { timeout: 60_000 })
      .not.toBe(created.time);
    expect((await operator.put(PATH, { auctionsPerSecond: 500 })).body.code).toBe("LIMIT_EXCEEDED");
    await operator.put(PATH, { auctionsPerSecond: 0 });
    expect((await advancing).status).toBe(200);
  });
});
