// What the exchange is compared with: Fastify and ws, with the same body schemas and no exchange behind them.
import Fastify from "fastify";
import { WebSocketServer } from "ws";
import { PairRequest, ResponseRequest } from "../../dist/contract/auctions.js";

const app = Fastify({ ajv: { customOptions: { allowUnionTypes: true, coerceTypes: false, removeAdditional: false } } });
const streams = new WebSocketServer({ server: app.server });
let auctions = 0;

function broadcast(event) {
  const frame = JSON.stringify(event);
  for (const client of streams.clients) client.send(frame);
}

function endAt(auctionId, due) {
  const left = due - (performance.timeOrigin + performance.now());
  if (left > 0) setTimeout(endAt, Math.ceil(left), auctionId, due);
  else broadcast({ seq: auctions, type: "auctionEnded", auctionId, due });
}

app.post("/v1/auctions/:id/responses", { schema: { body: ResponseRequest } }, (request, reply) => {
  reply.code(201).send({ orderId: "F1-1", ...request.body });
});

app.post("/v1/auctions", { schema: { body: PairRequest } }, (request, reply) => {
  const { instrument, side, quantity, price } = request.body;
  const auctionId = `A${++auctions}`;
  const time = new Date().toISOString();
  broadcast({
    seq: auctions,
    time,
    type: "rfr",
    auctionId,
    instrument,
    side,
    quantity,
    initiatingPrice: price,
    allOrNone: false,
  });
  if (request.query.timer)
    endAt(auctionId, performance.timeOrigin + performance.now() + 500 + Math.floor(Math.random() * 251));
  reply.code(201).send({ auctionId });
});

console.log(await app.listen({ host: "127.0.0.1", port: 0 }));
