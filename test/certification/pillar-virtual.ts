// A whole certification over real FIX and UDP sockets, on the manual clock. Time moves only once each side has read all
// that the other wrote, so a run is exact however busy the machine is.
import { createSocket, Socket as UdpSocket } from "node:dgram";
import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { setImmediate as turn } from "node:timers/promises";
import { afterAll } from "vitest";
import { subscribe } from "../../src/gateway/streams.js";
import { type Server, startServer } from "../../src/server.js";
import { parse, type Received, split } from "../fix/messages.js";
import { clockOf, outcomeOf } from "./virtual.js";

export interface Wires {
  login: { senderCompId: string; password: string };
  /** Resolves when that connection has closed. */
  connect(onMessage: (message: Received) => void): Promise<void>;
  /** One whole message. */
  write(text: string): void;
  isLoggedOn(): boolean;
  listen(onPacket: (channel: string, line: string, bytes: Buffer) => void): void;
  stream(onEvent: (event: any) => void): void;
  call(method: string, path: string, body?: unknown): Promise<{ status: number; body: any }>;
  sleep(ms: number): Promise<void>;
}

let shared: Promise<Server> | undefined;
afterAll(async () => (await shared)?.close());

/** The number of packets that are sent but not yet read, by port. */
const unread = new Map<number, number>();
const { send } = UdpSocket.prototype;
UdpSocket.prototype.send = function (...given: any[]) {
  if (unread.has(given[1])) unread.set(given[1], unread.get(given[1])! + 1);
  Reflect.apply(send, this, given);
};

/** Wraps an object's method so that `after` runs after each call. */
function follow(object: any, method: string, after: (...given: any[]) => void) {
  const original = object[method].bind(object);
  object[method] = (...given) => {
    original(...given);
    after(...given);
  };
}

async function bindFeed(onPacket: (channel: string, line: string, bytes: Buffer) => void) {
  const sockets = [0, 1, 2, 3].map(() => createSocket("udp4").bind(0, "127.0.0.1"));
  await Promise.all(sockets.map((socket) => once(socket, "listening")));
  const ports = sockets.map((socket) => socket.address().port);
  for (const [index, port] of ports.entries()) {
    unread.set(port, 0);
    sockets[index]!.on("message", (bytes) => {
      unread.set(port, unread.get(port)! - 1);
      onPacket(index < 2 ? "top" : "complex", "AB"[index % 2]!, bytes);
    });
  }
  const destinations = ports.map((port) => `127.0.0.1:${port}`);
  return {
    setting: { top: destinations.slice(0, 2), complex: destinations.slice(2) },
    isRead: () => ports.every((port) => unread.get(port) === 0),
    close() {
      for (const socket of sockets) socket.close();
      for (const port of ports) unread.delete(port);
    },
  };
}

export async function certifyOverPillar(request: object, program: (wires: Wires) => void) {
  shared ??= startServer({ rateLimit: 0, fixPort: 0 });
  const { app, registry, certifier } = await shared;
  let onPacket: Parameters<Wires["listen"]>[0] = () => {};
  const feed = await bindFeed((...packet) => onPacket(...packet));
  const { token, fix } = await certifier.create({ seed: 1, ...request, pillar: { feed: feed.setting } }, "manual");
  const caller = registry.authenticate(token)!;
  const { session } = caller;
  const run = certifier.runOf(session)!;
  const clock = clockOf(run);
  const received: Received[] = [];
  let socket: Socket | undefined;
  let [unhandled, unreadBytes, inFlight, isLoggedOn] = [0, 0, 0, false];
  let leaveStream = () => {};
  follow(run.fix, "received", () => unhandled--);
  follow(run.fix, "wrote", (_, text) => {
    unreadBytes += text.length;
  });
  follow(run.fix, "loggedOn", () => {
    isLoggedOn = true;
  });
  follow(run.fix, "disconnected", () => {
    isLoggedOn = false;
  });

  const wires: Wires = {
    login: fix!,
    async connect(onMessage) {
      [unhandled, unreadBytes] = [0, 0];
      let rest = "";
      socket = connect({ host: fix!.host, port: fix!.port, noDelay: true }).setEncoding("latin1");
      socket.on("error", () => {});
      socket.on("data", (text) => {
        unreadBytes -= text.length;
        const [messages, left] = split(rest + text);
        rest = left;
        for (const message of messages.map(parse)) {
          received.push(message);
          onMessage(message);
        }
      });
      await new Promise((closed) => socket!.on("close", closed));
      socket = undefined;
    },
    write(text) {
      unhandled++;
      socket?.write(text, "latin1");
    },
    isLoggedOn: () => isLoggedOn,
    listen(listener) {
      onPacket = listener;
    },
    stream(onEvent) {
      const send = (frames: readonly string[], sent?: () => void) =>
        queueMicrotask(() => {
          for (const frame of frames) onEvent(JSON.parse(frame));
          sent?.();
        });
      leaveStream = subscribe(caller, {}, { backlog: () => 0, send, close: () => {}, silence: () => {} });
    },
    async call(method: any, url, payload: any) {
      inFlight++;
      const reply = await app.inject({ method, url, payload, headers: { authorization: `Bearer ${token}` } });
      inFlight--;
      return { status: reply.statusCode, body: reply.json() };
    },
    sleep: clock.sleep,
  };

  async function untilIdle() {
    const isQuiet = () => {
      const isRead = socket ? isLoggedOn && unhandled === 0 && unreadBytes === 0 : !isLoggedOn;
      const isStarting = run.isRunning && run.history.pillar!.dayStartedAt === null;
      return isRead && !isStarting && feed.isRead() && inFlight === 0 && !session.unstored;
    };
    do await turn();
    while (!isQuiet());
  }

  program(wires);
  for (await untilIdle(); run.isRunning; await untilIdle()) clock.advance();
  leaveStream();
  feed.close();
  return { ...outcomeOf(certifier, run), login: fix!, received };
}
