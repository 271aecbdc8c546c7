import type { Database, Statement } from "better-sqlite3";

export interface CertificationRow {
  readonly session: number;
  readonly status: "waiting" | "running" | "finished";
  /** These three are JSON. */
  readonly summary: string;
  readonly request: string | null;
  readonly report: string;
}

type Listed = Pick<CertificationRow, "session" | "status" | "summary">;

export class CertificationTable {
  private readonly one: Statement<[number], CertificationRow>;
  private readonly page: Statement<[number, number], Listed>;
  private readonly put: Statement<[CertificationRow]>;

  constructor(private readonly db: Database) {
    this.one = db.prepare("SELECT * FROM certifications WHERE session = ?");
    this.page = db.prepare(
      `SELECT session, status, summary FROM certifications JOIN sessions ON key = session
        WHERE session > ? AND NOT deleted ORDER BY session LIMIT ?`,
    );
    this.put = db.prepare("REPLACE INTO certifications VALUES (@session, @status, @summary, @request, @report)");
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

  save(row: CertificationRow): void {
    this.put.run(row);
  }

  history(session: number): Buffer | undefined {
    const read = this.db.prepare<[number], Buffer>("SELECT history FROM certification_histories WHERE session = ?");
    return read.pluck().get(session);
  }

  saveHistory(session: number, history: Buffer): void {
    this.db.prepare("REPLACE INTO certification_histories VALUES (?, ?)").run(session, history);
  }
}
