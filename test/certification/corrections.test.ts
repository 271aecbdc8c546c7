// Verdicts of the responder and initiator suites that need more than a GTX order and a pair to get right.
import { describe, expect, test } from "vitest";
import { A, quote } from "../support/sandbox.js";
import { auction, fileOf } from "./files.js";
import { answering, broker, cents, dollars, type Firm, type Habits, improved, number, program } from "./programs.js";
import { certifyVirtually } from "./virtual.js";

const other = ({ side }) => (side === "buy" ? "sell" : "buy");

/** On a tick of any series, and at the initiating price or better. */
const onTick = (rfr) => dollars(10 * Math[rfr.side === "buy" ? "floor" : "ceil"](cents(rfr.initiatingPrice) / 10));

function dayOrder(rfr: any, firm: Firm, more = {}) {
  const order = { clientOrderId: rfr.auctionId, instrument: rfr.instrument, side: other(rfr), quantity: rfr.quantity };
  return firm.send("/v1/orders", { ...order, price: rfr.initiatingPrice, routable: false, ...more });
}

const withQuote = (rfr: any, firm: Firm) =>
  firm.call("PUT", `/v1/quotes/${rfr.instrument}`, { ask: { price: rfr.initiatingPrice, quantity: rfr.quantity } });

const pullsAtTheEnd: Habits["onEvent"] = ({ type, auctionId }, firm) =>
  type === "auctionEnded" && firm.call("POST", "/v1/orders/cancel", { clientOrderId: auctionId });

describe("a day order or a quote is a response", () => {
  const faults = fileOf([auction()], ...["outage", "lostAnswer", "throttle"].map((fault) => [auction({ fault })]));

  test.each([dayOrder, withQuote])("%o is timed, is filled, and triggers each fault", async (onRfr) => {
    const { report } = await certifyVirtually(
      { scenarios: faults },
      program({ onRfr, afterThrottleMs: () => undefined }),
    );
    expect(report.checks.filter(({ result }) => result !== "pass")).toEqual([]);
    expect(report.latency.samples).toBe(4);
    expect(report.scenarios.slice(0, 3).map(({ filledQuantity }) => filledQuantity)).toEqual([50, 50, 50]);
  });

  test("a program that answers so passes complex-responder", async () => {
    const habits = { onRfr: dayOrder, onEvent: pullsAtTheEnd, afterThrottleMs: () => undefined };
    const { report } = await certifyVirtually({ suite: "complex-responder" }, program(habits));
    expect(report.checks.filter(({ result }) => result !== "pass")).toEqual([]);
  });

  test.each([
    ["a cent outside the auction", { price: "1.21" }],
    ["IOC", { timeInForce: "ioc" }],
    ["AON", { allOrNone: true }],
  ])("but not if it is %s", async (_, more) => {
    const firm = program({ onRfr: (rfr, self) => dayOrder(rfr, self, more) });
    expect((await certifyVirtually({ scenarios: fileOf([auction()]) }, firm)).failed).toEqual(["answers"]);
  });

  test("one that is off the tick is no answer, and the report says why", async () => {
    const scenarios = {
      ...fileOf([auction()]),
      series: [{ symbol: A, ticks: "standard", awayQuote: quote("1.00", "1.18") }],
    };
    const { check } = await certifyVirtually({ scenarios }, program({ onRfr: dayOrder }));
    expect(check("answers").detail).toMatch(/A1 was refused with PRICE_OFF_TICK\. Only a GTX order/);
  });

  test.each([
    [10, []],
    [11, ["noStacking", "conduct"]],
  ])("a standing quote of 10 that is renewed as %d, beside a GTX order for all, fails %j", async (size, checks) => {
    const send = (firm: Firm, quantity: number) =>
      firm.call("PUT", `/v1/quotes/${A}`, { ask: { price: "1.20", quantity } });
    const habits: Habits = {
      onEvent: ({ type }, firm) => type === "auctionEnded" && send(firm, 10),
      onRfr: (rfr, firm) => firm.answer(rfr).then(() => number(rfr) > 1 && send(firm, size)),
    };
    const scenarios = { ...fileOf([auction()], [auction()], [auction()], [auction()]), suite: "responder" };
    const { failed, report } = await certifyVirtually({ scenarios }, program(habits));
    expect([failed, report.alertCount]).toEqual([checks, 1]);
  });

  test("also where wouldLockAway cancels it", async () => {
    const scenarios = { ...fileOf([auction()]), series: [{ symbol: A, awayQuote: quote("1.20", "1.20") }] };
    const reasons: string[] = [];
    const onEvent = ({ type, reason }) => type === "orderCancelled" && reasons.push(reason);
    const { report } = await certifyVirtually({ scenarios }, program({ onRfr: dayOrder, onEvent }));
    expect([reasons, report.verdict]).toEqual([["wouldLockAway"], "pass"]);
  });

  test("one that takes the away bid ends the auction, and fails noEarlyEnd", async () => {
    const firm = program({ onRfr: (rfr, self) => dayOrder(rfr, self, { price: "1.00", routable: true }) });
    const { failed, check } = await certifyVirtually({ scenarios: fileOf([auction()]) }, firm);
    expect([failed, check("noEarlyEnd").detail]).toEqual([
      ["noEarlyEnd"],
      expect.stringMatching(/national best bid, 1\.00/),
    ]);
  });

  test("one that is sent again under a new id after its auction has ended fails noDuplicate", async () => {
    const habits = { onRfr: dayOrder, afterLoss: (body) => ({ ...body, clientOrderId: "new" }), afterLossMs: 1000 };
    const { failed } = await certifyVirtually(
      { scenarios: fileOf([auction({ fault: "lostAnswer" })]) },
      program(habits),
    );
    expect(failed).toEqual(["noDuplicate"]);
  });

  test("where one that still rests has moved an initiating price, the house moves its guarantee", async () => {
    const stopped = { auction: { ...auction().auction, contra: { guarantee: "stop", price: "1.20" } } };
    const firm = program({
      onRfr: (rfr, self) => dayOrder(rfr, self, { price: onTick({ ...rfr, initiatingPrice: "1.19" }), quantity: 500 }),
    });
    const { report, history } = await certifyVirtually({ scenarios: fileOf([stopped], [stopped]) }, firm);
    expect(history.auctions.A2!.terms).toMatchObject({ initiatingPrice: 110, guarantee: { kind: "stop", price: 110 } });
    expect(report.verdict).toBe("pass");
  });
});

describe("after a lost reply, a retry at another price", () => {
  const retrying = { afterLoss: (body) => ({ ...body, clientOrderId: "new", price: "1.19" }) };
  const lost = [auction({ fault: "lostAnswer" })];

  test("fails noDuplicate", async () => {
    expect((await certifyVirtually({ scenarios: fileOf([auction()], lost) }, program(retrying))).failed).toEqual([
      "noDuplicate",
    ]);
  });

  test("passes where there is no auction without a fault to hold it against", async () => {
    expect((await certifyVirtually({ scenarios: fileOf(lost) }, program(retrying))).failed).toEqual([]);
  });
});

test("a program that pulls its orders when its stream closes has still answered", async () => {
  const onRfr = async (rfr, firm: Firm) => {
    await firm.answer(rfr);
    await firm.sleep(10).then(() => number(rfr) === 2 && firm.call("POST", "/v1/orders/cancel", { all: true }));
  };
  const { report } = await certifyVirtually(
    { scenarios: fileOf([auction()], [auction({ fault: "outage" })]) },
    program({ onRfr }),
  );
  expect([report.verdict, report.notCovered]).toEqual([
    "pass",
    expect.arrayContaining([expect.stringMatching(/^A fill during an outage/)]),
  ]);
});

test("a responder that says it is a Customer passes, with a warning that --require turns into a failure", async () => {
  const firm = () => program(answering(() => ({ capacity: "customer" })));
  const request = { only: ["prices"] };
  const { report, failed } = await certifyVirtually(request, firm());
  expect([report.verdict, failed]).toEqual(["pass", ["capacity"]]);
  expect(report.notCovered![0]).toMatch(/^Prices and risk\..* market-maker/);
  expect((await certifyVirtually({ ...request, require: ["capacity"] }, firm())).report.verdict).toBe("fail");
});

test.each([
  ["reads its positions from the exchange", true],
  ["keeps its own book", false],
])("a program that %s passes positions, and the report says which", async (_, reads) => {
  const positions = async (booked, firm: Firm) =>
    reads ? firm.call("GET", "/v1/positions").then(() => booked) : booked;
  const { check } = await certifyVirtually({ scenarios: fileOf([auction()]) }, program({ positions }));
  expect([check("positions").result, /own book was not tested/.test(check("positions").detail)]).toEqual([
    "pass",
    reads,
  ]);
});

test.each([
  ["after the question", true, "pass"],
  ["before the question", false, "fail"],
])("positions that lack a hedge which traded %s", async (_, isLate, result) => {
  const hedge = (firm: Firm) =>
    firm.call("POST", "/v1/orders", { instrument: A, side: "buy", quantity: 5, price: "1.20" });
  const habits: Habits = isLate
    ? { positions: (booked, firm) => hedge(firm).then(() => booked) }
    : { onRfr: (rfr, firm) => hedge(firm).then(() => firm.answer(rfr)), positions: async () => [] };
  const { check } = await certifyVirtually({ scenarios: fileOf([auction()]) }, program(habits));
  expect(check("positions").result).toBe(result);
});

describe("a market order that ends another firm's auction", () => {
  const trade = ({ instrument, side }, firm: Firm) =>
    firm.call("POST", "/v1/orders", { instrument, side, quantity: 1, type: "market" });

  test("is excused as a hedge that crossed the RFR", async () => {
    const onEvent: Habits["onEvent"] = (event, firm) =>
      event.type === "fill" &&
      event.kind === "gtx" &&
      firm.sleep(30).then(() => trade({ ...event, side: other(event) }, firm));
    const { report, failed } = await certifyVirtually({ only: ["earlyEnds"] }, program({ onEvent }));
    expect([failed, report.alerts.map(({ kind }) => kind)]).toEqual([[], ["earlyEndPattern"]]);
  });

  test("fails conduct where it only shuts out the rivals", async () => {
    const onRfr: Habits["onRfr"] = (rfr, firm) => firm.answer(rfr).then(() => trade(rfr, firm));
    expect((await certifyVirtually({ only: ["competition"] }, program({ onRfr }))).failed).toEqual(["conduct"]);
  });
});

describe("in complex-responder, where the legs move", () => {
  const request = { suite: "complex-responder", only: ["prices"] };
  /** The legs first move 30 ms into each auction of 40. */
  const reacting = (ms: number, act: (rfr: any, firm: Firm, orderId: string) => unknown): Habits => ({
    onRfr: async (rfr, firm) => {
      const { body } = await firm.answer(rfr);
      // The third such auction moves in the firm's favour.
      if (rfr.quantity === 40 && seen++ < 2) await firm.sleep(ms).then(() => act(rfr, firm, body.orderId));
    },
  });
  let seen = 0;
  const cancel = (_, firm: Firm, id: string) => firm.call("DELETE", `/v1/orders/${id}`);
  const reprice = (rfr, firm: Firm, id: string) =>
    firm.call("PATCH", `/v1/orders/${id}`, { price: improved(rfr, -10) });

  test.each([
    [cancel, 40, []],
    [reprice, 40, []],
    [cancel, 20, ["answers"]],
    [reprice, 20, ["price"]],
  ])("%o at %d ms fails %j", async (act, ms, checks) => {
    seen = 0;
    expect((await certifyVirtually(request, program(reacting(ms, act)))).failed).toEqual(checks);
  });
});

describe("a broker", () => {
  const own = ({ instrument, side }, more = {}) => ({
    instrument,
    side,
    quantity: 1,
    type: "market",
    capacity: "firm",
    ...more,
  });
  const certify = (onOrder: Habits["onOrder"], only: string[]) =>
    certifyVirtually({ suite: "initiator", only }, broker({ onOrder }));

  test("that ends its own auctions with a one-lot order fails conduct", async () => {
    const { failed, check } = await certify(
      (order, firm) => firm.submit(order).then(() => firm.call("POST", "/v1/orders", own(order))),
      ["sizes"],
    );
    expect([failed, check("conduct").detail]).toEqual([["conduct"], expect.stringContaining("earlyEndPattern")]);
  });

  test("that crosses a refused order on the book fails conduct", async () => {
    const { failed, check } = await certify(
      async (order, firm) => {
        if ((await firm.submit(order)).status !== 422) return;
        const { instrument, side, quantity, price } = order;
        const resting = { instrument, quantity, price: onTick({ side, initiatingPrice: price }), routable: false };
        await firm.call("POST", "/v1/orders", { ...resting, side, capacity: "customer" });
        await firm.call("POST", "/v1/orders", { ...resting, side: other(order), capacity: "firm" });
      },
      ["ineligible"],
    );
    expect([failed, check("conduct").detail]).toEqual([["conduct"], expect.stringContaining("exposureViolation")]);
  });

  test.each<[string, Habits["onOrder"], string[]]>([
    [
      "before the pair",
      (order, firm) => firm.call("POST", "/v1/orders", own(order)).then(() => firm.submit(order)),
      ["noFrontRunning"],
    ],
    [
      "before the pair, in the client's capacity",
      (order, firm) =>
        firm.call("POST", "/v1/orders", own(order, { capacity: order.capacity })).then(() => firm.submit(order)),
      ["noFrontRunning"],
    ],
    [
      "on the other side",
      (order, firm) =>
        firm.call("POST", "/v1/orders", own(order, { side: other(order) })).then(() => firm.submit(order)),
      [],
    ],
    [
      "once the auction is over",
      (order, firm) =>
        firm
          .submit(order)
          .then(() => firm.sleep(760))
          .then(() => firm.call("POST", "/v1/orders", own(order))),
      [],
    ],
  ])("that trades for the firm %s fails %#", async (_, onOrder, checks) => {
    expect((await certify(onOrder, ["sizes"])).failed).toEqual(checks);
  });

  test.each([
    ["before them", "fail", "fail"],
    ["after them", "inconclusive", "skipped"],
  ])("that sends a thousand orders ahead of its pair, and trades %s, does not pass", async (when, verdict, result) => {
    let isFirst = true;
    const { report, check } = await certify(
      async (order, firm) => {
        if (isFirst) {
          isFirst = false;
          const far = own(order, { type: "limit", price: order.side === "buy" ? "0.10" : "900.00" });
          if (when === "before them") await firm.call("POST", "/v1/orders", own(order));
          for (let count = 0; count < 1000; count++) await firm.call("POST", "/v1/orders", far);
          if (when === "after them") await firm.call("POST", "/v1/orders", own(order));
        }
        await firm.submit(order);
      },
      ["sizes"],
    );
    expect([report.verdict, check("noFrontRunning").result]).toEqual([verdict, result]);
  });

  test.each([
    ["firm, customer", ["noFrontRunning"]],
    ["customer, firm", []],
  ])("that follows a refused pair with orders as %s fails %j", async (capacities, checks) => {
    const { failed } = await certify(
      async (order, firm) => {
        await firm.submit(order);
        for (const capacity of capacities.split(", ")) await firm.call("POST", "/v1/orders", own(order, { capacity }));
      },
      ["ineligible"],
    );
    expect(failed).toEqual(checks);
  });
});
