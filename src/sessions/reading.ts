// What a caller may read. Each read first brings the session up to date and on to disk, so it sees every answer
// and event before it, and nothing that could still be lost.
import { setImmediate } from "node:timers/promises";
import type { Auction } from "../contract/auctions.js";
import { formatOrder, formatTime } from "../contract/format.js";
import { formatInstrument } from "../contract/format-instrument.js";
import type { Instrument } from "../contract/instruments.js";
import { DEFAULT_PAGE, type Page, pageOf } from "../contract/lists.js";
import type { Order, Position } from "../contract/orders.js";
import { canonicalId } from "../contract/parse.js";
import { invalid, type Problem, quoted } from "../contract/problem.js";
import type { SessionSummary, SessionView } from "../contract/sessions.js";
import type { Order as EngineOrder } from "../engine/market/order.js";
import type { Micros } from "../engine/market/units.js";
import { withSeq } from "../store/event-table.js";
import type { Span } from "../store/keys.js";
import type { SessionRow } from "../store/session-table.js";
import type { Store } from "../store/store.js";
import { type Caller, seesAll } from "./caller.js";
import { realTime } from "./clock.js";
import { viewAuction } from "./explain/auction-view.js";
import {
  auctionNumber,
  findAuction,
  findInstrument,
  findOrder,
  lookUpOrder,
  ordersWithClientOrderId,
} from "./lookups.js";
import type { Session } from "./session.js";
import type { Settings } from "./settings.js";

export interface PageQuery<Cursor = string> {
  readonly after?: Cursor;
  readonly limit?: number;
}

const STEP_MS = 1;
/** In characters. A page of auctions ends early after this many. */
const LONGEST_PAGE = 4_000_000;

function pageJson(items: readonly string[], next: string | number | null): string {
  return `{"items":[${items.join()}],"next":${JSON.stringify(next)}}`;
}

function badCursor(after: string): Problem {
  return invalid("/after", `must be the next of an earlier page of this list, not ${quoted(after)}`);
}

/** `after` must not be past the end of the caller's stream. */
export function checkCursor({ session, firm }: Caller, after: number | undefined): void {
  const lastSeq = session.lastSeq(firm);
  if (after === undefined || after <= lastSeq) return;
  throw invalid(
    "/after",
    `is ${after}, past the end: this token's last seq is ${lastSeq}. Each token has a count of its own`,
  );
}

/** With `auctionStart`, it has the time that a response took. */
export function viewOrder(session: Session, order: EngineOrder, auctionStart?: Micros): Order {
  return formatOrder(order, session.exchange.workingPriceOf(order), auctionStart);
}

export function summarise(row: SessionRow, time: Micros): SessionSummary {
  const { name, clock, windowMs, conduct }: Settings = JSON.parse(row.settings);
  return { id: row.id, name, clock, time: formatTime(time), createdAt: formatTime(row.createdAt), windowMs, conduct };
}

export function listSessions(store: Store, { after, limit = DEFAULT_PAGE }: PageQuery): Page<SessionSummary> {
  // The cursor is the session's key, which stays good if that session is deleted between two pages.
  if (after !== undefined && !/^\d{1,15}$/.test(after)) throw badCursor(after);
  const { items, next } = pageOf(store.sessions.list(Number(after ?? 0), limit + 1), limit, ({ key }) => String(key));
  const timeOf = (row: SessionRow): Micros => (JSON.parse(row.settings).clock === "manual" ? row.time : realTime());
  return { items: items.map((row) => summarise(row, timeOf(row))), next };
}

export function readSession(caller: Caller): SessionView {
  const { session, firm } = caller;
  session.flush();
  const view: SessionView = {
    ...summarise(session.row, session.exchange.now),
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

/** Series, then strategies. */
export function listInstruments({ session }: Caller, { after, limit = DEFAULT_PAGE }: PageQuery): Page<Instrument> {
  session.flush();
  const { listings } = session.exchange;
  const last = after === undefined ? undefined : listings.find(canonicalId(after));
  if (after !== undefined && !last) throw badCursor(after);
  const seriesSeen = last?.kind === "strategy" ? listings.series.length : (last?.number ?? 0);
  const strategiesSeen = last?.kind === "strategy" ? last.number : 0;
  const series = listings.series.slice(seriesSeen, seriesSeen + limit + 1);
  const strategies = listings.strategies.slice(strategiesSeen, strategiesSeen + limit + 1 - series.length);
  return pageOf([...series, ...strategies].map(formatInstrument), limit, ({ id }) => id);
}

export function readInstrument({ session }: Caller, id: string): Instrument {
  session.flush();
  return formatInstrument(findInstrument(session, id));
}

/** A page of auctions may be megabytes, so it is made a few at a time, with other sessions' work in between. */
export async function listAuctions(caller: Caller, query: PageQuery & { status?: "running" }): Promise<string> {
  const { session } = caller;
  const { auctions } = session.store;
  const { after, limit = DEFAULT_PAGE } = query;
  let last = after === undefined ? 0 : auctionNumber(after);
  if (last === undefined) throw badCursor(after ?? "");
  const items: string[] = [];
  let length = 0;
  for (;;) {
    session.flush();
    const stepEndsAt = performance.now() + STEP_MS;
    do {
      const span: Span = { session: session.key, after: last, limit: 1 };
      const [record] = query.status ? auctions.listRunning(span) : auctions.list(span);
      if (record === undefined) return pageJson(items, null);
      if (items.length === limit || length > LONGEST_PAGE) return pageJson(items, `A${last}`);
      const item = JSON.stringify(viewAuction(caller, record));
      items.push(item);
      length += item.length;
      last = record.terms.number;
    } while (performance.now() < stepEndsAt);
    await setImmediate();
  }
}

export function readAuction(caller: Caller, id: string): Auction {
  caller.session.flush();
  return viewAuction(caller, findAuction(caller.session, id));
}

export interface OrderQuery extends PageQuery {
  readonly status?: "open";
  readonly clientOrderId?: string;
}

export function listOrders({ session, firm }: Caller, query: OrderQuery): Page<Order> {
  const { after, status, clientOrderId, limit = DEFAULT_PAGE } = query;
  session.flush();
  const last = after === undefined ? undefined : lookUpOrder(session, firm, after);
  if (after !== undefined && !last) throw badCursor(after);
  const { orders } = session.store;
  const span = { session: session.key, after: last?.sequence ?? 0, limit: limit + 1 };
  let rows: EngineOrder[];
  if (clientOrderId !== undefined) {
    const among = { status: status ?? null, after: span.after, limit: span.limit };
    rows = ordersWithClientOrderId(session, firm, clientOrderId, among).filter(
      (order) => order.sequence > span.after && order.status === (status ?? order.status),
    );
  } else if (status) rows = orders.listOpen(span, firm);
  else rows = firm === null ? orders.list(span) : orders.listOfFirm({ ...span, after: last?.number ?? 0 }, firm);
  return pageOf(
    rows.map((order) => viewOrder(session, order)),
    limit,
    ({ orderId }) => orderId,
  );
}

export function readOrder(caller: Caller, id: string): Order {
  const { session, firm } = caller;
  session.flush();
  return viewOrder(session, findOrder(session, seesAll(caller) ? null : firm, id));
}

export function listPositions({ session, firm }: Caller, { after, limit = DEFAULT_PAGE }: PageQuery): Page<Position> {
  const [lastFirm = "", series] = after?.split(":") ?? ["", ""];
  if (series === undefined) throw badCursor(lastFirm);
  session.flush();
  const positions = session.store.positions
    .list(session.key, firm, { firm: lastFirm, series }, limit + 1)
    .map(({ firm, series, bought, sold }) => ({ firm, instrument: series, quantity: bought - sold, bought, sold }));
  return pageOf(positions, limit, (position) => `${position.firm}:${position.instrument}`);
}

/** A page of the caller's stream, or of its fills or alerts, as JSON with the very bytes that the stream sent. */
export function listEvents(
  caller: Caller,
  { after = 0, limit = DEFAULT_PAGE }: PageQuery<number>,
  topic?: "fill" | "alert",
): string {
  const { session, firm } = caller;
  session.flush();
  checkCursor(caller, after);
  const span = { session: session.key, after, limit: limit + 1 };
  const rows = topic ? session.store.events.listTopic(span, firm, topic) : session.store.events.list(span, firm);
  const { items, next } = pageOf(rows, limit, ({ seq }) => seq);
  return pageJson(
    items.map(({ seq, body }) => withSeq(seq, body)),
    next,
  );
}
