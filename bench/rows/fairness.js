import { setTimeout as sleep } from "node:timers/promises";
import { parseTime } from "../../dist/contract/format.js";
import { inRounds, line, median } from "../support/figures.js";
import { createSession, openConnection } from "../support/http.js";
import { pair, response, settings } from "../support/market.js";
import { startExchange, startScript } from "../support/processes.js";
import { wallMs } from "../support/steady-auctions.js";

const TRIALS = 3;
const AFTER_MS = 20;
const WINDOW_MS = 1000;

/** From sending a response until its stamp. The rival is another process, so that its sending delays nothing of ours. */
async function waitForStamp(url, orders, connections) {
  const { tokens } = await createSession(url, settings(3, 2, { windowMs: { min: WINDOW_MS, max: WINDOW_MS } }));
  const connection = await openConnection(url);
  const rival = await startScript("./rival.js", [url, tokens[2], String(orders), String(connections)]);
  const burstAt = Number(rival.said);
  const { auctionId } = JSON.parse(await connection.must(tokens[0], "POST", "/v1/auctions", pair(0)));
  await sleep(burstAt + AFTER_MS - wallMs());
  const sentAt = wallMs();
  const { text } = await connection.send(tokens[1], "POST", `/v1/auctions/${auctionId}/responses`, response(0));
  if ((await rival.exited) !== 0) throw new Error("The rival's orders were not all accepted");
  const { startedAt } = JSON.parse(await connection.must(tokens[1], "GET", `/v1/auctions/${auctionId}`));
  connection.close();
  const { responseMs, lateByMs } = JSON.parse(text);
  const stampedAt = parseTime(startedAt) / 1000 + (responseMs ?? WINDOW_MS + lateByMs);
  return stampedAt - sentAt;
}

async function trials(...args) {
  const waits = [];
  while (waits.length < TRIALS) waits.push(await waitForStamp(...args));
  return median(waits);
}

export async function fairness(rounds) {
  const { url, stop } = await startExchange();
  const lines = [];
  for (const [how, connections] of [
    ["one connection", 1],
    ["32 connections", 32],
    ["500 connections", 500],
  ]) {
    const results = await inRounds(rounds, {
      ours: () => trials(url, 4000, connections),
      baseline: () => trials(url, 0, connections),
    });
    const what = `A response sent 20 ms after a rival in its session sent 4,000 orders on ${how}`;
    lines.push(line(what, results, { unit: " ms", compare: "difference" }));
  }
  await stop();
  return lines;
}
