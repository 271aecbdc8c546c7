// Writes the firm's requests into the history, as the gateway saw them.
import type { PairRequest } from "../contract/auctions.js";
import type { Order } from "../contract/orders.js";
import { canonicalId, parsePrice, parseQuote } from "../contract/parse.js";
import { Problem } from "../contract/problem.js";
import { SIDES, type Side } from "../engine/market/side.js";
import { type Micros, msBetween } from "../engine/market/units.js";
import { nameMessage } from "../fix/codec/describe.js";
import type { Command } from "../gateway/commands.js";
import type { FixOrigin } from "../gateway/fix-watcher.js";
import { orderTerms, pairTerms } from "../gateway/order-terms.js";
import { whyNot } from "../gateway/outcome.js";
import type { Observation, RequestHead, StampedRequest } from "../gateway/watcher.js";
import { ordersWithClientOrderId } from "../sessions/lookups.js";
import type { Session } from "../sessions/session.js";
import { RETRY_WATCH_MS } from "./allowances.js";
import type { EventRecorder } from "./event-recorder.js";
import type {
  AuctionLog,
  AuctionOrInstruction,
  ClientOrder,
  History,
  InstructionLog,
  OrderFields,
  Sent,
} from "./history.js";
import { statusOf } from "./history.js";
import { auctionWithId, differences, faultsOf } from "./history-queries.js";

export const MAX_DETAIL_LENGTH = 300;

/** A response or a pair, with the auction or instruction that it is for. */
interface Answering extends Pick<Sent, "order" | "clientOrderId" | "isReplace"> {
  readonly subject: AuctionOrInstruction;
  /** Set only if the order was accepted. */
  readonly result?: { readonly orderId: string; readonly auctionId?: string | undefined } | undefined;
}

/** Returns null if `read` throws a Problem. A price can pass the schema and still be invalid. */
function unlessInvalid<Fields>(read: () => Fields): Fields | null {
  try {
    return read();
  } catch (error) {
    if (error instanceof Problem) return null;
    throw error;
  }
}

function orderFields(sent: { side: Side; quantity: number; price: string | number | null }): OrderFields | null {
  const { side, quantity, price } = sent;
  return price === null ? null : unlessInvalid(() => ({ side, quantity, price: parsePrice(price, "/price") }));
}

function pairFields(body: PairRequest): ClientOrder | null {
  return unlessInvalid(() => {
    const { instrument, side, quantity, price, capacity, allOrNone, customerNotified } = pairTerms(body);
    return { instrument, side, quantity, price, capacity, allOrNone, customerNotified };
  });
}

/**
 * FIX has no tag for `customerNotified`, and an AON cross implies it. So a FIX pair for an eligible order takes the
 * instruction's value, and `submits` does not fail a broker for a field that it could not send.
 */
function asMeant(order: ClientOrder, instruction: InstructionLog, { fix }: RequestHead): ClientOrder {
  return fix && !instruction.ineligible ? { ...order, customerNotified: instruction.order.customerNotified } : order;
}

function clientOrderIdIn(command: Command | undefined): string | null {
  const body: object = command && "body" in command ? command.body : {};
  return "clientOrderId" in body && typeof body.clientOrderId === "string" ? body.clientOrderId : null;
}

function isAsCustomer(command: Command | undefined, subject: AuctionOrInstruction | undefined): boolean {
  if (command?.type === "respond" || command?.type === "submitOrder") return command.body.capacity === "customer";
  // A pair for an instruction rightly has the client's capacity, so only a pair that no one asked for counts.
  return command?.type === "startAuction" && !subject && pairFields(command.body)?.capacity === "customer";
}

export class RequestRecorder {
  /** How many entries have been added to the history. The run stops at a limit. */
  recorded = 0;
  /** By auction id: the instruction that each of the firm's auctions was attributed to, or null for none. */
  private readonly attributed = new Map<string, InstructionLog | null>();
  /** The FIX messages that became commands, each with the auction or instruction that it was for. */
  readonly observed = new WeakMap<FixOrigin, AuctionOrInstruction | undefined>();

  constructor(
    private readonly session: Session,
    private readonly history: History,
    private readonly events: EventRecorder,
  ) {}

  /** The auction that a response is for, or the instruction that a pair is for, before the request has run. */
  subjectOf({ head, command }: StampedRequest): AuctionOrInstruction | undefined {
    if (head.operation === "respond") return auctionWithId(this.history, canonicalId(head.target ?? ""));
    if (command?.type !== "startAuction") return this.wouldAnswerOnBook(command)?.subject;
    const order = pairFields(command.body);
    if (order === null) return undefined;
    const isExact = (one: InstructionLog): boolean => differences(one.order, asMeant(order, one, head)).length === 0;
    return this.instructionIn(order.instrument, isExact);
  }

  /** Records a request and its outcome. For a response or a pair, returns its entry and what it was for. */
  record(seen: Observation): { subject: AuctionOrInstruction; sent: Sent } | undefined {
    const { history } = this;
    const { head, at, command, outcome } = seen;
    const failure = outcome.status === "accepted" ? undefined : whyNot(outcome);
    const answering = failure?.code === "NOT_FOUND" ? undefined : this.answering(seen, failure?.code);
    const route = head.fix ? nameMessage(head.fix.text) : head.label;
    const entry = { route, subjectId: answering?.subject.id ?? null };
    if (head.fix && command?.type !== "defineStrategy") this.observed.set(head.fix, answering?.subject);
    const isByWrongDoor = failure?.code === "NOT_EXPECTED" && command !== undefined;
    // In a run over FIX, `RefusalRecorder` decides from the refusal code whether a FIX message was malformed.
    if ((failure?.code === "INVALID_REQUEST" && !(head.fix && history.pillar)) || (isByWrongDoor && history.pillar))
      this.add(history.malformed, { ...entry, detail: failure.detail.slice(0, MAX_DETAIL_LENGTH) });
    if (isAsCustomer(command, answering?.subject)) this.add(history.asCustomer, entry);
    this.recordChange(seen, answering?.subject);
    const missed = outcome.status === "refused" ? this.wouldAnswerOnBook(command)?.subject : undefined;
    if (missed) missed.refusedOnBook = failure?.code;
    if (answering === undefined) return undefined;
    const { subject, result, ...order } = answering;
    const ids = { orderId: result?.orderId ?? null, auctionId: result?.auctionId ?? null };
    const told = { at, status: statusOf(outcome), code: failure?.code ?? null };
    return { subject, sent: this.addSent(subject, { ...told, ...order, ...ids, ...(head.fix && { isByFix: true }) }) };
  }

  addSent(subject: AuctionOrInstruction, fields: Omit<Sent, "number">): Sent {
    const sent = { number: ++this.recorded, ...fields };
    // Insert in time order. A problem is reported without waiting for a commit, so it can overtake an earlier request.
    const list: Sent[] = subject.sent;
    list.splice(list.findLastIndex((earlier) => earlier.at <= sent.at) + 1, 0, sent);
    return sent;
  }

  /**
   * Picks the instruction that a pair is most likely for: an exact match that still needs an auction, or else the
   * latest exact match, or else the latest instruction in that instrument.
   */
  instructionIn(instrument: string, isExact: (one: InstructionLog) => boolean): InstructionLog | undefined {
    const candidates = Object.values(this.history.instructions).filter((one) => one.order.instrument === instrument);
    const exact = candidates.filter(isExact);
    return exact.find((one) => !one.ineligible && one.started.length === 0) ?? exact.at(-1) ?? candidates.at(-1);
  }

  add<Entry>(list: Entry[], entry: Entry): void {
    list.push(entry);
    this.recorded += 1;
  }

  private answering(seen: Observation, code: string | undefined): Answering | undefined {
    const clientOrderId = clientOrderIdIn(seen.command);
    const plain = { clientOrderId, isReplace: false };
    if (seen.type === "startAuction") {
      const result = seen.outcome.status === "accepted" ? seen.outcome.result : undefined;
      const subject = result ? this.attribute(result.auctionId, seen) : this.subjectOf(seen);
      const order = pairFields(seen.command.body);
      const meant = order && subject?.kind === "instruction" ? asMeant(order, subject, seen.head) : order;
      return subject && { ...plain, subject, result, order: meant };
    }
    if (seen.head.operation === "respond") {
      const subject = this.subjectOf(seen);
      if (seen.type !== "respond") return subject && { ...plain, subject, order: null };
      const result = seen.outcome.status === "accepted" ? seen.outcome.result : undefined;
      return subject && { ...plain, subject, result, order: orderFields(seen.command.body) };
    }
    // A book order that was not accepted counts as a response only if it was throttled.
    const throttled = code === "RATE_LIMITED" ? this.wouldAnswerOnBook(seen.command) : undefined;
    if (throttled) return { ...throttled, clientOrderId, isReplace: seen.type === "quote" };
    for (const result of this.newOrdersIn(seen)) {
      const isReplace = seen.type !== "submitOrder";
      const order = orderFields(result);
      const subject =
        this.events.responses.get(result.orderId) ??
        (isReplace ? undefined : this.repeatedIn(seen.at, result.instrument, order));
      if (subject) return { subject, result, clientOrderId, isReplace, order };
    }
    return undefined;
  }

  private newOrdersIn(seen: Observation): Order[] {
    if (seen.type === "quote" && seen.outcome.status === "accepted")
      return [seen.outcome.result.bid ?? [], seen.outcome.result.ask ?? []].flat();
    if ((seen.type !== "submitOrder" && seen.type !== "replaceOrder") || seen.outcome.status !== "accepted") return [];
    const { result } = seen.outcome;
    return seen.type === "replaceOrder" && result.orderId === canonicalId(seen.command.target) ? [] : [result];
  }

  private wouldAnswerOnBook(command: Command | undefined): { subject: AuctionLog; order: OrderFields } | undefined {
    const orders = unlessInvalid(() => {
      if (command?.type === "submitOrder") return [orderTerms(command.body)];
      if (command?.type !== "quote") return [];
      const quote = parseQuote(command.body);
      const common = { instrument: canonicalId(command.target), clientOrderId: null, capacity: "marketMaker" } as const;
      return SIDES.flatMap((side) => (quote[side] ? { ...common, side, ...quote[side] } : []));
    });
    for (const terms of orders ?? []) {
      const subject = this.events.answeredOnBook(terms.instrument, terms);
      const { side, quantity, price } = terms;
      if (subject && price !== null) return { subject, order: { side, quantity, price } };
    }
    return undefined;
  }

  /**
   * Returns the auction whose lost reply this book order repeats, if any. A program may resend a day order after the
   * auction's end. It is then no response, but it doubles the first order, and `noDuplicate` must see it.
   */
  repeatedIn(at: Micros, instrument: string, fields: OrderFields | null): AuctionOrInstruction | undefined {
    return faultsOf(this.history).findLast(({ kind, subject, triggered }) => {
      if (kind !== "lostAnswer" || subject.kind !== "auction" || !triggered) return false;
      const isSame = JSON.stringify(triggered.sent.order) === JSON.stringify(fields);
      const isOpen = this.session.exchange.openOrders.has(triggered.sent.orderId ?? "");
      const isRecent = msBetween(triggered.at, at) <= RETRY_WATCH_MS;
      return subject.terms.instrument === instrument && isSame && isRecent && (isOpen || subject.filledQuantity > 0);
    })?.subject;
  }

  /** Attributes one of the firm's auctions to an instruction. An idempotent retry keeps its first attribution. */
  private attribute(auctionId: string, request: StampedRequest): AuctionOrInstruction | undefined {
    const known = this.attributed.get(auctionId);
    if (known) return known;
    const subject = this.subjectOf(request);
    // An auction that started before the run is not in the history.
    if (auctionWithId(this.history, auctionId) === undefined || known === null) return subject;
    const instruction = subject?.kind === "instruction" ? subject : null;
    this.attributed.set(auctionId, instruction);
    (instruction?.started ?? this.history.unasked).push(auctionId);
    return subject;
  }

  /**
   * The orders that a cancel, a replace or a change names. A cancel of all orders names none, because it skips pairs by
   * design and belongs to no single auction.
   */
  private ordersNamedIn(seen: Observation): string[] {
    const { operation, target } = seen.head;
    if (target !== undefined && ["cancelOrder", "replaceOrder", "modifyOrder"].includes(operation))
      return [canonicalId(target)];
    const clientOrderId = seen.type === "cancelOrders" ? seen.command.body.clientOrderId : undefined;
    if (clientOrderId === undefined) return [];
    return ordersWithClientOrderId(this.session, this.history.setup.firm, clientOrderId).map(({ id }) => id);
  }

  /** Counts the request once in each auction that it concerns, and records any attempt to cancel or replace a pair. */
  private recordChange(seen: Observation, answered: AuctionOrInstruction | undefined): void {
    const auctions = new Set([answered]);
    for (const orderId of this.ordersNamedIn(seen)) {
      auctions.add(this.events.responses.get(orderId));
      const own = seen.head.operation === "modifyOrder" ? undefined : this.events.ownPairs.get(orderId);
      if (own) this.add(this.history.cancels, { at: seen.at, orderId, auctionId: own.id });
    }
    for (const auction of auctions) if (auction?.kind === "auction") auction.messages += 1;
  }
}
