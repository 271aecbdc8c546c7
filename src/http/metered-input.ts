// Limits how much of a socket's input the HTTP parser gets at a time. Node.js parses all that one socket has, up to 2
// MB or some 8,000 requests, before it looks at another. `pause` cannot stop that, since Node.js undoes it at the end
// of each request. So the bytes are held here, before they enter the socket's readable side.
import type { Socket } from "node:net";

/**
 * The size of a piece of input: a few requests. It doubles while no request starts, so a long body takes few pieces.
 */
const MIN_PIECE_BYTES = 1024;
const MAX_PIECE_BYTES = 64 * 1024;

/** Decides whether the parser may have `next`, which is null for the end of the input. After false, call `resume`. */
export type Gate = (next: Buffer | null) => boolean;

export class MeteredInput {
  /**
   * Input that the parser has not had yet. While there is any, the socket is not read, so TCP holds the sender back.
   */
  private readonly held: (Buffer | null)[] = [];
  private pieceBytes = MIN_PIECE_BYTES;
  private readonly push: Socket["push"];

  constructor(
    private readonly socket: Socket,
    private readonly mayPass: Gate,
  ) {
    const { held } = this;
    const read = socket._read.bind(socket);
    this.push = socket.push.bind(socket);
    socket.push = (chunk: Buffer | null) => {
      held.push(chunk);
      this.passHeld();
      return held.length === 0;
    };
    socket._read = (size) => {
      if (held.length === 0) read(size);
    };
    // A `data` listener also stops the HTTP parser from reading the socket's handle directly, which would bypass
    // `push`.
    socket.on("data", () => this.resume());
  }

  /** Call this when a request starts. */
  resetPieceSize(): void {
    this.pieceBytes = MIN_PIECE_BYTES;
  }

  /** Offers the held input again. That waits for the next tick, because the caller may be inside the parser. */
  resume(): void {
    if (this.held.length > 0) process.nextTick(this.passHeld);
  }

  private readonly passHeld = (): void => {
    const { held, socket } = this;
    // Node.js pauses the socket of a client that does not read its replies. Bytes then stay in the socket's own buffer,
    // and nothing more is passed until that is empty.
    for (let [chunk] = held; chunk !== undefined && socket.readableLength === 0 && !socket.destroyed; [chunk] = held) {
      const { pieceBytes } = this;
      const piece = chunk && chunk.length > pieceBytes ? chunk.subarray(0, pieceBytes) : chunk;
      if (!this.mayPass(piece)) return;
      if (chunk && piece !== chunk) held[0] = chunk.subarray(pieceBytes);
      else held.shift();
      this.pieceBytes = Math.min(MAX_PIECE_BYTES, 2 * pieceBytes);
      this.push(piece);
    }
  };
}
