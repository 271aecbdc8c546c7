// Cuts a stream of bytes into messages. The messages are the same however TCP split the bytes.
import { BEGIN_STRING } from "../dialect/fields.js";
import { SOH } from "./wire.js";

export type Frame =
  | { readonly kind: "message"; readonly text: string }
  /** Bytes that are not a message, or a message whose BodyLength(9) or CheckSum(10) is wrong. */
  | { readonly kind: "garbled"; readonly why: string }
  | { readonly kind: "oversized" };

const START = Buffer.from("8=FIX");
const WHOLE_START = Buffer.from(`8=${BEGIN_STRING}${SOH}9=`);
const TRAILER = Buffer.from(`${SOH}10=`);
const CHECKSUM_BYTES = "10=000".length + 1;
const HEAD = new RegExp(`^8=[^${SOH}]{3,12}${SOH}9=(\\d{1,20})${SOH}`);
const MAX_HEAD_BYTES = 40;
const LINE_ENDS = /^[\r\n]*$/;

/** Checks the bytes from a BeginString(8) to a CheckSum(10), and says what is wrong with their framing, if anything. */
function framingErrorOf(bytes: Buffer, text: string, head: RegExpExecArray | null): string | undefined {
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
 * The framer ends a message at its CheckSum(10), which no value in this dialect can imitate, and only then checks
 * BodyLength(9). So a BodyLength that is too large cannot hold up the messages behind it.
 */
export class Framer {
  private bytes: Buffer = Buffer.alloc(0);
  private offset = 0;
  /** The number of bytes skipped since the last frame, in the search for a BeginString(8). */
  private skipped = 0;

  constructor(private readonly maxBytes: number) {}

  push(chunk: Buffer): void {
    this.bytes = this.offset === this.bytes.length ? chunk : Buffer.concat([this.bytes.subarray(this.offset), chunk]);
    this.offset = 0;
  }

  /** Returns the next frame, or undefined until more bytes are pushed. After `oversized`, the connection must close. */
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
    const why = framingErrorOf(frame, text, head);
    this.skipped = 0;
    if (why === undefined) {
      this.offset = end;
      return { kind: "message", text };
    }
    // A truncated message, or one whose checksum is too short, runs into the next message. Keep that next message.
    const restart = frame.lastIndexOf(WHOLE_START);
    if (restart > 0) this.offset += restart;
    else this.offset = text.endsWith(SOH) ? end : trailer + TRAILER.length;
    return { kind: "garbled", why };
  }

  /** Skips to the next BeginString(8), or to trailing bytes that may be the start of one. */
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
