// Readers of the binary feed, on loopback ports of their own.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { onTestFinished } from "vitest";
import { decodePacket } from "../../src/feed/decode.js";

/** Binds a free port until the test ends, and keeps what comes. */
export async function feedReader() {
  const socket = createSocket("udp4");
  onTestFinished(() => void socket.close());
  const datagrams: Buffer[] = [];
  const packets: any[] = [];
  const messages: any[] = [];
  socket.on("message", (bytes) => {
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
  return { destination: `127.0.0.1:${port}`, datagrams, packets, messages, until };
}
