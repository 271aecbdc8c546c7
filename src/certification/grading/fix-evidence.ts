// The FIX entries of a failure's timeline: the staged fault, and the relevant messages.
import { plural } from "../../common/plural.js";
import type { Micros } from "../../engine/market/units.js";
import { inWords } from "../../fix/codec/describe.js";
import { valueIn } from "../../fix/codec/wire.js";
import { TAG } from "../../fix/dialect/fields.js";
import { MESSAGES_BY_TYPE } from "../../fix/dialect/messages.js";
import { toMicros } from "../../sessions/clock.js";
import { ALLOWED_MS } from "../allowances.js";
import type {
  AuctionOrInstruction,
  FixPrompt,
  History,
  MalformedRequest,
  PillarLog,
  TriggeredFault,
} from "../history.js";
import { faultOf } from "../history-queries.js";
import { type KeptMessage, messagesBetween, seqOf } from "../pillar/messages.js";
import type { TimelineEntry } from "./finding.js";

/** The most messages in one timeline, and the most characters shown of each. */
const MAX_MESSAGES = 20;
const MAX_MESSAGE_CHARS = 1500;
/** The exchange replies to a message only after a commit, so a timeline looks this far past its last entry. */
const REPLY_WITHIN_MS = 250;
/** The tags that tie the messages about one order together. */
const ID_TAGS = [TAG.ClOrdID, TAG.OrigClOrdID, TAG.CrossID];

export function missedInWords({ first, last }: NonNullable<FixPrompt["missed"]>): string {
  return first === last ? `message ${first}` : `messages ${first} to ${last}`;
}

export function fixFaultEntries({ kind, triggered, backAt, prompt }: TriggeredFault): TimelineEntry[] {
  const missed = prompt?.missed && missedInWords(prompt.missed);
  const happened: [Micros | null | undefined, string | false | undefined][] = [
    [triggered.at, kind === "outage" && "The connection is dropped, with no Logout"],
    [triggered.endsAt, kind === "outage" && "The exchange takes a Logon again"],
    [triggered.at, kind === "lostAnswer" && "The connection is dropped, before the report"],
    [triggered.at, kind === "gap" && `The exchange skips ${missed}`],
    [backAt, "The firm is logged on again"],
    [prompt?.seenAt, missed ? `The firm can see that it lacks ${missed}` : "The Test Request is sent"],
    [prompt?.answeredAt, missed ? "The firm has asked for all that it lacks" : "The firm answers it"],
  ];
  return happened.flatMap(([at, text]) => (typeof at === "number" && text ? { at, kind: "fault", text } : []));
}

function entriesOf(
  { isFull, messages: kept }: PillarLog,
  messages: readonly KeptMessage[],
  until: Micros,
): TimelineEntry[] {
  const entries = messages.slice(0, MAX_MESSAGES).map(({ at, isOutbound, text }): TimelineEntry => {
    const words = inWords(text);
    const shown = words.length > MAX_MESSAGE_CHARS ? `${words.slice(0, MAX_MESSAGE_CHARS)}…` : words;
    return { at, kind: "fix", text: `${isOutbound ? "To" : "From"} the firm: ${shown}` };
  });
  const more = messages[MAX_MESSAGES];
  if (more)
    entries.push({ at: more.at, kind: "fix", text: `${plural(messages.length - MAX_MESSAGES, "more message")}` });
  if (isFull && (kept.at(-1)?.at ?? 0) < until)
    entries.push({ at: until, kind: "fix", text: "The run's FIX messages had passed their limit, and were not kept" });
  return entries;
}

/**
 * Entries for the messages about the orders of this auction or instruction, and for the session-level messages of that
 * period. `timeline` has its other entries, which set the period.
 */
export function messagesAbout(
  history: History,
  graded: AuctionOrInstruction,
  timeline: readonly TimelineEntry[],
): TimelineEntry[] {
  const { pillar } = history;
  if (pillar === undefined) return [];
  const fault = graded.fault ?? faultOf(history, graded.hiddenBy);
  const isUnresolved = fault?.prompt ? fault.prompt.answeredAt === null : fault?.backAt === null;
  const waitedMs = isUnresolved ? (fault?.prompt ? ALLOWED_MS.replyToPrompt : ALLOWED_MS.reconnect) : REPLY_WITHIN_MS;
  const until = Math.max(...timeline.map(({ at }) => at)) + toMicros(waitedMs);
  const ids = new Set<string | null | undefined>(graded.sent.map(({ clientOrderId }) => clientOrderId));
  const isAbout = ({ text }: KeptMessage): boolean => {
    const type = valueIn(text, TAG.MsgType) ?? "";
    if (MESSAGES_BY_TYPE.get(type)?.layer === "session") return fault !== null || type !== "0";
    const own = ID_TAGS.flatMap((tag) => valueIn(text, tag) ?? []);
    if (!own.some((id) => ids.has(id)) && `A${valueIn(text, TAG.AuctionID)}` !== graded.id) return false;
    for (const id of own) ids.add(id);
    return true;
  };
  return entriesOf(pillar, [...messagesBetween(pillar, graded.at, until)].filter(isAbout), until);
}

/** Entries for a message that was refused or got a Reject, and for the exchange's rejection of it. */
export function messagesAround(
  { pillar }: History,
  { at, seq }: NonNullable<MalformedRequest["fix"]>,
): TimelineEntry[] {
  if (pillar === undefined) return [];
  const [from, until] = [at - toMicros(REPLY_WITHIN_MS), at + toMicros(REPLY_WITHIN_MS)];
  const near = [...messagesBetween(pillar, from, until)];
  const sent = near.find(({ isOutbound, text }) => !isOutbound && seqOf(text) === seq);
  if (sent === undefined) return entriesOf(pillar, [], until);
  const clOrdId = valueIn(sent.text, TAG.ClOrdID);
  const isRejection = ({ isOutbound, text }: KeptMessage): boolean => {
    if (!isOutbound) return false;
    if (valueIn(text, TAG.MsgType) === "3") return valueIn(text, TAG.RefSeqNum) === seq || !/^[1-9]\d*$/.test(seq);
    return valueIn(text, TAG.OrdStatus) === "8" && valueIn(text, TAG.ClOrdID) === clOrdId;
  };
  return entriesOf(pillar, [sent, ...near.slice(near.indexOf(sent)).filter(isRejection).slice(0, 1)], until);
}
