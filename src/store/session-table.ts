import type { Database, Statement } from "better-sqlite3";
import type { Counters } from "../engine/ledger.js";
import type { Micros } from "../engine/market/units.js";
import { writeStatement } from "./rows.js";

export interface SessionRow extends Counters {
  readonly key: number;
  readonly id: string;
  /** JSON. */
  readonly settings: string;
  readonly createdAt: Micros;
  readonly time: Micros;
}

export interface FirmRow {
  readonly number: number;
  readonly id: string;
  /** House firms are played by the sandbox, and have no token. */
  readonly house: boolean;
}

export interface TokenRow {
  readonly session: number;
  readonly firm: string | null;
}

const COLUMNS =
  "key, id, settings, created_at AS createdAt, time, arrivals, auctions, trades, away_trades AS awayTrades";

const insertSession = writeStatement<[number, string, string, Micros, Micros]>(
  "INSERT INTO sessions (key, id, settings, created_at, time) VALUES (?, ?, ?, ?, ?)",
);
const updateProgress = writeStatement<[Micros, number, number, number, number, number]>(
  "UPDATE sessions SET time = ?, arrivals = ?, auctions = ?, trades = ?, away_trades = ? WHERE key = ?",
  "oneRow",
);
const markSession = writeStatement<[number]>("UPDATE sessions SET deleted = 1 WHERE key = ?", "oneRow");
const deleteTokens = writeStatement<[number]>("DELETE FROM tokens WHERE session = ?");
const insertFirm = writeStatement<[number, number, string, number]>("INSERT INTO firms VALUES (?, ?, ?, ?)");
const insertToken = writeStatement<[Buffer, number, string | null]>("INSERT INTO tokens VALUES (?, ?, ?)");

/** Sessions, with their firms and tokens. */
export class SessionTable {
  private readonly byKey: Statement<[number], SessionRow>;
  private readonly byId: Statement<[string], SessionRow>;
  private readonly page: Statement<[number, number], SessionRow>;
  private readonly firmsOf: Statement<[number], Omit<FirmRow, "house"> & { house: number }>;
  private readonly byHash: Statement<[Buffer], TokenRow>;

  constructor(private readonly db: Database) {
    this.byKey = db.prepare(`SELECT ${COLUMNS} FROM sessions WHERE key = ? AND NOT deleted`);
    this.byId = db.prepare(`SELECT ${COLUMNS} FROM sessions WHERE id = ? AND NOT deleted`);
    this.page = db.prepare(`SELECT ${COLUMNS} FROM sessions WHERE key > ? AND NOT deleted ORDER BY key LIMIT ?`);
    this.firmsOf = db.prepare("SELECT number, id, house FROM firms WHERE session = ? ORDER BY number");
    this.byHash = db.prepare("SELECT session, firm FROM tokens WHERE hash = ?");
  }

  get(key: number): SessionRow | undefined {
    return this.byKey.get(key);
  }

  find(id: string): SessionRow | undefined {
    return this.byId.get(id);
  }

  list(afterKey: number, limit: number): SessionRow[] {
    return this.page.all(afterKey, limit);
  }

  count(): number {
    const count = "SELECT (SELECT count(*) FROM sessions) - (SELECT count(*) FROM sessions WHERE deleted)";
    return this.db.prepare(count).pluck().get() as number;
  }

  /** The highest key ever given. Keys are not used twice. */
  lastKey(): number {
    return (
      (this.db.prepare("SELECT seq FROM sqlite_sequence WHERE name = 'sessions'").pluck().get() as
        | number
        | undefined) ?? 0
    );
  }

  insert({ key, id, settings, createdAt, time }: SessionRow): void {
    insertSession(key, id, settings, createdAt, time);
  }

  saveProgress(key: number, time: Micros, { arrivals, auctions, trades, awayTrades }: Counters): void {
    updateProgress(time, arrivals, auctions, trades, awayTrades, key);
  }

  markDeleted(key: number): void {
    markSession(key);
    deleteTokens(key);
  }

  firms(session: number): FirmRow[] {
    return this.firmsOf.all(session).map((row) => ({ ...row, house: row.house === 1 }));
  }

  addFirm(session: number, { number, id, house }: FirmRow): void {
    insertFirm(session, number, id, Number(house));
  }

  token(hash: Buffer): TokenRow | undefined {
    return this.byHash.get(hash);
  }

  addToken(hash: Buffer, { session, firm }: TokenRow): void {
    insertToken(hash, session, firm);
  }
}
