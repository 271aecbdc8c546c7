import type { Database, Statement } from "better-sqlite3";
import type { SeriesFacts, StrategyFacts } from "../engine/market/instrument.js";
import type { PageQuery } from "./keys.js";
import { writeStatement } from "./rows.js";

const putSeries = writeStatement("INSERT OR REPLACE INTO series VALUES (?, ?, ?, ?, ?, ?, ?, ?)");
const putStrategy = writeStatement("INSERT INTO strategies VALUES (?, ?, ?, ?)");

/** Series and strategies. */
export class ListingTable {
  private readonly seriesOf: Statement<[number, number, number], Omit<SeriesFacts, "away"> & { away: string }>;
  private readonly strategiesOf: Statement<[number, number, number], Omit<StrategyFacts, "legs"> & { legs: string }>;

  constructor(db: Database) {
    this.seriesOf = db.prepare(
      "SELECT symbol AS id, number, underlying, ticks, status, away, closes_at AS closesAt FROM series WHERE session = ? AND number > ? ORDER BY number LIMIT ?",
    );
    this.strategiesOf = db.prepare(
      "SELECT 'S' || number AS id, number, legs, created_by AS createdBy FROM strategies WHERE session = ? AND number > ? ORDER BY number LIMIT ?",
    );
  }

  series({ session, after, limit }: PageQuery): SeriesFacts[] {
    return this.seriesOf.all(session, after, limit).map((row) => ({ ...row, away: JSON.parse(row.away) }));
  }

  strategies({ session, after, limit }: PageQuery): StrategyFacts[] {
    return this.strategiesOf.all(session, after, limit).map((row) => ({ ...row, legs: JSON.parse(row.legs) }));
  }

  saveSeries(session: number, { number, id, underlying, ticks, status, away, closesAt }: SeriesFacts): void {
    putSeries(session, number, id, ticks, status, JSON.stringify(away), closesAt, underlying);
  }

  addStrategy(session: number, { number, legs, createdBy }: StrategyFacts): void {
    putStrategy(session, number, JSON.stringify(legs), createdBy);
  }
}
