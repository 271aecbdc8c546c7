import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { dictionaryXml } from "../../dist/fix/dialect/dictionary.js";
import { inRounds, line } from "../support/figures.js";
import { gtxOrder, LOGIN, logOn } from "../support/fix.js";
import { createSession, openConnection } from "../support/http.js";
import { pair, settings } from "../support/market.js";
import { newFolder, startExchange, startProgram } from "../support/processes.js";

const AUCTIONS = 100;
const SECONDS = 2;

async function ordersPerSecond(port) {
  const connection = await logOn(port);
  const start = performance.now();
  const count = await connection.send(
    (sent) => gtxOrder(sent, sent % AUCTIONS),
    () => performance.now() - start < SECONDS * 1000,
  );
  const rate = (count * 1000) / (performance.now() - start);
  connection.close();
  return rate;
}

/** A stopped clock keeps the auctions open, so that every order is accepted and stored. */
async function ours(url) {
  const { tokens } = await createSession(url, settings(2, AUCTIONS, { clock: "manual" }));
  const http = await openConnection(url);
  for (let index = 0; index < AUCTIONS; index++) await http.must(tokens[0], "POST", "/v1/auctions", pair(index));
  const { port } = JSON.parse(await http.must(tokens[1], "POST", "/v1/fix/logins", LOGIN));
  http.close();
  return ordersPerSecond(port);
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

function buildEcho() {
  const folder = newFolder();
  const [program, dictionary] = ["echo", "dictionary.xml"].map((name) => join(folder, name));
  const source = fileURLToPath(new URL("../baselines/quickfix-echo.cpp", import.meta.url));
  execFileSync("g++", ["-std=c++14", "-O2", "-w", source, "-o", program, "-lquickfix", "-lpthread"]);
  writeFileSync(dictionary, dictionaryXml());
  return async () => {
    const port = await freePort();
    const echo = await startProgram(program, [String(port), dictionary, newFolder()]);
    const rate = await ordersPerSecond(port);
    await echo.stop();
    return rate;
  };
}

export async function fix(rounds) {
  const baseline = buildEcho();
  const exchange = await startExchange(undefined, undefined, ["--fix-port", "0"]);
  const results = await inRounds(rounds + 1, { ours: () => ours(exchange.url), baseline });
  await exchange.stop();
  const what = "Responses over FIX, on disk: one connection, 256 in flight";
  return [line(what, results.slice(1), { unit: "/s" })];
}
