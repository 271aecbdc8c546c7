// Servers run in processes of their own; the benchmark's process is the load.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const file = (path) => fileURLToPath(new URL(path, import.meta.url));
const running = new Set();
const folder = mkdtempSync(join(process.env.CUBE_BENCH_DIR ?? tmpdir(), "cube-bench-"));
let files = 0;

process.on("exit", () => {
  for (const child of running) child.kill("SIGKILL");
  rmSync(folder, { recursive: true, force: true });
});
process.on("SIGINT", () => process.exit(130));

/** The folder of the built version that is measured. */
export const PRODUCT = resolve(process.env.CUBE_BENCH_PRODUCT ?? file("../.."));

export const profileFlags = () =>
  process.env.CUBE_BENCH_PROFILE ? ["--cpu-prof", `--cpu-prof-dir=${process.env.CUBE_BENCH_PROFILE}`] : [];

export const newDatabase = () => join(folder, `${++files}.db`);

export const newFolder = () => mkdtempSync(join(folder, "folder-"));

/** Runs a script, and gives the first line that it prints. */
export const startScript = (path, args = [], flags = []) =>
  startProgram(process.execPath, [...flags, file(path), ...args], path);

export async function startProgram(program, args, name = program) {
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "inherit"] });
  running.add(child);
  const exited = once(child, "exit").then(([status]) => {
    running.delete(child);
    return status;
  });
  const failed = once(child, "close").then(([status]) => Promise.reject(new Error(`${name} exited with ${status}`)));
  failed.catch(() => {});
  const [output] = await Promise.race([once(child.stdout, "data"), failed]);
  // A process that died early would leave its row measuring nothing.
  const stop = (signal = "SIGTERM") => (child.kill(signal) ? exited : failed);
  return { said: String(output).trim(), url: /http:\S+/.exec(output)?.[0], stop, exited };
}

/** The product as shipped, on disk, with only its rate limit off. */
export function startExchange(db = newDatabase(), cli = pathToFileURL(join(PRODUCT, "dist/cli.js")).href, more = []) {
  const args = ["serve", "--port", "0", "--db", db, "--rate-limit", "0", "--log-level", "error", ...more];
  return startScript(cli, args, profileFlags());
}

export const startBare = () => startScript("../baselines/bare-server.js");
