import { Problem } from "../contract/problem.js";
import type { Store } from "../store/store.js";
import { SessionReader } from "./session-reader.js";

/** The history of a session in a file, which a server may be writing or deleting meanwhile. */
export function storedSessionReader(store: Store, key: number, firm: string | null): SessionReader {
  const readRow = (): SessionReader["row"] => {
    const row = store.sessions.get(key);
    if (row === undefined) throw new Problem("NOT_FOUND", "The session has been deleted.");
    return row;
  };
  // The bounds come from one instant. Rows do not: a long read would keep the server from emptying its log.
  return store.db.transaction(() => new SessionReader(store, readRow(), firm, readRow))();
}
