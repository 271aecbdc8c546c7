// Decodes a framed message into its fields, and checks them against the dialect's table.
import { present } from "../../engine/assert.js";
import { FIELDS, label, TAG } from "../dialect/fields.js";
import { whole } from "../dialect/formats.js";
import {
  BULK_CANCEL,
  HEADER,
  MESSAGES,
  MESSAGES_BY_TYPE,
  type Member,
  type MessageLayout,
  PARTIES_BY_LAYER,
  TRAILER,
} from "../dialect/messages.js";
import { MessageError, missingTag } from "./message-error.js";
import { printable, SOH, valueIn } from "./wire.js";

/** The fields of a message, or of one entry of a repeating group. */
export class Fields {
  /** The values by tag, in the order in which they were sent. */
  readonly values = new Map<number, string>();
  private readonly groups: [tag: number, entries: Fields[]][] = [];

  get(tag: number): string | undefined {
    return this.values.get(tag);
  }

  /** The value of a tag that the layout requires. Decoding has already checked that it is present. */
  required(tag: number): string {
    return this.values.get(tag) ?? present<string>(undefined, label(tag));
  }

  /** The entries of the repeating group whose NumInGroup field is `tag`. */
  group(tag: number): readonly Fields[] {
    return this.groups.find(([count]) => count === tag)?.[1] ?? [];
  }

  addGroup(tag: number, entries: Fields[]): void {
    this.groups.push([tag, entries]);
  }
}

export interface Message {
  readonly layout: MessageLayout;
  readonly fields: Fields;
  /** The first field that is valid, but asks for a feature that the sandbox lacks. */
  readonly unsupported: { readonly member: Member; readonly value: string } | undefined;
}

/** The tags that a message, or an entry of a repeating group, may have, indexed for look-up. */
interface Scope {
  readonly members: ReadonlyMap<number, Member>;
  readonly required: readonly number[];
  readonly groups: ReadonlyMap<number, Scope & { readonly first: number }>;
}

function scopeOf(all: readonly Member[]): Scope {
  const members = all.filter(({ presence }) => presence !== "exchange");
  return {
    members: new Map(members.map((member) => [member.tag, member])),
    required: members.filter(({ presence }) => presence !== "optional").map(({ tag }) => tag),
    groups: new Map(
      members.flatMap(({ tag, group }) => (group?.[0] ? [[tag, { ...scopeOf(group), first: group[0].tag }]] : [])),
    ),
  };
}

/**
 * MsgSeqNum(34) is ignored on a Sequence Reset in reset mode, so FIX engines write 0 there. This header allows 0 on any
 * Sequence Reset, and leaves the number for the session layer to check.
 */
function headerOf({ type }: MessageLayout): readonly Member[] {
  if (type !== "4") return HEADER;
  const format = whole(0, Number.POSITIVE_INFINITY);
  return HEADER.map((member) => (member.tag === TAG.MsgSeqNum ? { ...member, format } : member));
}

const SCOPES = new Map(
  MESSAGES.map((layout) => [
    layout,
    scopeOf([...headerOf(layout), ...PARTIES_BY_LAYER[layout.layer], ...layout.members, ...TRAILER]),
  ]),
);

/** The NumInGroup tag of the repeating group to which `tag` belongs, if there is one. */
function groupWith(scope: Scope, tag: number): number | undefined {
  for (const [count, group] of scope.groups) {
    const found = group.members.has(tag) ? count : groupWith(group, tag);
    if (found !== undefined) return found;
  }
  return undefined;
}

function misplaced(scope: Scope, layout: MessageLayout, tag: number): MessageError {
  const count = groupWith(scope, tag);
  if (count !== undefined) {
    const detail = `it belongs in the repeating group that follows ${label(count)}, with no other tag among its entries`;
    return new MessageError("groupOrder", tag, (name) => `Put ${name} in group ${count}`, detail);
  }
  const reason = FIELDS.has(tag) ? "notInMessage" : "undefinedTag";
  return new MessageError(reason, tag, (name) => `Remove ${name}`, `a ${layout.name} does not have it`);
}

const ZERO = "0".charCodeAt(0);
const EQUALS = "=".charCodeAt(0);
const MAX_TAG_DIGITS = 9;

/** Reads one message from its first field to its last. It throws a MessageError at the first mistake. */
class Reader {
  unsupported: Message["unsupported"];
  /** The current field. The tag is 0 at the end of the message. */
  private tag = 0;
  private value = "";
  private next = 0;

  constructor(
    private readonly text: string,
    private readonly layout: MessageLayout,
  ) {
    this.advance();
  }

  message(): Fields {
    const scope = present(SCOPES.get(this.layout), "a layout's scope");
    const fields = new Fields();
    while (this.tag !== 0) {
      const member = scope.members.get(this.tag);
      if (member === undefined) throw misplaced(scope, this.layout, this.tag);
      this.take(scope, member, fields);
    }
    for (const tag of scope.required) if (!fields.values.has(tag)) throw missingTag(tag);
    return fields;
  }

  private advance(): void {
    const { text, next: start } = this;
    this.tag = 0;
    if (start === text.length) return;
    let at = start;
    for (let digit = text.charCodeAt(at) - ZERO; digit >= 0 && digit <= 9; digit = text.charCodeAt(++at) - ZERO)
      this.tag = this.tag * 10 + digit;
    if (text.charCodeAt(at) !== EQUALS || this.tag === 0 || text[start] === "0" || at - start > MAX_TAG_DIGITS)
      throw new MessageError(
        "invalidTag",
        undefined,
        () => `Write TAG=VALUE at byte ${start}`,
        "a tag is a number from 1",
      );
    const end = text.indexOf(SOH, at);
    this.value = text.slice(at + 1, end);
    this.next = end + 1;
  }

  private take(scope: Scope, member: Member, fields: Fields): void {
    const { tag, value } = this;
    const { format, supported } = member;
    if (fields.values.has(tag)) throw new MessageError("repeated", tag, (name) => `Send ${name} once`);
    if (value === "") throw new MessageError("empty", tag, (name) => `Give ${name} a value`);
    const isWellFormed = format.isWellFormed(value);
    if (!isWellFormed && printable(value) !== value)
      throw new MessageError("malformed", tag, (name) => `${name} takes printable ASCII`);
    if (!isWellFormed || format.isInRange?.(value) === false)
      throw new MessageError(
        isWellFormed ? "outOfRange" : "malformed",
        tag,
        (name) => `${name} takes ${format.expected}`,
      );
    if (supported && !supported.includes(value)) this.unsupported ??= { member, value };
    fields.values.set(tag, value);
    this.advance();
    const group = member.group && scope.groups.get(tag);
    if (group) fields.addGroup(tag, this.entries(group, tag, Number(value)));
  }

  private entries(group: Scope & { first: number }, countTag: number, count: number): Fields[] {
    const entries: Fields[] = [];
    for (let member = group.members.get(this.tag); member; member = group.members.get(this.tag)) {
      if (this.tag === group.first) entries.push(new Fields());
      const entry = entries.at(-1);
      if (entry === undefined)
        throw new MessageError("groupOrder", group.first, (name) => `Put ${name} first after ${countTag}`);
      this.take(group, member, entry);
    }
    if (groupWith(group, this.tag) !== undefined) throw misplaced(group, this.layout, this.tag);
    if (entries.length !== count) {
      const detail = `each entry begins with ${label(group.first)}, and no other tag may come among them`;
      throw new MessageError("groupOrder", countTag, (name) => `${name} is ${count}, found ${entries.length}`, detail);
    }
    for (const tag of group.required)
      if (!entries.every(({ values }) => values.has(tag)))
        throw missingTag(tag, `each entry of ${label(countTag)} has it`);
    return entries;
  }
}

const THIRD_IS_TYPE = new RegExp(`^[^${SOH}]*${SOH}[^${SOH}]*${SOH}35=`);

function layoutOf(text: string): MessageLayout {
  const type = valueIn(text, TAG.MsgType);
  if (type === undefined) throw missingTag(TAG.MsgType);
  if (!THIRD_IS_TYPE.test(text)) throw new MessageError("outOfOrder", TAG.MsgType, (name) => `Put ${name} third`);
  const has = (tag: number): boolean => valueIn(text, tag) !== undefined;
  if (type === "F" && !has(TAG.OrigClOrdID) && (has(TAG.OrderID) || has(TAG.BulkAction))) return BULK_CANCEL;
  const layout = MESSAGES_BY_TYPE.get(type);
  if (layout && layout.sender !== "exchange") return layout;
  throw new MessageError("msgType", TAG.MsgType, (name) => `${name} takes D s AB As F G AC`, "or a session message's");
}

/** Decodes a firm's message. The framer has already checked its BodyLength(9) and CheckSum(10). */
export function decode(text: string): Message | MessageError {
  try {
    const layout = layoutOf(text);
    const reader = new Reader(text, layout);
    return { layout, fields: reader.message(), unsupported: reader.unsupported };
  } catch (error) {
    if (error instanceof MessageError) return error;
    throw error;
  }
}
