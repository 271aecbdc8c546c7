// SQL for the tables that are keyed by `session << 32 | count`.

/** Takes two parameters: the session and the count. */
export const KEY = "(? << 32 | ?)";

/** The count in a row's key. */
export const COUNT = "(key & 4294967295)";

/**
 * One session's rows with a count above `@after`. No value of that can reach another session's. A JavaScript number is
 * bound as a double, and without the cast so would the sum be, which rounds keys from 2^53 on. `<<` and `|` cast by
 * themselves.
 */
export const AFTER = "key > (@session << 32) + max(CAST(@after AS INTEGER), 0) AND key < ((@session + 1) << 32)";

export interface PageQuery {
  readonly session: number;
  readonly after: number;
  readonly limit: number;
}

/** SQLite's word for no limit. */
export const ALL = -1;

const PAGE = 250;

/** All of a session's rows. A page is read when its turn comes, so the connection is free in between. */
export function* everyRow<Row>(
  session: number,
  read: (query: PageQuery) => readonly Row[],
  countOf: (row: Row) => number,
): Generator<Row> {
  for (let after = 0; ; ) {
    const page = read({ session, after, limit: PAGE });
    yield* page;
    const last = page[PAGE - 1];
    if (last === undefined) return;
    after = countOf(last);
  }
}
