// The least that a program can do for an RFR: it answers on a connection that is already open. It is the same for the
// exchange and for the bare server.
import { openConnections, openStream } from "./http.js";

const CONNECTIONS = 8;

const { CUBE_URL: url, CUBE_TOKEN: token } = process.env;
const connections = await openConnections(url, CONNECTIONS);
let sent = 0;
await openStream(url, token, (frame) => {
  if (frame.includes('"type":"certificationEnded"')) process.exit();
  const connection = connections[sent % CONNECTIONS];
  if (frame.includes('"reportPositions"'))
    connection.send(token, "POST", "/v1/certification/positions", { positions: [] });
  if (!frame.includes('"type":"rfr"')) return;
  sent += 1;
  const { auctionId, side, quantity, initiatingPrice: price } = JSON.parse(frame);
  const response = { clientOrderId: auctionId, side: side === "buy" ? "sell" : "buy", quantity, price };
  connection.send(token, "POST", `/v1/auctions/${auctionId}/responses`, response);
});
