import { rmSync } from "node:fs";
import { line } from "../support/figures.js";
import { newDatabase, startScript } from "../support/processes.js";

export async function memory(rounds) {
  const readings = [];
  // Each round stores a million orders, so there are fewer of them.
  for (let round = 0; round < Math.min(rounds, 2); round++) {
    const db = newDatabase();
    readings.push(JSON.parse((await startScript("./memory-probe.js", [db], ["--expose-gc"])).said));
    rmSync(db);
  }
  return Object.entries({ resident: "rss", heap: "heapUsed" }).map(([what, field]) => {
    const results = readings.map(([early, late]) => ({ ours: late[field] / 1e6, beside: early[field] / 1e6 }));
    return line(`Memory after a million ended orders: ${what}`, results, { unit: " MB", bar: 1.2, goal: 1 });
  });
}
