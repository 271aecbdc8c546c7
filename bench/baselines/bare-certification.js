// What a certification's response times are compared with: Fastify and ws, which send the RFRs of the scenarios
// `timing` and `burst` at their instants, with no exchange behind them. It prints the times once all are answered.
import { setTimeout as sleep } from "node:timers/promises";
import Fastify from "fastify";
import { WebSocketServer } from "ws";
import { ResponseRequest } from "../../dist/contract/auctions.js";

/** Each auction's time from the start, in ms. */
const instants = JSON.parse(process.argv[2]);
const app = Fastify({ ajv: { customOptions: { allowUnionTypes: true, coerceTypes: false, removeAdditional: false } } });
const startedAt = new Map();
const times = [];

app.post("/v1/auctions/:id/responses", { schema: { body: ResponseRequest } }, (request, reply) => {
  times.push(performance.now() - startedAt.get(request.params.id));
  reply.code(201).send({ orderId: "F1-1", ...request.body });
});
app.get("/times", async () => {
  while (times.length < instants.length) await sleep(500);
  return times;
});

new WebSocketServer({ server: app.server }).on("connection", async (stream) => {
  const start = performance.now();
  for (const [index, ms] of instants.entries()) {
    if (ms !== instants[index - 1]) await sleep(start + ms - performance.now());
    const auctionId = `A${index + 1}`;
    startedAt.set(auctionId, performance.now());
    const terms = { instrument: "XYZ270115C00050000", side: "buy", quantity: 100, initiatingPrice: "1.17" };
    stream.send(JSON.stringify({ seq: index + 1, time: new Date().toISOString(), type: "rfr", auctionId, ...terms }));
  }
});

console.log(await app.listen({ host: "127.0.0.1", port: 0 }));
