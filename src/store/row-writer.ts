import type { Database, Statement } from "better-sqlite3";
import { assert } from "../engine/assert.js";
import type { SealedRows } from "./rows.js";

/** Runs sealed rows on a connection, within its caller's transaction. */
export class RowWriter {
  private readonly statements = new Map<string, Statement>();

  constructor(private readonly db: Database) {}

  write(sealed: SealedRows): void {
    for (const { sql, changesOneRow, rows } of sealed) {
      const statement = this.prepare(sql);
      for (const values of rows) {
        const { changes } = statement.run(...values);
        if (changesOneRow && changes !== 1)
          assert(false, `an update of ${sql.split(" ")[1]} changes one row, not ${changes}`);
      }
    }
  }

  private prepare(sql: string): Statement {
    let statement = this.statements.get(sql);
    if (statement === undefined) {
      statement = this.db.prepare(sql);
      this.statements.set(sql, statement);
    }
    return statement;
  }
}
