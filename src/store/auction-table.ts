import type { Database, Statement } from "better-sqlite3";
import type { AuctionRecord } from "../engine/auction/auction.js";
import { AFTER, KEY, type PageQuery } from "./keys.js";
import { writeStatement } from "./rows.js";

interface Row {
  readonly record: string;
}

function toRecord(row: Row): AuctionRecord {
  return JSON.parse(row.record);
}

const putAuction = writeStatement<[number, number, number, string]>(
  `INSERT OR REPLACE INTO auctions VALUES (${KEY}, ?, ?)`,
);

/** The stored auctions. In a `PageQuery`, `after` is an auction's number. */
export class AuctionTable {
  private readonly one: Statement<[number, number], Row>;
  private readonly all: Statement<[PageQuery], Row>;
  private readonly stillRunning: Statement<[PageQuery], Row>;

  constructor(db: Database) {
    this.one = db.prepare(`SELECT record FROM auctions WHERE key = ${KEY}`);
    this.all = db.prepare(`SELECT record FROM auctions WHERE ${AFTER} ORDER BY key LIMIT @limit`);
    this.stillRunning = db.prepare(
      `SELECT record FROM auctions INDEXED BY running_auctions WHERE running AND ${AFTER} ORDER BY key LIMIT @limit`,
    );
  }

  save(session: number, record: AuctionRecord): void {
    putAuction(session, record.terms.number, Number(record.outcome === null), JSON.stringify(record));
  }

  get(session: number, number: number): AuctionRecord | undefined {
    const row = this.one.get(session, number);
    return row && toRecord(row);
  }

  list(query: PageQuery): AuctionRecord[] {
    return this.all.all(query).map(toRecord);
  }

  listRunning(query: PageQuery): AuctionRecord[] {
    return this.stillRunning.all(query).map(toRecord);
  }
}
