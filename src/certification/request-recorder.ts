// Writes the firm's requests into the history, as the gateway saw them.
import type { PairRequest, ResponseRequest } from "../contract/auctions.js";
import { canonicalId, parsePrice } from "../contract/parse.js";
import { Problem } from "../contract/problem.js";
import { present } from "../engine/assert.js";
import { pairTerms } from "../gateway/order-terms.js";
import { whyNot } from "../gateway/outcome.js";
import type { Observation, StampedRequest } from "../gateway/watcher.js";
import { ordersWithClientOrderId } from "../sessions/lookups.js";
import type { Session } from "../sessions/session.js";
import {
  type ClientOrder,
  differences,
  type History,
  type InstructionLog,
  type OrderFields,
  type Sent,
  type Subject,
} from "./history.js";

const MAX_DETAIL_LENGTH = 300;

/** A price that passed the schema can still be rejected, which the outcome then says. */
function unlessInvalid<Fields>(read: () => Fields): Fields | null {
  try {
    return read();
  } catch (error) {
    if (error instanceof Problem) return null;
    throw error;
  }
}

function responseFields({ side, quantity, price }: ResponseRequest): OrderFields | null {
  return unlessInvalid(() => ({ side, quantity, price: parsePrice(price, "/price") }));
}

function pairFields(body: PairRequest): ClientOrder | null {
  return unlessInvalid(() => {
    const { instrument, side, quantity, price, capacity, allOrNone, customerNotified } = pairTerms(body);
    return { instrument, side, quantity, price, capacity, allOrNone, customerNotified };
  });
}

/** The order in a response, a pair or an accepted replace, and the ids that it was sent under and was given. */
function orderIn(seen: Observation): Pick<Sent, "order" | "clientOrderId" | "orderId" | "auctionId"> {
  if (seen.type !== "respond" && seen.type !== "startAuction" && seen.type !== "replaceOrder")
    return { order: null, clientOrderId: null, orderId: null, auctionId: null };
  const result = seen.outcome.status === "accepted" ? seen.outcome.result : undefined;
  const ids = {
    clientOrderId: seen.command.body.clientOrderId ?? null,
    orderId: result?.orderId ?? null,
    auctionId: result?.auctionId ?? null,
  };
  if (seen.type === "startAuction") return { ...ids, order: pairFields(seen.command.body) };
  if (seen.type === "respond") return { ...ids, order: responseFields(seen.command.body) };
  if (seen.outcome.status !== "accepted") return { ...ids, order: null };
  const { side, quantity, price } = seen.outcome.result;
  return { ...ids, order: responseFields({ side, quantity, price: present(price, "a GTX order's price") }) };
}

export class RequestRecorder {
  /** The firm's auctions that are already put down to an instruction, or to none. */
  private readonly attributed = new Map<string, InstructionLog | null>();

  constructor(
    private readonly session: Session,
    private readonly history: History,
  ) {}

  /** The auction that a response is for, or the instruction that a pair is for. */
  subjectOf({ head, command }: StampedRequest): Subject | undefined {
    if (head.operation === "respond") return this.history.auctions.get(canonicalId(head.target ?? ""));
    const order = command?.type === "startAuction" ? pairFields(command.body) : null;
    if (order === null) return undefined;
    const candidates = this.history.instructions.filter((one) => one.order.instrument === order.instrument);
    const exact = candidates.filter((one) => differences(one.order, order).length === 0);
    return exact.find((one) => !one.ineligible && one.started.length === 0) ?? exact.at(-1) ?? candidates.at(-1);
  }

  /** Records a request with its outcome. Gives what it answered, if it was a response or a pair for something. */
  record(seen: Observation): { subject: Subject; sent: Sent } | undefined {
    const { head, at, outcome } = seen;
    const failure = outcome.status === "accepted" ? undefined : whyNot(outcome);
    const subject = failure?.code === "NOT_FOUND" ? undefined : this.answeredBy(seen);
    if (failure?.code === "INVALID_REQUEST") {
      const detail = failure.detail.slice(0, MAX_DETAIL_LENGTH);
      this.history.malformed.push({ route: head.label, detail, subject: subject ?? null });
    }
    for (const orderId of this.namedToCancel(seen)) this.recordCancel(seen, orderId);
    if (subject === undefined) return undefined;
    const isReplace = seen.type === "replaceOrder";
    const sent = { at, status: outcome.status, code: failure?.code ?? null, isReplace, ...orderIn(seen) };
    // A rejection is told before the commit, and so can overtake a request that arrived earlier.
    const list: Sent[] = subject.sent;
    list.splice(list.findLastIndex((earlier) => earlier.at <= at) + 1, 0, sent);
    return { subject, sent };
  }

  private answeredBy(seen: Observation): Subject | undefined {
    if (seen.outcome.status !== "accepted") return this.subjectOf(seen);
    if (seen.type === "startAuction" && seen.outcome.status === "accepted")
      return this.attribute(seen.outcome.result.auctionId, seen);
    if (seen.type !== "replaceOrder" || seen.outcome.status !== "accepted") return this.subjectOf(seen);
    // The GTX order that takes another's place is a response of its own.
    const { kind, orderId, auctionId } = seen.outcome.result;
    const isNew = kind === "gtx" && orderId !== canonicalId(seen.command.target);
    return isNew ? this.history.auctions.get(present(auctionId, "a GTX order's auction")) : undefined;
  }

  /** A pair that is sent again under its clientOrderId belongs where it did the first time. */
  private attribute(auctionId: string, request: StampedRequest): Subject | undefined {
    const known = this.attributed.get(auctionId);
    if (known) return known;
    const subject = this.subjectOf(request);
    // An auction from before the run is not in its history.
    const auction = this.history.auctions.get(auctionId);
    if (auction === undefined || known === null) return subject;
    const instruction = subject?.kind === "instruction" ? subject : null;
    this.attributed.set(auctionId, instruction);
    (instruction?.started ?? this.history.unasked).push(auction);
    return subject;
  }

  /** Cancelling all orders names none: it passes over pairs by design. */
  private namedToCancel(seen: Observation): string[] {
    const { operation, target } = seen.head;
    if (target !== undefined && (operation === "cancelOrder" || operation === "replaceOrder"))
      return [canonicalId(target)];
    const clientOrderId = seen.type === "cancelOrders" ? seen.command.body.clientOrderId : undefined;
    if (clientOrderId === undefined) return [];
    return ordersWithClientOrderId(this.session, this.history.firm, clientOrderId).map(({ id }) => id);
  }

  private recordCancel({ at }: Observation, orderId: string): void {
    const auction = this.history.ownPairs.get(orderId);
    if (auction) this.history.cancels.push({ at, orderId, auction });
  }
}
