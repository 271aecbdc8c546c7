// The storage page, against a database that a server has written.
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { A, ok, scratchFolder, testServer, testSession } from "../support/sandbox.js";
import { codeWords, readDoc, tableRows } from "./page-parts.js";

const page = readDoc("storage.md");
/** A cell in backticks is stored as it stands. One in plain words, such as "public", stands for the empty text. */
const stored = (cell: string) => codeWords(cell)[0] ?? "";

async function exampleDatabase() {
  const path = join(scratchFolder(), "example.db");
  const { url } = await testServer({ db: path });
  const { firms } = await testSession(url, { series: [{ symbol: A }] });
  await ok(firms.MM1.post("/v1/orders", { instrument: A, side: "sell", quantity: 10, price: "1.15" }));
  await ok(firms.MM2.post("/v1/orders", { instrument: A, side: "buy", quantity: 10, price: "1.15" }));
  const db = new Sqlite(path, { readonly: true });
  onTestFinished(() => void db.close());
  return (sql: string) => db.prepare(sql).raw().all() as any[][];
}

test("it lists every table", async () => {
  const rows = await exampleDatabase();
  const tables = rows("SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'").flat();
  const listed = tableRows(page, "Table").flatMap(([names]) => codeWords(names!));
  expect(listed.sort()).toEqual(tables.sort());
});

test("its example's blocks are those that are stored", async () => {
  const rows = await exampleDatabase();
  const lines = rows("SELECT key & 4294967295, lines FROM events ORDER BY key").flatMap(([key, block]) =>
    block.split("\n").map((line) => {
      const fields = line.split("\t");
      return [String(key), ...fields.slice(0, -1), JSON.parse(fields.at(-1)).type];
    }),
  );
  expect(lines).toEqual(
    tableRows(page, "Row key").map(([key, audience, topic, seq, count, type]) => [
      key,
      stored(audience!),
      stored(topic!),
      seq,
      count,
      stored(type!),
    ]),
  );
});

test("its example's index entries are those that are stored", async () => {
  const rows = await exampleDatabase();
  const listed = tableRows(page, "List").map(([list, , seq, place]) => [stored(list!), Number(seq), Number(place)]);
  expect(rows("SELECT list, seq, place FROM event_lists").sort()).toEqual(listed.sort());
});
