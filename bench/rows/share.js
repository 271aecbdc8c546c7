import { join } from "node:path";
import { certify } from "../support/certify.js";
import { inRounds, line } from "../support/figures.js";
import { PRODUCT } from "../support/processes.js";

export async function share(rounds) {
  let seed = 0;
  const runs = await inRounds(rounds, { report: () => certify(++seed, join(PRODUCT, "examples/responder.mjs")) });
  const results = runs.map(({ report: { latency } }) => ({ ours: latency.sandboxP99Ms, baseline: latency.p99Ms }));
  const passes = runs.filter(({ report }) => report.verdict === "pass").length;
  const what = "The sandbox's part of the example responder's response time, p99; the baseline is the whole";
  const note = `${passes} of ${rounds} runs passed`;
  return [line(what, results, { unit: " ms", compare: "none", note })];
}
