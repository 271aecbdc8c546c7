import { FEED_LINES } from "../contract/feed.js";
import { realTime } from "../sessions/clock.js";
import { encodePacket, sizeOf } from "./encode.js";
import type { FeedWatcher } from "./feed-watcher.js";
import { DELIVERY_FLAGS, type FeedMessage, MAX_PACKET_BYTES, PACKET_HEADER_BYTES } from "./layouts.js";
import type { Line } from "./line.js";
import { timeMessage, timestampOf } from "./messages.js";

const HEARTBEAT_MS = 1000;

/** A message on its way to a channel. */
export interface Outgoing {
  readonly message: FeedMessage;
  /** The whole seconds of the message's timestamp, if it has one. */
  readonly seconds?: number;
  /** Set only on an RFQ start: the id of the auction that it announces. */
  readonly startedAuctionId?: string | undefined;
}

/** Gives one channel's messages their sequence numbers, packs them into packets, and sends each packet on its lines. */
export class Channel {
  private sequence = 1;
  /** The seconds in the last time message. */
  private seconds: number | undefined;
  private packet: FeedMessage[] = [];
  private packetBytes = PACKET_HEADER_BYTES;
  /** The auction whose RFQ start is in the open packet. */
  private startedAuctionId: string | undefined;
  private readonly heartbeat = setInterval(() => this.send(DELIVERY_FLAGS.heartbeat), HEARTBEAT_MS).unref();

  /** Sends `reset` at once, alone in its packet. */
  constructor(
    private readonly lines: readonly Pick<Line, "send" | "close">[],
    reset: FeedMessage,
    private readonly watcher: FeedWatcher | undefined,
  ) {
    this.packet.push(reset);
    this.send(DELIVERY_FLAGS.reset);
  }

  /**
   * Adds a message to the open packet. It sends that packet first if the message does not fit, or would be its second
   * RFQ start.
   */
  add({ message, seconds, startedAuctionId }: Outgoing): void {
    const time = seconds === undefined || seconds === this.seconds ? undefined : timeMessage(seconds);
    const bytes = sizeOf(message) + (time ? sizeOf(time) : 0);
    if (this.packetBytes + bytes > MAX_PACKET_BYTES || (startedAuctionId && this.startedAuctionId)) this.flush();
    if (time) this.packet.push(time);
    this.packet.push(message);
    this.packetBytes += bytes;
    this.seconds = seconds ?? this.seconds;
    this.startedAuctionId ??= startedAuctionId;
  }

  flush(): void {
    if (this.packet.length > 0) this.send(DELIVERY_FLAGS.original);
  }

  close(): void {
    clearInterval(this.heartbeat);
    for (const line of this.lines) line.close();
  }

  private send(deliveryFlag: number): void {
    const { sequence, startedAuctionId, watcher } = this;
    const header = { deliveryFlag, sequence, ...timestampOf(realTime()) };
    if (deliveryFlag === DELIVERY_FLAGS.heartbeat) {
      const heartbeat = encodePacket(header, []);
      for (const line of this.lines) line.send(heartbeat);
      return;
    }
    const bytes = encodePacket(header, this.packet);
    this.sequence += this.packet.length;
    this.packet = [];
    this.packetBytes = PACKET_HEADER_BYTES;
    this.startedAuctionId = undefined;
    if (watcher && startedAuctionId !== undefined) this.sendWatched(bytes, startedAuctionId, watcher);
    else for (const line of this.lines) line.send(bytes);
    this.heartbeat.refresh();
  }

  private sendWatched(bytes: Buffer, auctionId: string, watcher: FeedWatcher): void {
    const dropped = watcher.lineToDrop(auctionId);
    const lines = this.lines.filter((_, index) => this.lines.length === 1 || FEED_LINES[index] !== dropped);
    let unsent = lines.length;
    for (const line of lines) line.send(bytes, () => --unsent === 0 && watcher.rfrSent(auctionId));
  }
}
