import type { Database, Statement } from "better-sqlite3";
import type { Counters } from "../engine/ledger.js";
import type { Micros } from "../engine/market/units.js";
import { assertOneRow } from "./errors.js";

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

/** Sessions, with their firms and tokens. */
export class SessionTable {
  private readonly byKey: Statement<[number], SessionRow>;
  private readonly byId: Statement<[string], SessionRow>;
  private readonly page: Statement<[number, number], SessionRow>;
  private readonly insertOne: Statement<[number, string, string, Micros, Micros]>;
  private readonly progress: Statement<[Micros, number, number, number, number, number]>;
  private readonly firmsOf: Statement<[number], Omit<FirmRow, "house"> & { house: number }>;
  private readonly insertFirm: Statement<[number, number, string, number]>;
  private readonly byHash: Statement<[Buffer], TokenRow>;
  private readonly insertToken: Statement<[Buffer, number, string | null]>;

  constructor(private readonly db: Database) {
    this.byKey = db.prepare(`SELECT ${COLUMNS} FROM sessions WHERE key = ? AND NOT deleted`);
    this.byId = db.prepare(`SELECT ${COLUMNS} FROM sessions WHERE id = ? AND NOT deleted`);
    this.page = db.prepare(`SELECT ${COLUMNS} FROM sessions WHERE key > ? AND NOT deleted ORDER BY key LIMIT ?`);
    this.insertOne = db.prepare("INSERT INTO sessions (key, id, settings, created_at, time) VALUES (?, ?, ?, ?, ?)");
    this.progress = db.prepare(
      "UPDATE sessions SET time = ?, arrivals = ?, auctions = ?, trades = ?, away_trades = ? WHERE key = ?",
    );
    this.firmsOf = db.prepare("SELECT number, id, house FROM firms WHERE session = ? ORDER BY number");
    this.insertFirm = db.prepare("INSERT INTO firms VALUES (?, ?, ?, ?)");
    this.byHash = db.prepare("SELECT session, firm FROM tokens WHERE hash = ?");
    this.insertToken = db.prepare("INSERT INTO tokens VALUES (?, ?, ?)");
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
    this.insertOne.run(key, id, settings, createdAt, time);
  }

  saveProgress(key: number, time: Micros, { arrivals, auctions, trades, awayTrades }: Counters): void {
    assertOneRow(this.progress.run(time, arrivals, auctions, trades, awayTrades, key), "sessions");
  }

  markDeleted(key: number): void {
    assertOneRow(this.db.prepare("UPDATE sessions SET deleted = 1 WHERE key = ?").run(key), "sessions");
    this.db.prepare("DELETE FROM tokens WHERE session = ?").run(key);
  }

  firms(session: number): FirmRow[] {
    return this.firmsOf.all(session).map((row) => ({ ...row, house: row.house === 1 }));
  }

  addFirm(session: number, { number, id, house }: FirmRow): void {
    this.insertFirm.run(session, number, id, Number(house));
  }

  token(hash: Buffer): TokenRow | undefined {
    return this.byHash.get(hash);
  }

  addToken(hash: Buffer, { session, firm }: TokenRow): void {
    this.insertToken.run(hash, session, firm);
  }
}
