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
import { failureOf } from "../gateway/outcome.js";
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
  SentOrder,
} from "./history.js";
import { statusOf } from "./history.js";
import { auctionWithId, differences, faultsOf } from "./history-queries.js";

export const MAX_DETAIL_LENGTH = 300;

/** A response or a pair, with the auction or instruction that it is for. */
interface LinkedOrder extends Pick<SentOrder, "order" | "clientOrderId" | "isReplace"> {
  readonly graded: AuctionOrInstruction;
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

function isAsCustomer(command: Command | undefined, graded: AuctionOrInstruction | undefined): boolean {
  if (command?.type === "respond" || command?.type === "submitOrder") return command.body.capacity === "customer";
  // A pair for an instruction rightly has the client's capacity, so only a pair that no one asked for counts.
  return command?.type === "startAuction" && !graded && pairFields(command.body)?.capacity === "customer";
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
  gradedFor({ head, command }: StampedRequest): AuctionOrInstruction | undefined {
    if (head.operation === "respond") return auctionWithId(this.history, canonicalId(head.target ?? ""));
    if (command?.type !== "startAuction") return this.wouldAnswerOnBook(command)?.graded;
    const order = pairFields(command.body);
    if (order === null) return undefined;
    const isExact = (instruction: InstructionLog): boolean =>
      differences(instruction.order, asMeant(order, instruction, head)).length === 0;
    return this.instructionIn(order.instrument, isExact);
  }

  /** Records a request and its outcome. For a response or a pair, returns its entry and what it was for. */
  record(observation: Observation): { graded: AuctionOrInstruction; sent: SentOrder } | undefined {
    const { history } = this;
    const { head, at, command, outcome } = observation;
    const failure = outcome.status === "accepted" ? undefined : failureOf(outcome);
    const linked = failure?.code === "NOT_FOUND" ? undefined : this.linkOrder(observation, failure?.code);
    const route = head.fix ? nameMessage(head.fix.text) : head.label;
    const entry = { route, subjectId: linked?.graded.id ?? null };
    if (head.fix && command?.type !== "defineStrategy") this.observed.set(head.fix, linked?.graded);
    const isByWrongDoor = failure?.code === "NOT_EXPECTED" && command !== undefined;
    // In a run over FIX, `RefusalRecorder` decides from the refusal code whether a FIX message was malformed.
    if ((failure?.code === "INVALID_REQUEST" && !(head.fix && history.pillar)) || (isByWrongDoor && history.pillar))
      this.add(history.malformed, { ...entry, detail: failure.detail.slice(0, MAX_DETAIL_LENGTH) });
    if (isAsCustomer(command, linked?.graded)) this.add(history.asCustomer, entry);
    this.recordChange(observation, linked?.graded);
    const missed = outcome.status === "refused" ? this.wouldAnswerOnBook(command)?.graded : undefined;
    if (missed) missed.refusedOnBook = failure?.code;
    if (linked === undefined) return undefined;
    const { graded, result, ...order } = linked;
    const ids = { orderId: result?.orderId ?? null, auctionId: result?.auctionId ?? null };
    const statusFields = { at, status: statusOf(outcome), code: failure?.code ?? null };
    return {
      graded,
      sent: this.addSent(graded, { ...statusFields, ...order, ...ids, ...(head.fix && { isByFix: true }) }),
    };
  }

  addSent(graded: AuctionOrInstruction, fields: Omit<SentOrder, "number">): SentOrder {
    const sent = { number: ++this.recorded, ...fields };
    // Insert in time order. A problem is reported without waiting for a commit, so it can overtake an earlier request.
    const list: SentOrder[] = graded.sent;
    list.splice(list.findLastIndex((earlier) => earlier.at <= sent.at) + 1, 0, sent);
    return sent;
  }

  /**
   * Picks the instruction that a pair is most likely for: an exact match that still needs an auction, or else the
   * latest exact match, or else the latest instruction in that instrument.
   */
  instructionIn(instrument: string, isExact: (instruction: InstructionLog) => boolean): InstructionLog | undefined {
    const candidates = Object.values(this.history.instructions).filter(
      (instruction) => instruction.order.instrument === instrument,
    );
    const exact = candidates.filter(isExact);
    return (
      exact.find((instruction) => !instruction.ineligible && instruction.started.length === 0) ??
      exact.at(-1) ??
      candidates.at(-1)
    );
  }

  add<Item>(list: Item[], entry: Item): void {
    list.push(entry);
    this.recorded += 1;
  }

  private linkOrder(observation: Observation, code: string | undefined): LinkedOrder | undefined {
    const clientOrderId = clientOrderIdIn(observation.command);
    const plain = { clientOrderId, isReplace: false };
    if (observation.type === "startAuction") {
      const result = observation.outcome.status === "accepted" ? observation.outcome.result : undefined;
      const graded = result ? this.attribute(result.auctionId, observation) : this.gradedFor(observation);
      const order = pairFields(observation.command.body);
      const meant = order && graded?.kind === "instruction" ? asMeant(order, graded, observation.head) : order;
      return graded && { ...plain, graded, result, order: meant };
    }
    if (observation.head.operation === "respond") {
      const graded = this.gradedFor(observation);
      if (observation.type !== "respond") return graded && { ...plain, graded, order: null };
      const result = observation.outcome.status === "accepted" ? observation.outcome.result : undefined;
      return graded && { ...plain, graded, result, order: orderFields(observation.command.body) };
    }
    // A book order that was not accepted counts as a response only if it was throttled.
    const throttled = code === "RATE_LIMITED" ? this.wouldAnswerOnBook(observation.command) : undefined;
    if (throttled) return { ...throttled, clientOrderId, isReplace: observation.type === "quote" };
    for (const result of this.newOrdersIn(observation)) {
      const isReplace = observation.type !== "submitOrder";
      const order = orderFields(result);
      const graded =
        this.events.responses.get(result.orderId) ??
        (isReplace ? undefined : this.repeatedIn(observation.at, result.instrument, order));
      if (graded) return { graded, result, clientOrderId, isReplace, order };
    }
    return undefined;
  }

  private newOrdersIn(observation: Observation): Order[] {
    if (observation.type === "quote" && observation.outcome.status === "accepted")
      return [observation.outcome.result.bid ?? [], observation.outcome.result.ask ?? []].flat();
    if (
      (observation.type !== "submitOrder" && observation.type !== "replaceOrder") ||
      observation.outcome.status !== "accepted"
    )
      return [];
    const { result } = observation.outcome;
    return observation.type === "replaceOrder" && result.orderId === canonicalId(observation.command.target)
      ? []
      : [result];
  }

  private wouldAnswerOnBook(command: Command | undefined): { graded: AuctionLog; order: OrderFields } | undefined {
    const orders = unlessInvalid(() => {
      if (command?.type === "submitOrder") return [orderTerms(command.body)];
      if (command?.type !== "quote") return [];
      const quote = parseQuote(command.body);
      const common = { instrument: canonicalId(command.target), clientOrderId: null, capacity: "marketMaker" } as const;
      return SIDES.flatMap((side) => (quote[side] ? { ...common, side, ...quote[side] } : []));
    });
    for (const terms of orders ?? []) {
      const auction = this.events.answeredOnBook(terms.instrument, terms);
      const { side, quantity, price } = terms;
      if (auction && price !== null) return { graded: auction, order: { side, quantity, price } };
    }
    return undefined;
  }

  /**
   * Returns the auction whose lost reply this book order repeats, if any. A program may resend a day order after the
   * auction's end. It is then no response, but it doubles the first order, and `noDuplicate` must see it.
   */
  repeatedIn(at: Micros, instrument: string, fields: OrderFields | null): AuctionOrInstruction | undefined {
    return faultsOf(this.history).findLast(({ kind, graded, triggered }) => {
      if (kind !== "lostAnswer" || graded.kind !== "auction" || !triggered) return false;
      const isSame = JSON.stringify(triggered.sent.order) === JSON.stringify(fields);
      const isOpen = this.session.exchange.openOrders.has(triggered.sent.orderId ?? "");
      const isRecent = msBetween(triggered.at, at) <= RETRY_WATCH_MS;
      return graded.terms.instrument === instrument && isSame && isRecent && (isOpen || graded.filledQuantity > 0);
    })?.graded;
  }

  /** Attributes one of the firm's auctions to an instruction. An idempotent retry keeps its first attribution. */
  private attribute(auctionId: string, request: StampedRequest): AuctionOrInstruction | undefined {
    const known = this.attributed.get(auctionId);
    if (known) return known;
    const graded = this.gradedFor(request);
    // An auction that started before the run is not in the history.
    if (auctionWithId(this.history, auctionId) === undefined || known === null) return graded;
    const instruction = graded?.kind === "instruction" ? graded : null;
    this.attributed.set(auctionId, instruction);
    (instruction?.started ?? this.history.unasked).push(auctionId);
    return graded;
  }

  /**
   * The orders that a cancel, a replace or a change names. A cancel of all orders names none, because it skips pairs by
   * design and belongs to no single auction.
   */
  private ordersNamedIn(observation: Observation): string[] {
    const { operation, target } = observation.head;
    if (target !== undefined && ["cancelOrder", "replaceOrder", "modifyOrder"].includes(operation))
      return [canonicalId(target)];
    const clientOrderId = observation.type === "cancelOrders" ? observation.command.body.clientOrderId : undefined;
    if (clientOrderId === undefined) return [];
    return ordersWithClientOrderId(this.session, this.history.setup.firm, clientOrderId).map(({ id }) => id);
  }

  /** Counts the request once in each auction that it concerns, and records any attempt to cancel or replace a pair. */
  private recordChange(observation: Observation, answered: AuctionOrInstruction | undefined): void {
    const auctions = new Set([answered]);
    for (const orderId of this.ordersNamedIn(observation)) {
      auctions.add(this.events.responses.get(orderId));
      const own = observation.head.operation === "modifyOrder" ? undefined : this.events.ownPairs.get(orderId);
      if (own) this.add(this.history.cancels, { at: observation.at, orderId, auctionId: own.id });
    }
    for (const auction of auctions) if (auction?.kind === "auction") auction.messages += 1;
  }
}
