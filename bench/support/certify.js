// One run of `certify` as a user starts it: a new process, with its embedded server.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { newFolder, PRODUCT, profileFlags } from "./processes.js";

/** Gives the report. The window is the default, so that a slow response is timed and not refused. */
export async function certify(seed, program, more = []) {
  const path = join(newFolder(), "report.json");
  const args = ["certify", "--seed", String(seed), "--report", path, ...more, "--", process.execPath, program];
  const child = spawn(process.execPath, [...profileFlags(), join(PRODUCT, "dist/cli.js"), ...args], {
    stdio: "ignore",
  });
  const [status] = await once(child, "exit");
  if (status === 2) throw new Error(`${args.join(" ")} could not run`);
  return JSON.parse(readFileSync(path, "utf8"));
}
