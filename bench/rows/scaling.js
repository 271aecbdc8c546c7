import { inRounds, line } from "../support/figures.js";
import { manualSession, playAuctions, send, startInProcess } from "../support/in-process.js";
import { quote, symbol } from "../support/market.js";
import { newDatabase } from "../support/processes.js";

const SERIES = 200;
const dollars = (cents) => (cents / 100).toFixed(2);
const bid = (instrument, cents) => ({
  type: "submitOrder",
  body: { instrument, side: "buy", quantity: 10, price: dollars(cents) },
});
const quoteIn = (series, bid, ask) => ({ type: "quote", target: symbol(series), body: quote(bid, ask) });

/** What grows, its usual size, and how to build it. The commands that are measured trade series 0 and 1. */
const DIMENSIONS = {
  book: [
    10_000,
    (_, session, size) => {
      for (let index = 0; index < size; index++) send(session, "F1", bid(symbol(0), 1 + (index % 90)));
    },
  ],
  "past auctions": [
    3000,
    async (server, session, size) => {
      for (let played = 0; played < size; played += 100) await playAuctions(server, session, 100);
    },
  ],
  sessions: [100, (server, _, size) => Promise.all(Array.from({ length: size }, () => manualSession(server, 3, 4)))],
  strategies: [
    500,
    (_, session, size) => {
      for (let index = 2; index < SERIES; index++) send(session, "F1", quoteIn(index, "1.00", "1.20"));
      for (let index = 0; index < size; index++) {
        const first = 2 + (index % 99);
        const legs = [first, 101 + Math.floor(index / 99)].map((leg) => ({
          series: symbol(leg),
          side: "buy",
          ratio: 1,
        }));
        const { definition } = send(session, "F1", { type: "defineStrategy", body: { legs } });
        send(session, "F1", bid(definition.id, 210));
      }
    },
  ],
};

/** Microseconds a command, over orders, cancels, quotes and whole auctions, committed to disk in groups. */
async function cost({ server, session }) {
  const start = performance.now();
  let commands = 0;
  for (let group = 0; group < 200; group++) {
    for (let index = 0; index < 8; index++) {
      const { orderId } = send(session, "F2", bid(symbol(0), 1 + ((group + index) % 90)));
      send(session, "F2", { type: "cancelOrder", target: orderId });
      send(session, "F2", quoteIn(0, dollars(95 + index), "1.25"));
    }
    await playAuctions(server, session, 2);
    commands += 8 * 3 + 2 * 6 + 1;
  }
  return ((performance.now() - start) * 1000) / commands;
}

async function prepare(build, size) {
  const server = await startInProcess(newDatabase());
  const { session } = await manualSession(server, 6, SERIES);
  await build(server, session, size);
  await session.committed();
  return { server, session };
}

export async function scaling(rounds) {
  const lines = [];
  for (const [name, [size, build]] of Object.entries(DIMENSIONS)) {
    const usual = await prepare(build, size);
    const large = await prepare(build, 10 * size);
    const results = await inRounds(rounds + 1, { ours: () => cost(large), baseline: () => cost(usual) });
    await Promise.all([usual.server.close(), large.server.close()]);
    lines.push(line(`One command with ten times the ${name}`, results.slice(1), { unit: " µs" }));
  }
  return lines;
}
