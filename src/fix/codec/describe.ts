// Renders FIX messages for people to read.
import type { FixField } from "../../contract/fix.js";
import { FIELDS, TAG } from "../dialect/fields.js";
import { MESSAGES_BY_TYPE } from "../dialect/messages.js";
import { printable, SOH, valueIn } from "./wire.js";

const IS_PRINTABLE = new RegExp(`^[ -~${SOH}]*$`);
const PASSWORD = new RegExp(`(?<=${SOH}0*554=)[^${SOH}]*`, "g");

/** Makes a firm's message safe to store: masks Password(554), and puts `?` for each byte that is not printable. */
export function redact(text: string): string {
  const shown = IS_PRINTABLE.test(text) ? text : text.split(SOH).map(printable).join(SOH);
  return shown.includes("554=") ? shown.replace(PASSWORD, "***") : shown;
}

/**
 * Lists each field with its tag's name and its value's meaning, where the dialect has them. The message need not be
 * valid.
 */
export function nameFields(text: string): FixField[] {
  return text
    .split(SOH)
    .slice(0, -1)
    .map((sent) => {
      const [, digits, value = sent] = /^([1-9]\d{0,8})=(.*)$/.exec(sent) ?? [];
      const tag = digits === undefined ? null : Number(digits);
      const known = tag === null ? undefined : FIELDS.get(tag);
      const meaning = tag === TAG.MsgType ? MESSAGES_BY_TYPE.get(value)?.name : known?.format.values?.get(value);
      return { tag, name: known?.name ?? null, value, meaning: meaning ?? null };
    });
}

/** Names a message's type, for use as the subject of a sentence: `NewOrderSingle (35=D)`. */
export function nameMessage(text: string): string {
  const type = printable(valueIn(text, TAG.MsgType) ?? "").slice(0, 3);
  return `${MESSAGES_BY_TYPE.get(type)?.name ?? "A message"} (35=${type})`;
}

/** The tags that `inWords` leaves out: the framing tags, and MsgType(35), which the message's name already gives. */
const ENVELOPE: readonly (number | null)[] = [TAG.BeginString, TAG.BodyLength, TAG.MsgType, TAG.CheckSum];

/** Renders a message on one line: `Heartbeat (35=0): MsgSeqNum(34)=7 | …`. Redact a firm's message first. */
export function inWords(text: string): string {
  const fields = nameFields(text)
    .filter(({ tag }) => !ENVELOPE.includes(tag))
    .map(({ tag, name, value }) => (tag === null ? value : `${name ? `${name}(${tag})` : tag}=${value}`));
  return `${nameMessage(text)}: ${fields.join(" | ")}`;
}
