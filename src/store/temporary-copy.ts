// A private copy of a database, for a reader that needs to write but must leave the original alone.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Sqlite, { type Database } from "better-sqlite3";
import type { OpenDatabase } from "./open-database.js";

/** `write` creates the copy at the path that it is given, and `prepare` makes the last changes to it. */
export function openTemporaryCopy(write: (copy: string) => void, prepare?: (db: Database) => void): OpenDatabase {
  const folder = mkdtempSync(join(tmpdir(), "cube-sandbox-"));
  const copy = join(folder, "copy.db");
  let db: Database | undefined;
  const close = (): void => {
    process.off("exit", close);
    db?.close();
    rmSync(folder, { recursive: true, force: true });
  };
  process.once("exit", close);
  write(copy);
  db = new Sqlite(copy);
  // Checkpoints any write-ahead log, so that reading needs no side files.
  db.pragma("journal_mode = DELETE");
  prepare?.(db);
  // The open file outlives its name, so even a killed process leaves nothing behind. Windows does not allow this.
  if (process.platform !== "win32") rmSync(folder, { recursive: true });
  return { db, close };
}
