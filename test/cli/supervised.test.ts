// The command under a process supervisor: its output may fail, and it gets the supervisor's signals and variables.
import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, openSync } from "node:fs";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { Command } from "commander";
import { expect, onTestFinished, test, vi } from "vitest";
import { addServe } from "../../src/cli/serve.js";
import { CLI, runCli, serveCli, startCli } from "../support/cli.js";
import { ROOT } from "../support/programs.js";
import { scratchFolder, testServer, testSession } from "../support/sandbox.js";

const SERVE = [CLI, "serve", "--port", "0", "--db", ":memory:"];
const HAS_FULL_DEVICE = existsSync("/dev/full");

function fullDisk() {
  const descriptor = openSync("/dev/full", "w");
  onTestFinished(() => closeSync(descriptor));
  return descriptor;
}

/** The server's URL, from its ready line or its log. */
function urlOn(output: Readable) {
  return new Promise<string>((resolve, reject) => {
    let text = "";
    output.on("end", () => reject(new Error(`The server ended: ${text}`)));
    output.on("data", (chunk) => {
      text += chunk;
      const url = /(http:[^\s"]+)[\s"]/.exec(text)?.[1];
      if (url) resolve(url);
    });
  });
}

async function expectServing(child: ChildProcess, output: Readable) {
  onTestFinished(() => void child.kill("SIGKILL"));
  const exited = once(child, "exit");
  expect((await fetch(`${await urlOn(output)}/healthz`)).status).toBe(200);
  child.kill("SIGTERM");
  expect(await exited).toEqual([0, null]);
}

test.skipIf(!HAS_FULL_DEVICE)("serve goes on with its standard error, or its output, on a full disk", async () => {
  const noLog = spawn(process.execPath, SERVE, { stdio: ["ignore", "pipe", fullDisk()] });
  const noOutput = spawn(process.execPath, SERVE, { stdio: ["ignore", fullDisk(), "pipe"] });
  await Promise.all([expectServing(noLog, noLog.stdout!), expectServing(noOutput, noOutput.stderr!)]);
});

test("serve goes on when the reader of its log has left", async () => {
  const child = spawn(process.execPath, SERVE);
  child.stderr.destroy();
  await expectServing(child, child.stdout);
});

test("certify's exit status is its own when nobody reads its output", async () => {
  const { child, exited } = startCli(["certify", "--budget-ms", "0"]);
  child.stdout.destroy();
  child.stderr.destroy();
  expect((await exited).status).toBe(2);
});

test.skipIf(!HAS_FULL_DEVICE)("an export to a full disk still fails", async () => {
  const db = join(scratchFolder(), "x.db");
  await testSession((await testServer({ db })).url);
  const { status, stderr } = spawnSync(process.execPath, [CLI, "export", "fills", "--db", db], {
    stdio: ["ignore", fullDisk(), "pipe"],
  });
  expect([status, `${stderr}`]).toEqual([2, expect.stringMatching(/incomplete.*ENOSPC/)]);
});

test("SIGTERM to npm start stops the server in good order", async () => {
  const db = join(scratchFolder(), "x.db");
  const npm = spawn("npm", ["start", "--", "--port", "0", "--db", db], { cwd: ROOT, detached: true });
  let log = "";
  npm.stderr.on("data", (text) => {
    log += text;
  });
  // The server shares npm's pipes, so they close only when it has ended too.
  const closed = once(npm, "close");
  onTestFinished(() => void (npm.stderr.closed || process.kill(-npm.pid!, "SIGKILL")));
  await urlOn(npm.stdout);
  npm.kill("SIGTERM");
  await closed;
  expect(log).toContain('"msg":"Stopping"');
  expect(existsSync(`${db}-wal`)).toBe(false);
});

/** What `serve` would pass to the server. Nothing is started, since the default port may be in use. */
function serveOptions(args: string[], env: Record<string, string>) {
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  const program = new Command().exitOverride();
  try {
    addServe(program);
    const serve = program.commands[0]!.action(() => {});
    program.parse(["serve", ...args], { from: "user" });
    return serve.opts();
  } finally {
    vi.unstubAllEnvs();
  }
}

test("the variables of a Kubernetes service or Docker link named cube change no option", async () => {
  const env = {
    CUBE_PORT: "tcp://127.0.0.1:80",
    CUBE_PORT_80_TCP: "tcp://127.0.0.1:80",
    CUBE_PORT_80_TCP_ADDR: "127.0.0.1",
    CUBE_PORT_80_TCP_PORT: "80",
    CUBE_PORT_80_TCP_PROTO: "tcp",
    CUBE_FIX_PORT: "tcp://127.0.0.1:9878",
    CUBE_SERVICE_HOST: "127.0.0.1",
    CUBE_SERVICE_PORT: "80",
    CUBE_NAME: "/tests/cube",
    CUBE_ENV_CUBE_NODE: "a",
  };
  const defaults = { port: 8080, host: "127.0.0.1", db: "cube-sandbox.db", rateLimit: 5000, logLevel: "info" };
  expect(serveOptions([], env)).toEqual(defaults);
  expect(serveOptions([], { CUBE_PORT: "udp://[::1]:80" })).toEqual(defaults);
  expect(serveOptions([], { CUBE_PORT: "81" }).port).toBe(81);
  expect(serveOptions([], { CUBE_FIX_PORT: "82" }).fixPort).toBe(82);
  expect((await runCli(["serve"], { env: { CUBE_PORT: "eighty" } })).stderr).toContain("whole number");

  const { child, exited } = await serveCli(["--db", ":memory:"], { env });
  child.kill("SIGTERM");
  expect((await exited).stderr).toMatch(/"level":40.*CUBE_PORT is ignored/);
});

test("origins come from repeated flags, or else from a list in the variable", () => {
  const [a, b, c] = ["https://a.example.com", "https://b.example.com", "http://localhost:3000"];
  expect(serveOptions([], { CUBE_ALLOW_ORIGIN: `${a}, ${b}` }).allowOrigin).toEqual([a, b]);
  expect(serveOptions([], { CUBE_ALLOW_ORIGIN: "" }).allowOrigin).toEqual([]);
  expect(serveOptions(["--allow-origin", b, "--allow-origin", c], { CUBE_ALLOW_ORIGIN: a }).allowOrigin).toEqual([
    b,
    c,
  ]);
});
