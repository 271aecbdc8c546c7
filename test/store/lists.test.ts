// The sparse lists, against plain filters of everything that was written.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import Sqlite from "better-sqlite3";
import fc from "fast-check";
import { test } from "vitest";
import { Numbering } from "../../src/sessions/numbering.js";
import { BLOCKS_PER_SEGMENT, EVERYONE, type EventRow, EventTable } from "../../src/store/event-table.js";
import { ALL } from "../../src/store/keys.js";
import { IndexSegment, SEGMENT_SPAN } from "../../src/store/list-index.js";
import { migrate } from "../../src/store/migrations.js";
import { OrderTable } from "../../src/store/order-table.js";
import { RowWriter } from "../../src/store/row-writer.js";
import { seal } from "../../src/store/rows.js";

const write = (db, rows: () => void) => new RowWriter(db).write(seal(rows));

const SESSION = 2;
/** One name starts another, and the last firm is rare enough to miss whole stretches. */
const FIRMS = ["F1", "F10", "F2", "RARE"];
const firms = fc.oneof(
  { weight: 200, arbitrary: fc.constantFrom("F1", "F1", "F10", "F2") },
  { weight: 1, arbitrary: fc.constant("RARE") },
);
const RUNS = { seed: 971, numRuns: 25, endOnFailure: true };

/** Commits from one row to several stretches long. After a reload, a session has forgotten its stretch. */
const histories = <Row>(row: fc.Arbitrary<Row>) =>
  fc.record({
    commits: fc.array(
      fc.record({
        rows: fc.oneof(
          { weight: 12, arbitrary: fc.array(row, { minLength: 1, maxLength: 4 }) },
          { weight: 1, arbitrary: fc.array(row, { minLength: 60, maxLength: 400, size: "max" }) },
        ),
        reload: fc.constantFrom(false, false, false, false, true),
      }),
      { minLength: 20, maxLength: 50, size: "max" },
    ),
    /** How many of the commits were made in format 2. */
    old: fc.constantFrom(0, 0, 10, 20),
  });

function formatTwo() {
  const db = new Sqlite(":memory:");
  for (const file of ["001-exchange", "002-certifications"]) db.exec(readFileSync(`migrations/${file}.sql`, "utf8"));
  db.pragma("user_version = 2");
  return db;
}

/** Reads from every seventh place, and from those around the end. */
function checkPages(expected: any[], cursorOf: (item: any) => number, read: (span: any) => unknown[]) {
  assert.deepEqual(read({ session: SESSION, after: 0, limit: ALL }), expected);
  const last = expected.length === 0 ? 0 : cursorOf(expected.at(-1));
  const cursors = [...expected.filter((_, index) => index % 7 === 0).map(cursorOf), Math.max(0, last - 1), last];
  for (const after of cursors) {
    const page = expected.filter((item) => cursorOf(item) > after).slice(0, 9);
    assert.deepEqual(read({ session: SESSION, after, limit: 9 }), page);
  }
}

test("a firm's orders are all found, in order, across stretches, reloads and the migration", () => {
  // A change to an order takes a place, and adds no row.
  const rows = fc.record({ firm: firms, changes: fc.constantFrom(0, 0, 0, 0, 0, 0, 1, 5, 300) });
  const property = fc.property(histories(rows), ({ commits, old }) => {
    const db = formatTwo();
    const written: any[] = [];
    const accept = ({ firm, changes }) => {
      const number = (written.findLast((order) => order.firm === firm)?.number ?? 0) + 1;
      written.push({ firm, number, sequence: (written.at(-1)?.sequence ?? 0) + changes + 1 });
      return written.at(-1);
    };
    const insertOld =
      db.prepare(`INSERT INTO orders VALUES (${SESSION} << 32 | @sequence, @firm, @number, NULL, 'order',
      'S1', NULL, 'buy', 'firm', 'day', 0, NULL, 0, 0, 1, 1, 1, 0, 1, 1, 0, 'open', NULL, NULL)`);
    for (const { rows } of commits.slice(0, old)) for (const row of rows) insertOld.run(accept(row));
    migrate(db);

    const table = new OrderTable(db);
    const terms = { kind: "order", instrument: "S1", side: "buy", capacity: "firm", timeInForce: "day", quantity: 1 };
    const state = { acceptedAt: 0, arrivedAt: 0, priority: 1, openQuantity: 1, filledQuantity: 0, status: "open" };
    let stretch = new IndexSegment(SEGMENT_SPAN);
    for (const { rows, reload } of commits.slice(old)) {
      if (reload) stretch = new IndexSegment(SEGMENT_SPAN);
      const fixed = { ...terms, ...state, routable: false, allOrNone: false };
      write(db, () => {
        for (const row of rows) table.insert(SESSION, { ...fixed, ...accept(row) }, stretch);
      });
    }

    const brief = ({ firm, number, sequence }) => ({ firm, number, sequence });
    for (const firm of FIRMS) {
      const own = written.filter((order) => order.firm === firm);
      assert.equal(table.countOfFirm(SESSION, firm), own.length);
      for (const order of own) assert.deepEqual(brief(table.get(SESSION, firm, order.number)!), order);
      assert.equal(table.get(SESSION, firm, own.length + 1), undefined);
      assert.equal(table.get(SESSION + 1, firm, 1), undefined);
      checkPages(
        own,
        ({ number }) => number,
        (span) => table.listOfFirm(span, firm).map(brief),
      );
    }
  });
  fc.assert(property, RUNS);
});

/** Format 2 has an entry for every block that a list appears in, under the list's last seq there. */
function appendOld(db, events: EventRow[]) {
  for (let start = 0; start < events.length; start += 64) {
    const block = events.slice(start, start + 64);
    const last = block.at(-1)!.seq;
    const lists = new Map<string, number>();
    const lines = block.map(({ seq, audience, topic, audienceSeq, publicCount, body }) => {
      lists.set(audience, audienceSeq);
      if (topic) lists.set(`${audience}/${topic}`, audienceSeq).set(`/${topic}`, seq);
      return [audience, topic, audienceSeq, publicCount, body].join("\t");
    });
    db.prepare("INSERT INTO events VALUES (? << 32 | ?, ?)").run(SESSION, last, lines.join("\n"));
    for (const [list, seq] of lists)
      db.prepare("INSERT INTO event_lists VALUES (?, ?, ?, ?)").run(SESSION, list, seq, last);
  }
}

test("each stream and topic reads back whole, in order, across stretches, reloads and the migration", () => {
  const rows = fc.oneof(
    fc.constant({ type: "bbo" }),
    fc.record({ firm: firms, type: fc.constant("alert") }),
    fc.record({ firm: firms, type: fc.constant("orderRejected"), auctionId: fc.constantFrom("A1", "A10", undefined) }),
  );
  const property = fc.property(histories(rows), ({ commits, old }) => {
    const db = formatTwo();
    const written: EventRow[] = [];
    let numbering = new Numbering({ counts: () => ({ total: 0, public: 0 }) } as any, SESSION, []);
    const number = (rows) => {
      const events = rows.map((row, index) => numbering.next({ ...row, mark: written.length + index }));
      written.push(...events);
      return events;
    };
    for (const { rows } of commits.slice(0, old)) appendOld(db, number(rows));
    migrate(db);

    const table = new EventTable(db);
    let stretch = new IndexSegment(BLOCKS_PER_SEGMENT);
    for (const { rows, reload } of commits.slice(old)) {
      if (reload) [stretch, numbering] = [new IndexSegment(BLOCKS_PER_SEGMENT), new Numbering(table, SESSION, FIRMS)];
      write(db, () => table.append(SESSION, number(rows), stretch));
    }

    const seqOf = ({ seq }) => seq;
    for (const firm of [null, ...FIRMS]) {
      const stream = written
        .filter(({ audience }) => firm === null || audience === firm || audience === EVERYONE)
        .map(({ topic, body }, index) => ({ topic, event: { seq: index + 1, body } }));
      const on = (topic?: string) => stream.filter((one) => !topic || one.topic === topic).map(({ event }) => event);
      checkPages(on(), seqOf, (span) => table.list(span, firm));
      for (const topic of ["alert", "A1"]) checkPages(on(topic), seqOf, (span) => table.listTopic(span, firm, topic));
      assert.equal(new Numbering(table, SESSION, FIRMS).lastSeq(firm), stream.length);
    }
  });
  fc.assert(property, RUNS);
});
