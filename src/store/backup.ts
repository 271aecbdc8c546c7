import { closeSync, existsSync, fsyncSync, openSync, renameSync, rmSync } from "node:fs";
import { DatabaseFileError, openForReading } from "./database-file.js";

function syncToDisk(path: string): void {
  const descriptor = openSync(path, "r+");
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Copies a database as it stood at one commit, while its server goes on. A copy that exists is whole. */
export function backUp(source: string, target: string): void {
  // A log left by an earlier database of that name would be replayed into the copy.
  const taken = [target, `${target}-wal`].find((path) => existsSync(path));
  if (taken)
    throw new DatabaseFileError(`${taken} already exists, and a backup overwrites nothing. Name another file.`);
  const file = openForReading(source);
  const partial = `${target}.${process.pid}.partial`;
  try {
    file.db.prepare("VACUUM INTO ?").run(partial);
    syncToDisk(partial);
    renameSync(partial, target);
  } catch (error) {
    rmSync(partial, { force: true });
    throw new DatabaseFileError(`Cannot write ${target}: ${(error as Error).message}.`, { cause: error });
  } finally {
    file.close();
  }
}
