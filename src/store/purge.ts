// Removes the rows of deleted sessions and FIX logins, a slice at a time.
import type { Database } from "better-sqlite3";
import { writeStatement } from "./rows.js";

const ROWS_PER_SLICE = 200;
const FIX_BLOCKS_PER_SLICE = 50;

const BY_KEY = "key > (? << 32) AND key < ((? + 1) << 32)";
const BY_SESSION = "session = ?";

/** A table, what identifies a row in it, and which rows are to go. */
type Rows = readonly [table: string, identity: string, which: typeof BY_KEY | typeof BY_SESSION];

/** Each table that holds a session's rows. */
const TABLES: readonly Rows[] = [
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
];

const closeLogins = writeStatement<[number]>("UPDATE fix_logins SET sender_comp_id = NULL WHERE session = ?");
const deleteSession = writeStatement<[number]>("DELETE FROM sessions WHERE key = ?");
const deleteLogin = writeStatement<[number]>("DELETE FROM fix_logins WHERE key = ?");

/** Removes the rows that `which` finds, up to `budget` of them, and says how many that is. */
function removeSome(db: Database, [table, identity, which]: Rows, owner: number, budget: number): number {
  const some = `SELECT ${identity} FROM ${table} WHERE ${which} LIMIT ?`;
  const values = which === BY_KEY ? [owner, owner, budget] : [owner, budget];
  const count = db.prepare(`SELECT count(*) FROM (${some})`).pluck().get(values) as number;
  if (count > 0) writeStatement(`DELETE FROM ${table} WHERE (${identity}) IN (${some})`)(...values);
  return count;
}

/** Removes a few of a deleted session's rows, so that a large session never stalls another session's auction. */
function purgeSession(db: Database, session: number): void {
  let budget = ROWS_PER_SLICE;
  for (const rows of TABLES) {
    budget -= removeSome(db, rows, session, budget);
    if (budget === 0) return;
  }
  closeLogins(session);
  deleteSession(session);
}

function purgeFixLogin(db: Database, login: number): void {
  const removed = removeSome(db, ["fix_messages", "key", BY_KEY], login, FIX_BLOCKS_PER_SLICE);
  if (removed < FIX_BLOCKS_PER_SLICE) deleteLogin(login);
}

/** The next slice of the purge, or undefined if nothing is left to remove. */
export function nextPurgeSlice(db: Database): (() => void) | undefined {
  const first = (rows: string): number | undefined =>
    db.prepare(`SELECT key FROM ${rows} LIMIT 1`).pluck().get() as number | undefined;
  const session = first("sessions WHERE deleted");
  if (session !== undefined) return () => purgeSession(db, session);
  const login = first("fix_logins WHERE sender_comp_id IS NULL");
  return login === undefined ? undefined : () => purgeFixLogin(db, login);
}
