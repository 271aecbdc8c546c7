import { setTimeout as sleep } from "node:timers/promises";
import { inRounds, line, percentile } from "../support/figures.js";
import { startExchange, startScript } from "../support/processes.js";
import { startAuctions, startResponder, steadySession } from "../support/steady-auctions.js";

const SECONDS = 4;

async function responseTimes(url, withBurst) {
  const { tokens } = await steadySession(url, 1);
  const answers = [];
  const responder = await startResponder(url, tokens[1], 0, answers);
  const burst = withBurst && (await startScript("./burst.js", [url, String(SECONDS + 10)]));
  await startAuctions(url, tokens[0], 50, SECONDS);
  await sleep(500);
  const samples = await Promise.all(answers);
  if (burst) await burst.stop();
  responder.close();
  await sleep(1000);
  return samples;
}

export async function isolation(rounds) {
  const { url, stop } = await startExchange();
  const flooded = [];
  const results = await inRounds(rounds, {
    ours: async () => {
      const samples = await responseTimes(url, true);
      flooded.push(...samples);
      return percentile(samples, 0.99);
    },
    baseline: async () => percentile(await responseTimes(url, false), 0.99),
  });
  await stop();
  const late = flooded.filter((ms) => ms >= 500).length;
  const note = `${late} of ${flooded.length} late${late === 0 ? `; slowest ${Math.max(...flooded).toFixed(0)} ms` : ""}`;
  return [
    line("A firm's response time, p99, beside a flood in another session", results, {
      unit: " ms",
      compare: "difference",
      note,
    }),
  ];
}
