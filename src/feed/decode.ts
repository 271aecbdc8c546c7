// Decodes the feed's packets. The server only encodes: this is for `cube-sandbox feed` and the tests.
import { readFields } from "./fields.js";
import {
  type FeedMessage,
  LAYOUTS,
  LEG_BYTES,
  MESSAGE_HEADER,
  MESSAGE_HEADER_BYTES,
  type MessageType,
  PACKET_HEADER,
  PACKET_HEADER_BYTES,
  type PacketHeader,
} from "./layouts.js";

export type { FeedMessage, PacketHeader };

/** A message of a type that the sandbox does not send. It uses a sequence number like any other. */
export interface UnknownMessage {
  readonly type: "unknown";
  readonly msgType: number;
  readonly size: number;
}

export interface Packet {
  readonly header: PacketHeader;
  /** The first message has the header's sequence number, and the rest count on from it. A heartbeat has no messages. */
  readonly messages: readonly (FeedMessage | UnknownMessage)[];
}

/** Thrown for bytes that are not a valid packet of the feed. */
export class PacketError extends Error {}

const TYPES = new Map(Object.entries(LAYOUTS).map(([type, { msgType }]) => [msgType as number, type as MessageType]));

/** A message may be longer than its layout, since the specification lets later versions add fields at the end. */
function decodeMessage(bytes: Buffer, msgType: number): FeedMessage | UnknownMessage {
  const type = TYPES.get(msgType);
  if (type === undefined) return { type: "unknown", msgType, size: bytes.length };
  const { fields, size } = LAYOUTS[type];
  const legs = type === "strategy" && bytes.length >= size ? bytes.readUInt16LE(size - 2) : 0;
  const needed = size + legs * LEG_BYTES;
  if (bytes.length < needed)
    throw new PacketError(`A message of type ${msgType} has ${bytes.length} bytes, and needs ${needed}.`);
  return { type, ...readFields(fields, bytes, 0) } as FeedMessage;
}

/** Decodes one UDP datagram. Throws a PacketError if its sizes do not add up. */
export function decodePacket(datagram: Uint8Array): Packet {
  const bytes = Buffer.from(datagram.buffer, datagram.byteOffset, datagram.length);
  if (bytes.length < PACKET_HEADER_BYTES)
    throw new PacketError(`The packet has ${bytes.length} bytes, and its header needs ${PACKET_HEADER_BYTES}.`);
  const header = readFields(PACKET_HEADER, bytes, 0);
  if (header.size !== bytes.length)
    throw new PacketError(`The packet has ${bytes.length} bytes, and its header says ${header.size}.`);
  const messages: (FeedMessage | UnknownMessage)[] = [];
  let start = PACKET_HEADER_BYTES;
  while (start < bytes.length) {
    const left = bytes.length - start;
    const head = left < MESSAGE_HEADER_BYTES ? undefined : readFields(MESSAGE_HEADER, bytes, start);
    if (head === undefined || head.size < MESSAGE_HEADER_BYTES || head.size > left)
      throw new PacketError(`The size of message ${messages.length + 1} does not fit the ${left} bytes that are left.`);
    messages.push(decodeMessage(bytes.subarray(start, start + head.size), head.msgType));
    start += head.size;
  }
  if (messages.length !== header.messageCount)
    throw new PacketError(`The header counts ${header.messageCount} messages, and the packet has ${messages.length}.`);
  return { header, messages };
}
