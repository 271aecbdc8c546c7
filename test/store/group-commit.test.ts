import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect, onTestFinished, test, vi } from "vitest";
import { GroupCommit } from "../../src/store/group-commit.js";
import { scratchFolder } from "../support/sandbox.js";

function setUp(file = ":memory:") {
  const db = new Sqlite(file);
  onTestFinished(() => void db.close());
  db.pragma("journal_mode = WAL");
  db.exec("CREATE TABLE facts (n INTEGER PRIMARY KEY)");
  const insert = (n) => () => db.prepare("INSERT INTO facts VALUES (?)").run(n);
  const stored = () => db.prepare("SELECT n FROM facts").pluck().all();
  return { db, insert, stored, commits: new GroupCommit(db, () => {}) };
}

test("a unit hears of its commit only once the transaction is over", async () => {
  const { db, commits, insert, stored } = setUp();
  const seen = await new Promise((resolve, failed) =>
    commits.add({ write: insert(1), committed: () => resolve([db.inTransaction, stored()]), failed }),
  );
  expect(seen).toEqual([false, [1]]);
});

test("one failing unit fails its whole group, and the next group is stored", async () => {
  const { db, commits, insert, stored } = setUp();
  const results = await Promise.allSettled([commits.run(insert(1)), commits.run(insert(1))]);
  expect(results.map(({ status }) => status)).toEqual(["rejected", "rejected"]);
  expect(db.inTransaction).toBe(false);
  await commits.run(insert(2));
  expect(stored()).toEqual([2]);
});

// An open transaction would hold back checkpoints for as long as the server stayed quiet.
test("a group whose only unit is withdrawn leaves no transaction open", async () => {
  const { db, commits, insert, stored } = setUp();
  const unit = { write: insert(1), committed: vi.fn(), failed: vi.fn() };
  commits.add(unit);
  commits.withdraw(unit);
  await vi.waitFor(() => expect(db.inTransaction).toBe(false));
  expect(stored()).toEqual([]);
  expect(unit.committed).not.toHaveBeenCalled();
});

test("a commit succeeds though another program wrote to the file after the group's first look-up", async () => {
  const file = join(scratchFolder(), "shared.db");
  const { commits, insert, stored } = setUp(file);
  const committed = commits.run(insert(1));
  expect(stored()).toEqual([]);
  new Sqlite(file).exec("ANALYZE").close();
  await committed;
  expect(stored()).toEqual([1]);
});
