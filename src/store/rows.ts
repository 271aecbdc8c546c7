// What a commit writes, as plain data. The tables' methods only collect rows, and only for a commit, so no table can be
// changed outside one, and no write can depend on what another did.
import { present } from "../engine/assert.js";

export type SqlValue = string | number | Uint8Array | null;

/** Consecutive runs of one statement. */
export interface RowRun {
  readonly sql: string;
  /** Asserts that each run changes one row, since an update that finds none would lose its change in silence. */
  readonly changesOneRow: boolean;
  readonly rows: SqlValue[][];
}

export type SealedRows = readonly RowRun[];

let collected: RowRun[] | undefined;

/** Runs `write`, and returns the rows that it added through the tables. Nothing has reached SQLite yet. */
export function seal(write: () => void): SealedRows {
  const runs: RowRun[] = [];
  collected = runs;
  try {
    write();
    return runs;
  } finally {
    collected = undefined;
  }
}

/** A statement that changes the database. It can be used only within `seal`. */
export function writeStatement<Values extends SqlValue[] = SqlValue[]>(
  sql: string,
  changes: "oneRow" | "anyRows" = "anyRows",
): (...values: Values) => void {
  const changesOneRow = changes === "oneRow";
  return (...values) => {
    const runs = present(collected, "the commit that takes a row");
    const last = runs.at(-1);
    if (last?.sql === sql) last.rows.push(values);
    else runs.push({ sql, changesOneRow, rows: [values] });
  };
}
