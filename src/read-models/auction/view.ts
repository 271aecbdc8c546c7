// Builds the view of an auction that one caller is allowed to see.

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
import { allocatedQuantity, viewAllocation } from "./arithmetic.js";
import { awardsOf, contraResult, cubeResult, type OrderResult, PENDING, resultOf, withdrawnResult } from "./results.js";

/** Nothing limits how many responses are refused or withdrawn, so a view shows only the first. The events have all. */
const MAX_REFUSED_OR_WITHDRAWN = 1000;

/** The fields of a `Participation` that describe the order, before its result is added. */
type ParticipationFacts = Omit<Interest, "isResponse" | "source" | "workingPrice"> & {
  readonly source: Participation["source"];
  readonly workingPrice: Cents | null;
};

function participation(terms: AuctionTerms, facts: ParticipationFacts, result: OrderResult): Participation {
  const { firm, orderId, source, capacity, size: quantity } = facts;
  const price = formatOptionalPrice(facts.price);
  const workingPrice = formatOptionalPrice(facts.workingPrice);
  const responseMs = msBetween(terms.startedAt, facts.arrivedAt);
  return { firm, orderId, source, capacity, responseMs, price, workingPrice, quantity, ...result };
}

function factsOf(
  order: Order,
  source: ParticipationFacts["source"],
  workingPrice: Cents,
  size: number,
): ParticipationFacts {
  const { id: orderId, firm, capacity, arrivedAt, price } = order;
  return { orderId, firm, capacity, arrivedAt, price, source, workingPrice, size };
}

/** The responses that were not in the auction at its end: those refused, and those that their firm withdrew. */
function refusedOrWithdrawn(session: Session, terms: AuctionTerms, firm: string | null): Participation[] {
  return session.store.events
    .listTopic({ session: session.key, after: 0, limit: MAX_REFUSED_OR_WITHDRAWN }, firm, terms.id)
    .map(({ body }) => {
      const event: OrderRejectedEvent | OrderCancelledEvent = JSON.parse(body);
      const atMs = msBetween(terms.startedAt, parseTime(event.time));
      if (event.type === "orderCancelled") {
        const order = findOrder(session, null, event.orderId);
        const result = withdrawnResult(event.reason, atMs);
        return participation(terms, factsOf(order, "gtx", order.workingPrice, event.quantity), result);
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
function withBookTrades(
  session: Session,
  { endedBy }: AuctionOutcome,
  facts: Interest,
  result: OrderResult,
): OrderResult {
  if (facts.source !== "gtx" || !endedBy?.orderId || result.result === "filled") return result;
  const after = findOrder(session, null, facts.orderId).filledQuantity - result.filledQuantity;
  if (after === 0) return result;
  const explanation = `${result.explanation}; then ${after} traded on the book, as the auction ended early`;
  return { ...result, filledAfterQuantity: after, explanation };
}

/**
 * The auction's orders other than the CUBE and Contra Orders, in order of arrival. A null `firm` means every firm's.
 */
function responsesOf(session: Session, { terms, outcome }: AuctionRecord, firm: string | null): Participation[] {
  const isShown = (facts: { firm: string }): boolean => firm === null || facts.firm === firm;
  let participating: Participation[];
  if (outcome) {
    const awards = awardsOf(outcome);
    participating = outcome.interest
      .filter(isShown)
      .map((facts) =>
        participation(terms, facts, withBookTrades(session, outcome, facts, resultOf(terms, outcome, awards, facts))),
      );
  } else {
    // Whether a resting Customer takes part depends on the stop price, so its firm learns that only at the end.
    participating = candidatesOf(
      present(session.exchange.runningAuctions.get(terms.id), "an auction that has not ended"),
    )
      .filter(({ order, source }) => isShown(order) && (firm === null || source !== "resting"))
      .map(({ order, source, workingPrice, size }) =>
        participation(terms, factsOf(order, source, workingPrice, size), PENDING),
      );
  }
  return participating
    .concat(refusedOrWithdrawn(session, terms, firm))
    .sort((first, second) => first.responseMs - second.responseMs);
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
  for (const step of outcome.steps) byPrice.set(step.price, (byPrice.get(step.price) ?? 0) + allocatedQuantity(step));
  const executions = [...byPrice].map(([price, quantity]) => ({ price: formatPrice(price), quantity }));
  return { reason: outcome.reason, durationMs: msBetween(terms.startedAt, outcome.endedAt), executions };
}

/** The fields that only the operator sees, unless the session has been disclosed to its firms. */
function operatorPart(session: Session, record: AuctionRecord): Partial<Auction> {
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

/** Flush the session first, since part of the view is read from the store. */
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
    ...(seesAll(caller) && operatorPart(session, record)),
  };
}
