// The outbound queue of one connection. It holds sequence numbers, not messages: a connection that has fallen behind
// reads its messages back from the store.
import { present } from "../../engine/assert.js";
import { encode, field, SOH, sendingTime, type Timestamp, valueIn } from "../codec/wire.js";
import { TAG } from "../dialect/fields.js";
import { MESSAGES_BY_TYPE } from "../dialect/messages.js";

export interface OutboxPorts {
  readonly senderCompId: string;
  /** Reads the committed message with this sequence number, and some of those that follow it. */
  stored(seq: number): readonly string[];
  /** In milliseconds since 1970. */
  wallTime(): number;
  /** Returns false on back-pressure. `resume` is then called once the socket has room. */
  write(text: string): boolean;
  /** Arranges for `resume` to be called in a later turn of the event loop. */
  yield(): void;
  end(): void;
}

/** A resend that is under way, or is to start once message `after` is written. */
interface Resend {
  readonly after: number;
  next: number;
  readonly last: number;
  /** The start of the current run of session-level messages, which one gap fill will replace. */
  gapFrom: number | undefined;
}

/** A commit with more messages than this is written from the store, a block at a time. */
const MAX_DIRECT_WRITE_MESSAGES = 2048;

const POSS_DUP = field(TAG.PossDupFlag, "Y");

export class Outbox {
  private committed: number;
  private readonly resends: Resend[] = [];
  private endAfter = Number.POSITIVE_INFINITY;
  private isWaiting = false;
  private skipped = 0;

  /**
   * `written` starts as the last sequence number from before this connection. The messages up to it are sent only if
   * the firm asks for a resend.
   */
  constructor(
    private written: number,
    private readonly maxResends: number,
    private readonly ports: OutboxPorts,
  ) {
    this.committed = written;
  }

  get lastWritten(): number {
    return this.written;
  }

  /**
   * Leaves out a message that is not yet written, so that a certification can stage a sequence gap. A resend includes
   * it.
   */
  skip(seq: number): void {
    this.skipped = seq;
  }

  /** Takes newly committed messages, whose sequence numbers start at `first`. */
  deliver(first: number, texts: readonly string[]): void {
    const last = first + texts.length - 1;
    this.committed = Math.max(this.committed, last);
    if (this.isWaiting) return;
    const isNext = first === this.written + 1 && last === this.writableUpTo();
    if (isNext && texts.length > 0 && texts.length <= MAX_DIRECT_WRITE_MESSAGES)
      this.isWaiting = !this.ports.write(this.takeNext(texts));
    this.pump();
  }

  /**
   * Queues a resend of `first` to `last`, to start once message `after` is written. Later messages wait behind it.
   * Returns false if too many resends are waiting.
   */
  resend(first: number, last: number, after: number): boolean {
    if (this.resends.length >= this.maxResends) return false;
    this.resends.push({ after, next: first, last, gapFrom: undefined });
    return true;
  }

  /** Ends the connection once this message, and any resend before it, is written. */
  endAfterMessage(seq: number): void {
    this.endAfter = seq;
    this.pump();
  }

  resume(): void {
    this.isWaiting = false;
    this.pump();
  }

  private writableUpTo(): number {
    return Math.min(this.committed, this.endAfter, this.resends[0]?.after ?? this.committed);
  }

  /** Advances `written` past `texts`, and returns them joined, without the skipped message. */
  private takeNext(texts: readonly string[]): string {
    const skippedIndex = this.skipped - this.written - 1;
    this.written += texts.length;
    return (skippedIndex < 0 ? texts : texts.toSpliced(skippedIndex, 1)).join("");
  }

  /** Writes at most one block of stored messages, and then yields, so that a long resend delays no one else. */
  private pump(): void {
    if (this.isWaiting) return;
    const [resend] = this.resends;
    let text: string;
    if (this.written < this.writableUpTo())
      text = this.takeNext(this.ports.stored(this.written + 1).slice(0, this.writableUpTo() - this.written));
    else if (resend && resend.after <= this.written) text = this.nextOfResend(resend);
    else {
      if (this.written >= this.endAfter) this.ports.end();
      return;
    }
    this.isWaiting = true;
    if (this.ports.write(text)) this.ports.yield();
  }

  private nextOfResend(resend: Resend): string {
    const now = sendingTime(this.ports.wallTime());
    let text = "";
    for (const stored of this.ports.stored(resend.next).slice(0, resend.last - resend.next + 1)) {
      const type = present(valueIn(stored, TAG.MsgType), "a stored message's type");
      if (MESSAGES_BY_TYPE.get(type)?.layer === "session") resend.gapFrom ??= resend.next;
      else text += this.gapFill(resend, now) + this.asPossDup(stored, type, resend.next, now);
      resend.next += 1;
    }
    if (resend.next <= resend.last) return text;
    this.resends.shift();
    return text + this.gapFill(resend, now);
  }

  /** Encodes a Sequence Reset with GapFillFlag(123)=Y in place of the session-level messages just passed, if any. */
  private gapFill(resend: Resend, now: Timestamp): string {
    const { gapFrom, next } = resend;
    if (gapFrom === undefined) return "";
    resend.gapFrom = undefined;
    const header = POSS_DUP + field(TAG.OrigSendingTime, now.millis);
    const body = field(TAG.NewSeqNo, next) + field(TAG.GapFillFlag, "Y");
    return encode("4", gapFrom, this.ports.senderCompId, now, header + body);
  }

  /** Encodes a stored message again for a resend, with PossDupFlag(43)=Y and OrigSendingTime(122). */
  private asPossDup(stored: string, type: string, seq: number, now: Timestamp): string {
    const afterTarget = stored.indexOf(SOH, stored.indexOf(`${SOH}56=`) + 1) + 1;
    const rest = stored.slice(afterTarget, stored.lastIndexOf(`${SOH}10=`) + 1);
    const header = POSS_DUP + field(TAG.OrigSendingTime, valueIn(stored, TAG.SendingTime));
    return encode(type, seq, this.ports.senderCompId, now, header + rest);
  }
}
