import { rmSync } from "node:fs";
import { line } from "../support/figures.js";
import { newDatabase, startScript } from "../support/processes.js";

export const memory = (rounds) => memoryLines(rounds, "./memory-probe.js", "Memory after a million ended orders");

/** `probe` is a script that prints its memory after a tenth of its work, and at the end. */
export async function memoryLines(rounds, probe, title) {
  const readings = [];
  // Each round stores about a million rows, so there are fewer of them.
  for (let round = 0; round < Math.min(rounds, 2); round++) {
    const db = newDatabase();
    readings.push(JSON.parse((await startScript(probe, [db], ["--expose-gc"])).said));
    rmSync(db);
  }
  return Object.entries({ resident: "rss", heap: "heapUsed" }).map(([what, field]) => {
    const results = readings.map(([early, late]) => ({ ours: late[field] / 1e6, baseline: early[field] / 1e6 }));
    return line(`${title}: ${what}`, results, { unit: " MB" });
  });
}
