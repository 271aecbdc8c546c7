import type { Database, Statement } from "better-sqlite3";
import { AFTER, COUNT, KEY, type Span } from "./keys.js";

/** The audience of a public event. */
export const EVERYONE = "";

export interface EventRow {
  /** The operator's seq. */
  readonly seq: number;
  readonly audience: string;
  readonly audienceSeq: number;
  readonly publicCount: number;
  readonly topic: string | null;
  /** JSON, without a seq. */
  readonly body: string;
}

/** An event as one caller sees it. */
export interface SeenEvent {
  readonly seq: number;
  readonly body: string;
}

interface Block {
  /** The operator's seq of its last event. */
  readonly last: number;
  readonly lines: string;
}

const EVENTS_PER_BLOCK = 64;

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
    const [audience = "", topic, audienceSeq, publicCount, body = ""] = line.split("\t");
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

/** The history. In each query a null `firm` is the operator, and a span's `after` is the caller's own seq. */
export class EventTable {
  private readonly insertBlock: Statement;
  private readonly insertEntry: Statement;
  private readonly blocksAfter: Statement<[Omit<Span, "limit">], Block>;
  private readonly newestBlock: Statement<[Omit<Span, "limit">], Block>;
  private readonly nextOfList: Statement<[number, string, number], Block>;
  private readonly newestOfList: Statement<[number, string], Block>;

  constructor(db: Database) {
    this.insertBlock = db.prepare(`INSERT INTO events VALUES (${KEY}, ?)`);
    this.insertEntry = db.prepare("INSERT INTO event_lists VALUES (?, ?, ?, ?)");
    const blocks = `SELECT ${COUNT} AS last, lines FROM events WHERE ${AFTER} ORDER BY key`;
    this.blocksAfter = db.prepare(blocks);
    this.newestBlock = db.prepare(`${blocks} DESC LIMIT 1`);
    const ofList = `SELECT block AS last, lines FROM event_lists CROSS JOIN events ON key = (session << 32 | block)
      WHERE session = ? AND list = ?`;
    this.nextOfList = db.prepare(`${ofList} AND seq > ? ORDER BY seq LIMIT 1`);
    this.newestOfList = db.prepare(`${ofList} ORDER BY seq DESC LIMIT 1`);
  }

  append(session: number, events: readonly EventRow[]): void {
    for (let start = 0; start < events.length; start += EVENTS_PER_BLOCK) {
      const lines: string[] = [];
      const lists = new Map<string, number>();
      let last = 0;
      for (const { seq, audience, topic, audienceSeq, publicCount, body } of events.slice(
        start,
        start + EVENTS_PER_BLOCK,
      )) {
        lines.push(`${audience}\t${topic ?? ""}\t${audienceSeq}\t${publicCount}\t${body}`);
        lists.set(audience, audienceSeq);
        if (topic !== null) lists.set(`${audience}/${topic}`, audienceSeq).set(`/${topic}`, seq);
        last = seq;
      }
      this.insertBlock.run(session, last, lines.join("\n"));
      for (const [list, seq] of lists) this.insertEntry.run(session, list, seq, last);
    }
  }

  counts(session: number): { total: number; public: number } {
    const block = this.newestBlock.get({ session, after: 0 });
    const last = block && eventsIn(block).at(-1);
    return { total: last?.seq ?? 0, public: last?.publicCount ?? 0 };
  }

  /** How many of a firm's events are its own. */
  ownCount(session: number, firm: string): number {
    const block = this.newestOfList.get(session, firm);
    const last = block && eventsIn(block, `${firm}\t`).at(-1);
    return last ? last.audienceSeq - last.publicCount : 0;
  }

  /** A caller's stream. A firm's is the public events merged with its own. */
  list({ session, after, limit }: Span, firm: string | null): SeenEvent[] {
    if (firm === null) return this.listAll({ session, after, limit });
    const own = this.follow(session, firm, null, after);
    let nextOwn = own.next().value;
    const ownSeen = nextOwn ? nextOwn.audienceSeq - nextOwn.publicCount - 1 : this.ownCount(session, firm);
    const everyone = this.follow(session, EVERYONE, null, after - ownSeen);
    let nextPublic = everyone.next().value;
    const seen: SeenEvent[] = [];
    while (seen.length !== limit) {
      const isOwn = nextOwn !== undefined && (nextPublic === undefined || nextOwn.seq < nextPublic.seq);
      const event = isOwn ? nextOwn : nextPublic;
      if (event === undefined) break;
      seen.push({ seq: after + seen.length + 1, body: event.body });
      if (isOwn) nextOwn = own.next().value;
      else nextPublic = everyone.next().value;
    }
    return seen;
  }

  /** The private events on one topic: "fill", "alert", or an auction's id. */
  listTopic({ session, after, limit }: Span, firm: string | null, topic: string): SeenEvent[] {
    const seen: SeenEvent[] = [];
    for (const { seq, audienceSeq, body } of this.follow(session, firm, topic, after)) {
      if (seen.push({ seq: firm === null ? seq : audienceSeq, body }) === limit) break;
    }
    return seen;
  }

  private listAll({ session, after, limit }: Span): SeenEvent[] {
    const seen: SeenEvent[] = [];
    for (const block of this.blocksAfter.iterate({ session, after })) {
      for (const { seq, body } of eventsIn(block)) if (seq > after && seen.push({ seq, body }) === limit) return seen;
    }
    return seen;
  }

  /** One list's events after its reader's seq `after`. A block is read only when its turn comes. */
  private *follow(
    session: number,
    audience: string | null,
    topic: string | null,
    after: number,
  ): Generator<EventRow, undefined> {
    const list = topic === null ? (audience ?? "") : `${audience ?? ""}/${topic}`;
    let cursor = after;
    for (
      let block = this.nextOfList.get(session, list, cursor);
      block;
      block = this.nextOfList.get(session, list, cursor)
    ) {
      for (const event of eventsIn(block, audience === null ? "" : `${audience}\t`)) {
        const seq = audience === null ? event.seq : event.audienceSeq;
        if (seq <= cursor || (topic !== null && event.topic !== topic)) continue;
        cursor = seq;
        yield event;
      }
    }
  }
}
