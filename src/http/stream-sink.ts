// The WebSocket end of a stream: it writes a subscriber's frames, and the pings that track its reader.
import type { Socket } from "node:net";
import type { WebSocket } from "ws";
import type { Sink } from "../sessions/subscriber.js";
import { textFrames } from "./frames.js";
import { BYTES_PER_PING, ReaderWatch } from "./reader-watch.js";

/** Splits frames into runs, each of which ends once it is long enough to be followed by a ping. */
function runsOf(frames: readonly string[], sincePing: number): (readonly string[])[] {
  const runs: (readonly string[])[] = [];
  let [start, length] = [0, sincePing];
  for (const [index, frame] of frames.entries()) {
    length += frame.length;
    if (length < BYTES_PER_PING && index < frames.length - 1) continue;
    runs.push(frames.slice(start, index + 1));
    [start, length] = [index + 1, 0];
  }
  return runs;
}

/**
 * Sends a pong for the client's pings. While one pong is being written, only the latest ping is kept [RFC 6455, 5.5.3].
 * If every ping queued a pong, a client that pings and does not read would fill our memory.
 */
function sendPongs(webSocket: WebSocket): void {
  let isWriting = false;
  let waiting: Buffer | undefined;
  function sendPong(payload: Buffer): void {
    waiting = isWriting ? payload : undefined;
    if (isWriting) return;
    isWriting = true;
    webSocket.pong(payload, false, () => {
      isWriting = false;
      if (waiting) sendPong(waiting);
    });
  }
  // With no backlog the pong goes straight to the kernel, and takes none of our memory.
  webSocket.on("ping", (payload) => (webSocket.bufferedAmount === 0 ? webSocket.pong(payload) : sendPong(payload)));
}

/** The WebSocket must have `autoPong` off. It is closed if its client stops reading. */
export function sinkOf(webSocket: WebSocket, socket: Socket, pingMs: number): Sink {
  const watch = new ReaderWatch(webSocket, pingMs);
  sendPongs(webSocket);
  return {
    backlog: () => webSocket.bufferedAmount,
    send(frames, sent) {
      if (webSocket.readyState !== webSocket.OPEN) return;
      const onWritten =
        sent &&
        ((error?: Error | null): void => {
          if (error) return;
          watch.progress();
          sent();
        });
      // Without compression `ws` queues nothing of its own, so its pings and our frames leave in the order written.
      const runs = runsOf(frames, watch.sincePing);
      socket.cork();
      for (const run of runs) {
        const bytes = textFrames(run);
        socket.write(bytes, run === runs.at(-1) ? onWritten : undefined);
        watch.wrote(bytes.length);
      }
      socket.uncork();
    },
    close: (code, reason) => webSocket.close(code, reason),
    silence() {
      watch.stop();
      webSocket.removeAllListeners("ping");
    },
  };
}
