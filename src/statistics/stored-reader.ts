import { Problem } from "../contract/problem.js";
import type { Store } from "../store/store.js";
import { SessionReader } from "./session-reader.js";

/** A reader for a session in a database file. A server may be writing to the session, or deleting it, meanwhile. */
export function storedSessionReader(store: Store, key: number, firm: string | null): SessionReader {
  const readRow = (): SessionReader["row"] => {
    const row = store.sessions.get(key);
    if (row === undefined) throw new Problem("NOT_FOUND", "The session has been deleted.");
    return row;
  };
  // One transaction fixes where each scan ends. The rows are read outside it, since a long transaction would keep the
  // server from checkpointing its write-ahead log.
  return store.db.transaction(() => new SessionReader(store, readRow(), firm, readRow))();
}
