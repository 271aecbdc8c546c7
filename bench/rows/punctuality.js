import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";
import { readOptions } from "../../dist/certification/options.js";
import { SUITES } from "../../dist/certification/suites/catalog.js";
import { buildInvented } from "../../dist/certification/suites/rounds.js";
import { hashedDice, MIN_LONG_SEED } from "../../dist/certification/suites/seeded-dice.js";
import { certify } from "../support/certify.js";
import { inRounds, line, percentile } from "../support/figures.js";
import { openConnection } from "../support/http.js";
import { startScript } from "../support/processes.js";

const PROGRAM = fileURLToPath(new URL("../support/fast-responder.js", import.meta.url));
/** A long seed, so that `certify` uses the same hashed dice as `instantsOf`. */
const SEED = MIN_LONG_SEED;
const SCENARIOS = ["timing", "burst"];
const LEAD_IN_MS = 700;
/** For the last auction of a scenario to end. */
const BETWEEN_MS = 850;

function instantsOf(seed) {
  const { script } = buildInvented(SUITES.responder.build, hashedDice(seed, 1), readOptions({}));
  const instants = [];
  for (const { steps } of script.scenarios.filter(({ id }) => SCENARIOS.includes(id))) {
    const start = instants.length === 0 ? LEAD_IN_MS : instants.at(-1) + BETWEEN_MS;
    instants.push(...steps.map(({ atMs }) => start + atMs));
  }
  return instants;
}

async function onExchange(seed) {
  const { latency } = await certify(seed, PROGRAM, ["--only", SCENARIOS.join()]);
  if (latency.samples !== instantsOf(seed).length) throw new Error(`Only ${latency.samples} responses were timed`);
  return latency.p99Ms;
}

async function onBareServer(seed) {
  const { url, stop } = await startScript("../baselines/bare-certification.js", [JSON.stringify(instantsOf(seed))]);
  const program = spawn(process.execPath, [PROGRAM], { env: { CUBE_URL: url, CUBE_TOKEN: "none" }, stdio: "inherit" });
  const connection = await openConnection(url);
  const times = JSON.parse(await connection.must("none", "GET", "/times"));
  connection.close();
  program.kill();
  await stop();
  return percentile(times, 0.99);
}

export async function punctuality(rounds) {
  const seeds = { ours: SEED, baseline: SEED };
  const results = await inRounds(rounds, {
    ours: () => onExchange(seeds.ours++),
    baseline: () => onBareServer(seeds.baseline++),
  });
  const what = "A fast program's response time in `responder`, p99, burst included";
  return [line(what, results, { unit: " ms", compare: "difference" })];
}
