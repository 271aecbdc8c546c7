// Records in the history the FIX messages that were refused or got a Reject. Most of them never reach the gateway.
import type { Micros } from "../../engine/market/units.js";
import { nameMessage } from "../../fix/codec/describe.js";
import { printable, valueIn } from "../../fix/codec/wire.js";
import { TAG } from "../../fix/dialect/fields.js";
import type { AttemptedOrder, FixRefusal } from "../../gateway/fix-watcher.js";
import type { EventRecorder } from "../event-recorder.js";
import type { AuctionOrInstruction, History, InstructionLog } from "../history.js";
import { auctionWithId } from "../history-queries.js";
import { MAX_DETAIL_LENGTH, type RequestRecorder } from "../request-recorder.js";
import { seqOf } from "./messages.js";

/**
 * The refusal codes that a sound program never gets (see src/fix/orders/reasons.ts). R308, for an auction that has
 * ended, is not among them, because any response can cross an early end.
 */
const MALFORMED = /^R(011|016|020|098|23[3-9]|328)$/;
const MAX_CL_ORD_ID_LENGTH = 20;

export class RefusalRecorder {
  constructor(
    private readonly history: History,
    private readonly requests: RequestRecorder,
    private readonly events: EventRecorder,
  ) {}

  /** Records a message that got a session-level Reject. */
  rejected(text: string, detail: string, at: Micros): void {
    this.history.requests += 1;
    // A response that names its auction shows that the RFR was seen, whatever else is wrong with it.
    const auction = /^0*(\d+)$/.exec(valueIn(text, TAG.AuctionID) ?? "");
    if (auction) {
      const clOrdId = printable(valueIn(text, TAG.ClOrdID) ?? "").slice(0, MAX_CL_ORD_ID_LENGTH);
      this.addAttempt({ kind: "gtx", clOrdId, auctionId: `A${auction[1]}`, terms: undefined }, at, "35=3");
    }
    this.addMalformed(text, at, `Reject (35=3). ${detail}`, undefined);
  }

  /** Records a refused message. Returns true if the gateway never saw it, so the run has yet to count it. */
  refused({ origin, at, code, detail, attempt }: FixRefusal): boolean {
    const { observed } = this.requests;
    const isByDoor = !observed.has(origin);
    const graded = isByDoor ? attempt && this.addAttempt(attempt, at, code) : observed.get(origin);
    if (isByDoor) this.history.requests += 1;
    if (isByDoor && attempt === undefined) this.addChange(origin.text, at);
    if (MALFORMED.test(code)) this.addMalformed(origin.text, at, `${code}. ${detail}`, graded);
    return isByDoor;
  }

  private addMalformed(text: string, at: Micros, detail: string, graded: AuctionOrInstruction | undefined): void {
    this.requests.add(this.history.malformed, {
      route: nameMessage(text),
      detail: printable(detail).slice(0, MAX_DETAIL_LENGTH),
      subjectId: graded?.id ?? null,
      fix: { at, seq: seqOf(text) },
    });
  }

  /** Records an order that never reached the gateway. It can still be late, a duplicate or one try too many. */
  private addAttempt(attempt: AttemptedOrder, at: Micros, code: string): AuctionOrInstruction | undefined {
    const { clOrdId, terms } = attempt;
    const fields = terms ? { side: terms.side, quantity: terms.quantity, price: terms.price } : null;
    const graded = this.gradedFor(attempt, at);
    if (graded === undefined) return undefined;
    if (graded.kind === "auction") graded.messages += 1;
    const order = fields && graded.kind === "instruction" ? { ...graded.order, ...fields } : fields;
    const ids = { clientOrderId: clOrdId, orderId: null, auctionId: null };
    this.requests.addSent(graded, { at, status: "rejected", code, isReplace: false, isByFix: true, order, ...ids });
    return graded;
  }

  /** Records a cancel or a replace of a CUBE or Contra Order, even one that came too late or named the wrong side. */
  private addChange(text: string, at: Micros): void {
    const orderId = this.events.pairOrderIds.get(valueIn(text, TAG.OrigClOrdID) ?? "") ?? "";
    const auction = this.events.ownPairs.get(orderId);
    if (auction) this.requests.add(this.history.cancels, { at, orderId, auctionId: auction.id });
  }

  private gradedFor({ kind, auctionId, terms }: AttemptedOrder, at: Micros): AuctionOrInstruction | undefined {
    if (kind === "gtx" && auctionId) return auctionWithId(this.history, auctionId);
    if (terms === undefined) return undefined;
    const { instrument, side, quantity, price } = terms;
    if (kind === "gtx") return this.events.latestAuctions.get(instrument);
    if (kind === "order") return this.requests.repeatedIn(at, instrument, { side, quantity, price });
    const isSame = ({ order }: InstructionLog): boolean =>
      order.side === side && order.quantity === quantity && order.price === price;
    return this.requests.instructionIn(instrument, isSame);
  }
}
