// Cursor paging, which every list shares.
import type { Page } from "../contract/lists.js";
import { invalid, type Problem, quoted } from "../contract/problem.js";

export interface PageRequest<Cursor = string> {
  readonly after?: Cursor;
  readonly limit?: number;
}

/** Makes a page from at most `limit + 1` rows. The extra row is not returned; it shows that there is a next page. */
export function pageOf<Item, Cursor>(
  rows: Item[],
  limit: number,
  cursorOf: (item: Item) => Cursor,
): Page<Item, Cursor> {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return { items: rows.slice(0, limit), next: last === undefined ? null : cursorOf(last) };
}

export function pageJson(items: readonly string[], next: string | number | null): string {
  return `{"items":[${items.join()}],"next":${JSON.stringify(next)}}`;
}

export function badCursor(after: string): Problem {
  return invalid("/after", `must be the next of an earlier page of this list, not ${quoted(after)}`);
}
