import { YieldQueue } from "../common/pacer.js";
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
  /** Stops whatever the transport sends of its own accord, such as pings and pongs. */
  silence?(): void;
}

/** Whose stream it is. A null `firm` is the operator. */
export interface Subscription {
  readonly firm: string | null;
  readonly cancelsOnDisconnect: boolean;
}

/** What a subscriber needs of its session. */
export interface EventSource {
  readAfter(seq: number, limit: number): SeenEvent[];
  logError(error: unknown): void;
}

/**
 * One stream. It is either live, and handed each commit's events, or behind, and reading them from the store.
 * A commit whose numbers do not follow the last one sent is read from the store too, so nothing is lost or doubled.
 */
export class Subscriber implements Subscription {
  readonly firm: string | null;
  readonly cancelsOnDisconnect: boolean;
  private mode: "live" | "behind" | "silent" | "closed" = "behind";
  /** The heartbeat, while live. */
  private timer: NodeJS.Timeout | undefined;
  /** Not the server's queue: a stream that shared its turns with all other long work might never catch up. */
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

  /** `seqBefore` is the number that `events` follow in this stream. */
  publish(events: readonly EventRow[], seqBefore: number): void {
    if (this.mode === "live") this.closeOnError(() => (seqBefore === this.seq ? this.sendLive(events) : this.replay()));
  }

  close(code: number, reason: string): void {
    if (this.mode === "closed") return;
    this.stop();
    this.sink.close(code, reason);
  }

  /** Leaves the connection open with nothing on it, as a broken network would. Only closing can follow. */
  silence(): void {
    if (this.mode === "closed") return;
    this.mode = "silent";
    clearTimeout(this.timer);
    this.sink.silence?.();
  }

  /** For a connection that is already gone. */
  stop(): void {
    this.mode = "closed";
    clearTimeout(this.timer);
  }

  /** An error ends this stream and nothing else. Its reader loses no event, since it can resume. */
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

  private replay(): void {
    if (this.mode === "closed" || this.mode === "silent") return;
    const page = this.source.readAfter(this.seq, REPLAY_PAGE);
    const frames = page.map(({ seq, body }) => withSeq(seq, body));
    this.seq += page.length;
    if (page.length === REPLAY_PAGE) {
      this.sendThenReplay(frames);
      return;
    }
    this.sink.send(frames);
    this.mode = "live";
    clearTimeout(this.timer);
    this.timer = setInterval(() => this.closeOnError(() => this.beat()), HEARTBEAT_MS).unref();
  }

  private sendThenReplay(frames: readonly string[]): void {
    this.mode = "behind";
    clearTimeout(this.timer);
    // One page for each turn of the event loop, so that a long replay holds up no auction.
    this.sink.send(frames, () => void this.yields.next().then(() => this.closeOnError(() => this.replay())));
  }

  private beat(): void {
    const frame: HeartbeatFrame = { type: "heartbeat", lastSeq: this.seq };
    if (this.sink.backlog() === 0) this.sink.send([JSON.stringify(frame)]);
    else this.sendThenReplay([JSON.stringify(frame)]);
  }
}
