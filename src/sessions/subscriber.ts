import { YieldQueue } from "../common/pacer.js";
import type { HeartbeatFrame } from "../contract/events.js";
import { CLOSE_CODES } from "../contract/stream-codes.js";
import { EVERYONE, type EventRow, type NumberedEvent, withSeq } from "../store/event-table.js";

const HEARTBEAT_MS = 1000;
/**
 * Back-pressure: with this much unsent, a subscriber stops taking live events and reads from the store at its own pace.
 * This bounds the memory that it holds.
 */
const MAX_BACKLOG_BYTES = 256 * 1024;
const REPLAY_PAGE_EVENTS = 200;

/** A subscriber's connection. It must close itself if the client stops reading, since only the transport can tell. */
export interface Sink {
  /** The bytes that the operating system has not taken yet. */
  backlog(): number;
  /** Calls `sent` once the operating system has taken the last frame. */
  send(frames: readonly string[], sent?: () => void): void;
  close(code: number, reason: string): void;
  /** Stops whatever the transport sends of its own accord, such as pings and pongs. */
  silence?(): void;
}

/** A stream's owner and options. A null `firm` is the operator. */
export interface Subscription {
  readonly firm: string | null;
  readonly cancelsOnDisconnect: boolean;
}

/** The part of its session that a subscriber uses. */
export interface EventSource {
  readAfter(seq: number, limit: number): NumberedEvent[];
  logError(error: unknown): void;
}

/**
 * One event stream. While it is `live` it is handed each commit's events; while it is `behind` it reads them from the
 * store. If a commit's numbers do not follow the last one sent, it reads the store too, so no event is lost or
 * repeated.
 */
export class Subscriber implements Subscription {
  readonly firm: string | null;
  readonly cancelsOnDisconnect: boolean;
  private mode: "live" | "behind" | "silent" | "closed" = "behind";
  /** The heartbeat, while live. */
  private timer: NodeJS.Timeout | undefined;
  /** The stream's own queue. If it shared the server's with all other long work, it might never catch up. */
  private readonly yields = new YieldQueue();

  constructor(
    subscription: Subscription,
    /** The last seq sent. */
    private seq: number,
    private readonly sink: Sink,
    private readonly source: EventSource,
  ) {
    this.firm = subscription.firm;
    this.cancelsOnDisconnect = subscription.cancelsOnDisconnect;
  }

  start(hello: string): void {
    this.closeOnError(() => {
      this.sink.send([hello]);
      this.replay();
    });
  }

  /** `seqBefore` is this stream's last seq before `events`. */
  publish(events: readonly EventRow[], seqBefore: number): void {
    if (this.mode === "live") this.closeOnError(() => (seqBefore === this.seq ? this.sendLive(events) : this.replay()));
  }

  close(code: number, reason: string): void {
    if (this.mode === "closed") return;
    this.stop();
    this.sink.close(code, reason);
  }

  /** Leaves the connection open but sends nothing more, as a broken network would. After this it can only be closed. */
  silence(): void {
    if (this.mode === "closed") return;
    this.mode = "silent";
    clearTimeout(this.timer);
    this.sink.silence?.();
  }

  /** Stops a subscriber whose connection has already closed. */
  stop(): void {
    this.mode = "closed";
    clearTimeout(this.timer);
  }

  /** An error closes this stream and nothing else. The client loses no event, since it can resume. */
  private closeOnError(act: () => void): void {
    try {
      act();
    } catch (error) {
      this.source.logError(error);
      this.close(CLOSE_CODES.tryAgainLater, "The stream failed. Resume with after= the last seq that you handled.");
    }
  }

  private sendLive(events: readonly EventRow[]): void {
    const frames: string[] = [];
    let room = MAX_BACKLOG_BYTES - this.sink.backlog();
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

  private replay(): void {
    if (this.mode === "closed" || this.mode === "silent") return;
    const page = this.source.readAfter(this.seq, REPLAY_PAGE_EVENTS);
    const frames = page.map(({ seq, body }) => withSeq(seq, body));
    this.seq += page.length;
    if (page.length === REPLAY_PAGE_EVENTS) {
      this.sendThenReplay(frames);
      return;
    }
    this.sink.send(frames);
    this.mode = "live";
    clearTimeout(this.timer);
    this.timer = setInterval(() => this.closeOnError(() => this.sendHeartbeat()), HEARTBEAT_MS).unref();
  }

  private sendThenReplay(frames: readonly string[]): void {
    this.mode = "behind";
    clearTimeout(this.timer);
    // One page for each turn of the event loop, so that a long replay holds up no auction.
    this.sink.send(frames, () => void this.yields.next().then(() => this.closeOnError(() => this.replay())));
  }

  private sendHeartbeat(): void {
    const frame: HeartbeatFrame = { type: "heartbeat", lastSeq: this.seq };
    if (this.sink.backlog() === 0) this.sink.send([JSON.stringify(frame)]);
    else this.sendThenReplay([JSON.stringify(frame)]);
  }
}
