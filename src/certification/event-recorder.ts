// Writes the engine's events into the history.
import type { Expectation } from "../contract/certification-scenarios.js";
import { parsePrice } from "../contract/parse.js";
import type { AuctionTerms } from "../engine/auction/auction.js";
import type { EngineEvent } from "../engine/events.js";
import { seriesOf } from "../engine/market/instrument.js";
import { isCancelledByFirm } from "../engine/market/order.js";
import type { Micros } from "../engine/market/units.js";
import { findAuction } from "../sessions/lookups.js";
import type { Session } from "../sessions/session.js";
import { type AuctionLog, type Expected, type GtxChange, type History, openOutage } from "./history.js";

type OrderEvent = Extract<EngineEvent, { type: "orderAccepted" | "orderModified" | "orderCancelled" }>;

export class EventRecorder {
  /** The scenario that is being played. */
  scenario = "";

  constructor(
    private readonly session: Session,
    private readonly history: History,
  ) {}

  /** For a house auction, in the turn in which it started. */
  auctionStarted(id: string, expect: Expectation | undefined): AuctionLog {
    const { terms } = findAuction(this.session, id);
    return this.addAuction(terms, expect ? this.expected(terms, expect) : null);
  }

  published(events: readonly EngineEvent[], writtenAt: Micros): void {
    const { auctions, firm } = this.history;
    for (const event of events) {
      if (event.type === "rfr") {
        (auctions.get(event.terms.id) ?? this.addAuction(event.terms, null)).writtenAt = writtenAt;
      } else if (event.type === "auctionEnded") {
        const auction = auctions.get(event.terms.id);
        if (auction) auction.outcome = event.outcome;
      } else if ("order" in event && event.order.firm === firm) {
        const { id: orderId, auctionId, kind, price, quantity } = event.order;
        const auction = auctionId === null ? undefined : auctions.get(auctionId);
        if (auction === undefined) continue;
        if (event.type === "fill") auction.filledQuantity += event.execution.quantity;
        else if (kind === "gtx" && price !== null) {
          const change = this.changeIn(event);
          if (change) auction.gtx.push({ at: event.time, ...change, orderId, price, quantity });
        }
      }
    }
  }

  /** Undefined for the exchange's own cancel, at the auction's end. */
  private changeIn(event: OrderEvent): Pick<GtxChange, "kind" | "isByOutage"> | undefined {
    if (event.type !== "orderCancelled")
      return { kind: event.type === "orderAccepted" ? "accepted" : "modified", isByOutage: false };
    if (!isCancelledByFirm(event.reason)) return undefined;
    const outage = openOutage(this.history)?.triggered;
    return {
      kind: "cancelled",
      isByOutage: event.reason === "disconnected" && Boolean(outage && event.time >= outage.at),
    };
  }

  private expected(terms: AuctionTerms, { answer, withinMs, price, quantity = 1 }: Expectation): Expected {
    if (answer === false) return { answer };
    const limit = price === undefined ? terms.initiatingPrice : parsePrice(price, "/price");
    return { answer: true, withinMs: withinMs ?? this.history.budgetMs, price: limit, quantity };
  }

  private addAuction(terms: AuctionTerms, expected: Expected | null): AuctionLog {
    const instrument = this.session.exchange.listings.get(terms.instrument);
    const { book } = instrument;
    const auction: AuctionLog = {
      kind: "auction",
      id: terms.id,
      scenario: this.scenario,
      at: terms.startedAt,
      hiddenBy: openOutage(this.history),
      fault: null,
      terms,
      series: seriesOf(instrument).map(({ id }) => id),
      bookAtRfr: {
        best: book.bestPrice(terms.side) ?? null,
        hasAllOrNone: book.allOrNone[terms.side].best() !== undefined,
      },
      expected,
      sent: [],
      gtx: [],
      writtenAt: null,
      outcome: null,
      filledQuantity: 0,
    };
    this.history.auctions.set(terms.id, auction);
    if (terms.firm === this.history.firm)
      this.history.ownPairs.set(terms.orderId, auction).set(terms.contraOrderId, auction);
    return auction;
  }
}
