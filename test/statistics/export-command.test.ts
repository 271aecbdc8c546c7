import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { runCli } from "../support/cli.js";
import { scratchFolder, testSession } from "../support/sandbox.js";
import { workedSession } from "./worked-session.js";

const FILES = { auctions: "auctions.csv", events: "events.jsonl", fills: "fills.csv", orders: "orders.csv" };
const contents = (folder) =>
  Object.fromEntries(readdirSync(folder).map((file) => [file, readFileSync(join(folder, file), "utf8")]));

async function served(caller) {
  const files = {};
  for (const [name, file] of Object.entries(FILES)) files[file] = (await caller.get(`/v1/export/${name}`)).text;
  return files;
}

async function written(...args) {
  const out = join(scratchFolder(), "new");
  const { status, stderr } = await runCli(["export", "--out", out, ...args]);
  expect(status, stderr).toBe(0);
  return contents(out);
}

async function refused(args, message) {
  expect(await runCli(["export", ...args])).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
}

test("a server, its file beside it and the file alone give the same exports", async () => {
  const db = join(scratchFolder(), "cube.db");
  const { url, server, operator, firms } = await workedSession({ db });
  const { token } = firms.MM1!;
  const [all, own] = [await served(operator), await served(firms.MM1)];
  expect(await written("--url", `${url}/`, "--token", token)).toEqual(own);
  expect(await written("--db", db, "--token", token)).toEqual(own);
  await server.close();
  expect(await written("--db", db)).toEqual(all);
  const printed = await runCli(["export", "fills", "--db", db], { env: { CUBE_URL: url, CUBE_TOKEN: token } });
  expect(printed).toEqual({ status: 0, stdout: own["fills.csv"], stderr: "" });
}, 60_000);

test("it says what is wrong, and replaces no file unasked", async () => {
  const folder = scratchFolder();
  const db = join(folder, "cube.db");
  const { url, created, operator } = await workedSession({ db });
  await testSession(url);
  await refused(["fills"], "Name one source");
  await refused(["fills", "--url", url], "needs --token");
  await refused(["fills", "--url", url, "--token", "wrong"], "replied 401");
  await refused(["fills", "--db", db, "--token", "wrong"], "does not know that token");
  await refused(["fills", "--db", db], "holds 2 sessions");
  await refused(["fills", "--db", db, "--session", created.id, "--out", db, "--force"], "it is the database");
  const out = join(folder, "mine.csv");
  const args = ["fills", "--db", db, "--session", created.id, "--out", out];
  writeFileSync(out, "mine");
  await refused(args, "--force");
  expect(readFileSync(out, "utf8")).toBe("mine");
  expect((await runCli(["export", ...args, "--force"])).status).toBe(0);
  expect(readFileSync(out, "utf8")).toBe((await operator.get("/v1/export/fills")).text);
}, 60_000);

test("an export that is cut short fails, and leaves no file", async () => {
  // A stand-in for a server that dies in the last of the four.
  const dying = createServer((request, response) => {
    const last = request.url!.endsWith("events");
    response.writeHead(200, { "content-type": last ? "application/x-ndjson" : "text/csv" });
    response.write("a\n", () => (last ? response.destroy() : response.end()));
  }).listen(0, "127.0.0.1");
  onTestFinished(() => void dying.close());
  await once(dying, "listening");
  const source = ["--url", `http://127.0.0.1:${(dying.address() as any).port}`, "--token", "t"];
  const out = scratchFolder();
  await refused([...source, "--out", out], "incomplete");
  expect(contents(out)).toEqual({});
  expect((await runCli(["export", "events", ...source])).status).toBe(2);
}, 60_000);
