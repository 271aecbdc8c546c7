// A connection's requests start one at a time, in order, whatever lanes they go to. It is read only as far as they
// have got, and not at all while the lane of its next request is full.
import { Socket } from "node:net";
import type { FastifyRequest } from "fastify";
import type { Gateway } from "../gateway/gateway.js";
import type { App } from "./context.js";
import { MeteredInput } from "./metered-input.js";
import type { OnlyStreamUpgrades } from "./upgrades.js";

const BEARER = /\nauthorization:[ \t]*bearer +(\S+)/i;

class Connection {
  /** The request that has yet to reach its handler, or to be turned away. */
  private current: FastifyRequest | undefined;
  /** Those that were sent behind it, without waiting for its answer. */
  private readonly behind: { readonly request: FastifyRequest; readonly start: () => void }[] = [];
  /** `called`: its lane has room again, so the next bytes pass. */
  private state: "reading" | "heldBack" | "called" = "reading";
  private readonly input: MeteredInput;

  constructor(
    socket: Socket,
    private readonly gateway: Gateway,
  ) {
    this.input = new MeteredInput(socket, (next) => this.mayPass(next));
  }

  arrived(request: FastifyRequest, start: () => void): void {
    this.input.noteRequest();
    if (this.current) this.behind.push({ request, start });
    else {
      this.current = request;
      start();
    }
  }

  /** A request that took no turn in a lane, such as one over the rate limit, is its connection's last in this turn. */
  handled(request: FastifyRequest): void {
    if (request.admission) this.startNext(request);
    else setImmediate(() => this.startNext(request));
  }

  private startNext(last: FastifyRequest): void {
    if (this.current !== last) return;
    const next = this.behind.shift();
    this.current = next?.request;
    next?.start();
    this.input.resume();
  }

  private mayPass(next: Buffer | null): boolean {
    if (this.behind.length > 0 || this.state === "heldBack") return false;
    // Only the rest of its body is needed. The end of the input, above all, would drop a request that is waiting.
    if (this.current) return !this.current.raw.complete;
    if (next === null || this.state === "called") this.state = "reading";
    // A proxy's connection carries many firms' requests, so it is the bytes that say whose it is now.
    else if (this.gateway.holdBack(() => BEARER.exec(next.toString("latin1"))?.[1], this.call)) this.state = "heldBack";
    return this.state === "reading";
  }

  private readonly call = (): void => {
    this.state = "called";
    this.input.resume();
  };
}

/** Call it before any other hook is added. */
export function takeRequestsInOrder(app: App, gateway: Gateway): void {
  const connections = new WeakMap<object, Connection>();
  const adopt = (socket: Socket): Connection => {
    const connection = new Connection(socket, gateway);
    connections.set(socket, connection);
    return connection;
  };
  app.server.on("connection", adopt);
  app.addHook("onRequest", (request, _reply, done) => {
    const { socket } = request.raw;
    // For `localhost` Fastify has a second listener, which it does not show us. An injected request has no socket.
    // An upgraded socket must not start to flow before `ws` listens, or its first frames are lost.
    const mayAdopt = socket instanceof Socket && !(request.raw as Partial<OnlyStreamUpgrades>).upgrade;
    const connection = connections.get(socket) ?? (mayAdopt ? adopt(socket) : undefined);
    if (connection) connection.arrived(request, done);
    else done();
  });
  app.addHook("preHandler", (request, _reply, done) => {
    // This calls the handler, which stamps and runs the request.
    done();
    connections.get(request.raw.socket)?.handled(request);
  });
  app.addHook("onSend", (request, _reply, _payload, done) => {
    done();
    connections.get(request.raw.socket)?.handled(request);
  });
}
