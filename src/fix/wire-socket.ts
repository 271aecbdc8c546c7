// Wraps a TCP socket for FIX: it reads frames, writes text, and closes without losing the last message.
import type { Socket } from "node:net";
import { type Frame, Framer } from "./codec/framer.js";
import type { FixLimits } from "./limits.js";

/** How long the firm has to close its side of the connection, after the exchange has closed its own. */
const LINGER_MS = 2000;

export interface SocketEvents {
  /** `nextFrame` may have more to give. */
  readable(): void;
  drained(): void;
  /** The socket has closed, for whatever reason. */
  closed(why: string): void;
}

export class WireSocket {
  readonly address: string;
  /** True once the firm has closed its side, and all of its bytes have been passed to the framer. */
  hasEnded = false;
  private readonly framer: Framer;
  private isEnding = false;
  private why = "The connection was closed";
  private stallTimer: NodeJS.Timeout | undefined;
  private lingerTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly socket: Socket,
    private readonly limits: FixLimits,
    events: SocketEvents,
  ) {
    this.address = socket.remoteAddress ?? "";
    this.framer = new Framer(limits.messageBytes);
    socket.on("readable", () => (this.isEnding ? this.discardInput() : events.readable()));
    socket.on("end", () => {
      this.hasEnded = true;
      events.readable();
    });
    socket.on("drain", () => {
      clearTimeout(this.stallTimer);
      this.stallTimer = undefined;
      events.drained();
    });
    socket.on("error", ({ code, message }: NodeJS.ErrnoException) => {
      this.why = `The connection broke (${code ?? message})`;
    });
    socket.on("close", () => {
      clearTimeout(this.stallTimer);
      clearTimeout(this.lingerTimer);
      events.closed(this.why);
    });
  }

  get hasReceived(): boolean {
    return this.socket.bytesRead > 0;
  }

  /** Reads no more than the next frame needs, so that TCP back-pressure slows a firm that sends too fast. */
  nextFrame(): Frame | undefined {
    for (;;) {
      const frame = this.framer.next();
      if (frame) return frame;
      const chunk: Buffer | null = this.socket.read();
      if (chunk === null) return undefined;
      this.framer.push(chunk);
    }
  }

  /** Returns false if the send buffer is full. A socket that stays full for `stalledReaderMs` is closed. */
  write(text: string): boolean {
    if (!this.socket.writable) return false;
    if (this.socket.write(text, "latin1")) return true;
    const { stalledReaderMs } = this.limits;
    this.stallTimer ??= setTimeout(
      () => this.destroy(`The firm must read faster: its socket stayed full for ${stalledReaderMs} ms`),
      stalledReaderMs,
    );
    return false;
  }

  /**
   * Closes gracefully. It discards further input, because closing with input unread would reset the connection, and the
   * firm might lose the last message.
   */
  end(): void {
    if (this.isEnding || this.socket.destroyed) return;
    this.isEnding = true;
    this.socket.end();
    this.discardInput();
    this.lingerTimer = setTimeout(() => this.socket.destroy(), LINGER_MS);
  }

  destroy(why: string): void {
    this.why = why;
    this.socket.destroy();
  }

  private discardInput(): void {
    while (this.socket.read() !== null);
  }
}
