// The C++ example, built and certified with the commands that the manual gives. Needs g++ and Debian's libquickfix-dev.
import { mkdtempSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, test } from "vitest";
import { CLI } from "../support/cli.js";
import { ROOT, run } from "../support/programs.js";

const [build, dictionary, certify] = /```sh\n(.*?)\n```/s
  .exec(readFileSync(`${ROOT}docs/pillar.md`, "utf8"))![1]!
  .split("\n");
const folder = mkdtempSync(join(tmpdir(), "cube-"));
const shell = (command: string) =>
  run("bash", ["-c", command.replace("cube-sandbox", `'${process.execPath}' '${CLI}'`)], folder);

beforeAll(async () => {
  symlinkSync(`${ROOT}examples`, join(folder, "examples"));
  await Promise.all([shell(build!), shell(dictionary!)]);
});
afterAll(() => rmSync(folder, { recursive: true }));

test.concurrent.for([
  ["market-maker", "--chain examples/chain.csv"],
  ["complex-market-maker", ""],
])("it passes %s over FIX and the feed", async ([suite, more], { expect }) => {
  const options = `--suite ${suite} ${more} --max-position 300 --report ${suite}.json`;
  const certified = async () => {
    // A verdict other than pass is an exit status too.
    await shell(`${certify!.replace("--suite market-maker", options)} 300 || true`);
    return JSON.parse(readFileSync(join(folder, `${suite}.json`), "utf8"));
  };
  // A machine that stalls the sandbox for long enough makes a run inconclusive, which says nothing of the program.
  let report = await certified();
  if (report.verdict === "inconclusive") report = await certified();
  const failed = report.checks.filter(({ required, result }) => required && result !== "pass");
  expect([report.suite, report.wires, report.verdict, failed]).toEqual([suite, "pillar", "pass", []]);
});
