import { readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect, test } from "vitest";
import { startServer } from "../../src/server.js";
import { runCli, serveCli } from "../support/cli.js";
import { A, pair, scratchFolder, sessionAt, testServer, testSession } from "../support/sandbox.js";

const contents = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name)).toString("base64")]));

async function sandboxDatabase(file) {
  await (await startServer({ db: file })).close();
  return new Sqlite(file);
}

test.each([
  ["a text file", (file) => writeFileSync(file, "notes\n".repeat(100)), "not a cube-sandbox database"],
  [
    "another program's database",
    (file) => new Sqlite(file).exec("PRAGMA journal_mode = WAL; CREATE TABLE theirs (x)").close(),
    "not a cube-sandbox database",
  ],
  [
    "a file from a newer version",
    async (file) => (await sandboxDatabase(file)).exec("PRAGMA user_version = 999").close(),
    "newer version of cube-sandbox (format 999",
  ],
])("%s is refused, and left untouched", async (_, make, cause) => {
  const folder = scratchFolder();
  await make(join(folder, "x.db"));
  const before = contents(folder);
  const { status, stderr } = await runCli(["serve", "--port", "0", "--db", join(folder, "x.db")]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
  expect(contents(folder)).toEqual(before);
});

test("a newer format is seen also while it is in the write-ahead log alone", async () => {
  const file = join(scratchFolder(), "x.db");
  const newer = (await sandboxDatabase(file)).exec("PRAGMA user_version = 999");
  const before = [readFileSync(file), readFileSync(`${file}-wal`)];
  expect((await runCli(["serve", "--port", "0", "--db", file])).stderr).toContain("newer version");
  expect([readFileSync(file), readFileSync(`${file}-wal`)]).toEqual(before);
  newer.close();
});

test("a second server on one file is refused, under any name, and the first carries on", async () => {
  const folder = scratchFolder();
  const db = join(folder, "x.db");
  const session = await testSession((await testServer({ db })).url);
  symlinkSync(db, join(folder, "alias.db"));
  await expect(startServer({ db })).rejects.toThrow("in use by another cube-sandbox server");
  const { status, stderr } = await runCli(["serve", "--port", "0", "--db", join(folder, "alias.db")]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("in use by another cube-sandbox server")]);
  expect((await session.firms.BROKER.post("/v1/auctions", pair())).status).toBe(201);
});

test("the database is synced in full at each commit", async () => {
  const { db } = (await testServer({ db: join(scratchFolder(), "x.db") })).registry.services.store;
  expect([db.pragma("journal_mode", { simple: true }), db.pragma("synchronous", { simple: true })]).toEqual(["wal", 2]);
  expect(db.pragma("fullfsync", { simple: true })).toBe(1);
});

test("a write-ahead log that grew behind a long reader is cut back to 16 MiB", async () => {
  const file = join(scratchFolder(), "x.db");
  const { db } = (await testServer({ db: file })).registry.services.store;
  const reader = new Sqlite(file, { readonly: true }).exec("BEGIN; SELECT * FROM sessions");
  db.exec("CREATE TABLE ballast AS SELECT zeroblob(20000000) AS bytes");
  expect(statSync(`${file}-wal`).size).toBeGreaterThan(20_000_000);
  reader.close();
  // The first commit empties the log into the database, and the second starts it afresh.
  for (const _ of [1, 2]) db.exec("INSERT INTO ballast VALUES (1)");
  expect(statSync(`${file}-wal`).size).toBeLessThanOrEqual(16 * 2 ** 20);
});

test("a backup of a server under load is a whole database, with all that was acknowledged before it", async () => {
  const folder = scratchFolder();
  const [db, copy] = [join(folder, "live.db"), join(folder, "it's a copy.db")];
  const session = await testSession((await serveCli(["--db", db])).url);
  const order = () => session.firms.MM1.post("/v1/orders", { instrument: A, side: "buy", quantity: 1, price: 1 });
  for (let n = 0; n < 20; n++) await order();
  const backup = runCli(["backup", "--db", db, copy]);
  let done = false;
  backup.finally(() => {
    done = true;
  });
  while (!done) expect((await order()).status).toBe(201);
  expect((await backup).status).toBe(0);

  const restored = sessionAt((await testServer({ db: copy })).url, session.created);
  const events = await restored.operator.all("/v1/events");
  expect(events.length).toBeGreaterThanOrEqual(40);
  expect(events).toEqual((await session.operator.all("/v1/events")).slice(0, events.length));
  expect((await restored.operator.get(`/v1/instruments/${A}`)).body.bbo.bid.quantity).toBe(events.length / 2);
  expect((await runCli(["backup", "--db", db, copy])).stderr).toContain("already exists");
  expect((await runCli(["backup", "--db", join(folder, "none.db"), join(folder, "other.db")])).stderr).toContain(
    "no database at",
  );
});
