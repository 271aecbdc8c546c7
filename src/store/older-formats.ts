// Reading a file that an earlier version wrote, such as a backup, without upgrading it.
import { tmpdir } from "node:os";
import { DatabaseFileError, openForReading } from "./database-file.js";
import { formatVersion, migrate, storedVersion } from "./migrations.js";
import type { OpenDatabase } from "./open-database.js";
import { openTemporaryCopy } from "./temporary-copy.js";

/** Opens the file for reading, through a migrated copy if it is older. An earlier version may still be serving it. */
export function openInCurrentFormat(path: string): OpenDatabase {
  const file = openForReading(path);
  if (storedVersion(file.db) === formatVersion()) return file;
  try {
    return openTemporaryCopy((copy) => file.db.prepare("VACUUM INTO ?").run(copy), migrate);
  } catch (error) {
    const detail = `${path} is from an earlier version, and a copy to upgrade could not be made in ${tmpdir()}`;
    throw new DatabaseFileError(`${detail}: ${(error as Error).message}.`, { cause: error });
  } finally {
    file.close();
  }
}
