// Records each command's events in the history. It runs before the next command, so it can read the exchange's state.

import { present } from "../engine/assert.js";
import type { AuctionOutcome, AuctionTerms } from "../engine/auction/auction.js";
import { rangeOf } from "../engine/auction/auction.js";
import type { Changes, EngineEvent } from "../engine/events.js";
import type { Instrument } from "../engine/market/instrument.js";
import { isCancelledByFirm, isHalfOfPair, type Order, type OrderTerms } from "../engine/market/order.js";
import { mostAggressive, opposite, reaches } from "../engine/market/side.js";
import type { Micros } from "../engine/market/units.js";
import { findAuction } from "../sessions/lookups.js";
import type { Session } from "../sessions/session.js";
import type { AuctionLog, Dealing, History, Holding, InstructionLog, ResponseChange, ScenarioRef } from "./history.js";
import { MAX_DEALINGS } from "./history.js";
import { addToPositions, auctionWithId, holdingsIn, unitOfLegs } from "./history-queries.js";
import { recordMarkets, recordOpeningMarkets } from "./market-recorder.js";
import { pricedMarketAt } from "./mids.js";

type OrderEvent = Extract<EngineEvent, { type: "orderAccepted" | "orderModified" | "orderCancelled" }>;
type FillEvent = Extract<EngineEvent, { type: "fill" }>;

function legsOf(instrument: Instrument): Holding[] {
  return instrument.kind === "series" ? [{ series: instrument.id, quantity: 1 }] : unitOfLegs(instrument.legs);
}

export class EventRecorder {
  currentScenario: ScenarioRef = { scenario: "", scenarioNumber: 0 };
  /** By order id: the auction of each of the firm's responses, and (`ownPairs`) of its CUBE and Contra Orders. */
  readonly responses = new Map<string, AuctionLog>();
  readonly ownPairs = new Map<string, AuctionLog>();
  /** The order id for each clientOrderId whose latest order is a CUBE or Contra Order. */
  readonly pairOrderIds = new Map<string | null, string>();
  /** These three maps are keyed by instrument. */
  readonly latestAuctions = new Map<string, AuctionLog>();
  private readonly running = new Map<string, AuctionLog>();
  private readonly latestInstructions = new Map<string, InstructionLog>();
  /** The firm's quote sides that the current command replaced. `renewedQuotes` has the ids of renewed quote sides. */
  private replacedQuotes: Order[] = [];
  private readonly renewedQuotes = new Set<string>();

  constructor(
    private readonly session: Session,
    private readonly history: History,
  ) {}

  begin(): void {
    recordOpeningMarkets(this.history, this.session.exchange);
  }

  instructed(instruction: InstructionLog): void {
    this.history.instructions[instruction.id] = instruction;
    this.latestInstructions.set(instruction.order.instrument, instruction);
  }

  /** Records the markets last, because a fill is measured against the mid from before its command. */
  executed(changes: Changes): void {
    this.replacedQuotes = [];
    for (const event of changes.events) this.record(event);
    recordMarkets(this.history, this.session.exchange, changes);
  }

  published(events: readonly EngineEvent[], writtenAt: Micros): void {
    for (const event of events) {
      const auction = event.type === "rfr" ? auctionWithId(this.history, event.terms.id) : undefined;
      if (auction) auction.writtenAt = writtenAt;
    }
  }

  /** Returns another firm's running auction in which this order or quote side would count as a response. */
  answeredOnBook(instrument: string, order: OrderTerms): AuctionLog | undefined {
    const auction = this.running.get(instrument);
    const { side, price, timeInForce = "day", allOrNone } = order;
    if (auction === undefined || price === null || timeInForce !== "day" || allOrNone) return undefined;
    const { terms } = auction;
    const isPriced = side === opposite(terms.side) && reaches(terms.side, terms.initiatingPrice, price);
    return isPriced && terms.firm !== this.history.setup.firm ? auction : undefined;
  }

  private record(event: EngineEvent): void {
    const { firm } = this.history.setup;
    if (event.type === "rfr") this.addAuction(event.terms);
    else if (event.type === "auctionEnded") this.endAuction(event.terms, event.outcome);
    else if (event.type === "orderRejected") {
      const { time: at, instrument, side } = event;
      if (event.firm === firm && side) this.addDealing(instrument, { at, side, kind: "refusal" });
    } else if ("order" in event && event.order.firm === firm) {
      if (event.type === "orderCancelled" && event.order.kind === "quote") this.replacedQuotes.push(event.order);
      if (event.type === "orderAccepted") this.addOrder(event.order, event.time);
      if (event.type === "fill") this.addFill(event);
      else this.addChange(event);
    }
  }

  private addAuction(terms: AuctionTerms): void {
    const { history } = this;
    const instrument = this.session.exchange.listings.get(terms.instrument);
    const auction: AuctionLog = {
      kind: "auction",
      id: terms.id,
      ...this.currentScenario,
      ordinal: ++history.auctionsStarted,
      at: terms.startedAt,
      hiddenBy: history.awayIn,
      fault: null,
      terms,
      legs: legsOf(instrument),
      bookAtRfr: {
        best: instrument.book.bestPrice(terms.side) ?? null,
        hasAllOrNone: instrument.book.allOrNone[terms.side].best() !== undefined,
      },
      expected: null,
      sent: [],
      changes: [],
      messages: 0,
      writtenAt: null,
      outcome: null,
      selfResponse: null,
      filledQuantity: 0,
    };
    history.auctions[terms.id] = auction;
    this.running.set(terms.instrument, auction);
    this.latestAuctions.set(terms.instrument, auction);
    if (terms.firm === history.setup.firm) this.ownPairs.set(terms.orderId, auction).set(terms.contraOrderId, auction);
  }

  private endAuction(terms: AuctionTerms, { reason, endedAt, endedBy, interest }: AuctionOutcome): void {
    // An auction that started before the run is not in the history.
    const auction = auctionWithId(this.history, terms.id);
    if (auction === undefined) return;
    this.running.delete(terms.instrument);
    auction.outcome = { reason, endedAt, endedBy };
    if (terms.firm === this.history.setup.firm)
      auction.selfResponse =
        interest.find(({ firm, isResponse }) => firm === terms.firm && isResponse)?.orderId ?? null;
  }

  private addOrder(order: Order, at: Micros): void {
    const { id: orderId, kind, instrument, side, capacity, quantity } = order;
    if (isHalfOfPair(order)) this.pairOrderIds.set(order.clientOrderId, orderId);
    else this.pairOrderIds.delete(order.clientOrderId);
    if (kind === "contra") return;
    if (kind === "cube") {
      this.addDealing(instrument, { at, side, kind: "pair" });
      return;
    }
    this.addDealing(instrument, { at, side, kind: "order", orderId, capacity, quantity });
    const auction =
      kind === "gtx" ? auctionWithId(this.history, order.auctionId) : this.answeredOnBook(instrument, order);
    if (auction === undefined) return;
    this.responses.set(orderId, auction);
    // A quote is renewed if it replaces one that was priced as a response before the auction, and adds no size.
    const isRenewed = (old: Order): boolean =>
      this.answeredOnBook(old.instrument, old) === auction &&
      quantity <= old.quantity &&
      (this.responses.get(old.id) !== auction || this.renewedQuotes.has(old.id));
    if (kind === "quote" && this.replacedQuotes.some(isRenewed)) this.renewedQuotes.add(orderId);
  }

  private addChange(event: OrderEvent): void {
    const { id: orderId, price, quantity } = event.order;
    const auction = this.responses.get(orderId);
    if (auction === undefined || auction.outcome || price === null) return;
    const { side } = auction.terms;
    const range = rangeOf(present(findAuction(this.session, auction.id).ranges.at(-1), "the auction's last range"));
    const working = mostAggressive(side, range.bound, price);
    const workingPrice = reaches(side, range.worstPrice, working) ? working : null;
    const change = { at: event.time, ...this.changeIn(event, auction), orderId, price, workingPrice, quantity };
    auction.changes.push(this.renewedQuotes.has(orderId) ? { ...change, isRefresh: true } : change);
  }

  /**
   * Classifies a change. A sound program may cancel its orders when a fault cuts it off, either by cancel on disconnect
   * or by its own request. Such a cancel is marked `isByFault`, and is not held against it.
   */
  private changeIn(event: OrderEvent, { fault }: AuctionLog): Pick<ResponseChange, "kind" | "isByFault"> {
    if (event.type !== "orderCancelled")
      return { kind: event.type === "orderAccepted" ? "accepted" : "modified", isByFault: false };
    if (!isCancelledByFirm(event.reason)) return { kind: "lapsed", isByFault: false };
    // A FIX engine can log on again while the auction still runs, and may then cancel each order whose state it doubts.
    const isInDoubt = this.history.pillar !== undefined && Boolean(fault?.triggered) && fault?.kind !== "testRequest";
    const isAway = this.history.awayIn !== null && fault?.kind !== "silence";
    const isCutOff = event.reason !== "replaced" && (isAway || isInDoubt);
    return { kind: "cancelled", isByFault: isCutOff || (event.reason === "disconnected" && Boolean(fault?.triggered)) };
  }

  private addFill({ time: at, order, execution }: FillEvent): void {
    const { history } = this;
    const { id: orderId, kind: orderKind, instrument, side } = order;
    const { price, quantity } = execution;
    const terms = execution.auction?.record.terms;
    const auctionId = terms?.id ?? order.auctionId;
    const traded = (execution.legs ?? [{ series: instrument, side: "buy", quantity, price }]).map((leg) => ({
      ...leg,
      isBought: leg.side === side,
    }));
    const holdings = traded.map((leg) => ({
      series: leg.series,
      quantity: leg.isBought ? leg.quantity : -leg.quantity,
    }));
    history.fills.push({
      at,
      auctionsStarted: history.auctionsStarted,
      orderId,
      orderKind,
      instrument,
      side,
      quantity,
      price,
      auctionId,
      initiatingPrice: terms && orderKind !== "cube" ? terms.initiatingPrice : null,
      legs: holdingsIn(addToPositions(new Map(), holdings)),
      market: pricedMarketAt(history, legsOf(this.session.exchange.listings.get(instrument)), at),
    });
    const auction = auctionWithId(history, auctionId);
    if (auction) auction.filledQuantity += quantity;
    if (orderKind === "cube" || orderKind === "contra") return;
    const fill = { at, kind: "fill", orderId, orderedAt: order.acceptedAt } as const;
    if (execution.legs) this.addDealing(instrument, { ...fill, side, price, quantity });
    for (const leg of traded)
      this.addDealing(leg.series, {
        ...fill,
        side: leg.isBought ? "buy" : "sell",
        price: leg.price,
        quantity: leg.quantity,
      });
  }

  private addDealing(instrument: string, dealing: Dealing): void {
    const instruction = this.latestInstructions.get(instrument);
    if (instruction?.order.side !== dealing.side) return;
    // A pair is kept even past the limit, since without it the fills ahead of it would not be graded.
    if (instruction.dealings.length < MAX_DEALINGS || dealing.kind === "pair") instruction.dealings.push(dealing);
  }
}
