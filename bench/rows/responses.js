import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { inRounds, line } from "../support/figures.js";
import { createSession, openConnections, saturate } from "../support/http.js";
import { pair, response, settings } from "../support/market.js";
import { startBare, startExchange } from "../support/processes.js";

const CONNECTIONS = 32;
const AUCTIONS = 100;
const SECONDS = 2;

/** A stopped clock keeps the auctions open, so that every request is a GTX order that is accepted and stored. */
async function responsesPerSecond(url, firms, withIds) {
  const { tokens } = await createSession(url, settings(1 + firms, AUCTIONS, { clock: "manual" }));
  const connections = await openConnections(url, CONNECTIONS);
  for (let index = 0; index < AUCTIONS; index++)
    await connections[0].must(tokens[0], "POST", "/v1/auctions", pair(index));
  return measure(connections, (index) => tokens[1 + (index % firms)], withIds);
}

async function measure(connections, tokenOf, withIds) {
  const rate = await saturate(connections, SECONDS, (index, count) => [
    tokenOf(index),
    "POST",
    `/v1/auctions/A${1 + (count % AUCTIONS)}/responses`,
    response(count, withIds ? `r-${count}` : undefined),
  ]);
  for (const connection of connections) connection.close();
  return rate;
}

export async function responses(rounds) {
  const other = process.env.CUBE_BENCH_AGAINST;
  const [exchange, baseline] = await Promise.all([
    startExchange(),
    other ? startExchange(undefined, pathToFileURL(join(other, "dist/cli.js")).href) : startBare(),
  ]);
  const lines = [];
  for (const [what, firms, withIds] of [
    ["one firm", 1, false],
    ["21 firms, each response with a clientOrderId", 21, true],
  ]) {
    const results = await inRounds(rounds + 1, {
      ours: () => responsesPerSecond(exchange.url, firms, withIds),
      baseline: async () =>
        other
          ? responsesPerSecond(baseline.url, firms, withIds)
          : measure(await openConnections(baseline.url, CONNECTIONS), () => "none", withIds),
    });
    lines.push(line(`Responses over HTTP, on disk: ${what}`, results.slice(1), { unit: "/s" }));
  }
  await Promise.all([exchange.stop(), baseline.stop()]);
  return lines;
}
