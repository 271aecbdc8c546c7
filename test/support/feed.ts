// Readers of the binary feed, on loopback ports of their own.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { onTestFinished } from "vitest";
import { decodePacket } from "../../src/feed/decode.js";
import { ok } from "./sandbox.js";

/** Binds a free port until the test ends, and keeps what comes. */
export async function feedReader() {
  const socket = createSocket("udp4");
  onTestFinished(() => void socket.close());
  const datagrams: Buffer[] = [];
  const packets: any[] = [];
  const messages: any[] = [];
  socket.on("message", (bytes) => {
    if (bytes.length === 1) return void socket.emit("marker");
    const packet = decodePacket(bytes);
    datagrams.push(bytes);
    packets.push(packet);
    messages.push(...packet.messages);
  });
  await once(socket.bind(0, "127.0.0.1"), "listening");
  const { port } = socket.address();
  const until = async (isDone: () => unknown) => {
    while (!isDone()) await once(socket, "message");
  };
  /** Waits until all that has been sent so far is read: a marker that it sends itself comes behind that. */
  const settled = async () => {
    socket.send("!", port, "127.0.0.1");
    await once(socket, "marker");
    return messages;
  };
  return { destination: `127.0.0.1:${port}`, datagrams, packets, messages, until, settled };
}

/** Starts a feed with one line on each channel. */
export async function startFeed(operator) {
  const [top, complex] = [await feedReader(), await feedReader()];
  const setting = { top: [top.destination], complex: [complex.destination] };
  await ok(operator.put("/v1/control/feed", setting));
  return { top, complex, setting };
}

/** The packets as a reader can tell them apart, but for what follows the wall clock: their times, and heartbeats. */
export async function timelessBytes(reader) {
  await reader.settled();
  return reader.datagrams
    .filter((bytes) => bytes.length > 16)
    .map((bytes) => `${bytes.toString("hex", 0, 8)} ${bytes.toString("hex", 16)}`);
}
