// The snippets of docs/client.md and docs/simulation.md, run as they stand.
import { spawn } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { CubeClient } from "../../src/client/index.js";
import { SIMULATION_LIMITS } from "../../src/contract/simulation.js";
import { ROOT, run } from "../support/programs.js";
import { A, pair, scratchFolder, testServer, testSession } from "../support/sandbox.js";

const PATIENT = { timeout: 60_000 };
const read = (file: string) => readFileSync(ROOT + file, "utf8");
const [CLIENT, SIMULATION] = [read("docs/client.md"), read("docs/simulation.md")];
const snippets = (page: string) => [...page.matchAll(/^```\w+\n(.*?)^```/gms)].map((match) => match[1]!);
const [example, responder, lists, ...moreOfClient] = snippets(CLIENT);
const [curl, replay, ...moreOfSimulation] = snippets(SIMULATION);

/** A user's folder, with the package and `snippet.mjs` in it. */
function userFolder(snippet: string) {
  const folder = scratchFolder();
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules", "cube-sandbox"));
  writeFileSync(join(folder, "snippet.mjs"), snippet);
  return folder;
}

test("the first snippet is the example test, and no snippet goes untested", () => {
  expect(example).toBe(read("examples/sandbox.test.mjs"));
  expect([...moreOfClient, ...moreOfSimulation]).toEqual([]);
});

test("the responder answers an RFR and books its fill", async () => {
  const { url, registry } = await testServer();
  const { firms, advance } = await testSession(url);
  const env = { ...process.env, CUBE_URL: url, CUBE_TOKEN: firms.MM1.token };
  const child = spawn(process.execPath, ["snippet.mjs"], { cwd: userFolder(responder!), env });
  onTestFinished(() => void child.kill("SIGKILL"));
  let output = "";
  for (const pipe of [child.stdout, child.stderr]) {
    pipe.on("data", (text) => {
      output += text;
    });
  }
  await expect.poll(() => registry.sessionsInMemory[0]!.publisher.subscribers.size, PATIENT).toBe(1);
  await firms.BROKER.post("/v1/auctions", pair({ contra: { guarantee: "autoMatch" } }));
  await expect.poll(() => firms.MM1.all("/v1/orders"), PATIENT).toHaveLength(1);
  await advance(600);
  // Against one response the Contra is guaranteed half.
  await expect.poll(() => output, PATIENT).toBe(`sell 50 ${A} at 1.20\n`);
});

test("the lists snippet prints the orders and writes the fills", async () => {
  const { url, firms, advance } = await testSession((await testServer()).url);
  await firms.BROKER.post("/v1/auctions", pair());
  await advance(600);
  const folder = userFolder(lists!);
  const env = { ...process.env, CUBE_URL: url, CUBE_TOKEN: firms.BROKER.token };
  expect(await run(process.execPath, ["snippet.mjs"], folder, env)).toBe("BROKER-1 filled\nBROKER-2 filled\n");
  expect(readFileSync(join(folder, "fills.csv"), "utf8")).toMatch(/BROKER-1.*\r?\n.*BROKER-2/);
});

test("the client's page names every method", () => {
  const methods = Object.getOwnPropertyNames(CubeClient.prototype).filter((name) => name !== "constructor");
  expect(methods.filter((name) => !CLIENT.includes(`\`${name}\``))).toEqual([]);
});

test("the simulation's command starts it, and its two plays agree", async () => {
  const { url, operator } = await testSession((await testServer()).url);
  const answer = await run("sh", ["-c", curl!], ROOT, { ...process.env, URL: url, OPERATOR: operator.token });
  expect(JSON.parse(answer)).toEqual({ auctionsPerSecond: 2, rivals: 3, auctionsStarted: 0, auctionsSkipped: 0 });
  await expect(run(process.execPath, ["snippet.mjs"], userFolder(replay!))).resolves.toBe("");
});

test("the simulation's page has every limit", () => {
  const listed = [...SIMULATION.matchAll(/^\| [^|]+ \| ([\d.,]+) \|/gm)].map((match) => match[1]);
  expect(listed).toEqual(Object.values(SIMULATION_LIMITS).map((limit) => limit.toLocaleString("en-US")));
});
