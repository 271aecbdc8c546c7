// The sequences of events in docs/orders.md, and the glossary's problem and refusal, against a real server.
import { expect, test } from "vitest";
import { A, ok, pair, testServer, testSession } from "../support/sandbox.js";
import { codeWords, readDoc, tableRows, valuesOf } from "./page-parts.js";

const PAGE = readDoc("orders.md");
const SEQUENCES = tableRows(PAGE, "Case");

const buy = (more = {}) => ({ instrument: A, side: "buy", quantity: 10, price: "1.05", ...more });
const sell = (quantity) => buy({ side: "sell", quantity });
const respond = (firm, quantity, price) =>
  ok(firm.post("/v1/auctions/A1/responses", { side: "sell", quantity, price }));

/** MM1 is the page's reader, and MM2 is everyone else. */
async function market() {
  const { firms, operator, advance } = await testSession((await testServer()).url);
  return { you: firms.MM1!, other: firms.MM2!, operator, advance };
}

const CASES = {
  async "A book order rests, trades in part, and you cancel it"({ you, other }) {
    await you.post("/v1/orders", buy());
    await other.post("/v1/orders", sell(4));
    await you.delete("/v1/orders/MM1-1");
  },
  async "A book order is filled on arrival"({ you, other }) {
    await other.post("/v1/orders", sell(10));
    await you.post("/v1/orders", buy());
  },
  async "An IOC order is filled in part"({ you, other }) {
    await other.post("/v1/orders", sell(4));
    await you.post("/v1/orders", buy({ timeInForce: "ioc" }));
  },
  async "A GTX response is filled in part"({ you, other }) {
    await other.post("/v1/auctions", pair());
    await respond(you, 100, "1.18");
  },
  async "A GTX response is outbid"({ you, other }) {
    await other.post("/v1/auctions", pair());
    await respond(you, 100, "1.19");
  },
  async "A pair gets no response"({ you }) {
    await you.post("/v1/auctions", pair());
  },
  async "A pair loses part to a better price"({ you, other }) {
    await you.post("/v1/auctions", pair());
    await respond(other, 60, "1.15");
  },
  async "You replace a book order with a smaller one"({ you }) {
    await you.post("/v1/orders", buy());
    await you.post("/v1/orders/MM1-1/replace", { quantity: 5 });
  },
  async "You replace it at a new price"({ you }) {
    await you.post("/v1/orders", buy());
    await you.post("/v1/orders/MM1-1/replace", { price: "1.06" });
  },
  async "A new order is refused"({ you, operator }) {
    await ok(operator.put(`/v1/control/series/${A}/status`, { status: "halted" }));
    await you.post("/v1/orders", buy());
  },
  async "A replace is refused"({ you, operator }) {
    await you.post("/v1/orders", buy());
    await ok(operator.put(`/v1/control/series/${A}/status`, { status: "halted" }));
    expect((await you.post("/v1/orders/MM1-1/replace", { price: "1.06" })).status).toBe(422);
  },
};

/** An event as the page writes it: its type, the half of a pair that it is about, and a cancel's reason. */
function wordsOf({ type, kind, reason }) {
  if (["trade", "bbo", "seriesStatus"].includes(type)) return [];
  return [
    type,
    ...(kind === "cube" || kind === "contra" ? [kind] : []),
    ...(type === "orderCancelled" ? [reason] : []),
  ];
}

test.each(SEQUENCES)("%s", async (name, events) => {
  const session = await market();
  await CASES[name](session);
  await session.advance(600);
  expect((await session.you.all("/v1/events")).flatMap(wordsOf)).toEqual(codeWords(events));
});

test("the page has every case, status, kind and reason for a cancel", () => {
  expect(SEQUENCES.map(([name]) => name)).toEqual(Object.keys(CASES));
  const introduction = codeWords(PAGE.slice(0, PAGE.indexOf("## ")));
  expect(introduction).toEqual(expect.arrayContaining([...valuesOf("Order", "status"), ...valuesOf("Order", "kind")]));
  const reasons = tableRows(PAGE, "`reason`").flatMap(([reason]) => codeWords(reason!));
  expect(reasons.sort()).toEqual(valuesOf("OrderCancelledEvent", "reason").sort());
});

test("a GTX order that is larger than its auction is over with a fill for the auction's size", async () => {
  const { you, other, advance } = await market();
  await other.post("/v1/auctions", pair());
  await respond(you, 150, "1.15");
  await advance(600);
  const last = (await you.all("/v1/events")).at(-1);
  expect(last).toMatchObject({ type: "fill", orderQuantity: 150, filledQuantity: 100, openQuantity: 0 });
});

test("with 4 of 10 filled, a replace for 10 at a new price is a new order for 6", async () => {
  const { you, other } = await market();
  await you.post("/v1/orders", buy());
  await other.post("/v1/orders", sell(4));
  const replaced = await ok(you.post("/v1/orders/MM1-1/replace", { quantity: 10, price: "1.06" }));
  expect(replaced).toMatchObject({ orderId: "MM1-2", quantity: 6, filledQuantity: 0 });
});

test("a problem has no event and leaves its id free; a refusal has a rejection and uses the id up", async () => {
  const { you } = await market();
  const send = (more) => you.post("/v1/auctions", pair({ clientOrderId: "one", ...more }));
  expect((await send({ prise: "1.20" })).status).toBe(400);
  const refusal = await send({ price: "0.99" });
  expect(refusal.status).toBe(422);
  expect((await send({ price: "0.99" })).body).toEqual(refusal.body);
  expect((await send({})).body.code).toBe("CLIENT_ORDER_ID_REUSED");
  expect((await you.all("/v1/events")).map(({ type }) => type)).toEqual(["orderRejected"]);
});
