// What transcripts leave out of a replace and a mass cancel: return values, ids and market data.
import { expect, test } from "vitest";
import type { Order } from "../../src/engine/market/order.js";
import { played } from "./support/transcript.js";

function withOrder(more = {}) {
  const { exchange } = played("");
  const series = exchange.listings.get("L1");
  const terms = { clientOrderId: "old", side: "sell", capacity: "customer", quantity: 10, price: 110 } as const;
  const order = exchange.submitOrder("S", series, { ...terms, ...more }) as Order;
  exchange.takeChanges();
  const buy = (quantity: number) =>
    exchange.submitOrder("X", series, { ...terms, clientOrderId: null, side: "buy", quantity });
  return { exchange, order, buy };
}

test("a reduced order keeps its id, and its clientOrderId unless it is given a new one", () => {
  const { exchange, order } = withOrder();
  expect(exchange.replace(order, { clientOrderId: null, quantity: 9 })).toBe(order);
  exchange.replace(order, { clientOrderId: "new", quantity: 8 });
  expect(exchange.takeChanges().events).toMatchObject([
    { type: "orderModified", order: { id: "S-1", clientOrderId: "old", quantity: 9, openQuantity: 9 } },
    { type: "bbo" },
    { type: "orderModified", order: { id: "S-1", clientOrderId: "new", quantity: 8, openQuantity: 8 } },
    { type: "bbo" },
  ]);
});

test("a fill keeps the figures and the clientOrderId that its order had then", () => {
  const { exchange, order, buy } = withOrder();
  buy(3);
  exchange.replace(order, { clientOrderId: "new", quantity: 8 });
  buy(4);
  expect(exchange.takeChanges().events.filter((event) => event.type === "fill" && event.order === order)).toMatchObject(
    [
      { clientOrderId: "old", orderQuantity: 10, filledQuantity: 3, openQuantity: 7 },
      { clientOrderId: "new", orderQuantity: 8, filledQuantity: 7, openQuantity: 1 },
    ],
  );
});

test("the new order has the old terms, a display no larger than itself, and only the clientOrderId given", () => {
  const { exchange, order } = withOrder({ displayQuantity: 6, routable: false });
  expect(exchange.replace(order, { clientOrderId: null, quantity: 4, price: 111 })).toMatchObject({
    ...{ id: "S-2", clientOrderId: null, side: "sell", capacity: "customer" },
    ...{ quantity: 4, price: 111, displayQuantity: 4, routable: false },
  });
  expect(exchange.takeChanges().events.map((event) => event.type)).toEqual(["orderCancelled", "orderAccepted", "bbo"]);
});

test("a Complex CUBE's range is recorded without the replaced order, when the new one ends it", () => {
  const { auctions } = played(
    `L1: Q1 quotes 1.10 / 1.30
    L2: Q2 quotes 0.70 / 0.80
    B auctions buy 10@0.55 stop 0.50
    Y sends buy 5@0.40
    Y replaces @0.55`,
    { ratios: [1, -1] },
  );
  expect(auctions.get("A1")!.ranges.at(-1)).toMatchObject({ bound: 31, top: 55 });
});

test("a mass cancel counts each open order once, and publishes one market for each series", () => {
  const { exchange, orders } = played(`
    X sends buy 1@1.01
    L2: X sends buy 1@1.01
    X sends buy 1@1.02
    L2: X sends sell 1@1.05
    X sends buy 1@1.03
    X cancels`);
  expect(exchange.cancelAll([...orders.values(), ...orders.values()].reverse(), "disconnected").count).toBe(4);
  expect(
    exchange.takeChanges().events.map((event: any) => event.order?.id ?? `${event.type} ${event.instrument}`),
  ).toEqual(["X-1", "X-2", "X-3", "X-4", "bbo L1", "bbo L2"]);
});
