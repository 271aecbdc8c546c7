const WINDOW_MS = 100;

/** A connection's rate limit: it lets a fixed number of messages through in any rolling 100 ms. The rest wait. */
export class Throttle {
  /** True from the first message that had to wait, until the connection has no more input to read. */
  isThrottled = false;
  private readonly limit: number;
  /** When the messages in the window were let through, from index `oldest` on. */
  private times: number[] = [];
  private oldest = 0;

  /** `perSecond` is the server's rate limit. 0 means no limit. */
  constructor(perSecond: number) {
    this.limit = Math.ceil((perSecond * WINDOW_MS) / 1000);
  }

  /** How long the next message must wait, in milliseconds. Call it only when a message is ready. */
  waitMs(now: number): number {
    if (this.limit === 0) return 0;
    let first = this.times[this.oldest];
    while (first !== undefined && first + WINDOW_MS <= now) first = this.times[++this.oldest];
    if (first === undefined || this.times.length - this.oldest < this.limit) return 0;
    this.isThrottled = true;
    return first + WINDOW_MS - now;
  }

  count(now: number): void {
    if (this.limit === 0) return;
    if (this.oldest > this.times.length / 2) {
      this.times = this.times.slice(this.oldest);
      this.oldest = 0;
    }
    this.times.push(now);
  }

  markCaughtUp(): void {
    this.isThrottled = false;
  }
}
