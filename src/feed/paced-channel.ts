import type { Channel, Outgoing } from "./channel.js";
import { sizeOf } from "./encode.js";
import { MAX_PACKET_BYTES } from "./layouts.js";

/** Linux's default socket buffer holds about 90 full packets, so at this pace a reader may pause for 130 ms. */
const PACKETS_PER_SECOND = 650;
/** The most packets sent in one burst: at the start, or to make up for a timer that was late. */
const MAX_BURST_PACKETS = 16;
const TICK_MS = 5;

/**
 * A channel that sends its start of day at a steady pace, and from then on each live message at once.
 *
 * Live messages wait behind the start of day, but each adds its own size to the bytes that may be sent. So the queue
 * never grows beyond the size of the start of day, and takes the same time to empty however busy the session is.
 */
export class PacedChannel {
  /** The messages still to send. Undefined once the channel has caught up. */
  private queue: Iterator<Outgoing> | undefined;
  private waiting: Outgoing[] = [];
  /** The bytes that may be sent now. */
  private credit = MAX_BURST_PACKETS * MAX_PACKET_BYTES;
  private creditedAt = performance.now();
  private readonly timer = setInterval(() => this.tick(), TICK_MS).unref();

  /** Nothing is sent until the first `flush` or tick of the timer. */
  constructor(
    private readonly channel: Channel,
    startOfDay: Iterable<Outgoing>,
    private readonly caughtUp: () => void,
  ) {
    this.queue = this.inOrder(startOfDay);
  }

  add(outgoing: Outgoing): void {
    if (this.queue === undefined) {
      this.channel.add(outgoing);
      return;
    }
    this.waiting.push(outgoing);
    this.credit += sizeOf(outgoing.message);
  }

  /** Sends all that has been added, or as much of the queue as the pace allows. */
  flush(): void {
    while (this.queue && this.credit > 0) {
      const next = this.queue.next();
      if (next.done) {
        this.queue = undefined;
        clearInterval(this.timer);
        this.caughtUp();
      } else {
        this.channel.add(next.value);
        this.credit -= sizeOf(next.value.message);
      }
    }
    if (this.queue === undefined) this.channel.flush();
  }

  /** Sends the whole queue, without regard to the pace. */
  drain(): void {
    this.credit = Number.POSITIVE_INFINITY;
    this.flush();
  }

  close(): void {
    clearInterval(this.timer);
    this.channel.close();
  }

  private tick(): void {
    const now = performance.now();
    const packets = Math.min(((now - this.creditedAt) / 1000) * PACKETS_PER_SECOND, MAX_BURST_PACKETS);
    this.creditedAt = now;
    this.credit += packets * MAX_PACKET_BYTES;
    this.flush();
  }

  private *inOrder(startOfDay: Iterable<Outgoing>): Generator<Outgoing> {
    yield* startOfDay;
    while (this.waiting.length > 0) yield* this.waiting.splice(0);
  }
}
