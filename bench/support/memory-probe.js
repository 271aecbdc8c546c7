// Plays auctions until 100,000 and then a million orders have ended, and prints its memory at both points.
import { manualSession, playAuctions, startInProcess } from "./in-process.js";

const server = await startInProcess(process.argv[2]);
const { session } = await manualSession(server, 6, 50);
const readings = [];
for (const orders of [100_000, 1_000_000]) {
  while (session.exchange.counters.arrivals < orders) await playAuctions(server, session, 50);
  if (session.exchange.openOrders.size > 0) throw new Error("Some orders are still open");
  globalThis.gc();
  readings.push(process.memoryUsage());
}
await server.close();
console.log(JSON.stringify(readings));
