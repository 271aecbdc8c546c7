import type { Database, Statement } from "better-sqlite3";
import { writeStatement } from "./rows.js";

const putValue = writeStatement<[number, string, string]>(
  "INSERT INTO notes VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET value = excluded.value",
);
const dropValue = writeStatement<[number, string]>("DELETE FROM notes WHERE session = ? AND name = ?");

/** Named JSON values that a session keeps beside its exchange. The table is called `notes` in the stored format. */
export class ExtensionStateTable {
  private readonly one: Statement<[number, string], { value: string }>;
  private readonly named: Statement<[string], { session: number; value: string }>;

  constructor(db: Database) {
    this.one = db.prepare("SELECT value FROM notes WHERE session = ? AND name = ?");
    this.named = db.prepare(
      "SELECT session, value FROM notes JOIN sessions ON key = session WHERE notes.name = ? AND NOT deleted ORDER BY session",
    );
  }

  get(session: number, name: string): unknown {
    const row = this.one.get(session, name);
    return row && JSON.parse(row.value);
  }

  /** Scans the whole table, so use it only at a server's start. */
  ofAllSessions(name: string): { session: number; value: unknown }[] {
    return this.named.all(name).map(({ session, value }) => ({ session, value: JSON.parse(value) }));
  }

  /** An undefined `value` deletes the row. */
  save(session: number, name: string, value: unknown): void {
    if (value === undefined) dropValue(session, name);
    else putValue(session, name, JSON.stringify(value));
  }
}
