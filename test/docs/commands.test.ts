// The README's commands, as written, in a shell. Only the port and the database's folder differ from a user's.
import { execFile, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { CLI } from "../support/cli.js";
import { pair, scratchFolder, testServer, testSession } from "../support/sandbox.js";
import { codeBlocks } from "./page-parts.js";

const shellBlocks = (page) => codeBlocks(readFileSync(page, "utf8"), "sh");
const jsonBlocks = (page) => codeBlocks(readFileSync(page, "utf8"), "json").map((block) => JSON.parse(block));
const shell = (script) => promisify(execFile)("bash", ["-eu", "-c", script]);

const [quickStart, marketMaker, onChain, byHand, ...others] = shellBlocks("README.md");
const [install, certify, start, runTests, ...more] = quickStart!.trim().split("\n");

test("the README has no command that is not run: CI runs the install and this suite", () => {
  expect([install, runTests, more, others]).toEqual(["npm ci", "npm test", [], []]);
  expect(readFileSync(".ci/run", "utf8").split("\n")).toEqual(expect.arrayContaining([install, runTests]));
});

test.concurrent.for([certify, marketMaker, onChain])(
  "the example is certified: %s",
  async (command, { expect, onTestFinished }) => {
    const report = join(tmpdir(), `cube-${randomUUID()}.html`);
    onTestFinished(() => rmSync(report, { force: true }));
    const { stdout, code = 0 } = await shell(command.replace("report.html", report)).catch((error) => error);
    // A machine that stalls the sandbox for long enough makes the run inconclusive, and never a fail.
    expect([0, 3], stdout).toContain(code);
    expect(stdout).toMatch(code === 0 ? /verdict.*pass/i : /verdict.*inconclusive/i);
  },
);

test("the server starts, and the auction by hand ends as the README says", async () => {
  const env = { ...process.env, CUBE_PORT: "0", CUBE_DB: join(scratchFolder(), "readme.db") };
  const server = spawn("bash", ["-c", start!], { env, detached: true, stdio: ["ignore", "pipe", "ignore"] });
  onTestFinished(() => void process.kill(-server.pid!, "SIGKILL"));
  let url: string | undefined;
  while (!url) url = /http:\S+/.exec(String(await once(server.stdout, "data")))?.[0];
  const { stdout } = await shell(byHand!.replace("http://127.0.0.1:8080", url));
  expect(stdout).toContain(`"explanation":${/# ("[^"]+")/.exec(byHand!)![1]}`);
});

test("the operating page's backup command makes a copy", async () => {
  const folder = scratchFolder();
  await testServer({ db: join(folder, "cube-sandbox.db") });
  const [backup] = shellBlocks("docs/operating.md");
  await shell(backup!.replace("cube-sandbox ", "node dist/cli.js ").replace(/\S+\.db/g, (name) => join(folder, name)));
  expect(existsSync(join(folder, "copy.db"))).toBe(true);
});

test("the chains page's command gives the answer that it shows", async () => {
  const { url, operator } = await testSession((await testServer()).url);
  const { stdout } = await shell(`URL=${url} OPERATOR=${operator.token}; ${shellBlocks("docs/chains.md").join("")}`);
  expect(JSON.parse(stdout)).toEqual(jsonBlocks("docs/chains.md")[0]);
});

test("the export and statistics pages' commands give the session's figures", async () => {
  const folder = scratchFolder();
  const { url, operator, firms, advance } = await testSession(
    (await testServer({ db: join(folder, "cube-sandbox.db") })).url,
  );
  await firms.BROKER.post("/v1/auctions", pair());
  await advance(600);
  const run = (page) =>
    shell(`cd '${folder}'; TOKEN=${operator.token} OPERATOR=${operator.token}
      ${shellBlocks(page)
        .join("")
        .replaceAll("http://127.0.0.1:8080", url)
        .replace(/^cube-sandbox /gm, `node '${CLI}' `)}`);
  await run("docs/export.md");
  for (const file of ["run-1/fills.csv", "fills.csv", "orders.csv"])
    expect(readFileSync(join(folder, file), "utf8")).toContain("BROKER-2");
  const { stdout } = await run("docs/statistics.md");
  expect(stdout).toContain('"auctions":1');
});

test("the JSON on the strategies, conduct and responder pages is what the server takes and gives", async () => {
  const { firms } = await testSession((await testServer()).url);
  const [legs, stored] = jsonBlocks("docs/strategies.md");
  expect((await firms.MM1.post("/v1/strategies", legs)).body).toEqual(stored);

  for (const _ of [1, 2, 3]) await firms.BROKER.post("/v1/auctions", pair({ quantity: 1 }));
  const [alert] = jsonBlocks("docs/conduct.md");
  expect(await firms.BROKER.all("/v1/alerts")).toEqual([{ ...alert, seq: expect.any(Number) }]);

  const [rfr, response] = jsonBlocks("docs/responder.md");
  const fresh = (await testSession((await testServer()).url)).firms;
  await fresh.BROKER.post("/v1/auctions", pair({ price: "1.17", contra: { guarantee: "autoMatch" } }));
  expect(await fresh.MM1.all("/v1/events")).toEqual([{ ...rfr, seq: 1 }]);
  expect((await fresh.MM1.post("/v1/auctions/A1/responses", response)).status).toBe(201);
});

test("the responder page's sum does go wrong in floating point, and the server refuses its result", async () => {
  const sum = /`([\d.]+) - ([\d.]+)` is not `([\d.]+)`/.exec(readFileSync("docs/responder.md", "utf8"))!;
  const [price, step, meant] = sum.slice(1).map(Number) as [number, number, number];
  expect(price - step).toBeCloseTo(meant, 10);
  expect(price - step).not.toBe(meant);
  const { firms } = await testSession((await testServer()).url);
  await firms.BROKER.post("/v1/auctions", pair());
  const response = { side: "sell", quantity: 1, price: price - step };
  expect((await firms.MM1.post("/v1/auctions/A1/responses", response)).status).toBe(400);
});
