// The sparse index of the events and orders tables. A list is the rows that are read together, such as one firm's
// orders. It has one index entry for each segment of the table in which it has rows, and a reader scans that segment.
// So most commits add no entry. docs/storage.md has an example.
import type { Database, Statement } from "better-sqlite3";
import { writeStatement } from "./rows.js";

/** A segment's row keys are all less than this past its first. Stored entries depend on it, so it can never shrink. */
export const SEGMENT_SPAN = 256;

/**
 * The segment that is being written, and the lists that have an entry in it. It is not stored: after a restart a new
 * segment begins, which costs only a few spare entries.
 */
export class IndexSegment {
  private readonly lists = new Set<string>();
  private start = 0;
  private rows = 0;

  constructor(private readonly maxRows: number) {}

  /** Takes in each new row, in key order, and begins a new segment when this one is full. */
  extendTo(rowKey: number): void {
    if (++this.rows <= this.maxRows && rowKey < this.start + SEGMENT_SPAN) return;
    this.lists.clear();
    this.start = rowKey;
    this.rows = 1;
  }

  /** True if the list is new to this segment, and so needs an index entry. */
  addList(list: string): boolean {
    if (this.lists.has(list)) return false;
    this.lists.add(list);
    return true;
  }
}

export interface IndexEntry {
  /** The list's own number for the row at which the entry starts. */
  readonly seq: number;
  /** That row's key within its session. The column is called `place`. */
  readonly rowKey: number;
}

export class ListIndex {
  private readonly insertOne: (session: number, list: string, seq: number, rowKey: number) => void;
  private readonly atOrBefore: Statement<[number, string, number], IndexEntry>;
  private readonly next: Statement<[number, string, number], IndexEntry>;

  constructor(db: Database, table: "event_lists" | "order_lists") {
    const ofList = `SELECT seq, place AS rowKey FROM ${table} WHERE session = ? AND list = ?`;
    this.insertOne = writeStatement(`INSERT INTO ${table} VALUES (?, ?, ?, ?)`);
    this.atOrBefore = db.prepare(`${ofList} AND seq <= ? ORDER BY seq DESC LIMIT 1`);
    this.next = db.prepare(`${ofList} AND seq > ? ORDER BY seq LIMIT 1`);
  }

  add(session: number, list: string, seq: number, rowKey: number): void {
    this.insertOne(session, list, seq, rowKey);
  }

  /** The entry whose segment holds the list's row `seq`, if there is such a row. */
  find(session: number, list: string, seq: number): IndexEntry | undefined {
    return this.atOrBefore.get(session, list, seq);
  }

  /** The entry whose segment holds the list's last row. */
  last(session: number, list: string): IndexEntry | undefined {
    return this.find(session, list, Number.MAX_SAFE_INTEGER);
  }

  /** The entries whose segments hold the list's rows from `seq` on. Segments may overlap. */
  *from(session: number, list: string, seq: number): Generator<IndexEntry, undefined> {
    let entry = this.find(session, list, seq) ?? this.next.get(session, list, seq);
    for (; entry; entry = this.next.get(session, list, entry.seq)) yield entry;
  }
}
