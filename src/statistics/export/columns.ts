// The columns of each CSV export. Users' programs rely on their order, so a new column goes at the end.
import type { FillEvent } from "../../contract/events.js";
import { formatOptionalPrice, formatTime } from "../../contract/format.js";
import type { AuctionRecord } from "../../engine/auction/auction.js";
import type { Order } from "../../engine/market/order.js";
import { formatPrice, msBetween } from "../../engine/market/units.js";
import { contractsOf, tradesOf } from "../auction-facts.js";
import { ImprovementSum } from "../measures.js";
import type { EndedAuction } from "../scope.js";
import { type Cell, type Columns, userText } from "./csv.js";

export const ORDER_COLUMNS: Columns<Order> = {
  orderId: (order) => userText(order.id),
  clientOrderId: (order) => userText(order.clientOrderId),
  firm: (order) => userText(order.firm),
  acceptedAt: (order) => formatTime(order.acceptedAt),
  kind: (order) => order.kind,
  instrument: (order) => order.instrument,
  auctionId: (order) => order.auctionId,
  side: (order) => order.side,
  capacity: (order) => order.capacity,
  price: (order) => formatOptionalPrice(order.price),
  quantity: (order) => order.quantity,
  openQuantity: (order) => order.openQuantity,
  filledQuantity: (order) => order.filledQuantity,
  status: (order) => order.status,
  timeInForce: (order) => (order.kind === "order" ? order.timeInForce : null),
  routable: (order) => (order.kind === "order" ? order.routable : null),
  displayQuantity: (order) => order.displayQuantity,
  allOrNone: (order) => order.allOrNone,
};

export const FILL_COLUMNS: Columns<FillEvent> = {
  seq: (fill) => fill.seq,
  time: (fill) => fill.time,
  firm: (fill) => userText(fill.firm),
  tradeId: (fill) => fill.tradeId,
  orderId: (fill) => userText(fill.orderId),
  clientOrderId: (fill) => userText(fill.clientOrderId),
  kind: (fill) => fill.kind,
  instrument: (fill) => fill.instrument,
  side: (fill) => fill.side,
  price: (fill) => fill.price,
  quantity: (fill) => fill.quantity,
  openQuantity: (fill) => fill.openQuantity,
  venue: (fill) => fill.venue,
  auctionId: (fill) => fill.auctionId,
  executionTime: (fill) => fill.executionTime,
  reason: (fill) => fill.reason,
  rule: (fill) => fill.rule,
  legs: (fill) => fill.legs?.map((leg) => `${leg.side} ${leg.quantity} ${leg.series} at ${leg.price}`).join(" | "),
  orderQuantity: (fill) => fill.orderQuantity,
  filledQuantity: (fill) => fill.filledQuantity,
};

function improvementDollars(auction: EndedAuction): Cell {
  const sum = new ImprovementSum();
  sum.addTrades(tradesOf(auction));
  return sum.dollars;
}

/** Every caller gets the same columns, with empty cells for what it may not see. A null `firm` is the operator. */
export function auctionColumns(firm: string | null): Columns<AuctionRecord> {
  type Column = (record: AuctionRecord) => Cell;
  const ended =
    (cell: (auction: EndedAuction) => Cell): Column =>
    ({ terms, outcome }) =>
      outcome && cell({ terms, outcome });
  const initiator =
    (cell: Column): Column =>
    (record) =>
      firm === null || firm === record.terms.firm ? cell(record) : null;
  const operator = (cell: Column): Column => (firm === null ? cell : () => null);
  return {
    auctionId: ({ terms }) => terms.id,
    startedAt: ({ terms }) => formatTime(terms.startedAt),
    instrument: ({ terms }) => terms.instrument,
    side: ({ terms }) => terms.side,
    quantity: ({ terms }) => terms.quantity,
    initiatingPrice: ({ terms }) => formatPrice(terms.initiatingPrice),
    allOrNone: ({ terms }) => terms.allOrNone,
    bid: ({ terms }) => formatOptionalPrice(terms.market.buy),
    ask: ({ terms }) => formatOptionalPrice(terms.market.sell),
    status: ({ outcome }) => (outcome ? "ended" : "running"),
    reason: ended(({ outcome }) => outcome.reason),
    durationMs: ended(({ terms, outcome }) => msBetween(terms.startedAt, outcome.endedAt)),
    filledQuantity: ended((auction) => contractsOf(tradesOf(auction))),
    improvementDollars: ended(improvementDollars),
    firm: initiator(({ terms }) => userText(terms.firm)),
    orderId: initiator(({ terms }) => userText(terms.orderId)),
    contraOrderId: initiator(({ terms }) => userText(terms.contraOrderId)),
    capacity: initiator(({ terms }) => terms.capacity),
    limitPrice: initiator(({ terms }) => formatPrice(terms.limitPrice)),
    guarantee: initiator(({ terms }) => terms.guarantee.kind),
    guaranteePrice: initiator(({ terms }) => formatOptionalPrice(terms.guarantee.price)),
    windowMs: operator(({ terms }) => terms.windowMs),
    responses: operator(ended(({ outcome }) => outcome.interest.filter(({ isResponse }) => isResponse).length)),
    endedByFirm: operator(ended(({ outcome }) => userText(outcome.endedBy?.firm))),
    endedByOrderId: operator(ended(({ outcome }) => userText(outcome.endedBy?.orderId))),
  };
}
