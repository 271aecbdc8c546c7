import type { Database, Statement } from "better-sqlite3";
import { writeStatement } from "./rows.js";

/** The first outcome of a command that had a clientOrderId. */
export interface IdempotencyRecord {
  readonly firm: string;
  readonly clientOrderId: string;
  /** What was asked, in a form that is the same for every spelling of it. */
  readonly fingerprint: string;
  readonly isRefused: boolean;
  /** The command's result, or the rulebook's refusal. */
  readonly json: string;
}

/** The stored format marks an outcome with these numbers. Earlier formats also have 201 for one that was accepted. */
const STATUS = { accepted: 200, refused: 422 } as const;

interface Row {
  readonly firm: string;
  readonly clientOrderId: string;
  readonly fingerprint: string;
  readonly status: number;
  readonly body: string;
}

function toRecord({ status, body, ...key }: Row): IdempotencyRecord {
  return { ...key, isRefused: status === STATUS.refused, json: body };
}

const insertRecord = writeStatement("INSERT INTO answers VALUES (?, ?, ?, ?, ?, ?)");

/** The table is called `answers` in the stored format. */
export class IdempotencyTable {
  private readonly one: Statement<[number, string, string], Row>;
  private readonly ofAllFirms: Statement<[number, string], Row>;

  constructor(db: Database) {
    const select = `SELECT firm, client_order_id AS clientOrderId, request AS fingerprint, status, body FROM answers
      WHERE session = ? AND client_order_id = ?`;
    this.one = db.prepare(`${select} AND firm = ?`);
    this.ofAllFirms = db.prepare(select);
  }

  get(session: number, firm: string, clientOrderId: string): IdempotencyRecord | undefined {
    const row = this.one.get(session, clientOrderId, firm);
    return row && toRecord(row);
  }

  /** One for each firm that has used the id. */
  list(session: number, clientOrderId: string): IdempotencyRecord[] {
    return this.ofAllFirms.all(session, clientOrderId).map(toRecord);
  }

  insert(session: number, { firm, clientOrderId, fingerprint, isRefused, json }: IdempotencyRecord): void {
    const status = isRefused ? STATUS.refused : STATUS.accepted;
    insertRecord(session, firm, clientOrderId, fingerprint, status, json);
  }
}
