import type { AddressInfo } from "node:net";
import type { Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { conduct } from "../conduct/conduct.js";
import { LIMITS, type Limits } from "../contract/limits.js";
import { quoted } from "../contract/problem.js";
import { Registry } from "../sessions/registry.js";
import type { Telemetry } from "../sessions/services.js";
import { simulation } from "../simulation/simulation.js";
import { IN_MEMORY, openForWriting } from "../store/database-file.js";
import { Store } from "../store/store.js";
import { buildApp } from "./app.js";
import type { App, Context } from "./context.js";
import { originFault } from "./cross-origin.js";
import { isLoopback } from "./local-only.js";
import { Metrics } from "./metrics.js";

/** How long a stopping server waits for requests in flight, and then for streams to take their last frames. */
const DRAIN_MS = 2000;

export interface ServerOptions {
  /** Default: 0, a free port. */
  readonly port?: number;
  /** Default: 127.0.0.1. Any host but loopback needs an admin key. */
  readonly host?: string;
  /** Default: ":memory:". */
  readonly db?: string;
  readonly adminKey?: string;
  /** Exact origins, such as `http://localhost:5173`, whose pages may call the API from a browser. Default: none. */
  readonly allowOrigin?: readonly string[];
  /** Requests a second per token; 0 for no limit. Default: 5,000. */
  readonly rateLimit?: number;
  /** Prefixes every token, for a proxy to route on. */
  readonly node?: string;
  /** Where JSON log lines go, and from which level. Default: nowhere. */
  readonly log?: { readonly level: string; readonly stream: Writable };
  /** A session leaves memory after one to two of these without use. Default: a minute. */
  readonly idleMs?: number;
  /** How often a stream is pinged, and how long an idle one has to answer. Default: 15 seconds. */
  readonly pingMs?: number;
  /** How long a request may take to arrive whole, in whole milliseconds. Default: 30 seconds. */
  readonly requestTimeoutMs?: number;
  /** In place of the usual limits on what a server, a session and a firm may hold. */
  readonly limits?: Partial<Limits>;
}

export interface Server {
  /** `http://HOST:PORT` */
  readonly url: string;
  readonly app: App;
  readonly context: Context;
  /** Finishes requests in flight, ends real-time auctions, closes streams and closes the database. */
  close(): Promise<void>;
}

/** Options that cannot work. The message is for the person who gave them. */
export class StartError extends Error {}

function checkOptions({ host = "127.0.0.1", adminKey, node, allowOrigin = [] }: ServerOptions): void {
  if (adminKey !== undefined && !/^[!-~]([ -~]*[!-~])?$/.test(adminKey)) {
    throw new StartError(
      "The admin key must be printable ASCII, not empty, and without spaces at its ends: it travels in a header.",
    );
  }
  if (!isLoopback(host) && adminKey === undefined) {
    throw new StartError(`Listening on ${host} opens the server to other machines, so it needs --admin-key.`);
  }
  if (node !== undefined && !/^[A-Za-z0-9_-]{1,32}$/.test(node)) {
    throw new StartError(`A node name is 1 to 32 letters, digits, hyphens and underscores, not "${node}".`);
  }
  for (const origin of allowOrigin) {
    const fault = originFault(origin);
    if (fault !== undefined) throw new StartError(`Cannot allow the origin ${quoted(origin)}. ${fault}`);
  }
}

/** Waits until `isDone`, but no longer than the drain time. */
async function drain(app: App, isDone: (connections: number) => boolean): Promise<void> {
  const count = promisify(app.server.getConnections).bind(app.server);
  const giveUpAt = performance.now() + DRAIN_MS;
  app.server.closeIdleConnections();
  while (!isDone(await count()) && performance.now() < giveUpAt) {
    await sleep(5);
    app.server.closeIdleConnections();
  }
}

async function stop(app: App, { registry, metrics }: Context): Promise<void> {
  const streams = app.websocketServer.clients;
  const closed = app.close();
  await drain(app, (connections) => connections <= streams.size);
  registry.close();
  await drain(app, (connections) => connections === 0);
  for (const stream of streams) stream.terminate();
  app.server.closeAllConnections();
  await closed;
  metrics.stop();
  registry.services.store.close();
}

export async function startServer(options: ServerOptions = {}): Promise<Server> {
  checkOptions(options);
  const { host = "127.0.0.1", port = 0, adminKey, node } = options;
  const metrics = new Metrics();
  let app: App | undefined;
  const telemetry: Telemetry = {
    timerFired: (lateByMs) => metrics.timerLateness.observe(lateByMs / 1000),
    error: (err, message) => app?.log.error({ err }, message),
  };
  const store = new Store(openForWriting(options.db ?? IN_MEMORY), (durationMs, error) => {
    metrics.commitTime.observe(durationMs / 1000);
    if (error === undefined) return;
    metrics.failedCommits.inc();
    telemetry.error(error, "A commit failed; its sessions went back to their stored state");
  });
  const limits = { ...LIMITS, ...options.limits };
  const registry = new Registry(
    { store, limits, node, telemetry, extensions: [conduct, simulation] },
    options.idleMs ?? 60_000,
  );
  metrics.start(registry);
  const context = {
    registry,
    metrics,
    adminKey,
    rateLimit: options.rateLimit ?? 5000,
    pingMs: options.pingMs ?? 15_000,
    requestTimeoutMs: options.requestTimeoutMs ?? 30_000,
    allowOrigin: [...(options.allowOrigin ?? [])],
  };
  const built = await buildApp(context, options.log ?? false);
  app = built;
  let stopping: Promise<void> | undefined;
  const close = (): Promise<void> => {
    stopping ??= stop(built, context);
    return stopping;
  };
  try {
    await built.listen({ host, port });
  } catch (error) {
    await close();
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === undefined || code.startsWith("FST_")) throw error;
    throw new StartError(
      `Cannot listen on ${host}:${port}: ${code === "EADDRINUSE" ? "the port is in use" : message}.`,
    );
  }
  const url = `http://${host.includes(":") ? `[${host}]` : host}:${(built.server.address() as AddressInfo).port}`;
  return { url, app: built, context, close };
}
