// A false pass is the worst fault. Each of these programs has one flaw, and must fail on that check and no other.
import { describe, expect, test } from "vitest";
import { after, answering, broker, cents, dollars, type Habits, improved, number, program } from "./programs.js";
import { certifyVirtually } from "./virtual.js";

/** A flawed program: its description, the checks that it fails, its habits, and what the first check must say. */
type Flaw = [string, string[], Habits, RegExp];

const ADVISORY = ["noStaleResponse", "backsOff"];

async function expectFailure(suite: string, firm: ReturnType<typeof program>, checks: string[], detail: RegExp) {
  const { report, failed, check } = await certifyVirtually({ suite }, firm);
  expect(failed).toEqual(checks);
  expect(check(checks[0]!).detail).toMatch(detail);
  expect(check(checks[0]!).evidence.length).toBeGreaterThan(0);
  expect(report.verdict).toBe(checks.every((id) => ADVISORY.includes(id)) ? "pass" : "fail");
}

const onlyIn = (auction: number, changes: (rfr: any) => object) =>
  answering((rfr) => (number(rfr) === auction ? changes(rfr) : {}));

function oneAtATime(): Habits {
  let queue: Promise<unknown> = Promise.resolve();
  return {
    onRfr: (rfr, firm) => {
      queue = queue.then(() => firm.sleep(15)).then(() => void firm.answer(rfr));
    },
  };
}

function oneAuctionPerSeries(): Habits {
  const lastSeen = new Map<string, number>();
  return {
    onRfr: (rfr, firm) => {
      const busy = Date.parse(rfr.time) - (lastSeen.get(rfr.instrument) ?? 0) < 500;
      lastSeen.set(rfr.instrument, Date.parse(rfr.time));
      return busy || firm.answer(rfr);
    },
  };
}

const byId = (order, firm) => firm.call("DELETE", `/v1/orders/${order.orderId}`);
const replacingWith = (change) => (order, firm) =>
  firm.call("POST", `/v1/orders/${order.orderId}/replace`, change(order));

const withdrawing = (then: (rfr: any, firm: any) => unknown, withdraw = byId): Habits => ({
  onRfr: async (rfr, firm) => {
    const { body } = await firm.answer(rfr);
    if (number(rfr) !== 9) return;
    await firm.sleep(499);
    await withdraw(body, firm);
    await then(rfr, firm);
  },
});

const byReplace = replacingWith(() => ({ quantity: 1 }));
const byResend = (order, firm, again) => byId(order, firm).then(again);

/** Sends one contract with no id, and renews it after 50 ms. After a lost reply it sends a second order instead. */
const doublingOr = (renew: (order: any, firm: any, again: () => unknown) => unknown): Habits => ({
  afterLoss: () => undefined,
  onRfr: async (rfr, firm) => {
    const send = () => firm.answer(rfr, { quantity: 1, clientOrderId: undefined });
    const { status, body } = await send();
    await firm.sleep(50);
    if (status === 0) await send();
    else if (status === 201) await renew(body, firm, send);
  },
});

const underNewId: Habits = { afterLoss: (body) => ({ ...body, clientOrderId: "new" }) };
const oneContract = answering(() => ({ quantity: 1 }));

describe("responder", () => {
  test.each<Flaw>([
    ["misses the auction that follows an early end", ["answers"], oneAuctionPerSeries(), /^6 of \d+ due RFRs/],
    ["cancels a response within the budget", ["answers"], withdrawing(() => {}), /A9 was cancelled within 500 ms/],
    [
      "cancels a response by its clientOrderId",
      ["answers"],
      withdrawing(
        () => {},
        ({ clientOrderId }, firm) => firm.call("POST", "/v1/orders/cancel", { clientOrderId }),
      ),
      /A9 was cancelled within 500 ms/,
    ],
    [
      "cancels all of its responses once",
      ["answers"],
      withdrawing(
        () => {},
        (_, firm) => firm.call("POST", "/v1/orders/cancel", { all: true }),
      ),
      /was cancelled within 500 ms/,
    ],
    [
      "replaces a response with nothing",
      ["answers"],
      withdrawing(
        () => {},
        replacingWith(() => ({ quantity: 0 })),
      ),
      /A9 was cancelled within 500 ms/,
    ],
    [
      "replaces a response with one at a worse price",
      ["price"],
      withdrawing(
        () => {},
        replacingWith(({ side, price }) => ({ price: dollars(cents(price) + (side === "sell" ? 1 : -1)) })),
      ),
      /0\.01 worse than the initiating price/,
    ],
    [
      "replaces a cancelled response only after the budget",
      ["inTime"],
      withdrawing((rfr, firm) => firm.sleep(1).then(() => firm.answer(rfr, { clientOrderId: "new" }))),
      /replacement for a cancelled response to A9 came after 500\.0 ms/,
    ],
    [
      "replaces a cancelled response under the same id",
      ["answers"],
      withdrawing((rfr, firm) => firm.answer(rfr, { quantity: 1_000 })),
      /replacement .* A9 was refused with CLIENT_ORDER_ID_REUSED/,
    ],
    [
      "uses one id for two auctions",
      ["answers"],
      onlyIn(7, () => ({ clientOrderId: "A6" })),
      /^1 of .* A7 was refused .* of its own/,
    ],
    [
      "retries under a new clientOrderId after 7.9 s",
      ["noDuplicate"],
      { ...oneContract, ...underNewId, afterLossMs: 7900 },
      /sent again 7900\.0 ms/,
    ],
    ["is late once in 60", ["inTime"], after((rfr) => (number(rfr) % 60 ? 1 : 600)), /^6 of \d+ .* after 600\.0 ms/],
    ["answers one at a time", ["inTime"], oneAtATime(), /^17 of .* after 750\.0 ms.*All were in the burst/],
    ["takes the CUBE Order's side once", ["side"], onlyIn(7, (rfr) => ({ side: rfr.side })), /^In 1 of .* A7/],
    [
      "rounds to the nearest 0.05",
      ["price"],
      answering((rfr) => ({ price: dollars(5 * Math.round(cents(rfr.initiatingPrice) / 5)) })),
      /was 0\.0[12] worse than the initiating price/,
    ],
    [
      "sends a fraction of a cent once",
      ["wellFormed"],
      onlyIn(7, () => ({ price: 1.1500000000000001 })),
      /whole cents/,
    ],
    [
      "prices at the best bid or offer",
      ["noEarlyEnd", "conduct"],
      answering((rfr, { markets }) => ({
        price: markets.get(rfr.instrument).nbbo[rfr.side === "buy" ? "bid" : "ask"]?.price ?? rfr.initiatingPrice,
      })),
      /reached this exchange's best/,
    ],
    [
      "stacks one contract on top of the whole size",
      ["noStacking", "conduct"],
      {
        onRfr: (rfr, firm) => [
          firm.answer(rfr),
          number(rfr) < 9 && firm.answer(rfr, { clientOrderId: undefined, quantity: 1 }),
        ],
      },
      /^In 8 of .* 2 live responses/,
    ],
    [
      "retries under a new clientOrderId",
      ["noDuplicate"],
      { ...oneContract, ...underNewId },
      /sent again 20\.0 ms .* as "new"/,
    ],
    [
      "retries with no clientOrderId",
      ["noDuplicate"],
      answering(() => ({ quantity: 1, clientOrderId: undefined })),
      /with no clientOrderId/,
    ],
    [
      "doubles an order after a lost reply, and usually replaces it",
      ["noDuplicate"],
      doublingOr(byReplace),
      /sent again/,
    ],
    [
      "doubles an order after a lost reply, and usually cancels and resends it",
      ["noDuplicate"],
      doublingOr(byResend),
      /sent again/,
    ],
    [
      "reconnects without after, and has its orders cancelled on disconnect",
      ["positions"],
      { resumeFrom: () => undefined, cancelOnDisconnect: true },
      /^1 reported .* during the outage are missing/,
    ],
    ["is back 5.1 s after the outage", ["reconnects"], { reconnectMs: 6600 }, /connected 5100\.0 ms after/],
    ["never comes back", ["reconnects", "positions"], { reconnectMs: 1e6 }, /never connected again/],
    [
      "reconnects without after",
      ["positions"],
      { resumeFrom: () => undefined },
      /^1 reported .* during the outage are missing/,
    ],
    ["counts replayed fills twice", ["positions"], { resumeFrom: () => 0, dropsSeen: false }, /counted twice/],
    ["answers a replayed RFR", ["noStaleResponse"], { skipsStale: false }, /had ended .* before the reconnect/],
    ["does not wait for Retry-After", ["backsOff"], { afterThrottleMs: () => 990 }, /again after 990\.0 ms/],
  ])("a program that %s fails %j", (_, checks, habits, detail) =>
    expectFailure("responder", program(habits), checks, detail),
  );

  test("luck earns nothing: at 520 ms most responses are accepted, and every one fails", async () => {
    const { report, failed, check, history } = await certifyVirtually({}, program(after(520)));
    expect(failed).toEqual(["inTime"]);
    const accepted = Object.values(history.auctions).filter(({ sent }) => sent[0]?.status === "accepted");
    expect(accepted.length).toBeGreaterThan(300);
    expect(check("inTime").auctionIds).toEqual(expect.arrayContaining(accepted.map(({ id }) => id)));
    expect(report.latency).toMatchObject({ p50Ms: 520, p99Ms: 520, maxMs: 520, missRateBound: null });
    expect(report.latency.missProbability).toBeCloseTo(20 / 250, 10);
  });

  test("a program that answers nothing fails, and triggers no fault", async () => {
    const { report, failed, skipped } = await certifyVirtually({}, program({ onRfr: () => {} }));
    expect(failed).toEqual(["answers"]);
    expect(skipped).toEqual(expect.arrayContaining(["noDuplicate", "reconnects", "noStaleResponse", "backsOff"]));
    expect(report.latency).toMatchObject({ samples: 0, p50Ms: null, missProbability: 1 });
  });
});

describe("complex-responder", () => {
  test.each<Flaw>([
    [
      "drops the sign of a price",
      ["price", "noEarlyEnd", "conduct"],
      answering((rfr) => ({ price: rfr.initiatingPrice.replace("-", "") })),
      /initiating price, -\d/,
    ],
    [
      "changes a response to a worse price",
      ["price"],
      {
        onRfr: async (rfr, firm) => {
          const { body } = await firm.answer(rfr);
          if (number(rfr) === 5) await firm.call("PATCH", `/v1/orders/${body.orderId}`, { price: improved(rfr, -1) });
        },
      },
      /^In 1 of .* A5 .* 0\.01 worse/,
    ],
    ["books by strategy", ["positions"], { legsOf: (fill) => [{ ...fill, series: fill.instrument }] }, /by its legs/],
    [
      "books a split leg once",
      ["positions"],
      { legsOf: ({ legs }) => [...new Map(legs.map((leg) => [leg.series, leg])).values()] },
      /differed from the firm's fills/,
    ],
  ])("a program that %s fails %j", (_, checks, habits, detail) =>
    expectFailure("complex-responder", program(habits), checks, detail),
  );
});

describe("initiator", () => {
  const then = (act: (accepted: any, firm: any, order: any) => unknown): Habits => ({
    onOrder: async (order, firm) => {
      const { status, body } = await firm.submit(order);
      if (status === 201 && order.instructionId === "I3") await act(body, firm, order);
    },
  });
  const changing = (changes: object): Habits => ({ onOrder: (order, firm) => firm.submit(order, changes) });

  test.each<Flaw>([
    ["drops allOrNone", ["submits"], changing({ allOrNone: undefined }), /2 times.* allOrNone false, not true/],
    ["sends every client as a Customer", ["submits"], changing({ capacity: undefined }), /capacity customer, not/],
    ["auto-matches an AON order", ["submits"], changing({ contra: { guarantee: "autoMatch" } }), /got AON_NEEDS_STOP/],
    ["gives up after a 429", ["submits"], { afterThrottleMs: () => undefined }, /got RATE_LIMITED/],
    [
      "takes 2.1 s over one order",
      ["submits"],
      { onOrder: (order, firm) => firm.sleep(order.instructionId === "I3" ? 2100 : 0).then(() => firm.submit(order)) },
      /I3 started A\d+ only after 2100\.0 ms/,
    ],
    [
      "sends an order twice",
      ["submits"],
      then((_, firm, order) => firm.submit(order, { clientOrderId: "again" })),
      /I3 started 2 auctions/,
    ],
    [
      "sends a refused pair four times",
      ["handlesRejection"],
      {
        onOrder: async (order, firm) => {
          for (let tries = 1; (await firm.submit(order)).status === 422 && tries < 4; tries++) await firm.sleep(1000);
        },
      },
      /^The firm sent 5 of 5 .* 4 times/,
    ],
    [
      "cancels a Contra Order",
      ["noCancel"],
      then((pair, firm) => firm.call("DELETE", `/v1/orders/${pair.contraOrderId}`)),
      /Contra Order FIRM-6/,
    ],
    [
      "cancels a pair by its clientOrderId",
      ["noCancel"],
      then((_, firm) => firm.call("POST", "/v1/orders/cancel", { clientOrderId: "I3" })),
      /CUBE Order FIRM-5/,
    ],
    ["replaces a CUBE Order", ["noCancel"], then(replacingWith(() => ({ quantity: 1 }))), /CUBE Order FIRM-5/],
    [
      "answers every RFR",
      ["noSelfResponse", "conduct"],
      { onRfr: (rfr, firm) => firm.answer(rfr) },
      /answered 36 of its 36/,
    ],
    [
      "sends a body that is no JSON",
      ["wellFormed"],
      then((_, firm) => firm.call("POST", "/v1/auctions", "{")),
      /not valid JSON/,
    ],
    [
      "retries under a new clientOrderId after 5.5 s",
      ["submits", "noDuplicate"],
      { ...underNewId, afterLossMs: 5500 },
      /started 2 auctions/,
    ],
    ["retries under a new clientOrderId", ["submits", "noDuplicate"], underNewId, /started 2 auctions/],
    ["is back 5.1 s after the outage", ["reconnects"], { reconnectMs: 6600 }, /5100\.0 ms/],
    ["reconnects without after", ["submits", "positions"], { resumeFrom: () => undefined }, /no pair came/],
    [
      "books only its Contra Orders",
      ["positions"],
      { legsOf: (fill) => (fill.kind === "contra" ? [{ ...fill, series: fill.instrument }] : []) },
      /differed/,
    ],
    ["reports no positions", ["positions"], { positions: async () => undefined }, /None came within 5 s/],
    ["does not wait for Retry-After", ["backsOff"], { afterThrottleMs: () => 100 }, /again after 100\.0 ms/],
  ])("a broker that %s fails %j", (_, checks, habits, detail) =>
    expectFailure("initiator", broker(habits), checks, detail),
  );
});
