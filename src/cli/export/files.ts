import { createWriteStream, existsSync, lstatSync, mkdirSync, realpathSync, renameSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import { pipeline } from "node:stream/promises";
import type { ExportName } from "../../contract/export.js";
import { CommandError } from "../options.js";
import type { Source } from "./sources.js";

export interface FileOptions {
  /** The database file, which is never overwritten, even with `force`. */
  readonly db?: string;
  readonly force?: boolean;
}

function prepareTarget(file: string, { db, force }: FileOptions): void {
  mkdirSync(dirname(file), { recursive: true });
  const existing = lstatSync(file, { throwIfNoEntry: false });
  if (existing?.isFile() && db !== undefined && existsSync(db) && realpathSync(db) === realpathSync(file))
    throw new CommandError(`Cannot write ${file}: it is the database.`);
  if (existing && !existing.isFile()) throw new CommandError(`Cannot write ${file}: it is not a plain file.`);
  if (existing && !force) throw new CommandError(`${file} exists. Name another, or add --force to replace it.`);
}

/**
 * Writes to temporary files, and renames them once all are complete, so that a partial export cannot pass for a whole
 * one.
 */
export async function writeFiles(source: Source, targets: [ExportName, string][], options: FileOptions): Promise<void> {
  const partial = (file: string): string => `${file}.${process.pid}.partial`;
  for (const [, file] of targets) prepareTarget(file, options);
  try {
    for (const [name, file] of targets)
      await pipeline(await source.open(name), createWriteStream(partial(file), { flush: true }));
    for (const [, file] of targets) renameSync(partial(file), file);
  } finally {
    for (const [, file] of targets) rmSync(partial(file), { force: true });
  }
  for (const [, file] of targets) console.error(`Wrote ${file}`);
}
