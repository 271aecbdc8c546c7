// What this user may do with a database and the side files that SQLite keeps beside it.
import { accessSync, chmodSync, constants, copyFileSync, existsSync, statSync } from "node:fs";
import { dirname } from "node:path";

/** The database, its write-ahead log, and the log's index. */
export function withSideFiles(file: string): string[] {
  return [file, `${file}-wal`, `${file}-shm`];
}

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** The first of these files that cannot be written, or the folder of one that cannot be created. */
export function firstUnwritable(files: readonly string[]): string | undefined {
  return files.map((file) => (existsSync(file) ? file : dirname(file))).find((path) => !isWritable(path));
}

/** Copies a stopped server's database and log. It takes no lock, so it throws if a server writes to them meanwhile. */
export function copyStopped(file: string, copy: string): void {
  const suffixes = ["", "-wal"];
  const changeTimes = (): string =>
    suffixes.map((suffix) => statSync(file + suffix, { bigint: true, throwIfNoEntry: false })?.mtimeNs).join();
  const before = changeTimes();
  for (const suffix of suffixes.filter((one) => existsSync(file + one))) {
    copyFileSync(file + suffix, copy + suffix, constants.COPYFILE_FICLONE);
    chmodSync(copy + suffix, 0o600);
  }
  if (changeTimes() !== before) throw new Error("a server began to write it meanwhile, so try again");
}
