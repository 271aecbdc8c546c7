import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import type { Command } from "commander";
import { quoted } from "../contract/problem.js";
import { type Destination, isMulticast, parseDestination } from "../feed/destinations.js";
import { realTime } from "../sessions/clock.js";
import { PacketFormatter } from "./feed/packet-formatter.js";
import { PcapFile } from "./feed/pcap.js";
import { CommandError, option } from "./options.js";

/**
 * A large buffer, since a terminal may print more slowly than a start of day arrives. The operating system may cap it.
 */
const RECEIVE_BUFFER_BYTES = 8 * 1024 * 1024;

interface Listener {
  readonly socket: Socket;
  readonly at: Destination;
}

function parseAddress(text: string): Destination {
  const address = parseDestination(text.replace(/^localhost:/i, "127.0.0.1:"));
  if (address) return address;
  throw new CommandError(`Give an IPv4 address and a port, such as 127.0.0.1:41001, not ${quoted(text)}.`);
}

async function listen(socket: Socket, { address, port }: Destination): Promise<Listener> {
  const isGroup = isMulticast({ address, port });
  try {
    // A socket that is bound to its multicast group gets no other group's packets. Windows neither allows nor needs
    // that.
    await once(socket.bind(port, isGroup && process.platform === "win32" ? "0.0.0.0" : address), "listening");
    if (isGroup) socket.addMembership(address);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const causes: Record<string, string> = {
      EADDRINUSE: "the port is in use",
      EADDRNOTAVAIL: "that is not an address of this machine",
      ENODEV: "this machine has no route for multicast",
    };
    throw new CommandError(`Cannot listen on ${address}:${port}: ${causes[code ?? ""] ?? message}.`);
  }
  try {
    socket.setRecvBufferSize(RECEIVE_BUFFER_BYTES);
  } catch {
    // macOS fails for a size above its limit. Carry on with the default buffer.
  }
  return { socket, at: { address, port: socket.address().port } };
}

function saving<Result>(path: string | undefined, save: () => Result): Result {
  try {
    return save();
  } catch (error) {
    throw new CommandError(`Cannot write ${path}: ${(error as Error).message}.`);
  }
}

/** Prints packets until SIGINT or SIGTERM, or until standard output is closed, as by `| head`. */
function print(
  listeners: readonly Listener[],
  save: (from: Destination, to: Destination, bytes: Buffer) => void,
): Promise<void> {
  return new Promise((stop, fail) => {
    for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => stop());
    process.stdout.once("error", () => stop());
    for (const { socket, at } of listeners) {
      const formatter = new PacketFormatter();
      const label = listeners.length > 1 ? `${at.address}:${at.port} ` : "";
      socket.on("error", fail).on("message", (bytes, from) => {
        try {
          save(from, at, bytes);
          process.stdout.write(formatter.format(bytes).reduce((text, line) => `${text}${label}${line}\n`, ""));
        } catch (error) {
          fail(error);
        }
      });
      console.error(`Listening on ${at.address}:${at.port}`);
    }
  });
}

async function feed(addresses: readonly string[], { pcap }: { readonly pcap?: string }): Promise<void> {
  const wanted = addresses.map(parseAddress);
  const sockets: Socket[] = [];
  let file: PcapFile | undefined;
  try {
    const listeners: Listener[] = [];
    for (const address of wanted) {
      // Several programs may join one group. On a unicast port only one of them would get the packets.
      const socket = createSocket({ type: "udp4", reuseAddr: isMulticast(address) });
      sockets.push(socket);
      listeners.push(await listen(socket, address));
    }
    // Open the file only after the sockets are bound, so that a port in use does not overwrite an earlier capture.
    if (pcap !== undefined) file = saving(pcap, () => new PcapFile(pcap));
    await print(listeners, (from, to, bytes) => saving(pcap, () => file?.write(realTime(), from, to, bytes)));
  } finally {
    for (const socket of sockets) socket.close();
    file?.close();
  }
}

export function addFeed(program: Command): void {
  program
    .command("feed")
    .description("listen to the binary feed, and print each message in words")
    .argument("<host:port...>", "a destination that was given to PUT /v1/control/feed; a multicast group is joined")
    .addOption(option("--pcap <file>", "also saves the packets, for Wireshark; the file is replaced"))
    .action(feed);
}
