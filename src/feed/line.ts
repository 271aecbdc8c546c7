import { createSocket, type Socket } from "node:dgram";
import { type Destination, isLoopback } from "./destinations.js";

/** The limit of a socket's send queue. Past it a line drops its packets, as a congested network would. */
export const MAX_UNSENT_BYTES = 256 * 1024;
const LOG_EVERY_MS = 60_000;
/** How long a closed line keeps its socket open for the packets that are still in its send queue. */
const LINGER_MS = 1000;

/** One line (A or B) of a channel: a UDP destination. Each has its own socket, so one that is down delays no other. */
export class Line {
  private readonly socket: Socket;
  private isBound = false;
  private nextLogAt = 0;

  constructor(
    private readonly destination: Destination,
    private readonly logError: (error: unknown, what: string) => void,
  ) {
    // Node.js's own DNS look-up is asynchronous even for an IP address, so the stream would send each RFR before the
    // feed.
    this.socket = createSocket({ type: "udp4", lookup: (address, _family, found) => found(null, address, 4) });
    this.socket.on("error", (error) => this.report(error));
    this.socket.on("listening", () => {
      this.isBound = true;
    });
    this.socket.unref();
  }

  /**
   * Sends a packet, and never throws or waits. Calls `done` once the operating system has taken the packet or it has
   * been dropped, which is usually at once.
   */
  send(packet: Buffer, done?: () => void): void {
    const { socket, destination } = this;
    let isQueued = false;
    try {
      if (!this.isBound) socket.bind({ address: isLoopback(destination) ? "127.0.0.1" : "0.0.0.0", exclusive: true });
      if (socket.getSendQueueSize() > MAX_UNSENT_BYTES) this.report(new Error("The network is not taking packets"));
      else if (this.isBound) {
        const queued = socket.getSendQueueCount();
        socket.send(packet, destination.port, destination.address, (error) => {
          if (error) this.report(error);
          if (isQueued) done?.();
        });
        isQueued = socket.getSendQueueCount() > queued;
      }
    } catch (error) {
      this.report(error);
    }
    if (!isQueued) done?.();
  }

  close(): void {
    if (this.socket.getSendQueueCount() === 0) this.socket.close();
    else setTimeout(() => this.socket.close(), LINGER_MS).unref();
  }

  private report(error: unknown): void {
    if (performance.now() < this.nextLogAt) return;
    this.nextLogAt = performance.now() + LOG_EVERY_MS;
    const { address, port } = this.destination;
    this.logError(error, `could not send its feed to ${address}:${port}. This is logged at most once a minute`);
  }
}
