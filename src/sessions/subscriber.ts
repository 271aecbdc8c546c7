import type { HeartbeatFrame } from "../contract/events.js";
import { CLOSE_CODES } from "../contract/stream-codes.js";
import { EVERYONE, type EventRow, type SeenEvent, withSeq } from "../store/event-table.js";

const HEARTBEAT_MS = 1000;
/** With this much unsent, a subscriber is fed from the store at its own pace. This bounds the memory that it holds. */
const BACKLOG_BYTES = 256 * 1024;
const REPLAY_PAGE = 200;

/** A subscriber's connection. It closes itself if its reader stops, which only the transport can tell. */
export interface Sink {
  /** Bytes that the system has not taken yet. */
  backlog(): number;
  /** Calls `sent` once the system has taken the last frame. */
  send(frames: readonly string[], sent?: () => void): void;
  close(code: number, reason: string): void;
}

/**
 * One stream. It is either live, and handed each commit's events, or behind, and reading them from the store.
 * Commits are published in the turn in which they happen, so passing from one to the other loses and doubles nothing.
 */
export class Subscriber {
  private mode: "live" | "behind" | "closed" = "behind";
  /** The heartbeat, while live. */
  private timer: NodeJS.Timeout | undefined;

  constructor(
    readonly firm: string | null,
    /** The last seq sent. */
    private seq: number,
    private readonly sink: Sink,
    private readonly readAfter: (seq: number, limit: number) => SeenEvent[],
  ) {}

  start(hello: string): void {
    this.sink.send([hello]);
    this.replay();
  }

  publish(events: readonly EventRow[]): void {
    if (this.mode !== "live") return;
    const frames: string[] = [];
    let room = BACKLOG_BYTES - this.sink.backlog();
    for (const { audience, body } of events) {
      if (audience !== EVERYONE && audience !== this.firm && this.firm !== null) continue;
      frames.push(withSeq(++this.seq, body));
      room -= body.length;
      if (room > 0) continue;
      this.sendThenReplay(frames);
      return;
    }
    if (frames.length === 0) return;
    this.sink.send(frames);
    this.timer?.refresh();
  }

  close(code: number, reason: string): void {
    if (this.mode === "closed") return;
    this.stop();
    this.sink.close(code, reason);
  }

  /** For a connection that is already gone. */
  stop(): void {
    this.mode = "closed";
    clearTimeout(this.timer);
  }

  private replay(): void {
    if (this.mode === "closed") return;
    let page: SeenEvent[];
    try {
      page = this.readAfter(this.seq, REPLAY_PAGE);
    } catch {
      this.close(CLOSE_CODES.tryAgainLater, `The history cannot be read. Resume with after=${this.seq}.`);
      return;
    }
    const frames = page.map(({ seq, body }) => withSeq(seq, body));
    this.seq += page.length;
    if (page.length === REPLAY_PAGE) {
      this.sendThenReplay(frames);
      return;
    }
    this.sink.send(frames);
    this.mode = "live";
    clearTimeout(this.timer);
    this.timer = setInterval(() => this.beat(), HEARTBEAT_MS).unref();
  }

  private sendThenReplay(frames: readonly string[]): void {
    this.mode = "behind";
    clearTimeout(this.timer);
    // One page a turn, so that a long replay holds up no auction.
    this.sink.send(frames, () => setImmediate(() => this.replay()));
  }

  private beat(): void {
    const frame: HeartbeatFrame = { type: "heartbeat", lastSeq: this.seq };
    if (this.sink.backlog() === 0) this.sink.send([JSON.stringify(frame)]);
    else this.sendThenReplay([JSON.stringify(frame)]);
  }
}
