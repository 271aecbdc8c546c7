import type { Database, Statement } from "better-sqlite3";

export interface AnswerRow {
  /** What was asked, in a form that is the same for every spelling of it. */
  readonly request: string;
  readonly status: number;
  readonly json: string;
}

export class AnswerTable {
  private readonly one: Statement<[number, string, string], AnswerRow>;
  private readonly insertOne: Statement;

  constructor(db: Database) {
    this.one = db.prepare(
      "SELECT request, status, body AS json FROM answers WHERE session = ? AND firm = ? AND client_order_id = ?",
    );
    this.insertOne = db.prepare("INSERT INTO answers VALUES (?, ?, ?, ?, ?, ?)");
  }

  get(session: number, firm: string, clientOrderId: string): AnswerRow | undefined {
    return this.one.get(session, firm, clientOrderId);
  }

  insert(session: number, firm: string, clientOrderId: string, { request, status, json }: AnswerRow): void {
    this.insertOne.run(session, firm, clientOrderId, request, status, json);
  }
}
