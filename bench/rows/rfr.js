import { setTimeout as sleep } from "node:timers/promises";
import { inRounds, line, percentile } from "../support/figures.js";
import { createSession, openConnection, openStream, times } from "../support/http.js";
import { pair, settings } from "../support/market.js";
import { startBare, startExchange } from "../support/processes.js";

const SUBSCRIBERS = 200;
const AUCTIONS = 300;

/** Every subscriber's wait for every RFR is one sample. */
async function p99(url, tokens) {
  const samples = [];
  let sentAt = 0;
  let allReceived = () => {};
  const onFrame = (frame) => {
    if (!frame.includes('"type":"rfr"')) return;
    if (samples.push(performance.now() - sentAt) % SUBSCRIBERS === 0) allReceived();
  };
  const streams = await Promise.all(times(SUBSCRIBERS, (index) => openStream(url, tokens[1 + index], onFrame)));
  const connection = await openConnection(url);
  for (let index = 0; index < AUCTIONS; index++) {
    await sleep(2);
    const received = new Promise((resolve) => {
      allReceived = resolve;
    });
    sentAt = performance.now();
    await Promise.all([connection.must(tokens[0], "POST", "/v1/auctions", pair(index)), received]);
  }
  for (const one of [connection, ...streams]) one.close();
  return percentile(samples, 0.99);
}

export async function rfr(rounds) {
  const [exchange, bare] = await Promise.all([startExchange(), startBare()]);
  const results = await inRounds(rounds + 1, {
    ours: async () => {
      // A stopped clock, so that as in the baseline the RFR is all that is sent.
      const { tokens } = await createSession(exchange.url, settings(1 + SUBSCRIBERS, AUCTIONS, { clock: "manual" }));
      return p99(exchange.url, tokens);
    },
    baseline: () => p99(bare.url, []),
  });
  await Promise.all([exchange.stop(), bare.stop()]);
  return [line("Paired order to RFR, p99, 200 subscribers", results.slice(1), { unit: " ms" })];
}
