import Sqlite, { type RunResult } from "better-sqlite3";
import { assert } from "../engine/assert.js";

/** The codes that blame the file, the disk or the machine, and not the rows that were being written. */
const STORAGE_FAULT = /^SQLITE_(FULL|IOERR|READONLY|BUSY|LOCKED|CORRUPT|NOTADB|CANTOPEN|NOMEM|PERM|PROTOCOL|NOLFS)/;

export function isDatabaseError(error: unknown): error is Error {
  return error instanceof Sqlite.SqliteError;
}

export function isStorageFault(error: unknown): boolean {
  return error instanceof Sqlite.SqliteError && STORAGE_FAULT.test(error.code);
}

/** An update that finds no row would lose its change in silence. */
export function assertOneRow({ changes }: RunResult, table: string): void {
  if (changes !== 1) assert(false, `an update of ${table} changes one row, not ${changes}`);
}
