import { setTimeout as sleep } from "node:timers/promises";
import { line } from "../support/figures.js";
import { times } from "../support/http.js";
import { startExchange } from "../support/processes.js";
import { RESPONDERS, startAuctions, startResponder, steadySession } from "../support/steady-auctions.js";

const SECONDS = 10;
const STEP = 25;
const SHORTEST_WINDOW_MS = 500;

/** Whether the rate was kept, and every response came inside the shortest window. A long window earns nothing. */
async function allInTime(perSecond) {
  const { url, stop } = await startExchange();
  const { tokens } = await steadySession(url);
  const answers = [];
  const responders = await Promise.all(
    times(RESPONDERS, (index) => startResponder(url, tokens[1 + index], index, answers)),
  );
  await startAuctions(url, tokens[0], 50, 1);
  const { count, seconds } = await startAuctions(url, tokens[0], perSecond, SECONDS);
  await sleep(SHORTEST_WINDOW_MS);
  const complete = answers.length === (count + 50) * RESPONDERS;
  const slowest = (await Promise.all(answers)).reduce((most, ms) => Math.max(most, ms), 0);
  for (const responder of responders) responder.close();
  await stop();
  return complete && slowest < SHORTEST_WINDOW_MS && seconds < SECONDS * 1.02;
}

export async function capacity() {
  let held = 0;
  let tooFast = 32 * STEP;
  while (tooFast - held > STEP) {
    const rate = (held + tooFast) / 2;
    if (await allInTime(rate)) held = rate;
    else tooFast = rate;
  }
  const note = `one search, in steps of ${STEP}`;
  return [
    line("Highest rate of auctions with 21 responders all in time", [{ ours: held }], {
      unit: "/s",
      compare: "none",
      note,
    }),
  ];
}
