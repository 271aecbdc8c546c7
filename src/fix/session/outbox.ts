// What a connection still has to write. It holds sequence numbers, not messages: one that is behind reads the store.
import { present } from "../../engine/assert.js";
import { encode, field, SOH, sendingTime, type Timestamp, valueIn } from "../codec/wire.js";
import { TAG } from "../dialect/fields.js";
import { MESSAGES_BY_TYPE } from "../dialect/messages.js";

export interface OutboxPorts {
  readonly senderCompId: string;
  /** The committed message with this number, and some of those that follow it. */
  stored(seq: number): readonly string[];
  /** In milliseconds since 1970. */
  wallTime(): number;
  /** False if the socket is full. `resume` is then called once it has room. */
  write(text: string): boolean;
  /** Has `resume` called in a later turn of the event loop. */
  yield(): void;
  end(): void;
}

/** A resend that is under way, or is to start once message `after` is written. */
interface Resend {
  readonly after: number;
  next: number;
  readonly last: number;
  /** The first of the session messages since the last application message. */
  gapFrom: number | undefined;
}

/** A commit with more messages than this is written from the store, a block at a time. */
const MAX_DIRECT_WRITE = 2048;

const POSS_DUP = field(TAG.PossDupFlag, "Y");

export class Outbox {
  private committed: number;
  private readonly resends: Resend[] = [];
  private endAfter = Number.POSITIVE_INFINITY;
  private isWaiting = false;
  private skipped = 0;

  /** `written` is the last number from before this connection. Those messages go out only if the firm asks. */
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

  /** Passes over a message that is not yet written, for a staged gap. A resend has it. */
  skip(seq: number): void {
    this.skipped = seq;
  }

  /** `texts` are on disk, and are numbered from `first`. */
  deliver(first: number, texts: readonly string[]): void {
    const last = first + texts.length - 1;
    this.committed = Math.max(this.committed, last);
    if (this.isWaiting) return;
    const isNext = first === this.written + 1 && last === this.writableUpTo();
    if (isNext && texts.length > 0 && texts.length <= MAX_DIRECT_WRITE)
      this.isWaiting = !this.ports.write(this.takeNext(texts));
    this.pump();
  }

  /** Later messages follow the resend. False if too many are waiting. */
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

  /** Counts the messages that come next as written, and gives their text. */
  private takeNext(texts: readonly string[]): string {
    const skippedIndex = this.skipped - this.written - 1;
    this.written += texts.length;
    return (skippedIndex < 0 ? texts : texts.toSpliced(skippedIndex, 1)).join("");
  }

  /** Writes one block at most, so that a long resend delays no one else. */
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
      else text += this.gapFill(resend, now) + this.again(stored, type, resend.next, now);
      resend.next += 1;
    }
    if (resend.next <= resend.last) return text;
    this.resends.shift();
    return text + this.gapFill(resend, now);
  }

  /** A Sequence Reset in place of the session messages just passed, if there were any. */
  private gapFill(resend: Resend, now: Timestamp): string {
    const { gapFrom, next } = resend;
    if (gapFrom === undefined) return "";
    resend.gapFrom = undefined;
    const header = POSS_DUP + field(TAG.OrigSendingTime, now.millis);
    const body = field(TAG.NewSeqNo, next) + field(TAG.GapFillFlag, "Y");
    return encode("4", gapFrom, this.ports.senderCompId, now, header + body);
  }

  private again(stored: string, type: string, seq: number, now: Timestamp): string {
    const afterTarget = stored.indexOf(SOH, stored.indexOf(`${SOH}56=`) + 1) + 1;
    const rest = stored.slice(afterTarget, stored.lastIndexOf(`${SOH}10=`) + 1);
    const header = POSS_DUP + field(TAG.OrigSendingTime, valueIn(stored, TAG.SendingTime));
    return encode(type, seq, this.ports.senderCompId, now, header + rest);
  }
}
