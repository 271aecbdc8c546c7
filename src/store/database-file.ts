// Opening a database file, and refusing the ones that must be left alone.
import { closeSync, existsSync, openSync, readSync, realpathSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import Sqlite, { type Database } from "better-sqlite3";
import { loadBinding } from "./binding.js";
import { copyStopped, firstUnwritable, withSideFiles } from "./file-access.js";
import { formatVersion, migrate, storedVersion } from "./migrations.js";
import type { OpenDatabase } from "./open-database.js";
import { openTemporaryCopy } from "./temporary-copy.js";

export const IN_MEMORY = ":memory:";

/** "CUBE" in ASCII, in the header field that SQLite keeps for a file's owner. */
const APPLICATION_ID = 0x43554245;

/** The write-ahead log cannot be reused while a backup reads it, so it grows. Afterwards it is cut back to this. */
const MAX_IDLE_WAL_BYTES = 16 * 2 ** 20;

/** A file that cannot be used. Its message is for the person who named the file. */
export class DatabaseFileError extends Error {}

/**
 * The files that this process is serving. Their headers are never read by hand, since closing any descriptor drops all
 * of a process's locks on a file.
 */
const openHere = new Set<string>();

function resolveFile(path: string): string {
  if (path === "") throw new DatabaseFileError(`The database's name is empty: name a file, or ${IN_MEMORY}.`);
  if (!existsSync(dirname(path)))
    throw new DatabaseFileError(`Cannot open ${path}: the folder ${dirname(path)} does not exist.`);
  if (!existsSync(path)) return join(realpathSync(dirname(path)), basename(path));
  if (!statSync(path).isFile()) throw new DatabaseFileError(`Cannot open ${path}: it is not a file.`);
  return realpathSync(path);
}

function checkVersion(path: string, version: number): void {
  if (version <= formatVersion()) return;
  throw new DatabaseFileError(
    `${path} was written by a newer version of cube-sandbox (format ${version}; this version reads up to ` +
      `${formatVersion()}). Upgrade to open it. It was left untouched.`,
  );
}

/** Reads the header by hand, since SQLite would create side files beside a stranger's database. */
function checkHeader(file: string): { isWalMode: boolean } {
  const header = Buffer.alloc(100);
  const descriptor = openSync(file, "r");
  try {
    readSync(descriptor, header, 0, header.length, 0);
  } finally {
    closeSync(descriptor);
  }
  if (header.toString("latin1", 0, 16) !== "SQLite format 3\0" || header.readInt32BE(68) !== APPLICATION_ID) {
    throw new DatabaseFileError(`${file} is not a cube-sandbox database. It was left untouched; name another file.`);
  }
  checkVersion(file, header.readInt32BE(60));
  return { isWalMode: header.readUInt8(19) === 2 };
}

/** SQLite would open such a file for reading only, and the server would start and then refuse every order. */
function checkWritable(file: string): void {
  const obstacle = firstUnwritable([...withSideFiles(file), `${file}.lock`]);
  if (obstacle === undefined) return;
  throw new DatabaseFileError(
    `Cannot serve ${file}: this user cannot write to ${obstacle}. Allow that, or name another file.`,
  );
}

function connectExisting(file: string, options: { readonly: boolean }): OpenDatabase {
  const db = new Sqlite(file, { ...options, fileMustExist: true });
  try {
    checkVersion(file, storedVersion(db));
    return { db, close: () => db.close() };
  } catch (error) {
    db.close();
    throw error;
  }
}

function inUse(file: string): DatabaseFileError {
  return new DatabaseFileError(
    `${file} is in use by another cube-sandbox server. Stop that one, or name another file.`,
  );
}

/** Locks a side file, which leaves the database free for backups. The system frees the lock if we crash. */
function lock(file: string): Database {
  const guard = new Sqlite(`${file}.lock`, { timeout: 0 });
  try {
    guard.pragma("journal_mode = MEMORY");
    guard.exec("BEGIN EXCLUSIVE");
    return guard;
  } catch (error) {
    guard.close();
    throw error instanceof Sqlite.SqliteError && error.code === "SQLITE_BUSY" ? inUse(file) : error;
  }
}

function prepare(db: Database): Database {
  try {
    // Before WAL is on, so that the mark is in the main file from its first write.
    if (db.pragma("application_id", { simple: true }) === 0) db.pragma(`application_id = ${APPLICATION_ID}`);
    db.pragma("journal_mode = WAL");
    db.pragma("synchronous = FULL");
    // On macOS a plain fsync leaves the data in the drive's cache. Other systems ignore this.
    db.pragma("fullfsync = ON");
    db.pragma(`journal_size_limit = ${MAX_IDLE_WAL_BYTES}`);
    migrate(db);
    // A savepoint's copy of the pages that it changes would otherwise go to a temporary file.
    db.pragma("temp_store = MEMORY");
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

function withFileError<Result>(path: string, open: () => Result): Result {
  try {
    return open();
  } catch (error) {
    if (error instanceof DatabaseFileError || !(error instanceof Error)) throw error;
    throw new DatabaseFileError(`Cannot open ${path}: ${error.message}.`, { cause: error });
  }
}

function openFile(file: string): OpenDatabase {
  if (openHere.has(file)) throw inUse(file);
  const exists = existsSync(file) && statSync(file).size > 0;
  if (exists) checkHeader(file);
  checkWritable(file);
  const guard = lock(file);
  try {
    // After a crash, the newest format number may be in the write-ahead log alone.
    if (exists && existsSync(`${file}-wal`)) connectExisting(file, { readonly: true }).close();
    // The timeout is 0, since waiting for a locked file would stall every auction.
    const db = prepare(new Sqlite(file, { timeout: 0 }));
    openHere.add(file);
    const close = (): void => {
      db.close();
      guard.close();
      openHere.delete(file);
    };
    return { db, close };
  } catch (error) {
    guard.close();
    throw error;
  }
}

/** Opens or creates a server's database, as its only writer. */
export function openForWriting(path: string): OpenDatabase {
  loadBinding();
  if (path !== IN_MEMORY) return withFileError(path, () => openFile(resolveFile(path)));
  const db = prepare(new Sqlite(IN_MEMORY));
  return { db, close: () => db.close() };
}

/** Even to read a database in WAL mode, SQLite needs the side files, which a server removes when it stops. */
function openWithoutSideFiles(file: string): OpenDatabase {
  // Open it for writing, since only then does SQLite delete its side files on close. With no WAL to replay, the
  // database itself is not changed.
  if (!existsSync(`${file}-wal`) && firstUnwritable(withSideFiles(file)) === undefined)
    return connectExisting(file, { readonly: false });
  return withFileError(`${file} through a copy in ${tmpdir()}`, () =>
    openTemporaryCopy(
      (copy) => copyStopped(file, copy),
      (db) => checkVersion(file, storedVersion(db)),
    ),
  );
}

/** Opens a database beside any server that is writing it. It needs no right to write, and leaves no new file. */
export function openForReading(path: string): OpenDatabase {
  loadBinding();
  return withFileError(path, () => {
    if (!existsSync(path)) throw new DatabaseFileError(`There is no database at ${path}.`);
    const file = resolveFile(path);
    const lacksSideFiles =
      !openHere.has(file) && checkHeader(file).isWalMode && !withSideFiles(file).every((one) => existsSync(one));
    return lacksSideFiles ? openWithoutSideFiles(file) : connectExisting(file, { readonly: true });
  });
}
