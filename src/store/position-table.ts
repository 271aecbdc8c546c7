import type { Database, Statement } from "better-sqlite3";
import { writeStatement } from "./rows.js";

export interface PositionRow {
  readonly firm: string;
  readonly series: string;
  bought: number;
  sold: number;
}

const SELECT = "SELECT firm, series, bought, sold FROM positions WHERE session = ?";

const addToPosition = writeStatement(`INSERT INTO positions VALUES (?, ?, ?, ?, ?)
      ON CONFLICT DO UPDATE SET bought = bought + excluded.bought, sold = sold + excluded.sold`);

export class PositionTable {
  private readonly all: Statement<[number, string, string, number], PositionRow>;
  private readonly ofFirm: Statement<[number, string, string, number], PositionRow>;

  constructor(db: Database) {
    this.all = db.prepare(`${SELECT} AND (firm, series) > (?, ?) ORDER BY firm, series LIMIT ?`);
    this.ofFirm = db.prepare(`${SELECT} AND firm = ? AND series > ? ORDER BY series LIMIT ?`);
  }

  add(session: number, { firm, series, bought, sold }: PositionRow): void {
    addToPosition(session, firm, series, bought, sold);
  }

  /** By firm, then by symbol; a null `firm` gives every firm's. */
  list(
    session: number,
    firm: string | null,
    after: Pick<PositionRow, "firm" | "series">,
    limit: number,
  ): PositionRow[] {
    return firm === null
      ? this.all.all(session, after.firm, after.series, limit)
      : this.ofFirm.all(session, firm, after.series, limit);
  }
}
