import { setTimeout as sleep } from "node:timers/promises";
import { inRounds, line, median, percentile } from "../support/figures.js";
import { openStream, times } from "../support/http.js";
import { startBare, startExchange } from "../support/processes.js";
import { dueMs, RESPONDERS, startAuctions, steadySession, wallMs } from "../support/steady-auctions.js";

/** With a mean window of 625 ms, this keeps 1,000 auctions running. */
const PER_SECOND = 1600;
const SECONDS = 3;
/** A bare timer that is later than this shows that the machine is overloaded, so the figures say little about us. */
const OVERLOADED_MS = 20;

/** From when each auction was due to end until a subscriber in this process has its `auctionEnded`. */
async function latenesses(url, tokens, path) {
  const samples = [];
  const note = (frame) => frame.includes('"type":"auctionEnded"') && samples.push(wallMs() - dueMs(JSON.parse(frame)));
  const streams = await Promise.all(
    times(RESPONDERS, (index) => openStream(url, tokens[1 + index], index === RESPONDERS - 1 ? note : () => {})),
  );
  const { count } = await startAuctions(url, tokens[0], PER_SECOND, SECONDS, path);
  for (let waited = 0; samples.length < count; waited++) {
    if (waited === 300) throw new Error(`Only ${samples.length} of ${count} auctions ended`);
    await sleep(100);
  }
  for (const stream of streams) stream.close();
  return samples;
}

export async function lateness(rounds) {
  const [exchange, bare] = await Promise.all([startExchange(), startBare()]);
  let early = 0;
  const results = await inRounds(rounds + 1, {
    ours: async () => {
      const samples = await latenesses(exchange.url, (await steadySession(exchange.url)).tokens);
      early += samples.filter((ms) => ms < 0).length;
      return percentile(samples, 0.99);
    },
    baseline: async () => percentile(await latenesses(bare.url, [], "/v1/auctions?timer=1"), 0.99),
  });
  await Promise.all([exchange.stop(), bare.stop()]);
  const counted = results.slice(1);
  const overloaded = median(counted.map(({ baseline }) => baseline)) > OVERLOADED_MS;
  const warning = overloaded ? "; WARNING: this machine could not carry the load, since the baseline was late too" : "";
  const note = `${early} ended before their time${warning}`;
  return [line("How late an auction ends, p99, 1,000 running", counted, { unit: " ms", compare: "difference", note })];
}
