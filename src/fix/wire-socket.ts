// A socket as a FIX connection uses it: frames in, text out, and an end that loses nothing.
import type { Socket } from "node:net";
import { type Frame, Framer } from "./codec/framer.js";
import type { FixLimits } from "./limits.js";

/** How long the other side has to close, once we have. */
const LINGER_MS = 2000;

export interface SocketEvents {
  /** `nextFrame` may have more to give. */
  readable(): void;
  drained(): void;
  /** It is gone, for whatever reason. */
  closed(why: string): void;
}

export class WireSocket {
  readonly address: string;
  /** True once the other side has sent all that it will, and all of that is framed. */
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

  /** Reads no more than it needs, so a firm that is ahead waits in its own buffers, and not in ours. */
  nextFrame(): Frame | undefined {
    for (;;) {
      const frame = this.framer.next();
      if (frame) return frame;
      const chunk: Buffer | null = this.socket.read();
      if (chunk === null) return undefined;
      this.framer.push(chunk);
    }
  }

  /** False if the socket is full. One that stays so is closed. */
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

  /** To close with input unread would reset the connection, and the firm might lose our last message. */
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
