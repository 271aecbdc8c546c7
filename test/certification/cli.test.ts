// The built command and the examples, in real time. A busy machine can make any program late, so timeliness is
// graded elsewhere, on the manual clock.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test, vi } from "vitest";
import { startFailure } from "../../src/cli/certify/program.js";
import { runCli, startCli } from "../support/cli.js";
import { A, call, callerAt, scratchFolder, testServer } from "../support/sandbox.js";
import { auction, fileOf } from "./files.js";

const example = (name: string) => fileURLToPath(new URL(`../../examples/${name}`, import.meta.url));
const node = (script: string) => ["--", process.execPath, "-e", script];
const PATIENT = { timeout: 60_000, interval: 50 };
const PYTHON = ["python3", "/usr/bin/python3"].find(
  (name) => spawnSync(name, ["-c", "import websockets"]).status === 0,
);

function saved(scenarios: object) {
  const path = join(scratchFolder(), "scenarios.json");
  writeFileSync(path, JSON.stringify(scenarios));
  return path;
}

/** A zombie has ended; it only waits for a parent. */
function isAlive(id: number) {
  try {
    return !execFileSync("ps", ["-o", "stat=", "-p", String(id)], { encoding: "utf8" })
      .trim()
      .startsWith("Z");
  } catch {
    return false;
  }
}

async function expectSound(step: (more?: object) => object, command: string[]) {
  const folder = scratchFolder();
  const scenarios = saved(fileOf(...["outage", "lostAnswer", "throttle"].map((fault) => [step({ fault })])));
  const reports = ["report.json", "new/report.xml", "report.html"].flatMap((name) => ["--report", join(folder, name)]);
  const { status, stdout } = await runCli(["certify", "--scenarios", scenarios, ...reports, "--", ...command]);
  const { verdict, checks, timings } = JSON.parse(readFileSync(join(folder, "report.json"), "utf8"));
  const wrong = checks.filter(({ id, result }) => result === "fail" && !["inTime", "submits"].includes(id));
  expect(wrong).toEqual([]);
  expect(checks.find(({ id }) => id === "positions").result).toBe("pass");
  expect(timings).toHaveLength(3);
  if (timings.every(({ ms }) => ms !== null && ms < 500)) expect(verdict).toBe("pass");
  expect(status).toBe({ pass: 0, fail: 1, inconclusive: 3 }[verdict]);
  expect(stdout).toContain(`Verdict: ${verdict.toUpperCase()}`);
  expect(readFileSync(join(folder, "new/report.xml"), "utf8")).toContain("<testsuite ");
  expect(readFileSync(join(folder, "report.html"), "utf8")).toContain("<svg");
}

test("the examples come through the three faults", async () => {
  const instruct = (more = {}) => ({ instruct: { instrument: A, side: "buy", quantity: 100, price: "1.20" }, ...more });
  await Promise.all([
    expectSound(auction, [process.execPath, example("responder.mjs")]),
    expectSound(instruct, [process.execPath, example("initiator.mjs")]),
  ]);
});

test("the market maker's example declines, pulls, keeps its limit and notices a silence", async () => {
  const path = join(scratchFolder(), "report.json");
  const only = ["--only", "traps", "--only", "moves,silence"];
  const options = ["--suite", "complex-market-maker", ...only, "--window", "1000", "--report", path];
  const env = { CUBE_MAX_POSITION: "50", CUBE_LABEL: "4.2", NO_COLOR: "1" };
  await runCli(["certify", ...options, "--", process.execPath, example("market-maker.mjs"), "two words"], { env });
  const report = JSON.parse(readFileSync(path, "utf8"));
  expect(report).toMatchObject({
    label: "4.2",
    command: expect.stringMatching(/market-maker\.mjs 'two words'$/),
    partial: true,
    options: { window: { min: 1000, max: 1000 }, maxPosition: 50, only: ["traps", "moves", "silence"] },
  });
  const failed = report.checks.filter(({ result }) => result === "fail").map(({ id }) => id);
  expect(failed.filter((id) => !["inTime", "edge", "pullsStale"].includes(id))).toEqual([]);
  expect(report.auctions).toContainEqual(
    expect.objectContaining({ reason: "tooLittleEdge", auctions: 22, answered: 0 }),
  );
  expect(report.economics.largestPosition.contracts).toBeLessThanOrEqual(50);
});

test("a start script that exits with 0 leaves its program to be graded", async () => {
  const script = `require("child_process").spawn(process.execPath, [${JSON.stringify(example("responder.mjs"))}], { stdio: "ignore" }).unref()`;
  const { stdout } = await runCli(["certify", "--scenarios", saved(fileOf([auction()])), ...node(script)]);
  expect(stdout).toMatch(/pass +positions/);
});

test.skipIf(!PYTHON)("the Python example comes through the three faults", () =>
  expectSound(auction, [PYTHON!, example("responder.py")]),
);

test.skipIf(!PYTHON)("the Python example uses no proxy, and connects again after an EOFError", () => {
  // A stand-in with the default proxy of websockets 15, and the EOFError of 14.0 and 14.1.
  const folder = scratchFolder();
  mkdirSync(join(folder, "websockets"));
  writeFileSync(join(folder, "websockets", "exceptions.py"), "class WebSocketException(Exception): pass");
  writeFileSync(
    join(folder, "websockets", "__init__.py"),
    [
      "outcomes = [SystemExit(0), EOFError()]",
      "def connect(uri, *, proxy=True):",
      "    print('proxy', proxy)",
      "    raise outcomes.pop()",
    ].join("\n"),
  );
  const env = { ...process.env, PYTHONPATH: folder, CUBE_URL: "http://127.0.0.1:1", CUBE_TOKEN: "t" };
  expect(execFileSync(PYTHON!, [example("responder.py")], { env, encoding: "utf8", stdio: "pipe" })).toBe(
    "proxy None\n".repeat(2),
  );
});

test("a program that waits for Enter to quit is left to run", async () => {
  // If standard input were closed, the script would exit with 5 long before the server had replied twice.
  const script = `process.stdin.on("end", () => process.exit(5)).resume();
    const ask = () => fetch(process.env.CUBE_URL + "/healthz");
    ask().then(ask).then(() => process.exit(6));`;
  expect((await runCli(["certify", ...node(script)])).stdout).toContain("exited with status 6");
});

test.each([
  ["positions", []],
  ["reconnects", ["--pillar"]],
])("a program that exits before it connects fails %s, and is sent to its own output", async (check, flags) => {
  const { status, stdout } = await runCli(["certify", ...flags, ...node("process.exit(7)")]);
  expect([status, stdout.replace(/\s+/g, " ")]).toEqual([
    1,
    expect.stringMatching(new RegExp(`FAIL ${check} The run never began. .*status 7.* Read the program's own output`)),
  ]);
});

test("on Windows, a batch file that cannot be run is sent to cmd /c", () => {
  const failure = (code: string) => Object.assign(new Error(`spawn ${code}`), { code });
  expect(startFailure("npm", failure("ENOENT"), true)).toContain("certify -- cmd /c npm ");
  expect(startFailure("npm.cmd", failure("EINVAL"), true)).toContain("certify -- cmd /c npm.cmd ");
  expect(startFailure("npm", failure("ENOENT"), false)).toBe('Cannot run "npm": there is no such command.');
});

const family = (then: string, detached: boolean) => `
  const stubborn = "process.on('SIGTERM', () => {}); setInterval(() => {}, 1000); console.log('ready')";
  const child = require("child_process").spawn(process.execPath, ["-e", stubborn], { detached: ${detached} });
  process.on("SIGTERM", () => {});
  child.stdout.once("data", () => { console.log("ids", process.pid, child.pid, "."); ${then} });`;

const idsIn = (stdout: string) => /ids (\d+) (\d+) \./.exec(stdout)!.slice(1).map(Number);

test("a program that crashes fails at once, leaves no child, and never saw the admin key", async () => {
  const script = family("console.log('key:', process.env.CUBE_ADMIN_KEY); process.exit(7)", false);
  const { status, stdout } = await runCli(["certify", ...node(script)], {
    env: { CUBE_ADMIN_KEY: "secret", NO_COLOR: "1" },
  });
  expect(status).toBe(1);
  expect(stdout).toMatch(/key: undefined.*Verdict: FAIL\. The program exited with status 7/s);
  await vi.waitFor(() => expect(idsIn(stdout).filter(isAlive)).toEqual([]), PATIENT);
});

test("Ctrl-C ends a program that hangs, and a child that left its group", async () => {
  const { child, output, exited } = startCli(["certify", ...node(family("", true))], { env: { NO_COLOR: "1" } });
  const ids = await vi.waitFor(() => idsIn(output.stdout), PATIENT);
  child.kill("SIGINT");
  const { status, stdout } = await exited;
  expect([status, stdout]).toEqual([3, expect.stringContaining("INCONCLUSIVE. The run was interrupted by SIGINT")]);
  await vi.waitFor(() => expect(ids.filter(isAlive)).toEqual([]), PATIENT);
});

test("with no COMMAND it prints the URL and the token, here of a shared server, and waits", async () => {
  const { url } = await testServer({ adminKey: "key" });
  const scenarios = saved(fileOf([auction({ expect: { answer: false } })]));
  const { output, exited } = startCli(["certify", "--url", `${url}/`, "--admin-key", "key", "--scenarios", scenarios]);
  const [, printedUrl, token] = await vi.waitFor(
    () => [.../CUBE_URL=(\S+)\nCUBE_TOKEN=(\S+)\n/.exec(output.stdout)!],
    PATIENT,
  );
  const firm = callerAt(printedUrl!, token!);
  await firm.get("/v1/session");
  await (await firm.stream()).until(({ action }) => action === "reportPositions");
  await firm.post("/v1/certification/positions", { positions: [] });
  expect((await exited).status).toBe(0);
  expect((await call(url, "key", "GET", "/v1/certifications")).body.items).toMatchObject([{ verdict: "pass" }]);
});

test.each([
  [["--", "no-such-command"], /Cannot run "no-such-command": there is no such command/],
  [["--budget-ms", "501"], /from 1 to 500/],
  [["--window", "750-500"], /MS or MS-MS, from 100 to 1000/],
  [["--max-position", "300"], /--max-position goes only with the suites market-maker/],
  [["--require", "pulsStale"], /--require must be one of answers, /],
  [["--report", "report.pdf"], /must end in \.json, \.xml \(JUnit\) or \.html/],
  [["--scenarios", example("responder.py")], /responder\.py, line \d+: /],
])("certify %j cannot run, and says why", async (args, message) => {
  expect(await runCli(["certify", ...args])).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

test("--pillar gives the program a login and addresses and no token, and an early exit fails reconnects", async () => {
  const script = `console.log(JSON.stringify(process.env)); process.exit(7)`;
  const flags = ["--pillar", "--only", "gap", "--fix-sender", "MYFIRM", "--fix-password", "s3cret"];
  const { status, stdout } = await runCli(["certify", ...flags, ...node(script), "password=s3cret"], {
    env: { CUBE_TOKEN: "another" },
  });
  const lines = /^127\.0\.0\.1:\d+,127\.0\.0\.1:\d+$/;
  const given = Object.entries(JSON.parse(stdout.split("\n")[0]!)).filter(([name]) => name.startsWith("CUBE_"));
  expect(Object.fromEntries(given)).toEqual({
    CUBE_FIX_HOST: "127.0.0.1",
    CUBE_FIX_PORT: expect.stringMatching(/^\d+$/),
    CUBE_FIX_SENDER: "MYFIRM",
    CUBE_FIX_PASSWORD: "s3cret",
    CUBE_FEED_TOP: expect.stringMatching(lines),
    CUBE_FEED_COMPLEX: expect.stringMatching(lines),
  });
  expect([status, stdout]).toEqual([1, expect.stringMatching(/FAIL +reconnects .*exited with status 7/s)]);
  expect(stdout.slice(stdout.indexOf("\n"))).toContain("password=***");
});

test("a mistake in the options of --pillar is named by its flag", async () => {
  const [stray, oneLine] = await Promise.all([
    runCli(["certify", "--fix-sender", "MYFIRM"], { env: { CUBE_PILLAR: "false" } }),
    runCli(["certify", "--pillar", "--feed-top", "127.0.0.1:41001"]),
  ]);
  expect([stray.status, stray.stderr]).toEqual([2, expect.stringContaining("--fix-sender goes only with --pillar")]);
  expect([oneLine.status, oneLine.stderr]).toEqual([2, expect.stringContaining("--feed-top must have two")]);
});
