// A copy of the built package in a scratch folder, for tests that break it or run it as another user.
import { spawnSync } from "node:child_process";
import { chmodSync, cpSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../support/programs.js";
import { scratchFolder } from "../support/sandbox.js";

export const BINDING = "node_modules/better-sqlite3/build/Release/better_sqlite3.node";

export function copyInstallation() {
  const folder = scratchFolder();
  chmodSync(folder, 0o755);
  const sqlite = ["node_modules/better-sqlite3/package.json", "node_modules/better-sqlite3/lib", BINDING];
  for (const path of ["package.json", "dist", "migrations", ...sqlite])
    cpSync(join(ROOT, path), join(folder, path), { recursive: true });
  for (const name of readdirSync(join(ROOT, "node_modules")).filter((name) => name !== "better-sqlite3"))
    symlinkSync(join(ROOT, "node_modules", name), join(folder, "node_modules", name));
  return folder;
}

/** Runs a module's text in the copy. A server that starts when it should not is ended by the time limit. */
export function runScript(installation: string, script: string, env: Record<string, string> = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "-e", script], {
    cwd: installation,
    env: { ...process.env, ...env },
    encoding: "utf8",
    timeout: 60_000,
  });
  return { status, stdout, stderr };
}

/** A script that imports the CLI, runs the code in `before`, and then runs the CLI with `args`. */
export const commandScript = (args: string[], before = "") => `
  import { run } from "./dist/cli/main.js";
  ${before}
  await run(["node", "cube-sandbox", ...${JSON.stringify(args)}]);`;
