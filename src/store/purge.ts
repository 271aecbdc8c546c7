import type { Database } from "better-sqlite3";

const ROWS_PER_STEP = 200;

const BY_KEY = "key > (@session << 32) AND key < ((@session + 1) << 32)";
const BY_SESSION = "session = @session";

/** Each table that holds a session's rows: its name, what identifies a row, and which rows are the session's. */
const TABLES = [
  ["events", "key", BY_KEY],
  ["event_lists", "session, list, seq", BY_SESSION],
  ["orders", "key", BY_KEY],
  ["order_lists", "session, list, seq", BY_SESSION],
  ["auctions", "key", BY_KEY],
  ["answers", "rowid", BY_SESSION],
  ["notes", "rowid", BY_SESSION],
  ["positions", "session, firm, series", BY_SESSION],
  ["strategies", "session, number", BY_SESSION],
  ["series", "session, number", BY_SESSION],
  ["certification_histories", "session", BY_SESSION],
  ["certifications", "session", BY_SESSION],
  ["firms", "session, number", BY_SESSION],
] as const;

export function nextDeletedSession(db: Database): number | undefined {
  return db.prepare("SELECT key FROM sessions WHERE deleted LIMIT 1").pluck().get() as number | undefined;
}

/** Removes a few of a deleted session's rows, so that a long history never stalls another session's auction. */
export function purgeStep(db: Database, session: number): void {
  let budget = ROWS_PER_STEP;
  for (const [table, identity, ofSession] of TABLES) {
    const some = `SELECT ${identity} FROM ${table} WHERE ${ofSession} LIMIT @budget`;
    budget -= db.prepare(`DELETE FROM ${table} WHERE (${identity}) IN (${some})`).run({ session, budget }).changes;
    if (budget === 0) return;
  }
  db.prepare("DELETE FROM sessions WHERE key = ?").run(session);
}
