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

interface Position {
  readonly seq: number;
  readonly audienceSeq: number;
  readonly publicCount: number;
}

/** The JSON that a caller gets. The stored text is not parsed again, so every reader gets the same bytes. */
export function withSeq(seq: number, body: string): string {
  return `{"seq":${seq},${body.slice(1)}`;
}

const POSITION = `${COUNT} AS seq, audience_seq AS audienceSeq, public_count AS publicCount`;
const OF_AUDIENCE = "FROM events INDEXED BY events_by_audience WHERE key >> 32 = ? AND audience = ?";

/** The history. In each query a null `firm` is the operator, and a span's `after` is the caller's own seq. */
export class EventTable {
  private readonly insertOne: Statement;
  private readonly all: Statement<[Span], SeenEvent>;
  private readonly newest: Statement<[Span], Position>;
  private readonly ofAudience: Statement<[number, string, number, number], SeenEvent>;
  private readonly lastOfAudience: Statement<[number, string, number], Position>;
  private readonly onTopic: Statement<[Span & { topic: string }], SeenEvent>;
  private readonly ownOnTopic: Statement<[Span & { topic: string; firm: string }], SeenEvent>;

  constructor(db: Database) {
    this.insertOne = db.prepare(`INSERT INTO events VALUES (${KEY}, ?, ?, ?, ?, ?)`);
    this.all = db.prepare(`SELECT ${COUNT} AS seq, body FROM events WHERE ${AFTER} ORDER BY key LIMIT @limit`);
    this.newest = db.prepare(`SELECT ${POSITION} FROM events WHERE ${AFTER} ORDER BY key DESC LIMIT @limit`);
    this.ofAudience = db.prepare(
      `SELECT ${COUNT} AS seq, body ${OF_AUDIENCE} AND audience_seq > ? ORDER BY audience_seq LIMIT ?`,
    );
    this.lastOfAudience = db.prepare(
      `SELECT ${POSITION} ${OF_AUDIENCE} AND audience_seq <= ? ORDER BY audience_seq DESC LIMIT 1`,
    );
    this.onTopic = db.prepare(`SELECT ${COUNT} AS seq, body FROM events INDEXED BY events_by_topic
      WHERE topic = @topic AND ${AFTER} ORDER BY key LIMIT @limit`);
    this.ownOnTopic = db.prepare(`SELECT audience_seq AS seq, body FROM events INDEXED BY own_events_by_topic
      WHERE key >> 32 = @session AND topic = @topic AND audience = @firm AND audience_seq > @after
      ORDER BY audience_seq LIMIT @limit`);
  }

  insert(session: number, { seq, audience, audienceSeq, publicCount, topic, body }: EventRow): void {
    this.insertOne.run(session, seq, audience, audienceSeq, publicCount, topic, body);
  }

  counts(session: number): { total: number; public: number } {
    const last = this.newest.get({ session, after: 0, limit: 1 });
    return { total: last?.seq ?? 0, public: last?.publicCount ?? 0 };
  }

  /** How many of a firm's events, up to its seq `upTo`, are its own. */
  ownCount(session: number, firm: string, upTo = Number.MAX_SAFE_INTEGER): number {
    const last = this.lastOfAudience.get(session, firm, upTo);
    return last ? last.audienceSeq - last.publicCount : 0;
  }

  /** A caller's stream. A firm's is the public events merged with its own. */
  list(span: Span, firm: string | null): SeenEvent[] {
    if (firm === null) return this.all.all(span);
    const { session, after, limit } = span;
    const publicSeen = after - this.ownCount(session, firm, after);
    return this.ofAudience
      .all(session, EVERYONE, publicSeen, limit)
      .concat(this.ofAudience.all(session, firm, after, limit))
      .sort((first, second) => first.seq - second.seq)
      .slice(0, limit)
      .map(({ body }, index) => ({ seq: after + 1 + index, body }));
  }

  /** The private events on one topic: "fill", "alert", or an auction's id. */
  listTopic(span: Span, firm: string | null, topic: string): SeenEvent[] {
    return firm === null ? this.onTopic.all({ ...span, topic }) : this.ownOnTopic.all({ ...span, topic, firm });
  }
}
