// Finding things by the ids that callers send. The exchange holds only what is open; the rest is in the store, or
// on its way there.
import { canonicalId } from "../contract/parse.js";
import { invalid, Problem, quoted } from "../contract/problem.js";
import type { AuctionRecord } from "../engine/auction/auction.js";
import type { Instrument, Series } from "../engine/market/instrument.js";
import type { Order } from "../engine/market/order.js";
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

/** Nine digits at most, which keeps it within the 32 bits that the store's keys give it. */
export function auctionNumber(id: string): number | undefined {
  const digits = /^A([1-9]\d{0,8})$/.exec(canonicalId(id))?.[1];
  return digits === undefined ? undefined : Number(digits);
}

export function findAuction(session: Session, sent: string): AuctionRecord {
  const id = canonicalId(sent);
  const record =
    session.exchange.runningAuctions.get(id)?.record ??
    session.unstored?.auctions.get(id) ??
    session.store.auctions.get(session.key, auctionNumber(id) ?? 0);
  if (record) return record;
  throw new Problem("NOT_FOUND", `This session has no auction ${quoted(sent)}.`);
}

/** Another firm's order is as unknown as one that does not exist. A null `firm` may see any. */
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
