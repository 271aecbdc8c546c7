import { once } from "node:events";
import WebSocket from "ws";
import { ask, check, discard, linesOf, ORDERS, oneSeries, priceOf, withNeighbour } from "../support/holds.js";
import { send, startInProcess } from "../support/in-process.js";
import { symbol } from "../support/market.js";
import { newDatabase } from "../support/processes.js";

async function storedBook() {
  const db = newDatabase();
  const server = await startInProcess(db);
  const created = await server.gateway.createSession(oneSeries(1));
  const { session } = server.gateway.authenticate(created.operatorToken);
  for (let index = 0; index < ORDERS; index++) {
    const body = { instrument: symbol(0), side: "buy", quantity: 1, price: priceOf(index) };
    send(session, "F0", { type: "submitOrder", body });
    if (index % 5000 === 0) await session.committed();
  }
  await server.close();
  return { db, operator: created.operatorToken, firm: created.firms[0].token };
}

export async function bigbook(rounds) {
  const { db, operator, firm } = await storedBook();
  const openOrders = async (url) => (await ask(url, firm, "GET", "/v1/orders?status=open&limit=1")).items.length;
  const commands = {
    "a mass cancel of 300,000 orders": (url) => ask(url, firm, "POST", "/v1/orders/cancel", { all: true }),
    "a close with 300,000 orders": (url) =>
      ask(url, operator, "PUT", `/v1/control/series/${symbol(0)}/status`, { status: "closed" }),
    "cancel on disconnect of 300,000 orders": async (url) => {
      const socket = new WebSocket(`${url.replace("http", "ws")}/v1/stream?token=${firm}&cancelOnDisconnect=true`);
      await once(socket, "message");
      socket.close();
      await once(socket, "close");
      // The server may hear of the close after we have.
      for (let tries = 0; tries < 100 && (await openOrders(url)) > 0; tries++);
    },
  };
  const results = new Map();
  for (let round = 0; round < rounds; round++) {
    for (const [what, command] of Object.entries(commands)) {
      const used = await withNeighbour(db, results, async (url, measure) => {
        await measure("loading 300,000 orders", async () => check("A page of orders", await openOrders(url), 1));
        await measure(what, () => command(url));
        check("The count of open orders", await openOrders(url), 0);
      });
      discard(used);
    }
  }
  return linesOf(results);
}
