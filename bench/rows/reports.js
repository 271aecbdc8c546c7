import { setTimeout as sleep } from "node:timers/promises";
import { inRounds, line, percentile } from "../support/figures.js";
import { openStream } from "../support/http.js";
import { storedHistory } from "../support/in-process.js";
import { startExchange, startScript } from "../support/processes.js";
import { dueMs, startAuctions, steadySession, wallMs } from "../support/steady-auctions.js";

const PER_SECOND = 100;
const SECONDS = 4;

export async function reports(rounds) {
  const { db, created } = await storedHistory(1_000_000);
  const { url, stop } = await startExchange(db);
  const { tokens } = await steadySession(url, 1);
  let samples = [];
  const stream = await openStream(url, tokens[1], (frame) => {
    if (frame.includes('"type":"auctionEnded"')) samples.push(wallMs() - dueMs(JSON.parse(frame)));
  });
  const p99During = async (route) => {
    const reader = route && (await startScript("./reader.js", [`${url}/v1/${route}`, created.operatorToken, "60"]));
    samples = [];
    await startAuctions(url, tokens[0], PER_SECOND, SECONDS);
    await sleep(800);
    await reader?.stop();
    return percentile(samples, 0.99);
  };
  const lines = [];
  for (const route of ["statistics", "export/events"]) {
    const results = await inRounds(rounds, { ours: () => p99During(route), baseline: () => p99During(undefined) });
    lines.push(
      line(`How late an auction ends, p99, during ${route} of a million events`, results, {
        unit: " ms",
        compare: "difference",
      }),
    );
  }
  stream.close();
  await stop();
  return lines;
}
