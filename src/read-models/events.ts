// Reads a caller's stored events, a page at a time.
import { DEFAULT_PAGE } from "../contract/lists.js";
import { invalid } from "../contract/problem.js";
import type { Caller } from "../sessions/caller.js";
import { withSeq } from "../store/event-table.js";

import { type PageRequest, pageJson, pageOf } from "./page.js";

/** `after` must not be past the end of the caller's stream. */
export function checkCursor({ session, firm }: Caller, after: number | undefined): void {
  const lastSeq = session.lastSeq(firm);
  if (after === undefined || after <= lastSeq) return;
  throw invalid(
    "/after",
    `is ${after}, past the end: this token's last seq is ${lastSeq}. Each token has a count of its own`,
  );
}

/** A page of the caller's events, or only its fills or alerts. Each event's JSON is exactly what the stream sends. */
export function listEvents(
  caller: Caller,
  { after = 0, limit = DEFAULT_PAGE }: PageRequest<number>,
  topic?: "fill" | "alert",
): string {
  const { session, firm } = caller;
  session.flush();
  checkCursor(caller, after);
  const page = { session: session.key, after, limit: limit + 1 };
  const rows = topic ? session.store.events.listTopic(page, firm, topic) : session.store.events.list(page, firm);
  const { items, next } = pageOf(rows, limit, ({ seq }) => seq);
  return pageJson(
    items.map(({ seq, body }) => withSeq(seq, body)),
    next,
  );
}
