import type { Database } from "better-sqlite3";

/** A connection, and how to give up whatever was taken to open it: a lock, or a temporary copy. */
export interface OpenDatabase {
  readonly db: Database;
  close(): void;
}
