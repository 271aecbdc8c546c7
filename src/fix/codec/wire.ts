// Reads and writes FIX's tag=value text. Messages are held as Latin-1 strings, so one character is one byte.
import { formatTime } from "../../contract/format.js";
import { MICROS_PER_MS, type Micros } from "../../engine/market/units.js";
import { BEGIN_STRING, EXCHANGE } from "../dialect/fields.js";

/** Ends every field. */
export const SOH = "\x01";

/** The most characters in a Text(58). */
export const MAX_TEXT_CHARS = 40;

/** Replaces each unprintable character with `?`, so that unchecked text cannot end a field or a stored line. */
export function printable(text: string): string {
  return text.replace(/[^ -~]/g, "?");
}

/**
 * Encodes one field, or nothing if the value is undefined. The value must hold no SOH: it is either the exchange's own,
 * or has passed its tag's format.
 */
export function field(tag: number, value: string | number | undefined): string {
  return value === undefined ? "" : `${tag}=${value}${SOH}`;
}

export function textField(text: string | undefined): string {
  return text === undefined ? "" : field(58, printable(text).slice(0, MAX_TEXT_CHARS));
}

/** Finds the first value of a tag in encoded fields, without validating them. */
export function valueIn(fields: string, tag: number): string | undefined {
  const name = `${tag}=`;
  const start = fields.startsWith(name) ? 0 : fields.indexOf(SOH + name) + 1;
  if (start === 0 && !fields.startsWith(name)) return undefined;
  return fields.slice(start + name.length, fields.indexOf(SOH, start));
}

/** Frames a message: adds BeginString(8), BodyLength(9) and CheckSum(10) to fields that start with MsgType(35). */
export function enclose(fields: string): string {
  const text = `8=${BEGIN_STRING}${SOH}9=${fields.length}${SOH}${fields}`;
  let sum = 0;
  for (let index = 0; index < text.length; index++) sum += text.charCodeAt(index);
  return `${text}10=${String(sum % 256).padStart(3, "0")}${SOH}`;
}

/** One instant in two formats: milliseconds for the standard tags, and nanoseconds for Pillar's 20009 and 20010. */
export interface Timestamp {
  readonly millis: string;
  readonly nanos: string;
}

/**
 * Makes a timestamp formatter. It caches the text of the last second, since most messages share it with the one before.
 */
export function timestamper(): (time: Micros) => Timestamp {
  let second = Number.NaN;
  let secondText = "";
  return (time) => {
    const micros = time % (1000 * MICROS_PER_MS);
    if (time - micros !== second) {
      second = time - micros;
      secondText = formatTime(second).slice(0, 20).replaceAll("-", "").replace("T", "-");
    }
    const fraction = String(micros).padStart(6, "0");
    return { millis: secondText + fraction.slice(0, 3), nanos: `${secondText}${fraction}000` };
  };
}

const wallTimestamp = timestamper();

/** `wallMs` is in milliseconds since 1970. */
export function sendingTime(wallMs: number): Timestamp {
  return wallTimestamp(wallMs * MICROS_PER_MS);
}

/** Encodes a message from the exchange. `fields` holds any further header fields, and then the body. */
export function encode(type: string, seq: number, firm: string, sentAt: Timestamp, fields: string): string {
  return enclose(
    `35=${type}${SOH}34=${seq}${SOH}49=${EXCHANGE}${SOH}52=${sentAt.millis}${SOH}56=${firm}${SOH}${fields}`,
  );
}
