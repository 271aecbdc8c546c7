// SQL for the large tables, whose key is `session << 32 | count`, so that a session's rows lie together and in order.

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

/** Asks for at most `limit` of a session's rows, from the one after `after`. */
export interface PageQuery {
  readonly session: number;
  readonly after: number;
  readonly limit: number;
}

/** As a `limit`, this is no limit. */
export const ALL = -1;

const PAGE = 250;

/** All of a session's rows, read a page at a time, so that no cursor keeps the connection busy between slices. */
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
