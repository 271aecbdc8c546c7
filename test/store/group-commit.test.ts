import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect, onTestFinished, test, vi } from "vitest";
import { readSession } from "../../src/read-models/sessions.js";
import { GroupCommit } from "../../src/store/group-commit.js";
import { writeStatement } from "../../src/store/rows.js";
import { scratchFolder, testServer } from "../support/sandbox.js";

function setUp(file = ":memory:") {
  const db = new Sqlite(file);
  onTestFinished(() => void db.close());
  db.pragma("journal_mode = WAL");
  db.exec("CREATE TABLE facts (n INTEGER PRIMARY KEY)");
  const insert = (n) => () => writeStatement("INSERT INTO facts VALUES (?)")(n);
  const stored = () => db.prepare("SELECT n FROM facts").pluck().all();
  const failed = vi.fn();
  return { db, insert, stored, commits: new GroupCommit(db, { timed() {}, failed }), failed };
}

test("a unit hears of its commit only once the transaction is over", async () => {
  const { db, commits, insert, stored } = setUp();
  const seen = await new Promise((resolve, failed) =>
    commits.add({ owner: "a", write: insert(1), committed: () => resolve([db.inTransaction, stored()]), failed }),
  );
  expect(seen).toEqual([false, [1]]);
});

test.each([0, 1, 2])("unit %i of three fails alone, leaves none of its rows, and is named in the log", async (bad) => {
  const { db, commits, insert, stored, failed } = setUp();
  const results = await Promise.allSettled(
    [0, 1, 2].map((n) =>
      commits.run(`Unit ${n}`, () => {
        insert(n)();
        if (n === bad) insert(n)();
      }),
    ),
  );
  expect(results.map(({ status }) => status)).toEqual([0, 1, 2].map((n) => (n === bad ? "rejected" : "fulfilled")));
  expect(stored()).toEqual([0, 1, 2].filter((n) => n !== bad));
  expect(failed.mock.calls).toEqual([[expect.any(Error), expect.stringContaining(`Unit ${bad}`)]]);
  expect([db.inTransaction, commits.failing]).toEqual([false, false]);
});

test("a fault of the storage fails the whole group, and the next group is stored", async () => {
  const { db, commits, insert, stored } = setUp();
  const full = () => {
    throw new Sqlite.SqliteError("database or disk is full", "SQLITE_FULL");
  };
  const results = await Promise.allSettled([commits.run("a", insert(1)), commits.run("b", full)]);
  expect(results.map(({ status }) => status)).toEqual(["rejected", "rejected"]);
  expect([db.inTransaction, commits.failing]).toEqual([false, true]);
  await commits.run("a", insert(2));
  expect([stored(), commits.failing]).toEqual([[2], false]);
});

test("a unit that throws on hearing of its commit does not keep the next from hearing", async () => {
  const { commits, insert, stored, failed } = setUp();
  commits.add({ owner: "a", write: insert(1), committed: () => expect.unreachable(), failed() {} });
  await commits.run("b", insert(2));
  expect(stored()).toEqual([1, 2]);
  expect(failed).toHaveBeenCalledOnce();
});

// An open transaction would hold back checkpoints for as long as the server stayed quiet.
test("a group whose only unit is withdrawn leaves no transaction open", async () => {
  const { db, commits, insert, stored } = setUp();
  const unit = { owner: "a", write: insert(1), committed: vi.fn(), failed: vi.fn() };
  commits.add(unit);
  commits.withdraw(unit);
  await vi.waitFor(() => expect(db.inTransaction).toBe(false));
  expect(stored()).toEqual([]);
  expect(unit.committed).not.toHaveBeenCalled();
});

test("a commit succeeds though another program wrote to the file after the group's first look-up", async () => {
  const file = join(scratchFolder(), "shared.db");
  const { commits, insert, stored } = setUp(file);
  const committed = commits.run("a", insert(1));
  expect(stored()).toEqual([]);
  new Sqlite(file).exec("ANALYZE").close();
  await committed;
  expect(stored()).toEqual([1]);
});

test("a table cannot be changed outside a commit", () => {
  const { insert, stored } = setUp();
  expect(insert(1)).toThrow("the commit that takes a row");
  expect(stored()).toEqual([]);
});

test("a read commits what its own session has pending, and leaves another's for its turn", async () => {
  const { gateway } = await testServer();
  const [reader, other] = (await Promise.all([gateway.createSession({}), gateway.createSession({})])).map(
    ({ operatorToken }) => gateway.authenticate(operatorToken)!,
  );
  const answers = [reader, other].map((caller) => gateway.submit(caller, { type: "addFirm", body: { id: "NEW" } }));
  const isStored = ({ session }) => session.store.sessions.firms(session.key).some(({ id }) => id === "NEW");
  readSession(reader);
  expect([reader, other].map(isStored)).toEqual([true, false]);
  expect((await Promise.all(answers)).map(({ status }) => status)).toEqual(["accepted", "accepted"]);
  expect(isStored(other)).toBe(true);
});
