import type { Database, Statement } from "better-sqlite3";
import { assertOneRow } from "./errors.js";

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
  /** In milliseconds since 1970. */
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

export class FixLoginTable {
  private readonly byName: Statement<[string], FixLoginRow>;
  private readonly bySession: Statement<[number], FixLoginRow>;
  private readonly insertOne: Statement<[Omit<FixLoginRow, "key">]>;
  private readonly saveOne: Statement<[FixLoginRow]>;
  private readonly closeOne: Statement<[string]>;

  constructor(db: Database) {
    this.byName = db.prepare(`${SELECT} WHERE sender_comp_id = ?
      AND EXISTS (SELECT 1 FROM sessions WHERE sessions.key = session AND NOT deleted)`);
    this.bySession = db.prepare(`${SELECT} INDEXED BY fix_logins_by_session
      WHERE session = ? AND sender_comp_id IS NOT NULL ORDER BY key`);
    this.insertOne = db.prepare(`INSERT INTO fix_logins VALUES (NULL, @senderCompId, @session, @firm, @number,
      @passwordHash, @nextInbound, @nextOutbound, @messages, @cancelOnDisconnect, @rejects, @rejectsDay, @refusedUntil)`);
    this.saveOne = db.prepare(`UPDATE fix_logins SET next_inbound = @nextInbound, next_outbound = @nextOutbound,
      messages = @messages, cancel_on_disconnect = @cancelOnDisconnect, rejects = @rejects, rejects_day = @rejectsDay,
      refused_until = @refusedUntil WHERE key = @key`);
    this.closeOne = db.prepare("UPDATE fix_logins SET sender_comp_id = NULL WHERE sender_comp_id = ?");
  }

  /** A deleted session's logins are gone at once. */
  find(senderCompId: string): FixLoginRow | undefined {
    return this.byName.get(senderCompId);
  }

  ofSession(session: number): FixLoginRow[] {
    return this.bySession.all(session);
  }

  /** Gives the new row's key. A deleted session that is not yet purged may still hold the name, and loses it. */
  insert(row: Omit<FixLoginRow, "key">): number {
    this.close(row.senderCompId);
    return Number(this.insertOne.run(row).lastInsertRowid);
  }

  save(row: FixLoginRow): void {
    assertOneRow(this.saveOne.run(row), "fix_logins");
  }

  /** Frees the name, and leaves the rows to the purge. */
  close(senderCompId: string): void {
    this.closeOne.run(senderCompId);
  }
}
