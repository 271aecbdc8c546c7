import { FEED_LINES } from "../contract/feed.js";
import { realTime } from "../sessions/clock.js";
import { encodePacket, sizeOf } from "./encode.js";
import { DELIVERY_FLAGS, type FeedMessage, MAX_PACKET_BYTES, PACKET_HEADER_BYTES } from "./layouts.js";
import type { Line } from "./line.js";
import { timeMessage, timestampOf } from "./messages.js";
import type { FeedTap } from "./tap.js";

const HEARTBEAT_MS = 1000;

/** A message on its way to a channel. */
export interface Outgoing {
  readonly message: FeedMessage;
  /** The second of its time, if it has one. */
  readonly seconds?: number;
  /** The auction's id, for an RFQ start. */
  readonly starts?: string | undefined;
}

/** Numbers one channel's messages, packs them, and sends each packet on its lines. */
export class Channel {
  private sequence = 1;
  /** Of the last time message. */
  private seconds: number | undefined;
  private packet: FeedMessage[] = [];
  private packetBytes = PACKET_HEADER_BYTES;
  /** The auction whose RFQ start is in the open packet. */
  private starts: string | undefined;
  private readonly heartbeat = setInterval(() => this.send(DELIVERY_FLAGS.heartbeat), HEARTBEAT_MS).unref();

  /** Sends `reset` at once, alone in its packet. */
  constructor(
    private readonly lines: readonly Pick<Line, "send" | "close">[],
    reset: FeedMessage,
    private readonly tap: FeedTap | undefined,
  ) {
    this.packet.push(reset);
    this.send(DELIVERY_FLAGS.reset);
  }

  /** Sends the open packet first if the message cannot join it. */
  add({ message, seconds, starts }: Outgoing): void {
    const time = seconds === undefined || seconds === this.seconds ? undefined : timeMessage(seconds);
    const bytes = sizeOf(message) + (time ? sizeOf(time) : 0);
    if (this.packetBytes + bytes > MAX_PACKET_BYTES || (starts && this.starts)) this.flush();
    if (time) this.packet.push(time);
    this.packet.push(message);
    this.packetBytes += bytes;
    this.seconds = seconds ?? this.seconds;
    this.starts ??= starts;
  }

  flush(): void {
    if (this.packet.length > 0) this.send(DELIVERY_FLAGS.original);
  }

  close(): void {
    clearInterval(this.heartbeat);
    for (const line of this.lines) line.close();
  }

  private send(deliveryFlag: number): void {
    const { sequence, starts, tap } = this;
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
    this.starts = undefined;
    if (tap && starts !== undefined) this.sendTapped(bytes, starts, tap);
    else for (const line of this.lines) line.send(bytes);
    this.heartbeat.refresh();
  }

  private sendTapped(bytes: Buffer, auctionId: string, tap: FeedTap): void {
    const dropped = tap.lineToDrop(auctionId);
    const lines = this.lines.filter((_, index) => this.lines.length === 1 || FEED_LINES[index] !== dropped);
    let unsent = lines.length;
    for (const line of lines) line.send(bytes, () => --unsent === 0 && tap.rfrSent(auctionId));
  }
}
