// A firm that sends many orders at one instant, which it prints beforehand. It exits once all are accepted.
import { setTimeout as sleep } from "node:timers/promises";
import { openConnections, times } from "./http.js";
import { symbol } from "./market.js";

const NOTICE_MS = 200;

const [url, token, orders, count] = process.argv.slice(2);
const connections = await openConnections(url, Number(count));
// So that the server has taken every connection.
await Promise.all(connections.map((connection) => connection.must(token, "GET", "/v1/session")));
const order = { instrument: symbol(1), side: "buy", quantity: 1, price: "0.50" };
// Written out beforehand, so that they all leave at once.
for (const connection of connections) connection.cork();
const answers = times(Number(orders), (index) => connections[index % count].must(token, "POST", "/v1/orders", order));
console.log(performance.timeOrigin + performance.now() + NOTICE_MS);
await sleep(NOTICE_MS);
for (const connection of connections) connection.uncork();
// Closing its connections is work for the server too, which must not fall into the baseline.
await Promise.all([...answers, sleep(NOTICE_MS)]);
process.exit(0);
