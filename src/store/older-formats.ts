// Reading a file that an earlier version wrote, such as a backup, without upgrading it.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Sqlite, { type Database } from "better-sqlite3";
import { DatabaseFileError, type OpenDatabase, openForReading } from "./database-file.js";
import { formatVersion, migrate, storedVersion } from "./migrations.js";

function upgradedCopy(original: Database): OpenDatabase {
  const folder = mkdtempSync(join(tmpdir(), "cube-sandbox-"));
  const copy = join(folder, "upgraded.db");
  let db: Database | undefined;
  const close = (): void => {
    process.off("exit", close);
    db?.close();
    rmSync(folder, { recursive: true, force: true });
  };
  process.once("exit", close);
  original.prepare("VACUUM INTO ?").run(copy);
  db = new Sqlite(copy);
  migrate(db);
  // The open file outlives its name, so even a killed process leaves nothing behind. Windows does not allow this.
  if (process.platform !== "win32") rmSync(folder, { recursive: true });
  return { db, close };
}

/** For reading only. The file itself is never changed: its own version may still be serving it. */
export function openInCurrentFormat(path: string): OpenDatabase {
  const file = openForReading(path);
  if (storedVersion(file.db) === formatVersion()) return file;
  try {
    return upgradedCopy(file.db);
  } catch (error) {
    const detail = `${path} is from an earlier version, and a copy to upgrade could not be made in ${tmpdir()}`;
    throw new DatabaseFileError(`${detail}: ${(error as Error).message}.`, { cause: error });
  } finally {
    file.close();
  }
}
