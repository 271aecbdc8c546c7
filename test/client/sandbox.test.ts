import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startSandbox } from "../../src/index.js";
import { ROOT, run } from "../support/programs.js";
import { scratchFolder } from "../support/sandbox.js";

const node = (...args: string[]) => run(process.execPath, args, ROOT);

test("the example test is 15 lines, passes, and lets its process end", async () => {
  expect(readFileSync(`${ROOT}examples/sandbox.test.mjs`, "utf8").trimEnd().split("\n").length).toBeLessThanOrEqual(15);
  expect(await node("--test", "--test-reporter=tap", "examples/sandbox.test.mjs")).toMatch(/^# pass 1\n# fail 0$/m);
});

test("importing the package loads neither SQLite nor Fastify; starting a sandbox does", async () => {
  const script = `
    import { createRequire } from "node:module";
    const loaded = () => ["better-sqlite3", "fastify"].filter((name) =>
      Object.keys(createRequire(import.meta.url).cache).some((path) => path.split(/[\\\\/]/).includes(name)));
    await import("cube-sandbox/client");
    const { startSandbox } = await import("cube-sandbox");
    const before = loaded();
    await (await startSandbox()).close();
    console.log(JSON.stringify([before, loaded()]));`;
  expect(JSON.parse(await node("--input-type=module", "--eval", script))).toEqual([[], ["better-sqlite3", "fastify"]]);
});

test("a sandbox's sessions have a manual clock and one seed unless told otherwise, and are private", async () => {
  const sandbox = await startSandbox({ firms: ["ME"] });
  onTestFinished(sandbox.close);
  const other = await sandbox.createSession({ clock: "realtime", seed: 9 });
  expect(sandbox.session).toMatchObject({ clock: "manual", seed: 1 });
  expect(other.session).toMatchObject({ clock: "realtime", seed: 9 });
  expect([Object.keys(sandbox.firms), Object.keys(other.firms)]).toEqual([["ME"], ["BROKER", "MM1", "MM2"]]);
  expect((await sandbox.firms.ME.getSession()).id).not.toBe(other.session.id);
});

test("a sandbox that cannot start says why, and leaves its file free", async () => {
  const db = join(scratchFolder(), "cube.db");
  await expect(startSandbox({ db, firms: ["no such"] })).rejects.toMatchObject({ code: "INVALID_REQUEST" });
  await (await startSandbox({ db })).close();
});
