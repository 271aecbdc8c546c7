// The built command, run as a user runs it.
import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));

/** Starts the command, and kills it when the test ends if it is still running. */
export function startCli(args: string[], { env = {}, cwd }: { env?: Record<string, string>; cwd?: string } = {}) {
  const child = spawn(process.execPath, [CLI, ...args], { cwd, env: { ...process.env, ...env } });
  onTestFinished(() => void child.kill("SIGKILL"));
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const exited = new Promise<{ status: number | null; stdout: string; stderr: string }>((resolve) =>
    child.on("close", (status) => resolve({ status, ...output })),
  );
  return { child, output, exited };
}

export const runCli = (...given: Parameters<typeof startCli>) => startCli(...given).exited;

/** `serve` on a free port, once it is ready. */
export async function serveCli(args: string[], options?: Parameters<typeof startCli>[1]) {
  const started = startCli(["serve", "--port", "0", ...args], options);
  const url = await new Promise<string>((resolve, reject) => {
    started.child.stdout.on("data", () => {
      const found = /(http:\/\/\S+)\n/.exec(started.output.stdout);
      if (found) resolve(found[1]!);
    });
    started.exited.then(({ status, stderr }) => reject(new Error(`serve exited with ${status}: ${stderr}`)));
  });
  return { ...started, url };
}
