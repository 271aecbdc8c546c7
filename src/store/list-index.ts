// Where to look for the rows of a list. The index is sparse: a list has one entry for each stretch of rows that it
// appears in, so most commits add none.
import type { Database, Statement } from "better-sqlite3";
import { writeStatement } from "./rows.js";

/** A stretch spans fewer places than this. Stored entries depend on it, so it can never shrink. */
export const SEGMENT_SPAN = 256;

/** The lists that have an entry in the stretch being written. Forgetting them only costs spare entries. */
export class IndexSegment {
  private readonly lists = new Set<string>();
  private start = 0;
  private rows = 0;

  constructor(private readonly maxRows: number) {}

  /** Call for each new row, in order. */
  extendTo(place: number): void {
    if (++this.rows <= this.maxRows && place < this.start + SEGMENT_SPAN) return;
    this.lists.clear();
    this.start = place;
    this.rows = 1;
  }

  /** True once for each list. */
  enter(list: string): boolean {
    if (this.lists.has(list)) return false;
    this.lists.add(list);
    return true;
  }
}

export interface IndexEntry {
  readonly seq: number;
  readonly place: number;
}

export class ListIndex {
  private readonly insertOne: (session: number, list: string, seq: number, place: number) => void;
  private readonly atOrBefore: Statement<[number, string, number], IndexEntry>;
  private readonly next: Statement<[number, string, number], IndexEntry>;

  constructor(db: Database, table: "event_lists" | "order_lists") {
    const ofList = `SELECT seq, place FROM ${table} WHERE session = ? AND list = ?`;
    this.insertOne = writeStatement(`INSERT INTO ${table} VALUES (?, ?, ?, ?)`);
    this.atOrBefore = db.prepare(`${ofList} AND seq <= ? ORDER BY seq DESC LIMIT 1`);
    this.next = db.prepare(`${ofList} AND seq > ? ORDER BY seq LIMIT 1`);
  }

  add(session: number, list: string, seq: number, place: number): void {
    this.insertOne(session, list, seq, place);
  }

  /** The entry whose stretch holds the list's row `seq`, if there is such a row. */
  find(session: number, list: string, seq: number): IndexEntry | undefined {
    return this.atOrBefore.get(session, list, seq);
  }

  /** The entry whose stretch holds the list's last row. */
  last(session: number, list: string): IndexEntry | undefined {
    return this.find(session, list, Number.MAX_SAFE_INTEGER);
  }

  /** The entries whose stretches hold the list's rows from `seq` on. Stretches may overlap. */
  *from(session: number, list: string, seq: number): Generator<IndexEntry, undefined> {
    let entry = this.find(session, list, seq) ?? this.next.get(session, list, seq);
    for (; entry; entry = this.next.get(session, list, entry.seq)) yield entry;
  }
}
