import type { Database } from "better-sqlite3";

const ROWS_PER_STEP = 200;
const FIX_BLOCKS_PER_STEP = 50;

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

/** Removes a few of a deleted session's rows, so that a long history never stalls another session's auction. */
function purgeSession(db: Database, session: number): void {
  let budget = ROWS_PER_STEP;
  for (const [table, identity, ofSession] of TABLES) {
    const some = `SELECT ${identity} FROM ${table} WHERE ${ofSession} LIMIT @budget`;
    budget -= db.prepare(`DELETE FROM ${table} WHERE (${identity}) IN (${some})`).run({ session, budget }).changes;
    if (budget === 0) return;
  }
  db.prepare("UPDATE fix_logins SET sender_comp_id = NULL WHERE session = ?").run(session);
  db.prepare("DELETE FROM sessions WHERE key = ?").run(session);
}

function purgeFixLogin(db: Database, login: number): void {
  const some = "SELECT key FROM fix_messages WHERE key > (@login << 32) AND key < ((@login + 1) << 32) LIMIT @budget";
  const budget = FIX_BLOCKS_PER_STEP;
  const { changes } = db.prepare(`DELETE FROM fix_messages WHERE key IN (${some})`).run({ login, budget });
  if (changes < budget) db.prepare("DELETE FROM fix_logins WHERE key = ?").run(login);
}

/** The next piece of work, if there is any. */
export function nextPurgeStep(db: Database): (() => void) | undefined {
  const first = (rows: string): number | undefined =>
    db.prepare(`SELECT key FROM ${rows} LIMIT 1`).pluck().get() as number | undefined;
  const session = first("sessions WHERE deleted");
  if (session !== undefined) return () => purgeSession(db, session);
  const login = first("fix_logins WHERE sender_comp_id IS NULL");
  return login === undefined ? undefined : () => purgeFixLogin(db, login);
}
