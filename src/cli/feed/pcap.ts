// Writes the classic pcap format, which Wireshark and tcpdump read. A socket gives only a datagram's payload and
// addresses, so the Ethernet, IPv4 and UDP headers are synthesised.
import { closeSync, openSync, writeFileSync } from "node:fs";
import type { Micros } from "../../engine/market/units.js";
import type { Destination } from "../../feed/destinations.js";

const MAGIC_MICROSECONDS = 0xa1b2c3d4;
const LINK_ETHERNET = 1;
const MAX_FRAME_BYTES = 262_144;
const ETHER_TYPE_IPV4 = 0x0800;
const PROTOCOL_UDP = 17;

function fileHeader(): Buffer {
  const header = Buffer.alloc(24);
  header.writeUInt32LE(MAGIC_MICROSECONDS, 0);
  // Version 2.4.
  header.writeUInt16LE(2, 4);
  header.writeUInt16LE(4, 6);
  header.writeUInt32LE(MAX_FRAME_BYTES, 16);
  header.writeUInt32LE(LINK_ETHERNET, 20);
  return header;
}

/** The checksum is left 0, which over IPv4 means that there is none. */
function udpHeader(from: Destination, to: Destination, payloadBytes: number): Buffer {
  const header = Buffer.alloc(8);
  header.writeUInt16BE(from.port, 0);
  header.writeUInt16BE(to.port, 2);
  header.writeUInt16BE(header.length + payloadBytes, 4);
  return header;
}

function ipHeader(from: Destination, to: Destination, payloadBytes: number): Buffer {
  const header = Buffer.alloc(20);
  // Version 4, five words long; and a time to live of 1.
  header[0] = 0x45;
  header[8] = 1;
  header[9] = PROTOCOL_UDP;
  header.writeUInt16BE(header.length + payloadBytes, 2);
  header.set(`${from.address}.${to.address}`.split(".").map(Number), 12);
  let sum = 0;
  for (let offset = 0; offset < header.length; offset += 2) sum += header.readUInt16BE(offset);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  header.writeUInt16BE(0xffff - sum, 10);
  return header;
}

/** A capture file. Each packet is written as it arrives, so the file is complete however the command ends. */
export class PcapFile {
  private readonly file: number;

  constructor(path: string) {
    this.file = openSync(path, "w");
    writeFileSync(this.file, fileHeader());
  }

  write(time: Micros, from: Destination, to: Destination, payload: Buffer): void {
    const ethernet = Buffer.alloc(14);
    ethernet.writeUInt16BE(ETHER_TYPE_IPV4, 12);
    const udp = udpHeader(from, to, payload.length);
    const frame = Buffer.concat([ethernet, ipHeader(from, to, udp.length + payload.length), udp, payload]);
    const record = Buffer.alloc(16);
    record.writeUInt32LE(Math.floor(time / 1e6), 0);
    record.writeUInt32LE(time % 1e6, 4);
    // The length saved, and the length on the wire.
    record.writeUInt32LE(frame.length, 8);
    record.writeUInt32LE(frame.length, 12);
    writeFileSync(this.file, Buffer.concat([record, frame]));
  }

  close(): void {
    closeSync(this.file);
  }
}
