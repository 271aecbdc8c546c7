import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { compile, ROOT, run } from "../support/programs.js";
import { A, pair, quote } from "../support/sandbox.js";
import { install, ORIGINS, USER_ENV } from "./install.js";

/** Enough to compile SQLite twice, on a platform where its installer does not take the binding on offer. */
const INSTALL_MS = 900_000;
/** `--no`: never fetch a package of that name in place of the installed one. */
const NPX = ["--no", "--", "cube-sandbox"];

/** The second step leaves a slow machine's answer to the first time to arrive. */
const SCENARIOS = {
  series: [{ symbol: A, awayQuote: quote("1.00", "1.20") }],
  scenarios: [{ id: "one", steps: [{ auction: pair() }, { atMs: 3000, awayQuote: { series: A, bid: null } }] }],
};

const TYPED_PROGRAM = `
import { type Order, startSandbox } from "cube-sandbox";
import { ApiError, CubeClient, paginate } from "cube-sandbox/client";

const { url, session, firms, close } = await startSandbox({ firms: ["ME"] });
const order: Order = await firms.ME.submitOrder({ instrument: session.series[0].id, side: "buy", quantity: 1, price: 1 });
const client = new CubeClient({ url, token: session.operatorToken });
const seen: (string | null)[] = [];
for await (const one of paginate((page) => client.listOrders(page))) if (one.firm === "ME") seen.push(one.price);
await firms.ME.cancelOrder("ME-2").catch((error: unknown) => error instanceof ApiError && seen.push(error.code));
console.log(order.orderId, ...seen);
await close();

export async function mistakes() {
  // @ts-expect-error: no such firm
  firms.YOU;
  // @ts-expect-error: no such side
  await client.respond("A1", { side: "short", quantity: 1, price: 1 });
  // @ts-expect-error: an RFR has no stop price
  (await (await client.stream()).waitFor("rfr")).stopPrice;
}
`;

describe.each(Object.keys(ORIGINS) as (keyof typeof ORIGINS)[])("installed from %s", (origin) => {
  let scratch: string;
  let user: string;
  const installed = (...path: string[]) => join(user, "node_modules", "cube-sandbox", ...path);

  beforeAll(async () => {
    scratch = mkdtempSync(join(tmpdir(), "cube-package-"));
    user = await install(scratch, origin);
  }, INSTALL_MS);
  afterAll(() => rmSync(scratch, { recursive: true, force: true }));

  test("it holds the migrations, console and examples, and no tests or tools", () => {
    const ours = (folder: string) => readdirSync(join(ROOT, folder)).filter((name) => name !== "__pycache__");
    for (const folder of ["migrations", "examples"]) expect(readdirSync(installed(folder))).toEqual(ours(folder));
    expect(readdirSync(installed("dist", "console"))).toContain("index.html");
    const top = readdirSync(installed()).filter((name) => !/^(node_modules|.*\.md|LICENSE)$/.test(name));
    expect(top).toEqual(["dist", "docs", "examples", "migrations", "openapi", "package.json"]);
    expect(readdirSync(installed("dist"), { recursive: true }).filter((name) => /\.test\./.test(`${name}`))).toEqual(
      [],
    );
    const tools = ["typescript", "vitest", "esbuild", "@types/better-sqlite3", "@types/ws"];
    expect(tools.filter((name) => existsSync(join(user, "node_modules", name)))).toEqual([]);
  });

  test("npx cube-sandbox serve serves the API, the console and the documents", async () => {
    // In a process group of its own, so that a server which outlives npx can still be killed.
    const child = spawn("npx", [...NPX, "serve", "--port", "0"], { cwd: user, env: USER_ENV, detached: true });
    const closed = once(child, "close");
    onTestFinished(async () => {
      if (!child.stderr.closed) process.kill(-child.pid!, "SIGKILL");
      await closed;
    });
    let errors = "";
    child.stderr.on("data", (text) => {
      errors += text;
    });
    const { value: line = "" } = await createInterface(child.stdout)[Symbol.asyncIterator]().next();
    const url = /http:\S+/.exec(line)?.[0];
    expect(url, errors).toBeDefined();

    expect((await fetch(`${url}/v1/sessions`, { method: "POST" })).status).toBe(201);
    expect(existsSync(join(user, "cube-sandbox.db"))).toBe(true);
    const page = await (await fetch(`${url}/`)).text();
    const assets = [...page.matchAll(/(?:src|href)="(?!data:)([^"]+)"/g)].map((match) => match[1]!);
    expect(assets.length).toBeGreaterThan(0);
    for (const path of [...assets, "/docs", "/openapi.json", "/asyncapi.json"]) {
      expect((await fetch(new URL(path, url))).status, path).toBe(200);
    }

    child.kill("SIGTERM");
    await closed;
    expect(errors).toContain('"msg":"Stopping"');
  });

  test("npx cube-sandbox certify grades the example responder", async () => {
    writeFileSync(join(user, "scenarios.json"), JSON.stringify(SCENARIOS));
    const options = ["--scenarios", "scenarios.json", "--report", "report.json"];
    const args = [...NPX, "certify", ...options, "--", "node", installed("examples", "responder.mjs")];
    const status = await run("npx", args, user, USER_ENV).then(
      () => 0,
      (error) => error.cause.code,
    );
    const report = JSON.parse(readFileSync(join(user, "report.json"), "utf8"));
    expect([report.status, report.latency.samples]).toEqual(["finished", 1]);
    expect(status).toBe({ pass: 0, fail: 1, inconclusive: 3 }[report.verdict]);
    // Whether it was in time depends on how busy this machine is. Nothing else does.
    const failed = report.checks.filter(
      ({ id, result }) => result === "fail" && !["inTime", "expectations"].includes(id),
    );
    expect(failed).toEqual([]);
  });

  test("both imports work, with types that need nothing else", async () => {
    writeFileSync(join(user, "typed.mts"), TYPED_PROGRAM);
    await compile(user, "typed.mts");
    expect(await run(process.execPath, ["typed.mjs"], user, USER_ENV)).toBe("ME-1 1.00 NOT_FOUND\n");
  });

  test("the example test passes when copied out", async () => {
    cpSync(installed("examples", "sandbox.test.mjs"), join(user, "sandbox.test.mjs"));
    const args = ["--test", "--test-reporter=tap", "sandbox.test.mjs"];
    expect(await run(process.execPath, args, user, USER_ENV)).toMatch(/^# pass 1\n# fail 0$/m);
  });
});
