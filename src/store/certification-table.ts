import type { Database, Statement } from "better-sqlite3";
import { writeStatement } from "./rows.js";

export interface CertificationRow {
  readonly session: number;
  readonly status: "waiting" | "running" | "finished";
  /** `summary`, `request` and `report` are JSON. */
  readonly summary: string;
  readonly request: string | null;
  readonly report: string;
}

type Listed = Pick<CertificationRow, "session" | "status" | "summary">;

const putCertification = writeStatement("REPLACE INTO certifications VALUES (?, ?, ?, ?, ?)");
const putHistory = writeStatement<[number, Buffer]>("REPLACE INTO certification_histories VALUES (?, ?)");

export class CertificationTable {
  private readonly one: Statement<[number], CertificationRow>;
  private readonly page: Statement<[number, number], Listed>;

  constructor(private readonly db: Database) {
    this.one = db.prepare("SELECT * FROM certifications WHERE session = ?");
    this.page = db.prepare(
      `SELECT session, status, summary FROM certifications JOIN sessions ON key = session
        WHERE session > ? AND NOT deleted ORDER BY session LIMIT ?`,
    );
  }

  get(session: number): CertificationRow | undefined {
    return this.one.get(session);
  }

  list(afterSession: number, limit: number): Listed[] {
    return this.page.all(afterSession, limit);
  }

  running(): CertificationRow[] {
    return this.db.prepare<[], CertificationRow>("SELECT * FROM certifications WHERE status = 'running'").all();
  }

  save({ session, status, summary, request, report }: CertificationRow): void {
    putCertification(session, status, summary, request, report);
  }

  history(session: number): Buffer | undefined {
    const read = this.db.prepare<[number], Buffer>("SELECT history FROM certification_histories WHERE session = ?");
    return read.pluck().get(session);
  }

  saveHistory(session: number, history: Buffer): void {
    putHistory(session, history);
  }
}
