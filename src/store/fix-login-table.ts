import type { Database, Statement } from "better-sqlite3";
import { writeStatement } from "./rows.js";

/** The part of a login that its messages change. */
export interface FixLoginState {
  nextInbound: number;
  nextOutbound: number;
  /** The count of its messages, in both directions. */
  messages: number;
  /** The first character of RawData(96), for as long as the connection's orders are still to be cancelled. */
  cancelOnDisconnect: number;
  /** The count of session-level Rejects on `rejectsDay`, which is in UTC days since 1970. */
  rejects: number;
  rejectsDay: number;
  /** Until when Logons are refused, in milliseconds since 1970. */
  refusedUntil: number;
}

export interface FixLoginRow extends FixLoginState {
  readonly key: number;
  readonly senderCompId: string;
  readonly session: number;
  readonly firm: string;
  /** Counts the firm's own logins. */
  readonly number: number;
  readonly passwordHash: string;
}

const SELECT = `SELECT key, sender_comp_id AS senderCompId, session, firm, number, password_hash AS passwordHash,
  next_inbound AS nextInbound, next_outbound AS nextOutbound, messages, cancel_on_disconnect AS cancelOnDisconnect,
  rejects, rejects_day AS rejectsDay, refused_until AS refusedUntil FROM fix_logins`;

const insertLogin = writeStatement(`INSERT INTO fix_logins VALUES (?${", ?".repeat(12)})`);
const updateLogin = writeStatement(
  `UPDATE fix_logins SET next_inbound = ?, next_outbound = ?,
      messages = ?, cancel_on_disconnect = ?, rejects = ?, rejects_day = ?,
      refused_until = ? WHERE key = ?`,
  "oneRow",
);
const closeLogin = writeStatement<[string]>("UPDATE fix_logins SET sender_comp_id = NULL WHERE sender_comp_id = ?");

/** In the order of the table's columns. */
function valuesOf(state: FixLoginState): number[] {
  const { nextInbound, nextOutbound, messages, cancelOnDisconnect, rejects, rejectsDay, refusedUntil } = state;
  return [nextInbound, nextOutbound, messages, cancelOnDisconnect, rejects, rejectsDay, refusedUntil];
}

export class FixLoginTable {
  private readonly byName: Statement<[string], FixLoginRow>;
  private readonly bySession: Statement<[number], FixLoginRow>;
  private readonly lastStoredKey: Statement<[], number>;
  private lastKey = 0;

  constructor(db: Database) {
    this.lastStoredKey = db.prepare<[], number>("SELECT seq FROM sqlite_sequence WHERE name = 'fix_logins'").pluck();
    this.byName = db.prepare(`${SELECT} WHERE sender_comp_id = ?
      AND EXISTS (SELECT 1 FROM sessions WHERE sessions.key = session AND NOT deleted)`);
    this.bySession = db.prepare(`${SELECT} INDEXED BY fix_logins_by_session
      WHERE session = ? AND sender_comp_id IS NOT NULL ORDER BY key`);
  }

  /** Does not find the login of a deleted session, even before the purge has removed it. */
  find(senderCompId: string): FixLoginRow | undefined {
    return this.byName.get(senderCompId);
  }

  ofSession(session: number): FixLoginRow[] {
    return this.bySession.all(session);
  }

  /** Gives the new row's key. A deleted session that is not yet purged may still hold the name, and loses it. */
  insert(row: Omit<FixLoginRow, "key">): number {
    this.close(row.senderCompId);
    // SQLite's last key does not yet count the logins that are earlier in this commit.
    this.lastKey = Math.max(this.lastKey, this.lastStoredKey.get() ?? 0) + 1;
    insertLogin(this.lastKey, row.senderCompId, row.session, row.firm, row.number, row.passwordHash, ...valuesOf(row));
    return this.lastKey;
  }

  save(row: FixLoginRow): void {
    updateLogin(...valuesOf(row), row.key);
  }

  /** Frees the name, and leaves the rows to the purge. */
  close(senderCompId: string): void {
    closeLogin(senderCompId);
  }
}
