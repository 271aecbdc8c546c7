// Responding to one's own auction [971.1NY.02(a), 971.2NY.01(a)].
import { plural } from "../common/plural.js";
import type { AuctionOutcome, AuctionTerms } from "../engine/auction/auction.js";
import type { EngineEvent } from "../engine/events.js";
import type { Order } from "../engine/market/order.js";
import type { Session } from "../sessions/session.js";
import { commentary, MAX_EVIDENCE_ORDERS, raise } from "./alert.js";

function raiseSelfResponse(session: Session, terms: AuctionTerms, what: string, orderIds: string[]): void {
  raise(session, {
    firm: terms.firm,
    kind: "selfResponse",
    rule: commentary(terms, "a"),
    detail: `${terms.firm} responded to its own auction ${terms.id} with ${what}.`,
    evidence: { orderIds, auctionIds: [terms.id] },
  });
}

/**
 * Finds a GTX order's auction. A marketable GTX order has already ended it, so the command's events are searched too.
 */
function auctionOf(session: Session, id: string, events: readonly EngineEvent[]): AuctionTerms | undefined {
  const running = session.exchange.runningAuctions.get(id);
  if (running) return running.terms;
  for (const event of events) if (event.type === "auctionEnded" && event.terms.id === id) return event.terms;
  return undefined;
}

/** A GTX order is meant for its auction, so it is reported at once, whatever its price or fate. */
export function checkOwnGtx(session: Session, order: Order, events: readonly EngineEvent[]): void {
  if (order.kind !== "gtx" || order.auctionId === null) return;
  const terms = auctionOf(session, order.auctionId, events);
  if (terms?.firm === order.firm) raiseSelfResponse(session, terms, `the GTX order ${order.id}`, [order.id]);
}

/** Checks at the auction's end, since only then is it known whether an order or a quote counts as a response. */
export function checkOwnUnrelated(session: Session, terms: AuctionTerms, { interest }: AuctionOutcome): void {
  const own = interest.filter(({ firm, source, isResponse }) => firm === terms.firm && isResponse && source !== "gtx");
  if (own.length === 0) return;
  const orderIds = own.slice(0, MAX_EVIDENCE_ORDERS).map(({ orderId }) => orderId);
  const what = `${plural(own.length, "unrelated order")} that arrived during it, priced as a response`;
  raiseSelfResponse(session, terms, what, orderIds);
}
