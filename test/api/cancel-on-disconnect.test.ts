import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { submitAsHouse } from "../../src/gateway/house.js";
import { A, B, ok, pair, quote, scratchFolder, sessionAt, testServer, testSession } from "../support/sandbox.js";

const guarded = (firm) => firm.stream(undefined, { cancelOnDisconnect: true });
const openIds = async (firm) => (await firm.all("/v1/orders?status=open")).map(({ orderId }) => orderId);
const BID = { instrument: A, side: "buy", quantity: 10, price: "1.05" };

/** MM1 has a book order, a quote, a pair and a response. MM2 has a book order. */
async function placeOrders({ MM1, MM2 }) {
  await ok(MM1.post("/v1/orders", BID));
  await ok(MM1.put(`/v1/quotes/${B}`, quote("0.50", "0.60")));
  await ok(MM1.post("/v1/auctions", pair()));
  await ok(MM1.post("/v1/auctions/A1/responses", { side: "sell", quantity: 5, price: "1.15" }));
  await ok(MM2.post("/v1/orders", BID));
}

async function disconnected(firm) {
  const events = await firm.all("/v1/events");
  return events.filter(({ reason }) => reason === "disconnected").map(({ orderId }) => orderId);
}

const ALL_BUT_THE_PAIR = ["MM1-1", "MM1-2", "MM1-3", "MM1-6"];

/** Resolves once the server has seen the stream go. */
async function drop(server, firm, stream) {
  const { signals } = server.gateway.authenticate(firm.token).session.publisher;
  const seen = new Promise((resolve) => signals.once("unsubscribed", resolve));
  stream.socket.terminate();
  await seen;
}

test("orders go when the firm's last such stream closes, whatever other streams it has", async () => {
  const server = await testServer();
  const { firms, advance } = await testSession(server.url);
  const [first, second, plain] = [await guarded(firms.MM1), await guarded(firms.MM1), await firms.MM1.stream()];
  await guarded(firms.MM2);
  await placeOrders(firms);
  await drop(server, firms.MM1, first);
  expect(await openIds(firms.MM1)).toHaveLength(6);
  await drop(server, firms.MM1, second);
  await plain.until(({ orderId, reason }) => orderId === "MM1-6" && reason === "disconnected");
  expect(await disconnected(firms.MM1)).toEqual(ALL_BUT_THE_PAIR);
  expect([await openIds(firms.MM1), await openIds(firms.MM2)]).toEqual([["MM1-4", "MM1-5"], ["MM2-1"]]);
  await advance(600);
  const { participation } = await ok(firms.MM1.get("/v1/auctions/A1"));
  expect(participation.find(({ orderId }) => orderId === "MM1-6").result).toBe("withdrawn");
});

test("a stream that did not ask cancels nothing, and neither does one that has gone", async () => {
  const db = join(scratchFolder(), "plain.db");
  const server = await testServer({ db });
  const { firms, created } = await testSession(server.url);
  await drop(server, firms.MM1, await guarded(firms.MM1));
  const plain = await firms.MM1.stream(undefined, { cancelOnDisconnect: false });
  await placeOrders(firms);
  await drop(server, firms.MM1, plain);
  await server.close();
  expect(await openIds(sessionAt((await testServer({ db })).url, created).firms.MM1)).toHaveLength(6);
});

test("a server that stops sends the cancels before it closes the stream", async () => {
  const server = await testServer();
  const { firms } = await testSession(server.url);
  const stream = await guarded(firms.MM1);
  await placeOrders(firms);
  await server.close();
  await stream.closed;
  const cancels = stream.events().filter(({ reason }) => reason === "disconnected");
  expect(cancels.map(({ orderId }) => orderId)).toEqual(ALL_BUT_THE_PAIR);
});

test.each(["manual", "realtime"])("after a crash on the %s clock, they go before anything trades", async (clock) => {
  const [live, crashed] = ["live.db", "crashed.db"].map((name) => join(scratchFolder(), name));
  const server = await testServer({ db: live });
  const { firms, created } = await testSession(server.url, { clock });
  await guarded(firms.MM1);
  await ok(firms.MM2.post("/v1/orders", BID));
  await ok(firms.MM1.put(`/v1/quotes/${B}`, quote("0.50", "0.60")));
  // Both commands run in one turn of the event loop, so that the auction is still running. Copying a live server's
  // files gives what a crash would leave.
  const { session } = server.gateway.authenticate(firms.MM1.token)!;
  submitAsHouse({ session, firm: "BROKER" }, { type: "startAuction", body: pair() as any });
  const body = { side: "sell", quantity: 5, price: "1.15" } as const;
  submitAsHouse({ session, firm: "MM1" }, { type: "respond", target: "A1", body });
  session.flush();
  for (const suffix of ["", "-wal"]) copyFileSync(live + suffix, crashed + suffix);

  const { MM1, MM2, BROKER } = sessionAt((await testServer({ db: crashed })).url, created).firms;
  await ok(BROKER.post("/v1/orders", { instrument: B, side: "buy", quantity: 1, price: "0.60" }));
  expect(await disconnected(MM1)).toEqual(["MM1-1", "MM1-2", "MM1-3"]);
  expect(await MM1.all("/v1/fills")).toEqual([]);
  expect(await openIds(MM2)).toEqual(["MM2-1"]);
});

test("the operator cannot ask for it, and a word that is not true or false is an error", async () => {
  const { operator, firms } = await testSession((await testServer()).url);
  await expect(guarded(operator)).rejects.toThrow(/400/);
  await expect(firms.MM1.stream(undefined, { cancelOnDisconnect: "maybe" })).rejects.toThrow(/400/);
});
