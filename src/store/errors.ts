import Sqlite from "better-sqlite3";

/** The codes that blame the file, the disk or the machine, and not the rows that were being written. */
const STORAGE_FAILURE = /^SQLITE_(FULL|IOERR|READONLY|BUSY|LOCKED|CORRUPT|NOTADB|CANTOPEN|NOMEM|PERM|PROTOCOL|NOLFS)/;

export function isDatabaseError(error: unknown): error is Error {
  return error instanceof Sqlite.SqliteError;
}

export function isStorageFailure(error: unknown): boolean {
  return error instanceof Sqlite.SqliteError && STORAGE_FAILURE.test(error.code);
}
