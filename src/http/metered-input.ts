// Node.js parses all that a socket has, up to 2 MB or some 8,000 requests, before it looks at another, and it undoes
// a `pause` at the end of each request. So the bytes are metered before they enter the socket's readable side.
import type { Socket } from "node:net";

/** A few requests. It doubles while no request starts, so that a long body takes few slices. */
const SLICE_BYTES = 1024;
const MAX_SLICE_BYTES = 64 * 1024;

/** Whether the parser may have `next`, which is null for the end of the input. After a no, call `resume`. */
export type Gate = (next: Buffer | null) => boolean;

export class MeteredInput {
  /** While it holds anything the socket is not read, and the sender waits in its own buffers. */
  private readonly held: (Buffer | null)[] = [];
  private sliceBytes = SLICE_BYTES;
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
      this.feed();
      return held.length === 0;
    };
    socket._read = (size) => {
      if (held.length === 0) read(size);
    };
    // With a listener for data, the HTTP parser also stops reading from the system directly.
    socket.on("data", () => this.resume());
  }

  noteRequest(): void {
    this.sliceBytes = SLICE_BYTES;
  }

  /** Not at once: the caller may be inside the parser. */
  resume(): void {
    if (this.held.length > 0) process.nextTick(this.feed);
  }

  private readonly feed = (): void => {
    const { held, socket } = this;
    // Bytes stay in the socket's own buffer while Node.js has paused it, for a client that does not read its answers.
    for (let [chunk] = held; chunk !== undefined && socket.readableLength === 0 && !socket.destroyed; [chunk] = held) {
      const { sliceBytes } = this;
      const slice = chunk && chunk.length > sliceBytes ? chunk.subarray(0, sliceBytes) : chunk;
      if (!this.mayPass(slice)) return;
      if (chunk && slice !== chunk) held[0] = chunk.subarray(sliceBytes);
      else held.shift();
      this.sliceBytes = Math.min(MAX_SLICE_BYTES, 2 * sliceBytes);
      this.push(slice);
    }
  };
}
