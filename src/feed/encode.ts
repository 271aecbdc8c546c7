import { type Fields, writeFields } from "./fields.js";
import {
  type FeedMessage,
  LAYOUTS,
  LEG_BYTES,
  MESSAGE_HEADER,
  PACKET_HEADER,
  PACKET_HEADER_BYTES,
  type PacketHeader,
} from "./layouts.js";

export function sizeOf(message: FeedMessage): number {
  return LAYOUTS[message.type].size + (message.type === "strategy" ? message.legs.length * LEG_BYTES : 0);
}

/** Encodes one packet. The caller must keep the messages within `MAX_PACKET_BYTES`. */
export function encodePacket(
  header: Omit<PacketHeader, "size" | "messageCount">,
  messages: readonly FeedMessage[],
): Buffer {
  const size = messages.reduce((sum, message) => sum + sizeOf(message), PACKET_HEADER_BYTES);
  const bytes = Buffer.allocUnsafe(size).fill(0);
  writeFields(PACKET_HEADER, bytes, 0, { ...header, size, messageCount: messages.length });
  let start = PACKET_HEADER_BYTES;
  for (const message of messages) {
    const { msgType, fields } = LAYOUTS[message.type];
    writeFields(MESSAGE_HEADER, bytes, start, { size: sizeOf(message), msgType });
    writeFields<Fields>(fields, bytes, start, message);
    start += sizeOf(message);
  }
  return bytes;
}
