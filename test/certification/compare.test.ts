import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { runCli } from "../support/cli.js";
import { scratchFolder } from "../support/sandbox.js";
import { auction, fileOf } from "./files.js";
import { after, answering, program } from "./programs.js";
import { certifyVirtually } from "./virtual.js";

const scenarios = fileOf([auction()]);
const reports: Record<string, any> = {
  released: JSON.parse(readFileSync("test/fixtures/format-3/session.json", "utf8")).report,
};

beforeAll(async () => {
  const run = async (request: object, firm = program()) =>
    (await certifyVirtually({ scenarios, ...request }, firm)).report;
  reports.sound = await run({ label: "1.0\x1b[2J" });
  reports.late = await run({ label: "1.1" }, program(after(600)));
  reports.warned = await run({}, program(answering(() => ({ capacity: "customer" }))));
  reports.other = await run({ seed: 2, budgetMs: 100, fee: "0.50" });
});

function compare(...contents: (object | string | Buffer)[]) {
  const folder = scratchFolder();
  const paths = contents.map((content, index) => {
    const path = join(folder, `${index}.json`);
    writeFileSync(path, typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content));
    return path;
  });
  return runCli(["compare", ...paths]);
}

test.each([
  [
    "sound",
    "late",
    1,
    /Label +1\.0\\u001b\[2J +1\.1\n.*inTime +pass +FAIL \(1\).*same suite, seed and options.*now fail: inTime\./s,
  ],
  ["late", "sound", 0, /No required check that passed now fails/],
  ["late", "late", 0, /No required check that passed now fails/],
  ["sound", "warned", 0, /capacity +pass +warn \(1\)/],
  ["sound", "other", 0, /Fees +\$0\.00 +\$25\.00.*differ in their seed and options \(--budget-ms, --fee\)/s],
  ["released", "sound", 0, /Net +- +\$500\.00.*differ in their suite and seed,/s],
  ["sound", "released", 1, /were not judged this time: answers, .*now fail: positions/s],
])("from %s to %s it exits with %d", async (old, now, status, stdout) => {
  expect(await compare(reports[old], reports[now])).toEqual({
    status,
    stdout: expect.stringMatching(stdout),
    stderr: "",
  });
});

test("it reads a report as PowerShell and Notepad save it", async () => {
  const text = `\uFEFF${JSON.stringify(reports.sound, null, 2).replaceAll("\n", "\r\n")}`;
  expect((await compare(Buffer.from(text, "utf16le"), text)).status).toBe(0);
});

test.each<[string, () => object | string, RegExp]>([
  ["HTML", () => "<!doctype html>", /1\.json is not a report in JSON.*it is HTML or XML/],
  ["half a file", () => JSON.stringify(reports.sound).slice(0, 500), /1\.json is not a report in JSON/],
  ["other JSON", () => ({ ...reports.sound, checks: undefined }), /checks is required/],
  ["a run in progress", () => ({ ...reports.sound, status: "running" }), /was still running/],
])("it refuses %s", async (_, content, stderr) => {
  expect(await compare(reports.sound, content())).toMatchObject({ status: 2, stderr: expect.stringMatching(stderr) });
});
