// Reads the FIX messages that a history keeps.
import type { Micros } from "../../engine/market/units.js";
import { printable, SOH, valueIn } from "../../fix/codec/wire.js";
import { TAG } from "../../fix/dialect/fields.js";
import type { PillarLog } from "../history.js";
import { countWhile } from "../history-queries.js";

export type KeptMessage = PillarLog["messages"][number];

const AFTER_CHECKSUM = new RegExp(`(?<=${SOH}10=\\d{3}${SOH})`);
const MAX_SEQ_LENGTH = 20;

/** The message's MsgSeqNum(34) as it was sent, which need not be a number. */
export function seqOf(text: string): string {
  return printable(valueIn(text, TAG.MsgSeqNum) ?? "").slice(0, MAX_SEQ_LENGTH);
}

/** Yields each single message from `from` to `to`, inclusive. */
export function* messagesBetween({ messages }: PillarLog, from: Micros, to: Micros): Generator<KeptMessage> {
  for (let index = countWhile(messages, ({ at }) => at < from); ; index++) {
    const entry = messages[index];
    if (entry === undefined || entry.at > to) return;
    for (const text of entry.isOutbound ? entry.text.split(AFTER_CHECKSUM) : [entry.text]) yield { ...entry, text };
  }
}
