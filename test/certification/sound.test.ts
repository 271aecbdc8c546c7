// A false fail turns a good firm away. Each of these programs is within the rules, and must pass with nothing skipped.
import { describe, expect, test } from "vitest";
import { after, answering, broker, type Habits, improved, number, program } from "./programs.js";
import { certifyVirtually } from "./virtual.js";

async function expectPass(request: object, firm: ReturnType<typeof program>) {
  const result = await certifyVirtually(request, firm);
  expect(result.report.checks.filter((check) => check.result !== "pass")).toEqual([]);
  expect(result.report.verdict).toBe("pass");
  return result;
}

const seconds = ({ startedAt, finishedAt }: any) => (Date.parse(finishedAt) - Date.parse(startedAt)) / 1000;

const slowest: Habits = {
  reconnectMs: 6490,
  positions: async (booked, firm) => firm.sleep(4990).then(() => booked),
};

const fromTheExchange: Habits["positions"] = async (_, firm) =>
  (await firm.call("GET", "/v1/positions")).body.items.map(({ instrument, quantity }) => ({ instrument, quantity }));

const halves: Habits = {
  onRfr: async (rfr, firm) => {
    const half = { quantity: Math.max(1, rfr.quantity >> 1), clientOrderId: undefined };
    await firm.answer(rfr, half);
    if (rfr.quantity > 1) await firm.answer(rfr, half);
  },
  afterLoss: () => undefined,
  afterThrottleMs: () => undefined,
};

const replacing: Habits = {
  onRfr: async (rfr, firm) => {
    const { body } = await firm.answer(rfr);
    if (!body.orderId) return;
    await firm.call("DELETE", `/v1/orders/${body.orderId}`);
    await firm.answer(rfr, { clientOrderId: `${rfr.auctionId} again` });
  },
};

const replacingAfter = (ms: number): Habits => ({
  onRfr: async (rfr, firm) => {
    const { body } = await firm.answer(rfr, { quantity: 1 });
    await firm.sleep(ms);
    const change = { clientOrderId: `${rfr.auctionId} in full`, quantity: rfr.quantity };
    if (body?.orderId) await firm.send(`/v1/orders/${body.orderId}/replace`, change);
  },
});

/** In the initiator suite, only another firm starts a second auction in a series. */
function answeringOthers(): Habits {
  const seen = new Set<string>();
  return { onRfr: (rfr, firm) => (seen.has(rfr.instrument) ? firm.answer(rfr) : seen.add(rfr.instrument)) };
}

describe("responder", () => {
  test("the plain program passes, and meets what the suite promises", async () => {
    const { report, history } = await expectPass({}, program());
    const of = (scenario: string) => Object.values(history.auctions).filter((one) => one.scenario === scenario);
    expect(of("timing").length).toBeGreaterThanOrEqual(300);
    expect(of("burst").map(({ at }) => at)).toEqual(Array(50).fill(of("burst")[0]!.at));
    expect(of("prices").some(({ terms }) => terms.initiatingPrice === terms.startingBound)).toBe(true);
    expect(of("prices").some(({ terms }) => terms.market.buy === null)).toBe(true);
    const early = of("earlyEnds").filter(({ outcome }) => outcome!.reason !== "timer");
    expect(early.map(({ outcome }) => outcome!.reason).sort()).toEqual([
      "allOrNoneFillable",
      "halt",
      "newAuction",
      "oppositeSideMarketable",
      "sameSideImproves",
      "sameSideMarketable",
    ]);
    for (const { at, outcome } of early) expect(outcome!.endedAt - at).toBeLessThan(50_000);
    expect(of("competition").map(({ filledQuantity }) => filledQuantity)).toContain(0);
    // The only response at the initiating price shares 100 contracts with a guarantee of 50%.
    const [triggered, hidden] = of("outage");
    expect(triggered!.filledQuantity).toBe(50);
    expect(hidden!.outcome!.endedAt).toBeLessThan(triggered!.fault!.triggered!.endsAt);
    expect(report.latency).toMatchObject({ p50Ms: 0, missProbability: 0 });
    expect(report.latency.missRateBound).toBeLessThan(0.01);
    expect(report.alerts).toEqual([]);
  });

  test.each<[string, Habits]>([
    ["retries", {}],
    ["never retries", { afterLoss: () => undefined }],
  ])("the slowest sound program that %s passes, and its run still takes under 45 s", async (_, habits) => {
    const { report } = await expectPass({ seed: 2 }, program({ ...after(499.999), ...slowest, ...habits }));
    expect(seconds(report)).toBeLessThan(45);
  });

  test.each<[string, Habits]>([
    ["answers after 300 ms, and resumes from the very start", { ...after(300), resumeFrom: () => 0 }],
    [
      "offers 1 contract or 999,999, with no clientOrderId and no retry",
      {
        ...answering((rfr) => ({ quantity: number(rfr) % 2 ? 1 : 999_999, clientOrderId: undefined })),
        afterLoss: () => undefined,
      },
    ],
    [
      "prices as well as it can without reaching the book, also through the bound",
      answering((rfr, { markets }) => {
        const best = markets.get(rfr.instrument).bbo[rfr.side === "buy" ? "bid" : "ask"];
        if (best) return { price: improved({ ...rfr, initiatingPrice: best.price }, -1) };
        return { price: rfr.side === "buy" ? "0.01" : "99999.99" };
      }),
    ],
    ["answers in two equal halves", halves],
    ["cancels and replaces each response", replacing],
    ["replaces each response at once", replacingAfter(0)],
    ["replaces each response after 450 ms", replacingAfter(450)],
    ["replaces each response as its window closes", replacingAfter(600)],
    [
      "sometimes replaces a second response with one like its first",
      {
        onRfr: async (rfr, firm) => {
          await firm.answer(rfr, { quantity: 1 });
          if (rfr.quantity < 3 || (number(rfr) < 380 && number(rfr) % 3 > 0)) return;
          const { body } = await firm.answer(rfr, { quantity: 2, clientOrderId: `${rfr.auctionId}b` });
          await firm.sleep(50);
          const change = { quantity: 1, clientOrderId: `${rfr.auctionId}c` };
          if (body?.orderId) await firm.send(`/v1/orders/${body.orderId}/replace`, change);
        },
      },
    ],
    ["has its orders cancelled on disconnect", { cancelOnDisconnect: true }],
    [
      "has two streams, and reads its positions from the exchange",
      {
        streams: 2,
        positions: fromTheExchange,
      },
    ],
  ])("a program passes that %s", (name, habits) => expectPass({ seed: name.length }, program(habits)));
});

test("an outage still cancels the orders of a firm that asked for that, once it has had its fill", async () => {
  let status = "";
  const { history } = await expectPass(
    {},
    program({
      cancelOnDisconnect: true,
      onRfr: async (rfr, firm) => {
        const resting = { instrument: rfr.instrument, side: "buy", quantity: 1, price: "0.05", routable: false };
        if (number(rfr) === 1) await firm.call("POST", "/v1/orders", resting);
        await firm.answer(rfr);
      },
      positions: async (booked, firm) => {
        status = (await firm.call("GET", "/v1/orders/FIRM-1")).body.status;
        return booked;
      },
    }),
  );
  const outage = Object.values(history.auctions).find(({ fault }) => fault?.kind === "outage")!;
  expect([outage.filledQuantity, status]).toEqual([50, "cancelled"]);
});

describe("complex-responder", () => {
  const suite = "complex-responder";

  test("the plain program passes, and meets what the suite promises", async () => {
    const { history } = await expectPass({ suite }, program());
    const auctions = Object.values(history.auctions);
    expect(auctions.every(({ terms }) => terms.kind === "strategy")).toBe(true);
    expect(new Set(auctions.map(({ terms }) => Math.sign(terms.initiatingPrice)))).toEqual(new Set([-1, 0, 1]));
    expect([...new Set(auctions.map(({ outcome }) => outcome!.reason))].sort()).toEqual([
      "halt",
      "legMarketImproves",
      "newAuction",
      "oppositeSideMarketable",
      "sameSideCrossesResponse",
      "sameSideCrossesStop",
      "sameSideImproves",
      "timer",
    ]);
  });

  test("a slow program that prices at the bound is not blamed when the legs move through it", async () => {
    const onRfr: Habits["onRfr"] = async (rfr, firm) => {
      const { cubeBbo } = (await firm.call("GET", `/v1/instruments/${rfr.instrument}`)).body;
      await firm.sleep(300);
      // In the early ends, the market has moved by the time that it is read.
      const ordinary = rfr.quantity === 40;
      await firm.answer(rfr, ordinary ? { price: cubeBbo[rfr.side === "buy" ? "bid" : "ask"].price } : {});
    };
    const { history, report } = await expectPass({ suite, seed: 3 }, program({ onRfr, ...slowest }));
    expect(Object.values(history.auctions).some(({ outcome }) => outcome!.endedBy?.firm === "FIRM")).toBe(true);
    expect(seconds(report)).toBeLessThan(45);
  });
});

describe("initiator", () => {
  test.each<[string, Habits]>([
    ["stops each order at its limit", {}],
    [
      "auto-matches where it may, with no clientOrderId and no retry after a lost reply",
      {
        onOrder: (order, firm) =>
          firm.submit(order, {
            clientOrderId: undefined,
            ...(!order.allOrNone && { contra: { guarantee: "autoMatch" } }),
          }),
        afterLoss: () => undefined,
      },
    ],
    [
      "takes nearly all of its time, and tries an ineligible order three times",
      {
        ...slowest,
        onOrder: async (order, firm) => {
          await firm.sleep(1990);
          for (const attempt of [1, 2, 3])
            if ((await firm.submit(order, { clientOrderId: `${order.instructionId}.${attempt}` })).status !== 422)
              return;
        },
      },
    ],
    [
      "sends its old pairs again after a replay, under their ids",
      {
        resumeFrom: () => 0,
        dropsSeen: false,
        positions: fromTheExchange,
      },
    ],
    [
      "cancels all of its orders after each pair, and on disconnect",
      {
        onOrder: (order, firm) => firm.submit(order).then(() => firm.call("POST", "/v1/orders/cancel", { all: true })),
        cancelOnDisconnect: true,
      },
    ],
    ["also answers other firms' auctions", answeringOthers()],
  ])("a broker passes that %s", async (name, habits) => {
    const { report } = await expectPass({ suite: "initiator", seed: name.length }, broker(habits));
    expect(seconds(report)).toBeLessThan(45);
  });
});
