// An auction as one caller may know it.

import type { Auction, Participation } from "../../contract/auctions.js";
import type { OrderCancelledEvent, OrderRejectedEvent } from "../../contract/events.js";
import { formatOptionalPrice, formatRange, formatTime, parseTime } from "../../contract/format.js";
import { formatRfr } from "../../contract/format-event.js";
import { present } from "../../engine/assert.js";
import {
  type AuctionOutcome,
  type AuctionRecord,
  type AuctionTerms,
  allocationPercentOf,
  type Interest,
  rangeOf,
} from "../../engine/auction/auction.js";
import { candidatesOf } from "../../engine/auction/responses.js";
import type { Order } from "../../engine/market/order.js";
import { type Cents, formatPrice, msBetween } from "../../engine/market/units.js";
import { type Caller, seesAll } from "../../sessions/caller.js";
import { findOrder } from "../../sessions/lookups.js";
import type { Session } from "../../sessions/session.js";
import { allocated, viewAllocation } from "./arithmetic.js";
import { awardsOf, contraResult, cubeResult, PENDING, type Result, resultOf, withdrawnResult } from "./results.js";

/** Nothing bounds how many responses come late. The rest are in the events. */
const MAX_DEPARTED = 1000;

type Entry = Omit<Interest, "isResponse" | "source" | "workingPrice"> & {
  readonly source: Participation["source"];
  readonly workingPrice: Cents | null;
};

function participation(terms: AuctionTerms, entry: Entry, result: Result): Participation {
  const { firm, orderId, source, capacity, size: quantity } = entry;
  const price = formatOptionalPrice(entry.price);
  const workingPrice = formatOptionalPrice(entry.workingPrice);
  const responseMs = msBetween(terms.startedAt, entry.arrivedAt);
  return { firm, orderId, source, capacity, responseMs, price, workingPrice, quantity, ...result };
}

function entryOf(order: Order, source: Entry["source"], workingPrice: Cents, size: number): Entry {
  const { id: orderId, firm, capacity, arrivedAt, price } = order;
  return { orderId, firm, capacity, arrivedAt, price, source, workingPrice, size };
}

/** The responses that never reached the end: refused, or withdrawn by any kind of cancel by their firm. */
function departed(session: Session, terms: AuctionTerms, firm: string | null): Participation[] {
  return session.store.events
    .listTopic({ session: session.key, after: 0, limit: MAX_DEPARTED }, firm, terms.id)
    .map(({ body }) => {
      const event: OrderRejectedEvent | OrderCancelledEvent = JSON.parse(body);
      const atMs = msBetween(terms.startedAt, parseTime(event.time));
      if (event.type === "orderCancelled") {
        const order = findOrder(session, null, event.orderId);
        const result = withdrawnResult(event.reason, atMs);
        return participation(terms, entryOf(order, "gtx", order.workingPrice, event.quantity), result);
      }
      const nothing = {
        orderId: null,
        source: "gtx",
        price: null,
        workingPrice: null,
        quantity: 0,
        filledQuantity: 0,
      } as const;
      const why =
        event.lateByMs === undefined
          ? ({ result: "refused", explanation: event.detail } as const)
          : ({ result: "late", explanation: `${event.lateByMs} ms late` } as const);
      return { firm: event.firm, responseMs: atMs, ...nothing, ...why };
    });
}

/** When an order ends an auction, leftover GTX orders may trade on the book before they are cancelled. */
function withBookTrades(session: Session, { endedBy }: AuctionOutcome, entry: Interest, result: Result): Result {
  if (entry.source !== "gtx" || !endedBy?.orderId || result.result === "filled") return result;
  const after = findOrder(session, null, entry.orderId).filledQuantity - result.filledQuantity;
  if (after === 0) return result;
  const explanation = `${result.explanation}; then ${after} traded on the book, as the auction ended early`;
  return { ...result, filledAfterQuantity: after, explanation };
}

/** Every order but the pair, of one firm or of all, in order of arrival. */
function responsesOf(session: Session, { terms, outcome }: AuctionRecord, firm: string | null): Participation[] {
  const isShown = (entry: { firm: string }): boolean => firm === null || entry.firm === firm;
  let standing: Participation[];
  if (outcome) {
    const awards = awardsOf(outcome);
    standing = outcome.interest
      .filter(isShown)
      .map((entry) =>
        participation(terms, entry, withBookTrades(session, outcome, entry, resultOf(terms, outcome, awards, entry))),
      );
  } else {
    // Whether a resting Customer takes part depends on the stop price, so its firm learns that only at the end.
    standing = candidatesOf(present(session.exchange.runningAuctions.get(terms.id), "an auction that has not ended"))
      .filter(({ order, source }) => isShown(order) && (firm === null || source !== "resting"))
      .map(({ order, source, workingPrice, size }) =>
        participation(terms, entryOf(order, source, workingPrice, size), PENDING),
      );
  }
  return standing.concat(departed(session, terms, firm)).sort((first, second) => first.responseMs - second.responseMs);
}

function pairOf({ terms, outcome }: AuctionRecord): Participation[] {
  const both = { firm: terms.firm, arrivedAt: terms.startedAt, size: terms.quantity, workingPrice: null };
  const cube = {
    ...both,
    source: "cube",
    orderId: terms.orderId,
    capacity: terms.capacity,
    price: terms.limitPrice,
  } as const;
  const contra = {
    ...both,
    source: "contra",
    orderId: terms.contraOrderId,
    capacity: terms.contraCapacity,
    price: terms.guarantee.price,
  } as const;
  return [
    participation(terms, cube, outcome ? cubeResult(terms, outcome) : PENDING),
    participation(terms, contra, outcome ? contraResult(terms, outcome, awardsOf(outcome)) : PENDING),
  ];
}

function viewPair(terms: AuctionTerms): Auction["pair"] {
  const { firm, orderId, contraOrderId, capacity, guarantee } = terms;
  const contra = {
    capacity: terms.contraCapacity,
    guarantee: guarantee.kind,
    price: formatOptionalPrice(guarantee.price),
    allocationPercent: allocationPercentOf(guarantee),
  };
  return { firm, orderId, contraOrderId, price: formatPrice(terms.limitPrice), capacity, contra };
}

function publicEnd(terms: AuctionTerms, outcome: AuctionOutcome): Partial<Auction> {
  const byPrice = new Map<Cents, number>();
  for (const step of outcome.steps) byPrice.set(step.price, (byPrice.get(step.price) ?? 0) + allocated(step));
  const executions = [...byPrice].map(([price, quantity]) => ({ price: formatPrice(price), quantity }));
  return { reason: outcome.reason, durationMs: msBetween(terms.startedAt, outcome.endedAt), executions };
}

function hiddenPart(session: Session, record: AuctionRecord): Partial<Auction> {
  const { terms, outcome } = record;
  const ranges = record.ranges.map((change) => ({
    atMs: msBetween(terms.startedAt, change.time),
    ...formatRange(rangeOf(change)),
  }));
  const running = {
    windowMs: terms.windowMs,
    pair: viewPair(terms),
    ranges,
    responses: responsesOf(session, record, null),
  };
  if (outcome === null) return running;
  return {
    ...running,
    finalPrice: formatPrice(outcome.finalPrice),
    guaranteedQuantity: outcome.guaranteedSize,
    endedBy: outcome.endedBy ? { firm: outcome.endedBy.firm, orderId: outcome.endedBy.orderId } : undefined,
    allocation: viewAllocation(terms, outcome),
  };
}

/** The session must be in step with the store. */
export function viewAuction(caller: Caller, record: AuctionRecord): Auction {
  const { session, firm } = caller;
  const { terms, outcome } = record;
  const instrument = session.exchange.listings.get(terms.instrument);
  const isInitiator = firm === terms.firm;
  return {
    ...formatRfr(terms, instrument.kind === "strategy" ? instrument.legs : null),
    startedAt: formatTime(terms.startedAt),
    status: outcome ? "ended" : "running",
    ...(outcome && publicEnd(terms, outcome)),
    participation: firm === null ? [] : [...(isInitiator ? pairOf(record) : []), ...responsesOf(session, record, firm)],
    ...(isInitiator && { pair: viewPair(terms) }),
    ...(seesAll(caller) && hiddenPart(session, record)),
  };
}
