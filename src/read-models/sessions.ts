// Reads the caller's own session, or a page of the server's sessions.
import { formatTime } from "../contract/format.js";
import { DEFAULT_PAGE, type Page } from "../contract/lists.js";
import type { SessionSummary, SessionView } from "../contract/sessions.js";
import type { Micros } from "../engine/market/units.js";
import { type Caller, seesAll } from "../sessions/caller.js";
import { realTime } from "../sessions/clock.js";
import type { Settings } from "../sessions/settings.js";
import type { SessionRow } from "../store/session-table.js";
import type { Store } from "../store/store.js";

import { badCursor, type PageRequest, pageOf } from "./page.js";

export function summariseSession(row: SessionRow, time: Micros): SessionSummary {
  const { name, clock, windowMs, conduct }: Settings = JSON.parse(row.settings);
  return { id: row.id, name, clock, time: formatTime(time), createdAt: formatTime(row.createdAt), windowMs, conduct };
}

export function listSessions(store: Store, { after, limit = DEFAULT_PAGE }: PageRequest): Page<SessionSummary> {
  // The cursor is the session's key, which stays good if that session is deleted between two pages.
  if (after !== undefined && !/^\d{1,15}$/.test(after)) throw badCursor(after);
  const { items, next } = pageOf(store.sessions.list(Number(after ?? 0), limit + 1), limit, ({ key }) => String(key));
  const timeOf = (row: SessionRow): Micros => (JSON.parse(row.settings).clock === "manual" ? row.time : realTime());
  return { items: items.map((row) => summariseSession(row, timeOf(row))), next };
}

export function readSession(caller: Caller): SessionView {
  const { session, firm } = caller;
  session.flush();
  const view: SessionView = {
    ...summariseSession(session.row, session.exchange.now),
    role: firm === null ? "operator" : "firm",
    firm,
    lastSeq: session.lastSeq(firm),
  };
  if (!seesAll(caller)) return view;
  return {
    ...view,
    seed: session.settings.seed,
    firms: [...session.firms.values()].map(({ id, house }) => ({ id, house })),
  };
}
