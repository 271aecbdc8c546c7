// Auctions and fills that were stored before their records had all of today's fields.
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import Database from "better-sqlite3";
import { describe, expect, onTestFinished, test } from "vitest";
import { migrate } from "../../src/store/migrations.js";
import { scratchFolder, sessionAt, testServer } from "../support/sandbox.js";

describe.each(["format-2", "format-3", "format-4"])("%s", (format) => {
  const { created } = JSON.parse(readFileSync(join("test/fixtures", format, "session.json"), "utf8"));

  function copy() {
    const path = join(scratchFolder(), "old.db");
    copyFileSync(join("test/fixtures", format, "sandbox.db"), path);
    return path;
  }

  function open(path: string) {
    const db = new Database(path);
    onTestFinished(() => void db.close());
    return db;
  }

  test("each outcome gains 50% for one response and 40% otherwise, and nothing else changes", () => {
    const db = open(copy());
    const records = () =>
      db
        .prepare("SELECT record FROM auctions ORDER BY key")
        .pluck()
        .all()
        .map((text: any) => JSON.parse(text));
    // No fixture has an auction with one response, so add one. Interest that is no response must not count.
    const lone = records().find(({ outcome }) => outcome?.interest.length > 1);
    for (const [index, each] of lone.outcome.interest.entries()) each.isResponse = index === 0;
    db.prepare("INSERT INTO auctions SELECT max(key) + 1, 0, ? FROM auctions").run(JSON.stringify(lone));
    const expected = records();
    const outcomes = expected.flatMap(({ outcome }) => outcome ?? []);
    for (const outcome of outcomes)
      outcome.guaranteedPercent = outcome.interest.filter((each) => each.isResponse).length === 1 ? 50 : 40;
    migrate(db);
    expect(records()).toEqual(expected);
    expect(new Set(outcomes.map((outcome) => outcome.guaranteedPercent))).toEqual(new Set([40, 50]));
  });

  test("the explanation reads the stored percentage", async () => {
    const path = copy();
    const db = open(path);
    migrate(db);
    db.exec("UPDATE auctions SET record = json_set(record, '$.outcome.guaranteedPercent', 33) WHERE NOT running");
    db.close();
    const { operator } = sessionAt((await testServer({ db: path })).url, created);
    const steps = (await operator.all("/v1/auctions")).flatMap(({ allocation }) => allocation ?? []);
    const guarantees = steps.filter(({ reason }) => reason === "guarantee");
    expect(guarantees).not.toEqual([]);
    for (const { arithmetic } of guarantees) expect(arithmetic).toContain("floor(33% ×");
  });

  test("the export leaves an old fill's order quantities empty", async () => {
    const { operator } = sessionAt((await testServer({ db: copy() })).url, created);
    const [header, first] = (await operator.get("/v1/export/fills")).text.split("\r\n");
    expect(header).toMatch(/,legs,orderQuantity,filledQuantity$/);
    expect(first).toMatch(/,,$/);
  });
});
