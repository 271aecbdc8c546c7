// Finds instruments, auctions and orders by the ids that callers send. The exchange holds only open orders and running
// auctions; the rest are in the uncommitted batch or in the store.
import { canonicalId } from "../contract/parse.js";
import { invalid, Problem, quoted } from "../contract/problem.js";
import type { AuctionRecord } from "../engine/auction/auction.js";
import type { Listings } from "../engine/listings.js";
import type { Instrument, Series } from "../engine/market/instrument.js";
import type { Order } from "../engine/market/order.js";
import type { IdempotencyRecord } from "../store/idempotency-table.js";
import { ALL } from "../store/keys.js";
import type { OriginQuery } from "../store/order-table.js";
import type { Session } from "./session.js";

export function findInstrument(session: Session, id: string): Instrument {
  const instrument = session.exchange.listings.find(canonicalId(id));
  if (instrument) return instrument;
  throw new Problem(
    "NOT_FOUND",
    `This session has no instrument ${quoted(id)}. GET /v1/instruments lists those it has.`,
  );
}

export function findSeries(session: Session, id: string, path: string): Series {
  const instrument = findInstrument(session, id);
  if (instrument.kind === "series") return instrument;
  throw invalid(path, `must be a series, but ${instrument.id} is a strategy`);
}

export function findUnderlying(listings: Listings, sent: string): string {
  const underlying = canonicalId(sent);
  if (listings.series.some((series) => series.underlying === underlying)) return underlying;
  throw invalid("/underlying", `must be the underlying of a series in this session, not ${quoted(sent)}`);
}

/** The number in an auction id such as A12. At most nine digits, so that it fits the 32 bits of the store's keys. */
export function auctionNumber(id: string): number | undefined {
  const digits = /^A([1-9]\d{0,8})$/.exec(canonicalId(id))?.[1];
  return digits === undefined ? undefined : Number(digits);
}

export function findAuction(session: Session, sent: string): AuctionRecord {
  const id = canonicalId(sent);
  const running = session.exchange.runningAuctions.get(id);
  if (running) return running.record;
  const number = auctionNumber(id);
  const record = number && (session.unstored?.auctions.get(id) ?? session.store.auctions.get(session.key, number));
  if (record) return record;
  throw new Problem("NOT_FOUND", `This session has no auction ${quoted(sent)}.`);
}

/** Another firm's order is treated as if it did not exist. A null `firm` may see any order. */
export function lookUpOrder(session: Session, firm: string | null, sent: string): Order | undefined {
  const id = canonicalId(sent);
  const [, owner, number] = /^([A-Z0-9]+)-([1-9]\d{0,14})$/.exec(id) ?? [];
  if (owner === undefined || (firm !== null && firm !== owner)) return undefined;
  return (
    session.exchange.openOrders.get(id) ??
    session.unstored?.orders.get(id) ??
    session.store.orders.get(session.key, owner, Number(number))
  );
}

export function findOrder(session: Session, firm: string | null, id: string): Order {
  const order = lookUpOrder(session, firm, id);
  if (order) return order;
  throw new Problem("NOT_FOUND", `${firm ?? "This session"} has no order ${quoted(id)}.`);
}

export function lookUpIdempotencyRecord(session: Session, firm: string, id: string): IdempotencyRecord | undefined {
  return session.unstored?.idempotencyRecord(firm, id) ?? session.store.idempotency.get(session.key, firm, id);
}

/**
 * The idempotency records serve as the index by clientOrderId: each holds a command's result, which names its orders.
 */
function rememberedOrderIds(session: Session, firm: string | null, clientOrderId: string): string[] {
  const records =
    firm === null
      ? session.store.idempotency.list(session.key, clientOrderId)
      : [lookUpIdempotencyRecord(session, firm, clientOrderId) ?? []].flat();
  return records.flatMap(({ json }) => {
    const { orderId, contraOrderId }: { orderId?: string; contraOrderId?: string } = JSON.parse(json);
    return [orderId ?? [], contraOrderId ?? []].flat();
  });
}

/**
 * Finds orders that came by FIX. Those have an origin instead of an idempotency record, and their clientOrderId may be
 * reused once they have ended.
 */
function orderIdsWithOrigin(
  session: Session,
  firm: string | null,
  clientOrderId: string,
  scope: OriginScope,
): string[] {
  const { store, unstored, key } = session;
  const orders = store.orders.listWithOrigin({ session: key, firm, clientOrderId, ...scope });
  for (const id of unstored?.origins.keys() ?? []) {
    const order = unstored?.orders.get(id);
    if (order?.clientOrderId === clientOrderId && order.firm === firm) orders.push(order);
  }
  return orders.map(({ id }) => id);
}

/** Limits a search among orders that have an origin, since any number of them may share a clientOrderId. */
type OriginScope = Pick<OriginQuery, "status" | "after" | "limit">;

/**
 * The orders with this clientOrderId, oldest first. A null `firm` means every firm; flush the session first for that.
 */
export function ordersWithClientOrderId(
  session: Session,
  firm: string | null,
  clientOrderId: string,
  scope: OriginScope = { status: "open", after: 0, limit: ALL },
): Order[] {
  const ids = [
    ...rememberedOrderIds(session, firm, clientOrderId),
    ...orderIdsWithOrigin(session, firm, clientOrderId, scope),
  ];
  return [...new Set(ids)]
    .map((id) => findOrder(session, firm, id))
    .filter((order) => order.clientOrderId === clientOrderId) // A replace may have given it another since.
    .sort((first, second) => first.sequence - second.sequence);
}
