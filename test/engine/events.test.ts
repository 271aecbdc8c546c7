// The whole event list, with the acceptances, fills and market data that transcripts leave out.
import { expect, test } from "vitest";
import type { EngineEvent } from "../../src/engine/events.js";
import { NO_QUOTE } from "../../src/engine/market/quote.js";
import { START } from "./support/driver.js";
import { played } from "./support/transcript.js";

function brief(event: EngineEvent) {
  if (event.type === "fill") return `fill ${event.execution.tradeId} ${event.order.id} leaves ${event.openQuantity}`;
  if (event.type === "trade")
    return `trade ${event.execution.tradeId} ${event.execution.auction?.record.terms.id ?? "book"}`;
  if ("order" in event) return `${event.type} ${event.order.id}`;
  return `${event.type} ${"terms" in event ? event.terms.id : event.instrument}`;
}

const LEGS = "L1: Q1 quotes 1.10 / 1.30 \n L2: Q2 quotes 0.70 / 0.80";

test("a pair is accepted as two orders, and then announced", () => {
  const { changes } = played("away 1.00 / 1.20 \n B auctions buy 50@1.25 stop 1.15");
  expect(changes.events).toMatchObject([
    { type: "orderAccepted", order: { id: "B-1", kind: "cube", side: "buy", price: 125, auctionId: "A1" } },
    { type: "orderAccepted", order: { id: "B-2", kind: "contra", side: "sell", price: 115, capacity: "firm" } },
    { type: "rfr", time: START, legs: null, terms: { id: "A1", side: "buy", quantity: 50, initiatingPrice: 120 } },
  ]);
});

test("an auction's end comes before its fills and cancels, and the market is published last", () => {
  const { changes } = played(`
    away 1.00 / 1.20
    B auctions buy 50@1.20 stop 1.15
    M responds sell 50@1.10
    X sends sell 200@0.90
  `);
  expect(changes.events.map(brief)).toEqual([
    "orderAccepted X-1",
    "auctionEnded A1",
    "trade T1 A1",
    "fill T1 B-1 leaves 0",
    "fill T1 X-1 leaves 150",
    "orderCancelled B-2",
    "fill X1 X-1 leaves 50",
    "orderCancelled M-1",
    "bbo L1",
  ]);
});

test("a trade with a leftover GTX order is a book trade", () => {
  const { changes } = played(`
    away 1.00 / 1.20
    B auctions buy 1@1.20 stop 1.15
    M responds sell 1@1.17
    X sends buy 1@1.17
  `);
  expect(changes.events.filter((event) => event.type === "trade").map(brief)).toEqual(["trade T1 A1", "trade T2 book"]);
});

test("however late the clock is moved, the end is stamped at start + window", () => {
  const { changes } = played("away 1.00 / 1.20 \n wait 5 \n B auctions buy 1@1.20 stop 1.15 \n wait 9000");
  expect(changes.events.map((event) => event.time - START)).toEqual([605_000, 605_000, 605_000, 605_000]);
});

test("the NBBO adds the away size at an equal price, and hidden orders publish nothing", () => {
  const market = "away 30@1.00 / 30@1.20 \n Q quotes 10@1.00 / 10@1.21";
  expect(played(market).changes.events.at(-1)).toMatchObject({
    bbo: { buy: { price: 100, quantity: 10 }, sell: { price: 121, quantity: 10 } },
    nbbo: { buy: { price: 100, quantity: 40 }, sell: { price: 120, quantity: 30 } },
  });
  expect(played(`${market} \n N sends buy 5@1.10 aon`).changes.events.map(brief)).toEqual(["orderAccepted N-1"]);
});

test("a status is announced only when it changes", () => {
  expect(played("status halted").changes.events).toEqual([
    { type: "seriesStatus", time: START, instrument: "L1", status: "halted" },
  ]);
  expect(played("status halted \n status halted").changes.events).toEqual([]);
});

test("a series that is listed later is announced, with its market", () => {
  const { exchange } = played("");
  const away = { ...NO_QUOTE, buy: { price: 100, quantity: 5 } };
  exchange.listSeries({ id: "L4", ticks: "penny", status: "preopen", away }, "announced");
  expect(exchange.takeChanges().events).toEqual([
    { type: "seriesStatus", time: START, instrument: "L4", status: "preopen" },
    { type: "bbo", time: START, instrument: "L4", bbo: NO_QUOTE, nbbo: away, customerQuantity: { buy: 0, sell: 0 } },
  ]);
});

test("a GTX order is accepted capped and at its working price", () => {
  const { changes, exchange, orders } = played(`
    away 1.00 / 1.20
    B auctions buy 50@1.20 stop 1.15
    M responds sell 80@0.90
  `);
  expect(changes.events).toMatchObject([
    { type: "orderAccepted", order: { price: 90, workingPrice: 100, quantity: 80, openQuantity: 50 } },
  ]);
  expect(exchange.workingPriceOf(orders.get("M-1")!)).toBe(100);
});

test("a Complex CUBE's RFR names its legs, and a changed GTX order is reported", () => {
  const start = `${LEGS} \n B auctions buy 10@0.55 stop 0.50`;
  expect(played(start, { ratios: [1, -1] }).changes.events.at(-1)).toMatchObject({
    type: "rfr",
    legs: [
      { series: "L1", side: "buy", ratio: 1 },
      { series: "L2", side: "sell", ratio: 1 },
    ],
  });
  const { changes } = played(`${start} \n M responds sell 5@0.45 \n M changes 70@0.44`, { ratios: [1, -1] });
  expect(changes.events).toMatchObject([
    { type: "orderModified", order: { id: "M-1", price: 44, quantity: 70, openQuantity: 10 } },
  ]);
});

test("legs are priced on the leg markets from just before the change that ended the auction", () => {
  const { changes } = played(
    `${LEGS}
    B auctions buy 1@0.55 stop 0.40
    L2: Y sends buy 1@0.79
    L1: X sends buy 1@1.25`,
    { ratios: [1, -1] },
  );
  // L1 was 1.10 to 1.30 and L2 0.79 to 0.80, so 0.40 is 1.20 − 0.80 or 1.19 − 0.79.
  const { legs } = changes.events.find((event) => event.type === "trade")!.execution;
  expect(["120 80", "119 79"]).toContain(legs!.map((leg) => leg.price).join(" "));
});
