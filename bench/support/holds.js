// How long one session's large command keeps a server from all else.
import { copyFileSync, rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { line, median } from "./figures.js";
import { createSession, openConnection } from "./http.js";
import { settings, symbol } from "./market.js";
import { newDatabase, startExchange } from "./processes.js";

export const ORDERS = 300_000;
/** The baseline lasts as long as the command did, up to this. */
const MAX_IDLE_MS = 3000;

/** One of 1,000 prices, so that time priority and price levels run across each other. */
export const priceOf = (index) => (1 + ((index * 7) % 1000) / 100).toFixed(2);

export const oneSeries = (firms) => ({ ...settings(firms, 0), series: [{ symbol: symbol(0), ticks: "allPenny" }] });

/** The slowest reply to `request`, which is sent every millisecond or so until `task` is done. */
async function slowestDuring(task, connection, request) {
  let isDone = false;
  let slowest = 0;
  const done = () => {
    isDone = true;
  };
  task.then(done, done);
  while (!isDone) {
    const start = performance.now();
    await connection.must(...request);
    slowest = Math.max(slowest, performance.now() - start);
    await sleep(1);
  }
  return slowest;
}

/** Serves a copy of `source`, and calls `use` with the server's URL and a function that measures a named task. */
export async function withNeighbour(source, results, use) {
  const db = newDatabase();
  if (source) copyFileSync(source, db);
  const { url, stop } = await startExchange(db, undefined, ["--fix-port", "0"]);
  const { tokens } = await createSession(url, oneSeries(1));
  const [health, trader] = await Promise.all([openConnection(url), openConnection(url)]);
  const order = { instrument: symbol(0), side: "buy", quantity: 1, price: "1.00", timeInForce: "ioc" };
  const probe = (task) =>
    Promise.all([
      slowestDuring(task, health, ["none", "GET", "/healthz"]),
      slowestDuring(task, trader, [tokens[0], "POST", "/v1/orders", order]),
      task,
    ]);
  await probe(sleep(500));
  await use(url, async (what, task) => {
    const start = performance.now();
    const [ours, neighbour] = await probe(task());
    const ms = performance.now() - start;
    const [baseline] = await probe(sleep(Math.min(ms, MAX_IDLE_MS)));
    results.set(what, [...(results.get(what) ?? []), { ours, baseline, neighbour, ms }]);
  });
  health.close();
  trader.close();
  await stop();
  return db;
}

export const discard = (db) => rmSync(db);

export function linesOf(results) {
  return [...results].map(([what, rounds]) => {
    const middle = (name) => median(rounds.map((round) => round[name]));
    const note = `another session's slowest order ${middle("neighbour").toFixed(0)} ms; ${(middle("ms") / 1000).toFixed(1)} s in all`;
    return line(`Longest wait during ${what}`, rounds, { unit: " ms", compare: "none", note });
  });
}

/** A benchmark of a command that did nothing would measure nothing. */
export function check(what, actual, expected) {
  if (actual !== expected) throw new Error(`${what} is ${actual}, not ${expected}`);
}

/** Sends one request on a connection of its own, since an idle one is closed, and gives its JSON. */
export async function ask(url, ...request) {
  const connection = await openConnection(url);
  const text = await connection.must(...request);
  connection.close();
  return JSON.parse(text);
}
