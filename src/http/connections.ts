// Ordering and back-pressure for HTTP connections. A connection's requests start one at a time, in the order sent, even
// if they belong to different firms' lanes. Its socket is not read while one of its requests waits, nor while the lane
// of its next request is full.
import { Socket } from "node:net";
import type { FastifyRequest } from "fastify";
import type { Gateway } from "../gateway/gateway.js";
import type { App } from "./context.js";
import { MeteredInput } from "./metered-input.js";
import type { OnlyStreamUpgrades } from "./upgrades.js";

const BEARER = /\nauthorization:[ \t]*bearer +(\S+)/i;

class Connection {
  /** The request that has started, but has not yet reached its handler or been turned away. */
  private current: FastifyRequest | undefined;
  /** Requests that were parsed after `current`, because the client sent them without waiting for a reply. */
  private readonly pipelined: { readonly request: FastifyRequest; readonly start: () => void }[] = [];
  /**
   * `heldBack`: the next request's lane is full. `released`: the lane has room again, so the next bytes pass unchecked.
   */
  private state: "reading" | "heldBack" | "released" = "reading";
  private readonly input: MeteredInput;

  constructor(
    socket: Socket,
    private readonly gateway: Gateway,
  ) {
    this.input = new MeteredInput(socket, (next) => this.mayPass(next));
  }

  arrived(request: FastifyRequest, start: () => void): void {
    this.input.resetPieceSize();
    if (this.current) this.pipelined.push({ request, start });
    else {
      this.current = request;
      start();
    }
  }

  /**
   * Starts the next request. After one that took no turn in a lane, such as one over the rate limit, the next waits for
   * a turn of the event loop, so that a burst of such requests cannot hold up other connections.
   */
  handled(request: FastifyRequest): void {
    if (request.admission) this.startNext(request);
    else setImmediate(() => this.startNext(request));
  }

  private startNext(last: FastifyRequest): void {
    if (this.current !== last) return;
    const next = this.pipelined.shift();
    this.current = next?.request;
    next?.start();
    this.input.resume();
  }

  private mayPass(next: Buffer | null): boolean {
    if (this.pipelined.length > 0 || this.state === "heldBack") return false;
    // Only the rest of the current request's body may pass. Above all the end of the input must wait, since Node.js
    // would then drop a request that is waiting for its turn.
    if (this.current) return !this.current.raw.complete;
    if (next === null || this.state === "released") this.state = "reading";
    // A proxy's connection carries many firms' requests, so the firm is found from the token in the next bytes.
    else if (this.gateway.holdBack(() => BEARER.exec(next.toString("latin1"))?.[1], this.release))
      this.state = "heldBack";
    return this.state === "reading";
  }

  private readonly release = (): void => {
    this.state = "released";
    this.input.resume();
  };
}

/** Call this before any other hook is added, so that no hook runs for a request ahead of its order. */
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
    // Sockets of Fastify's second listener for `localhost` raise no `connection` event here, so they are adopted at
    // their first request. There are two exceptions. An injected request has no real socket. And an upgraded socket
    // must not start to flow before `ws` listens, or its first frames are lost.
    const mayAdopt = socket instanceof Socket && !(request.raw as Partial<OnlyStreamUpgrades>).upgrade;
    const connection = connections.get(socket) ?? (mayAdopt ? adopt(socket) : undefined);
    if (connection) connection.arrived(request, done);
    else done();
  });
  app.addHook("preHandler", (request, _reply, done) => {
    // `done` calls the route's handler, which stamps and runs the request before the next one may start.
    done();
    connections.get(request.raw.socket)?.handled(request);
  });
  app.addHook("onSend", (request, _reply, _payload, done) => {
    done();
    connections.get(request.raw.socket)?.handled(request);
  });
}
