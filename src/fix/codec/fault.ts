// Why a message gets a session-level Reject.
import { label } from "../dialect/fields.js";
import { MAX_TEXT } from "./wire.js";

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

/** Says something of a tag: by its name if that fits in `room` characters, and otherwise by its number. */
export function about(tag: number, say: (name: string) => string, room = MAX_TEXT): string {
  const named = say(label(tag));
  return named.length <= room ? named : say(`tag ${tag}`);
}

export class Fault extends Error {
  /** For Text(58). */
  readonly text: string;

  /** `say` tells the firm what to change in the tag that it is given. `more` is for the log, which has room for it. */
  constructor(
    readonly reason: keyof typeof REJECT_REASON,
    readonly tag: number | undefined,
    say: (name: string) => string,
    more?: string,
  ) {
    super(`${say(tag === undefined ? "" : label(tag))}${more === undefined ? "" : `: ${more}`}.`);
    this.text = tag === undefined ? say("") : about(tag, say);
  }
}

export function missing(tag: number, more?: string): Fault {
  return new Fault("missing", tag, (name) => `Add ${name}`, more);
}
