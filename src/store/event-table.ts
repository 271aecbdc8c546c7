import type { Database, Statement } from "better-sqlite3";
import { assert, present } from "../engine/assert.js";
import { AFTER, COUNT, KEY, type PageQuery } from "./keys.js";
import { type IndexEntry, type IndexSegment, ListIndex, SEGMENT_SPAN } from "./list-index.js";
import { writeStatement } from "./rows.js";

/** The audience of a public event. */
export const EVERYONE = "";

export interface EventRow {
  /** The operator's seq. */
  readonly seq: number;
  /** A firm's id, or `EVERYONE`. */
  readonly audience: string;
  /** For a private event, its firm's seq. For a public one, the same as `publicCount`. */
  readonly audienceSeq: number;
  /** How many public events the session has had, up to and including this event. */
  readonly publicCount: number;
  /** A further list that the event is on: "fill", "alert", or an auction's id. */
  readonly topic: string | null;
  /** JSON, without a seq. */
  readonly body: string;
}

/** An event as one caller sees it. */
export interface NumberedEvent {
  readonly seq: number;
  readonly body: string;
}

/** One row of the table: consecutive events, a line each. */
interface Block {
  /** The operator's seq of its last event. */
  readonly last: number;
  readonly lines: string;
}

const EVENTS_PER_BLOCK = 64;
/** A reader scans this many blocks from an index entry. Stored entries depend on it, so it can never shrink. */
export const BLOCKS_PER_SEGMENT = 8;

/** The JSON that a caller gets. The stored text is not parsed again, so every reader gets the same bytes. */
export function withSeq(seq: number, body: string): string {
  return `{"seq":${seq},${body.slice(1)}`;
}

/** A block's events, or those whose lines start with `prefix`. JSON has no raw tab or line break. */
function eventsIn({ last, lines }: Block, prefix = ""): EventRow[] {
  const events: EventRow[] = [];
  const all = lines.split("\n");
  for (const [index, line] of all.entries()) {
    if (!line.startsWith(prefix)) continue;
    const [audience, topic, audienceSeq, publicCount, body] = line.split("\t");
    assert(audience !== undefined && body !== undefined, "a stored event has all its parts");
    const seq = last - all.length + 1 + index;
    events.push({
      seq,
      audience,
      audienceSeq: Number(audienceSeq),
      publicCount: Number(publicCount),
      topic: topic || null,
      body,
    });
  }
  return events;
}

const insertBlock = writeStatement<[number, number, string]>(`INSERT INTO events VALUES (${KEY}, ?)`);

/** The stored events. In each query a null `firm` is the operator, and `after` is the caller's own seq. */
export class EventTable {
  private readonly blocksAfter: Statement<[Omit<PageQuery, "limit">], Block>;
  private readonly newestBlock: Statement<[Omit<PageQuery, "limit">], Block>;
  private readonly blocksBetween: Statement<[number, number, number, number], Block>;
  private readonly lists: ListIndex;

  constructor(db: Database) {
    const select = `SELECT ${COUNT} AS last, lines FROM events`;
    this.blocksAfter = db.prepare(`${select} WHERE ${AFTER} ORDER BY key`);
    this.newestBlock = db.prepare(`${select} WHERE ${AFTER} ORDER BY key DESC LIMIT 1`);
    this.blocksBetween = db.prepare(
      `${select} WHERE key >= ${KEY} AND key < ${KEY} ORDER BY key LIMIT ${BLOCKS_PER_SEGMENT}`,
    );
    this.lists = new ListIndex(db, "event_lists");
  }

  append(session: number, events: readonly EventRow[], segment: IndexSegment): void {
    for (let start = 0; start < events.length; start += EVENTS_PER_BLOCK) {
      const block = events.slice(start, start + EVENTS_PER_BLOCK);
      const last = present(block.at(-1), "a block's last event").seq;
      const addToIndex = (list: string, seq: number): void => {
        if (segment.addList(list)) this.lists.add(session, list, seq, last);
      };
      segment.extendTo(last);
      const lines: string[] = [];
      for (const { seq, audience, topic, audienceSeq, publicCount, body } of block) {
        lines.push(`${audience}\t${topic ?? ""}\t${audienceSeq}\t${publicCount}\t${body}`);
        addToIndex(audience, audienceSeq);
        if (topic === null) continue;
        addToIndex(`${audience}/${topic}`, audienceSeq);
        addToIndex(`/${topic}`, seq);
      }
      insertBlock(session, last, lines.join("\n"));
    }
  }

  counts(session: number): { total: number; public: number } {
    const block = this.newestBlock.get({ session, after: 0 });
    const last = block && eventsIn(block).at(-1);
    return { total: last?.seq ?? 0, public: last?.publicCount ?? 0 };
  }

  /** How many of a firm's events are its own. */
  ownCount(session: number, firm: string): number {
    const entry = this.lists.last(session, firm);
    if (entry === undefined) return 0;
    const own = this.readSegment(session, entry).flatMap((block) => eventsIn(block, `${firm}\t`));
    const last = present(own.at(-1), "the event that a list entry points to");
    return last.audienceSeq - last.publicCount;
  }

  /** A caller's stream. A firm's is the public events merged with its own. */
  list({ session, after, limit }: PageQuery, firm: string | null): NumberedEvent[] {
    if (firm === null) return this.listAll({ session, after, limit });
    const own = this.readList(session, firm, null, after);
    let nextOwn = own.next().value;
    const ownSeen = nextOwn ? nextOwn.audienceSeq - nextOwn.publicCount - 1 : this.ownCount(session, firm);
    const everyone = this.readList(session, EVERYONE, null, after - ownSeen);
    let nextPublic = everyone.next().value;
    const events: NumberedEvent[] = [];
    while (events.length !== limit) {
      const isOwn = nextOwn !== undefined && (nextPublic === undefined || nextOwn.seq < nextPublic.seq);
      const event = isOwn ? nextOwn : nextPublic;
      if (event === undefined) break;
      events.push({ seq: after + events.length + 1, body: event.body });
      if (isOwn) nextOwn = own.next().value;
      else nextPublic = everyone.next().value;
    }
    return events;
  }

  /** The private events on one topic: "fill", "alert", or an auction's id. */
  listTopic({ session, after, limit }: PageQuery, firm: string | null, topic: string): NumberedEvent[] {
    const events: NumberedEvent[] = [];
    for (const { seq, audienceSeq, body } of this.readList(session, firm, topic, after)) {
      if (events.push({ seq: firm === null ? seq : audienceSeq, body }) === limit) break;
    }
    return events;
  }

  private listAll({ session, after, limit }: PageQuery): NumberedEvent[] {
    const events: NumberedEvent[] = [];
    for (const block of this.blocksAfter.iterate({ session, after })) {
      for (const { seq, body } of eventsIn(block))
        if (seq > after && events.push({ seq, body }) === limit) return events;
    }
    return events;
  }

  private readSegment(session: number, { rowKey }: IndexEntry): Block[] {
    return this.blocksBetween.all(session, rowKey, session, rowKey + SEGMENT_SPAN);
  }

  /** One list's events after its reader's seq `after`. A segment is read only once the caller reaches it. */
  private *readList(
    session: number,
    audience: string | null,
    topic: string | null,
    after: number,
  ): Generator<EventRow, undefined> {
    const list = topic === null ? (audience ?? "") : `${audience ?? ""}/${topic}`;
    let cursor = after;
    for (const entry of this.lists.from(session, list, after + 1)) {
      for (const block of this.readSegment(session, entry)) {
        if (topic !== null && !block.lines.includes(`\t${topic}\t`)) continue;
        for (const event of eventsIn(block, audience === null ? "" : `${audience}\t`)) {
          const seq = audience === null ? event.seq : event.audienceSeq;
          if (seq <= cursor || (topic !== null && event.topic !== topic)) continue;
          cursor = seq;
          yield event;
        }
      }
    }
  }
}
