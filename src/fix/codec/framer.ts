// Cuts a stream of bytes into messages. How the bytes were split on their way makes no difference to the messages.
import { BEGIN_STRING } from "../dialect/fields.js";
import { SOH } from "./wire.js";

export type Frame =
  | { readonly kind: "message"; readonly text: string }
  /** Bytes that are no message, or one whose length or checksum is wrong. */
  | { readonly kind: "garbled"; readonly why: string }
  | { readonly kind: "oversized" };

const START = Buffer.from("8=FIX");
const WHOLE_START = Buffer.from(`8=${BEGIN_STRING}${SOH}9=`);
const TRAILER = Buffer.from(`${SOH}10=`);
const CHECKSUM_BYTES = "10=000".length + 1;
const HEAD = new RegExp(`^8=[^${SOH}]{3,12}${SOH}9=(\\d{1,20})${SOH}`);
const MAX_HEAD_BYTES = 40;
const LINE_ENDS = /^[\r\n]*$/;

/** What is wrong with bytes that run from a BeginString to a CheckSum, if anything. */
function faultOf(bytes: Buffer, text: string, head: RegExpExecArray | null): string | undefined {
  if (head === null) return "it must begin with BeginString(8) and BodyLength(9)";
  const summed = bytes.length - CHECKSUM_BYTES;
  const length = summed - head[0].length;
  if (Number(head[1]) !== length) return `its BodyLength(9) must be ${length}, not ${head[1]}`;
  let sum = 0;
  for (let index = 0; index < summed; index++) sum += bytes[index] as number;
  const checksum = String(sum % 256).padStart(3, "0");
  return text.endsWith(checksum + SOH) ? undefined : `its CheckSum(10) must be ${checksum}`;
}

/**
 * A message ends at its CheckSum, which no value in this dialect can imitate, and its BodyLength is checked against
 * that. So a length that is too great cannot hold up the messages behind it.
 */
export class Framer {
  private bytes: Buffer = Buffer.alloc(0);
  private offset = 0;
  /** The bytes since the last message that began none. */
  private skipped = 0;

  constructor(private readonly maxBytes: number) {}

  push(chunk: Buffer): void {
    this.bytes = this.offset === this.bytes.length ? chunk : Buffer.concat([this.bytes.subarray(this.offset), chunk]);
    this.offset = 0;
  }

  /** Undefined until more bytes have been pushed. After `oversized`, the stream is of no more use. */
  next(): Frame | undefined {
    const noise = this.skipToStart();
    if (noise) return noise;
    const { bytes, offset, maxBytes } = this;
    const trailer = bytes.indexOf(TRAILER, offset);
    const end = trailer + 1 + CHECKSUM_BYTES;
    const isWhole = trailer >= 0 && end <= bytes.length;
    if ((isWhole ? end : bytes.length) - offset > maxBytes) return { kind: "oversized" };
    const text = bytes.toString("latin1", offset, isWhole ? end : offset + MAX_HEAD_BYTES);
    const head = HEAD.exec(text);
    if (Number(head?.[1]) > maxBytes) return { kind: "oversized" };
    if (!isWhole) return undefined;
    const frame = bytes.subarray(offset, end);
    const why = faultOf(frame, text, head);
    this.skipped = 0;
    if (why === undefined) {
      this.offset = end;
      return { kind: "message", text };
    }
    // A message that was cut short runs into the next one, which is still good. So may a checksum that is too short.
    const restart = frame.lastIndexOf(WHOLE_START);
    if (restart > 0) this.offset += restart;
    else this.offset = text.endsWith(SOH) ? end : trailer + TRAILER.length;
    return { kind: "garbled", why };
  }

  /** Moves to the next BeginString, or to what may be the first bytes of one. */
  private skipToStart(): Frame | undefined {
    const { bytes, offset } = this;
    let start = bytes.indexOf(START, offset);
    if (start < 0) {
      start = Math.max(offset, bytes.length - START.length + 1);
      while (!START.subarray(0, bytes.length - start).equals(bytes.subarray(start))) start += 1;
    }
    if (start === offset) return undefined;
    this.offset = start;
    this.skipped += start - offset;
    if (this.skipped > this.maxBytes) return { kind: "oversized" };
    // People who paste messages end them with a line break.
    if (LINE_ENDS.test(bytes.toString("latin1", offset, start))) return undefined;
    return { kind: "garbled", why: `it must begin with 8=${BEGIN_STRING}` };
  }
}
