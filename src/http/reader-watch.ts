// Tells a stream's slow reader from one that has stopped, and closes the latter. The socket cannot show the difference:
// the two kernels buffer megabytes, and report room only when much of that is free. So pings are sent among the frames,
// each with its byte position in the stream. The pong that echoes one [RFC 6455, 5.5.3] says how far the client has
// read.
import type { WebSocket } from "ws";
import { CLOSE_CODES } from "../contract/stream-codes.js";

/** A ping follows each run of frames of this size. */
export const BYTES_PER_PING = 8 * 1024;
/** The slowest reader that is waited for: about one event a second. */
const MIN_BYTES_PER_SECOND = 256;
/** The most grace that a client can earn by the frames that it has acknowledged. */
const MAX_GRACE_MS = 10 * 60_000;

const STOPPED = "You stopped reading. Reconnect with after= the last seq that you handled.";

function readingMs(bytes: number): number {
  return (bytes * 1000) / MIN_BYTES_PER_SECOND;
}

export class ReaderWatch {
  /**
   * Byte positions in the stream: the end of what was sent, the latest ping, and the latest ping that was acknowledged.
   */
  private sent = 0;
  private pinged = 0;
  private acknowledged = 0;
  /**
   * How long the client may still be busy with the frames that it has acknowledged. A WebSocket library reads many
   * frames at once and sends their pongs, and then reads no more until its program has handled them. Negative while a
   * pong is overdue.
   */
  private graceMs = 0;
  private progressed = true;
  private readonly timer: NodeJS.Timeout;

  constructor(
    private readonly webSocket: WebSocket,
    private readonly pingMs: number,
  ) {
    this.timer = setInterval(() => this.check(), pingMs).unref();
    webSocket.on("pong", (payload) => this.onPong(Number(String(payload))));
    webSocket.on("close", () => this.stop());
  }

  stop(): void {
    clearInterval(this.timer);
  }

  /** Bytes sent since the latest ping. */
  get sincePing(): number {
    return this.sent - this.pinged;
  }

  /** Counts frames that have just been written, and follows them with a ping if one is due. */
  wrote(bytes: number): void {
    this.sent += bytes;
    if (this.sincePing >= BYTES_PER_PING) this.ping();
  }

  /** Records a sign that the client is reading. */
  progress(): void {
    this.progressed = true;
    this.graceMs = Math.max(0, this.graceMs);
  }

  private ping(): void {
    this.pinged = this.sent;
    this.webSocket.ping(String(this.sent));
  }

  private onPong(position: number): void {
    if (position > this.acknowledged && position <= this.pinged) {
      this.progress();
      this.graceMs = Math.min(MAX_GRACE_MS, this.graceMs + readingMs(position - this.acknowledged));
      this.acknowledged = position;
    } else if (this.webSocket.bufferedAmount === 0) {
      // Some libraries send pongs unasked while their program reads nothing, so with a backlog these do not count.
      this.progress();
    }
  }

  private check(): void {
    if (this.webSocket.readyState !== this.webSocket.OPEN) return;
    if (this.progressed) {
      this.progressed = false;
      this.graceMs = Math.max(0, this.graceMs - this.pingMs);
      this.ping();
      return;
    }
    this.graceMs -= this.pingMs;
    const unread = this.pinged - this.acknowledged;
    // Allow time to reach the next ping as well, for a library that parses one frame at a time.
    if (this.graceMs + readingMs(Math.min(unread, BYTES_PER_PING)) > 0) return;
    if (unread < BYTES_PER_PING) this.webSocket.terminate();
    else this.webSocket.close(CLOSE_CODES.tooSlow, STOPPED);
  }
}
