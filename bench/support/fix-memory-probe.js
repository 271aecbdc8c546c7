// Sends IOC orders on one login until it has had 50,000 and then 500,000, and prints its memory at both points.
import { startServer } from "../../dist/server.js";
import { gtxOrder, LOGIN, logOn } from "./fix.js";
import { createSession, openConnection } from "./http.js";
import { settings } from "./market.js";

const server = await startServer({ db: process.argv[2], fixPort: 0, rateLimit: 0 });
const { tokens } = await createSession(server.url, settings(1, 1, { clock: "manual" }));
const http = await openConnection(server.url);
await http.must(tokens[0], "POST", "/v1/fix/logins", LOGIN);
http.close();
const connection = await logOn(server.fixAddress.port);
const iocOrder = (count) => gtxOrder(count, 0).replace("59=5", "59=3").replace("20041=1|", "");
const readings = [];
for (const orders of [50_000, 450_000]) {
  await connection.send(iocOrder, (sent) => sent < orders);
  globalThis.gc();
  readings.push(process.memoryUsage());
}
connection.close();
await server.close();
console.log(JSON.stringify(readings));
