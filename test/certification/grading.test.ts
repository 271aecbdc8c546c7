// Borderline verdicts, on short runs.
import { expect, test } from "vitest";
import { invalid } from "../../src/contract/problem.js";
import { A, B, pair, quote } from "../support/sandbox.js";
import { auction, fileOf } from "./files.js";
import { after, broker, number, program } from "./programs.js";
import { certifyVirtually } from "./virtual.js";

const three = fileOf([auction()], [auction()], [auction()]);

/** Adds a sandbox stall to the history, at these times into A2. */
const stallInA2 = (fromMs: number, toMs: number) => (run: any) => {
  const at = run.history.auctions.A2?.at;
  if (at && run.history.stalls.length === 0)
    run.history.stalls.push({ from: at + fromMs * 1000, to: at + toMs * 1000 });
};

test.each([
  [499.999, 500, "pass"],
  [500, 500, "fail"],
  [99.999, 100, "pass"],
  [100, 100, "fail"],
])("a response at %d ms, on a budget of %d ms: %s", async (ms, budgetMs, verdict) => {
  const { report } = await certifyVirtually({ scenarios: three, budgetMs }, program(after(ms)));
  expect(report.verdict).toBe(verdict);
});

test("the miss probability is 0 below 500 ms, 1 from 750 ms or with no answer, and linear between", async () => {
  const scenarios = fileOf([auction()], [auction()], [auction()], [auction()]);
  const { report } = await certifyVirtually(
    { scenarios },
    program(after((rfr) => [100, 625, 900, 1e6][number(rfr) - 1]!)),
  );
  expect(report.latency).toMatchObject({ samples: 3, p50Ms: 625, p99Ms: 900, maxMs: 900, missProbability: 2.5 / 4 });
});

test.each([
  ["our stall explains it", 101, 0, "inconclusive"],
  ["our stall falls short of explaining it", 100, 0, "fail"],
  ["another response is late on its own", 101, 600, "fail"],
])("a response at 600 ms, where %s", async (_, stallMs, thirdMs, verdict) => {
  const firm = program(after((rfr) => [0, 600, thirdMs][number(rfr) - 1]!));
  const { report, check } = await certifyVirtually({ scenarios: three }, firm, stallInA2(50, 50 + stallMs));
  expect(report.verdict).toBe(verdict);
  expect(report.latency.sandboxP99Ms).toBe(stallMs);
  expect(check("inTime").auctionIds).toEqual(verdict === "fail" ? [thirdMs ? "A3" : "A2"] : []);
});

test.each([
  [500, "inconclusive"],
  [100, "fail"],
])("an RFR that is skipped after our stall of %d ms: %s", async (stallMs, verdict) => {
  const firm = program({ onRfr: (rfr, { answer }) => number(rfr) === 2 || answer(rfr) });
  expect((await certifyVirtually({ scenarios: three }, firm, stallInA2(0, stallMs))).report.verdict).toBe(verdict);
});

test.each([
  [30, 520, "fail"],
  [30, 499, "inconclusive"],
  [200, 520, "inconclusive"],
])(
  "100 responses at 520 ms, each with a stall of %d ms in it, and one at %d ms: %s",
  async (stallMs, lastMs, verdict) => {
    const scenarios = fileOf(Array.from({ length: 101 }, (_, index) => auction({ atMs: 1000 * index })));
    const firm = program(after((rfr) => (number(rfr) <= 100 ? 520 : lastMs)));
    const { report } = await certifyVirtually({ scenarios }, firm, ({ history: { auctions, stalls } }) => {
      const at = auctions[`A${stalls.length + 1}`]?.at;
      if (at) stalls.push({ from: at, to: at + stallMs * 1000 });
    });
    expect(report.verdict).toBe(verdict);
  },
);

test("a fault that the firm never triggers leaves its check skipped, and the verdict inconclusive", async () => {
  const scenarios = fileOf(
    [auction()],
    [auction({ fault: "lostAnswer" }), { atMs: 10, status: { series: A, status: "halted" } }],
  );
  // The second response is refused, since a halt has ended its auction.
  const { report, skipped } = await certifyVirtually({ scenarios }, program(after(100)));
  expect([report.verdict, skipped]).toEqual(["inconclusive", ["noDuplicate"]]);
  expect(report.scenarios.map(({ status }) => status)).toEqual(["played", "notTriggered"]);
});

test("a firm cannot dodge an RFR by ending its auction with an order", async () => {
  const dodge = { instrument: A, side: "sell", quantity: 1, type: "market" };
  const firm = program({
    onRfr: (rfr, { answer, call }) => (number(rfr) === 2 ? call("POST", "/v1/orders", dodge) : answer(rfr)),
  });
  const { failed, history } = await certifyVirtually({ scenarios: three }, firm);
  expect([history.auctions.A2!.outcome!.reason, failed]).toEqual(["oppositeSideMarketable", ["answers"]]);
});

test.each([
  ["the firm's", ["answers"]],
  ["the house's", []],
])("an RFR is skipped, and %s collared order in a leg then ends the auction: it fails %j", async (whose, checks) => {
  const complex = (atMs: number, price: string) => ({
    atMs,
    auction: { instrument: "S1", side: "buy", quantity: 100, price, contra: { guarantee: "stop", price } },
  });
  // It bids 1.25 at once, and 1.50 a second later, which takes the Derived BBO from -1.25 through -1.10.
  const order = { instrument: A, side: "buy", quantity: 1, type: "market" };
  const isHouses = whose === "the house's";
  const legs = [A, B].map((series) => ({ series, side: series === A ? "buy" : "sell", ratio: 1 }));
  const scenarios = {
    ...fileOf([complex(0, "0.00"), ...(isHouses ? [{ order }] : []), complex(800, "-1.10")]),
    series: [A, B].map((symbol) => ({ symbol, ticks: "allPenny", quote: quote("1.00", "2.50") })),
    strategies: [{ legs }],
  };
  // A bid in the sold leg steps too, and cannot raise the Derived bid.
  const sent = isHouses ? { ...order, instrument: B } : order;
  const firm = program({
    onRfr: (rfr, { answer, call }) => number(rfr) === 1 && [answer(rfr), call("POST", "/v1/orders", sent)],
  });
  const { report, failed, history } = await certifyVirtually({ scenarios }, firm);
  const endedBy = { firm: isHouses ? expect.stringMatching(/^HOUSE/) : history.setup.firm };
  expect(history.auctions.A2!.outcome).toMatchObject({ reason: "sameSideImproves", endedBy });
  expect([report.verdict, failed]).toEqual([isHouses ? "pass" : "fail", checks]);
});

test("a firm whose own orders keep an auction from starting does not pass", async () => {
  const scenarios = fileOf([auction()], [{ auction: pair({ price: "1.05", contra: { guarantee: "autoMatch" } }) }]);
  const bid = { instrument: A, side: "buy", quantity: 1, price: "1.10" };
  const firm = program({ onRfr: (rfr, { answer, call }) => [answer(rfr), call("POST", "/v1/orders", bid)] });
  const { report, check } = await certifyVirtually({ scenarios }, firm);
  expect(report.verdict).toBe("inconclusive");
  expect(check("answers").detail).toMatch(/1 planned auction could not start.*limit 1\.05 is below 1\.10/);
});

test("a response that ends an auction only because the market moved after the RFR is not blamed", async () => {
  const scenarios = fileOf([
    auction(),
    { atMs: 10, order: { instrument: A, side: "buy", quantity: 5, price: "1.20", routable: false } },
  ]);
  scenarios.series = [{ ...scenarios.series[0]!, awayQuote: { bid: null, ask: { price: "1.30", quantity: 1 } } }];
  const { report, history } = await certifyVirtually({ scenarios }, program(after(100)));
  expect([history.auctions.A1!.outcome!.endedBy!.firm, report.verdict]).toEqual(["FIRM", "pass"]);
});

test.each([
  [{ withinMs: 101, price: "1.19", quantity: 40 }, "pass"],
  [{ withinMs: 100 }, "fail"],
  [{ price: "1.18" }, "fail"],
  [{ quantity: 41 }, "fail"],
  [{ answer: false }, "fail"],
])("40 at 1.19 after 100 ms, against the expectation %j: %s", async (expectation, verdict) => {
  const firm = program({
    onRfr: (rfr, { sleep, answer }) => sleep(100).then(() => answer(rfr, { quantity: 40, price: "1.19" })),
  });
  const { report, failed } = await certifyVirtually({ scenarios: fileOf([auction({ expect: expectation })]) }, firm);
  expect([report.verdict, failed]).toEqual([verdict, verdict === "pass" ? [] : ["expectations"]]);
});

test("a firm that rightly does not answer passes", async () => {
  const scenarios = fileOf([auction({ expect: { answer: false } })]);
  expect((await certifyVirtually({ scenarios }, broker())).report.verdict).toBe("pass");
});

test("a run that the sandbox cannot store is inconclusive, whatever had failed", async () => {
  const { report, failed } = await certifyVirtually({ scenarios: three }, program(after(600)), async (run) => {
    if (!run.history.auctions.A3) return;
    run.session.joinCommit().writes.push(() => {
      throw new Error("The disk is full");
    });
    await run.session.committed().catch(() => {});
  });
  expect([report.status, report.verdict, failed]).toEqual(["finished", "inconclusive", []]);
});

test.each([
  ["programExited", "fail", ["reconnects", "positions"]],
  ["interrupted", "inconclusive", []],
] as const)("a run that is stopped in an outage as %s: %s", async (reason, verdict, checks) => {
  const scenarios = fileOf([auction({ fault: "outage" })]);
  const { report, failed } = await certifyVirtually({ scenarios }, program(), (run) => {
    if (run.history.auctions.A1?.fault?.triggered) run.finish(reason, "Stopped.");
  });
  expect([report.verdict, failed]).toEqual([verdict, checks]);
});

test("a program in a loop is stopped, and its report stays small", async () => {
  const head = { operation: "submitOrder", label: "POST /v1/orders" };
  const outcome = { status: "problem", problem: invalid("/side", "is required") } as const;
  const { report, check } = await certifyVirtually({ scenarios: three }, program(), (run) => {
    while (run.isRunning) {
      run.arrived(head);
      run.observe({ head, at: 0, type: undefined, command: undefined, outcome });
    }
  });
  expect([report.verdict, check("wellFormed").failures]).toEqual(["fail", 200_000]);
  expect(JSON.stringify(report).length).toBeLessThan(20_000);
});

test("the report lists the firm's alerts", async () => {
  const firm = program({ onRfr: (rfr, { answer }) => [answer(rfr), answer(rfr, { clientOrderId: undefined })] });
  const { report } = await certifyVirtually({ scenarios: three }, firm);
  expect([report.alertCount, report.alerts[0]?.kind]).toEqual([1, "responseStacking"]);
});

test("until the end, the firm is shown no seed, verdict or scenario", async () => {
  const seen: any[] = [];
  const scenarios = { ...three, scenarios: three.scenarios.map((one) => ({ ...one, id: `secret ${one.id}` })) };
  const { report } = await certifyVirtually(
    { scenarios, seed: 987654321 },
    program(after(600)),
    async (_, { call }) => {
      for (const path of ["/v1/certification", "/v1/session", "/v1/auctions"])
        seen.push((await call("GET", path)).body);
    },
  );
  expect(seen.at(-3)).toMatchObject({ status: "running", verdict: null, seed: null, scenarios: [] });
  expect(JSON.stringify(seen)).not.toMatch(/987654321|secret|HOUSE/);
  expect(report.seed).toBe(987654321);
  expect(report.checks.find(({ id }) => id === "inTime")!.evidence[0]!.scenario).toBe("secret s1");
});

/** Cancels its response to A2, and sends no other. */
const cancellingAt = (ms: number) =>
  program({
    onRfr: async (rfr, firm) => {
      const { body } = await firm.answer(rfr);
      if (number(rfr) === 2) await firm.sleep(ms).then(() => firm.call("DELETE", `/v1/orders/${body.orderId}`));
    },
  });

test.each([
  [405, "fail"],
  [500, "pass"],
])("on a budget of 400 ms, a response that is withdrawn at %d ms: %s", async (ms, verdict) => {
  expect((await certifyVirtually({ scenarios: three, budgetMs: 400 }, cancellingAt(ms))).report.verdict).toBe(verdict);
});

// A long window must not excuse a late replacement, and a lower budget must not pass what the default one fails.
test.each([
  [499, 0, "pass"],
  [500, 0, "fail"],
  [600, 0, "fail"],
  [900, 0, "fail"],
  [520, 20, "fail"],
  [520, 21, "inconclusive"],
])(
  "a response that is cancelled at 450 ms and replaced at %d ms, with our stall of %d ms: %s on either budget",
  async (ms, stallMs, verdict) => {
    const replacing = program({
      onRfr: async (rfr, firm) => {
        const { body } = await firm.answer(rfr);
        if (number(rfr) !== 2) return;
        await firm.sleep(450).then(() => firm.call("DELETE", `/v1/orders/${body.orderId}`));
        await firm.sleep(ms - 450).then(() => firm.answer(rfr, { clientOrderId: "replacement" }));
      },
    });
    for (const budgetMs of [500, 400]) {
      const stall = stallInA2(460, 460 + stallMs);
      const { report, failed } = await certifyVirtually({ scenarios: three, budgetMs }, replacing, stall);
      expect([budgetMs, report.verdict, failed]).toEqual([budgetMs, verdict, verdict === "fail" ? ["inTime"] : []]);
    }
  },
);

test.each([
  [490, "inconclusive"],
  [100, "fail"],
])(
  "a response that is cancelled at 10 ms and not replaced, before our stall of %d ms: %s",
  async (stallMs, verdict) => {
    const { report } = await certifyVirtually({ scenarios: three }, cancellingAt(10), stallInA2(20, 20 + stallMs));
    expect(report.verdict).toBe(verdict);
  },
);

test("a program that answers in two halves does not repeat itself, though one half once missed the end", async () => {
  const halves = program({
    onRfr: async (rfr, firm) => {
      firm.answer(rfr, { quantity: 1 });
      await firm.sleep(number(rfr) === 2 ? 800 : 100);
      await firm.answer(rfr, { quantity: 1, clientOrderId: `second ${rfr.auctionId}` });
    },
  });
  const scenarios = fileOf([auction()], [auction()], [auction()], [auction({ fault: "lostAnswer" })]);
  expect((await certifyVirtually({ scenarios }, halves)).check("noDuplicate").result).toBe("pass");
});

test("a broker has no latency figures, since it owes no response", async () => {
  const { report } = await certifyVirtually({ suite: "initiator" }, broker());
  expect([report.verdict, report.latency.samples, report.latency.missProbability]).toEqual(["pass", 0, null]);
});
