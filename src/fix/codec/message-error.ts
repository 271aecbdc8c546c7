// A mistake in a firm's message. It gets a session-level Reject (35=3), or a Logout if the message was the opening
// Logon.
import { label } from "../dialect/fields.js";
import { MAX_TEXT_CHARS } from "./wire.js";

/** The values of SessionRejectReason(373). */
export const REJECT_REASON = {
  invalidTag: 0,
  missing: 1,
  notInMessage: 2,
  undefinedTag: 3,
  empty: 4,
  outOfRange: 5,
  malformed: 6,
  compId: 9,
  msgType: 11,
  repeated: 13,
  outOfOrder: 14,
  groupOrder: 15,
  other: 99,
} as const;

/**
 * Words some advice about a tag. It uses the tag's name if the result fits in `room` characters, and otherwise its
 * number.
 */
export function textAbout(tag: number, advise: (name: string) => string, room = MAX_TEXT_CHARS): string {
  const named = advise(label(tag));
  return named.length <= room ? named : advise(`tag ${tag}`);
}

export class MessageError extends Error {
  /** The short form of the error, for Text(58). */
  readonly text: string;

  /**
   * `advise` is given the tag's name, and tells the firm what to change. `detail` is too long for Text(58), and is
   * added only to the error's `message`.
   */
  constructor(
    readonly reason: keyof typeof REJECT_REASON,
    readonly tag: number | undefined,
    advise: (name: string) => string,
    detail?: string,
  ) {
    super(`${advise(tag === undefined ? "" : label(tag))}${detail === undefined ? "" : `: ${detail}`}.`);
    this.text = tag === undefined ? advise("") : textAbout(tag, advise);
  }
}

export function missingTag(tag: number, detail?: string): MessageError {
  return new MessageError("missing", tag, (name) => `Add ${name}`, detail);
}
