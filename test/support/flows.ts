// Random request sequences, dense enough that auctions run, end early and allocate in both kinds of instrument.
import fc from "fast-check";
import { A, B, quote, SPREAD } from "./sandbox.js";

export const FLOW_FIRMS = ["BROKER", "MM1", "MM2"];

/** Who sends it, and the request. */
export type Step = [who: string, method: string, path: string, body?: unknown];

const dollars = (cents: number) => (cents / 100).toFixed(2);
const between = (min: number, max: number) => fc.integer({ min, max });
const firm = fc.constantFrom(...FLOW_FIRMS);
const side = fc.constantFrom("buy", "sell");
const series = fc.constantFrom(A, A, B);
const quantity = fc.constantFrom(1, 10, 30, 50, 100, 500);
const capacity = fc.constantFrom("customer", "firm", "marketMaker");
const clientOrderId = fc.option(between(1, 30).map(String), { freq: 2, nil: undefined });
const market = fc.oneof(
  { weight: 3, arbitrary: fc.record({ instrument: series, cents: between(100, 125) }) },
  { weight: 1, arbitrary: fc.record({ instrument: fc.constant("S1"), cents: between(-15, 15) }) },
);
const twoSided = fc
  .tuple(between(70, 108), between(112, 150))
  .map(([bid, ask]) => quote(dollars(bid), dollars(ask), 20));

/** In a path, stands for the newest auction. */
export const LATEST = "{latest}";

const pairs = fc
  .record({
    who: firm,
    market,
    side,
    quantity,
    clientOrderId,
    guarantee: fc.constantFrom("stop", "autoMatch", "autoMatchLimit"),
    percent: fc.constantFrom(undefined, undefined, 0, 25),
  })
  .map(({ who, market: { instrument, cents }, guarantee, percent, ...rest }): Step => {
    const price = guarantee === "autoMatch" ? undefined : dollars(cents);
    const contra = { guarantee, price, allocationPercent: guarantee === "stop" ? percent : undefined };
    return [
      who,
      "POST",
      "/v1/auctions",
      { ...rest, instrument, price: dollars(cents + (rest.side === "buy" ? 5 : -5)), contra },
    ];
  });

const responses = fc
  .record({ who: firm, market, side, quantity, capacity, clientOrderId })
  .map(
    ({ who, market, ...rest }): Step => [
      who,
      "POST",
      `/v1/auctions/${LATEST}/responses`,
      { ...rest, price: dollars(market.cents) },
    ],
  );

const flavour = fc.constantFrom(
  {},
  {},
  {},
  { timeInForce: "ioc" },
  { timeInForce: "fok" },
  { timeInForce: "now" },
  { routable: false },
  { allOrNone: true },
  { displayQuantity: 1 },
  { type: "market", price: undefined },
);
const orders = fc
  .record({ who: firm, market, side, quantity, capacity, clientOrderId, flavour })
  .map(
    ({ who, market: { instrument, cents }, flavour, ...rest }): Step => [
      who,
      "POST",
      "/v1/orders",
      { ...rest, instrument, price: dollars(cents), ...flavour },
    ],
  );

const replaces = fc
  .record({ who: firm, n: between(1, 6), quantity, clientOrderId, cents: fc.option(between(100, 125), { freq: 2 }) })
  .map(
    ({ who, n, cents, ...rest }): Step => [
      who,
      "POST",
      `/v1/orders/${who}-${n}/replace`,
      { ...rest, price: cents === null ? undefined : dollars(cents) },
    ],
  );

const selection = fc.oneof(
  between(1, 30).map((id) => ({ clientOrderId: String(id) })),
  fc.record({ all: fc.constant(true), side, underlying: fc.constant("XYZ") }, { requiredKeys: ["all"] }),
);

const step = fc.oneof(
  { weight: 4, arbitrary: pairs },
  { weight: 8, arbitrary: responses },
  { weight: 5, arbitrary: orders },
  { weight: 3, arbitrary: replaces },
  {
    weight: 1,
    arbitrary: fc.tuple(firm, selection).map(([who, body]): Step => [who, "POST", "/v1/orders/cancel", body]),
  },
  {
    weight: 2,
    arbitrary: fc
      .tuple(firm, series, twoSided)
      .map(([who, one, body]): Step => [who, "PUT", `/v1/quotes/${one}`, body]),
  },
  {
    weight: 2,
    arbitrary: fc.tuple(firm, between(1, 12)).map(([who, n]): Step => [who, "DELETE", `/v1/orders/${who}-${n}`]),
  },
  {
    weight: 1,
    arbitrary: fc
      .tuple(firm, between(1, 12), quantity)
      .map(([who, n, size]): Step => [who, "PATCH", `/v1/orders/${who}-${n}`, { quantity: size }]),
  },
  {
    weight: 1,
    arbitrary: fc
      .tuple(series, twoSided)
      .map(([one, body]): Step => ["operator", "PUT", `/v1/control/series/${one}/away-quote`, body]),
  },
  {
    weight: 1,
    arbitrary: fc
      .tuple(
        series,
        fc.constantFrom(
          { status: "halted" },
          { status: "open" },
          { status: "open" },
          { status: "open", closesInMs: 3000 },
        ),
      )
      .map(([one, body]): Step => ["operator", "PUT", `/v1/control/series/${one}/status`, body]),
  },
  {
    weight: 3,
    arbitrary: fc
      .constantFrom(0.5, 100, 300, 1000)
      .map((ms): Step => ["operator", "POST", "/v1/control/clock/advance", { ms }]),
  },
);

const OPENING: Step[] = [
  ["MM2", "PUT", `/v1/quotes/${A}`, quote("0.90", "1.35", 5000)],
  ["MM2", "PUT", `/v1/quotes/${B}`, quote("0.90", "1.35", 5000)],
  ["MM2", "POST", "/v1/strategies", SPREAD],
];

export const flows = (length: number) =>
  fc.array(step, { minLength: length, maxLength: length }).map((steps) => [...OPENING, ...steps]);

/** Sends steps to a session, which may be on another server each time. */
export function player() {
  let latest = "A1";
  return async (session, [who, method, path, body]: Step) => {
    const caller = who === "operator" ? session.operator : session.firms[who];
    const answer = await caller[method.toLowerCase()](path.replace(LATEST, latest), body);
    if (path === "/v1/auctions" && answer.status === 201) latest = answer.body.auctionId;
    return answer;
  };
}

/** Everything that a caller can read of a session's trading, as text. */
export async function readEverything(caller) {
  const lists = ["instruments", "auctions", "orders", "orders?status=open", "fills", "positions", "alerts", "events"];
  const texts: Record<string, string> = {};
  for (const list of lists) texts[list] = JSON.stringify(await caller.all(`/v1/${list}`));
  return texts;
}
