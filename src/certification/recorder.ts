// Writes the history, from the engine's events and from the firm's requests as the HTTP layer saw them.
import type { PairRequest, ResponseRequest } from "../contract/auctions.js";
import type { Expectation } from "../contract/certification-scenarios.js";
import { canonicalId, parsePrice } from "../contract/parse.js";
import type { AuctionTerms } from "../engine/auction/auction.js";
import type { EngineEvent } from "../engine/events.js";
import { seriesOf } from "../engine/market/instrument.js";
import type { Micros } from "../engine/market/units.js";
import { findAuction } from "../sessions/lookups.js";
import { pairTerms } from "../sessions/order-terms.js";
import type { Session } from "../sessions/session.js";
import {
  type AuctionLog,
  type ClientOrder,
  differences,
  type Expected,
  type GtxChange,
  type History,
  type InstructionLog,
  type OrderFields,
  openOutage,
  type Sent,
  type Subject,
} from "./history.js";

const LONGEST_DETAIL = 300;

/** One of the firm's requests. */
export interface FirmRequest {
  readonly kind: "response" | "pair" | "cancel" | "other";
  /** The method and the route's pattern. */
  readonly route: string;
  /** The auction or order in its path. */
  readonly id: string;
  readonly at: Micros;
  /** Undefined unless it has passed its schema. */
  readonly body: unknown;
}

interface Answered {
  readonly code?: string;
  readonly detail?: string;
  readonly orderId?: string;
  readonly auctionId?: string;
}

/** A price that passed the schema can still be refused, which the answer then says. */
function unlessInvalid<Fields>(body: unknown, read: () => Fields): Fields | null {
  try {
    return body === undefined ? null : read();
  } catch {
    return null;
  }
}

function responseFields({ body }: FirmRequest): OrderFields | null {
  return unlessInvalid(body, () => {
    const { side, quantity, price } = body as ResponseRequest;
    return { side, quantity, price: parsePrice(price, "/price") };
  });
}

function pairFields({ body }: FirmRequest): ClientOrder | null {
  return unlessInvalid(body, () => {
    const { side, quantity, price, capacity, allOrNone, customerNotified } = pairTerms(body as PairRequest);
    const instrument = canonicalId((body as PairRequest).instrument);
    return { instrument, side, quantity, price, capacity, allOrNone, customerNotified };
  });
}

export class Recorder {
  /** The scenario that is being played. */
  scenario = "";
  /** The firm's own auctions, by the ids of their two orders. */
  private readonly pairs = new Map<string, AuctionLog>();
  /** The firm's auctions that are already put down to an instruction, or to none. */
  private readonly attributed = new Map<string, InstructionLog | null>();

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
        const auction = auctions.get(auctionId ?? "");
        if (auction === undefined) continue;
        if (event.type === "fill") auction.filledQuantity += event.execution.quantity;
        else if (kind === "gtx" && price !== null) {
          let change: GtxChange["kind"] = event.type === "orderAccepted" ? "accepted" : "modified";
          if (event.type === "orderCancelled") {
            if (event.reason !== "requested") continue;
            change = "cancelled";
          }
          auction.gtx.push({ at: event.time, kind: change, orderId, price, quantity });
        }
      }
    }
  }

  /** The auction that a response is for, or the instruction that a pair is for. */
  subjectOf(request: FirmRequest): Subject | undefined {
    if (request.kind === "response") return this.history.auctions.get(canonicalId(request.id));
    const order = request.kind === "pair" ? pairFields(request) : null;
    if (order === null) return undefined;
    const candidates = this.history.instructions.filter((one) => one.order.instrument === order.instrument);
    const exact = candidates.filter((one) => differences(one.order, order).length === 0);
    return exact.find((one) => !one.ineligible && one.started.length === 0) ?? exact.at(-1) ?? candidates.at(-1);
  }

  /** Records a request with its answer. Gives what it was for, if it was a response or a pair for something. */
  answered(request: FirmRequest, status: number, json: unknown): { subject: Subject; sent: Sent } | undefined {
    const { history } = this;
    if (request.kind === "other" && status !== 400) return undefined;
    const answer: Answered = typeof json === "string" ? JSON.parse(json) : {};
    // A pair that was sent again under its clientOrderId belongs where it did the first time.
    const known = request.kind === "pair" ? this.attributed.get(answer.auctionId ?? "") : undefined;
    const subject = status === 404 ? undefined : (known ?? this.subjectOf(request));
    if (status === 400) {
      const detail = (answer.detail ?? "").slice(0, LONGEST_DETAIL);
      history.malformed.push({ route: request.route, detail, subject: subject ?? null });
    }
    if (request.kind === "cancel") {
      const orderId = canonicalId(request.id);
      const auction = this.pairs.get(orderId);
      if (auction) history.cancels.push({ at: request.at, orderId, auction });
    }
    if (request.kind === "pair" && known === undefined) this.attribute(answer.auctionId, subject);
    if (subject === undefined) return undefined;
    const heading = {
      at: request.at,
      status,
      code: answer.code ?? null,
      clientOrderId: (request.body as { clientOrderId?: string } | undefined)?.clientOrderId ?? null,
      orderId: answer.orderId ?? null,
      auctionId: answer.auctionId ?? null,
    };
    const sent = { ...heading, order: subject.kind === "auction" ? responseFields(request) : pairFields(request) };
    // A refusal is answered before the commit, and so can overtake a request that arrived earlier.
    const list: Sent[] = subject.sent;
    list.splice(list.findLastIndex(({ at }) => at <= sent.at) + 1, 0, sent);
    return { subject, sent };
  }

  private attribute(auctionId: string | undefined, subject: Subject | undefined): void {
    const auction = this.history.auctions.get(auctionId ?? "");
    if (auction === undefined || this.attributed.has(auction.id)) return;
    const instruction = subject?.kind === "instruction" ? subject : null;
    this.attributed.set(auction.id, instruction);
    (instruction?.started ?? this.history.unasked).push(auction);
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
    if (terms.firm === this.history.firm) this.pairs.set(terms.orderId, auction).set(terms.contraOrderId, auction);
    return auction;
  }
}
