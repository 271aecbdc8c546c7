// Puts a server together: the store, the sessions, the gateway, and the HTTP and FIX doors.
import type { Writable } from "node:stream";
import { Certifier, type WarmUp } from "./certification/certifier.js";
import type { Wires } from "./certification/pillar/wires.js";
import { YieldQueue } from "./common/pacer.js";
import { conduct } from "./conduct/conduct.js";
import { LIMITS, type Limits } from "./contract/limits.js";
import { quoted } from "./contract/problem.js";
import { AllowedRanges, parseRange } from "./feed/destinations.js";
import { Feeds } from "./feed/feeds.js";
import { type FixAddress, FixDoor } from "./fix/door.js";
import { fixExtensionFactory } from "./fix/extension.js";
import { FIX_LIMITS, type FixLimits } from "./fix/limits.js";
import { Gateway } from "./gateway/gateway.js";
import { buildApp } from "./http/app.js";
import type { App } from "./http/context.js";
import { originError } from "./http/cross-origin.js";
import { listen, stopListening } from "./http/listener.js";
import { isLoopback } from "./http/local-only.js";
import { WarmUpConnections } from "./http/warm-up-connections.js";
import { Metrics } from "./metrics.js";
import { Registry } from "./sessions/registry.js";
import type { Telemetry } from "./sessions/services.js";
import type { ExtensionFactory } from "./sessions/session.js";
import { simulation } from "./simulation/simulation.js";
import { IN_MEMORY, openForWriting } from "./store/database-file.js";
import { Store } from "./store/store.js";
import type { PrivateExchange } from "./warm-up/fast-forward.js";
import { WarmUps } from "./warm-up/warm-ups.js";

export interface ServerOptions {
  /** Default: 0, a free port. */
  readonly port?: number;
  /** Where to listen for FIX, on the same host; 0 picks a free port. Default: nowhere. */
  readonly fixPort?: number;
  /** IPv4 ranges, such as `239.1.1.0/24`, to which feeds may be sent. With no admin key, loopback is allowed too. */
  readonly feedTo?: readonly string[];
  /** Default: 127.0.0.1. Any host but loopback needs an admin key. */
  readonly host?: string;
  /** Default: ":memory:". */
  readonly db?: string;
  readonly adminKey?: string;
  /** Exact origins, such as `http://localhost:5173`, whose pages may call the API from a browser. Default: none. */
  readonly allowOrigin?: readonly string[];
  /** Requests a second per token; 0 for no limit. Default: 5,000. */
  readonly rateLimit?: number;
  /** This server's name. It prefixes every token, so that a proxy can route on it. */
  readonly node?: string;
  /** Where JSON log lines go, and from which level. Default: nowhere. */
  readonly log?: { readonly level: string; readonly stream: Writable };
  /** Called with each line that the FIX door logs about a firm's connections and mistakes, whatever the log's level. */
  readonly onFixNotice?: (notice: string) => void;
  /** Runs a warm-up, so that the code is optimised before the first real-time certification. Default: false. */
  readonly warmUp?: boolean;
  /** An unused session is evicted from memory after between one and two times this. Default: a minute. */
  readonly idleMs?: number;
  /** How often a stream is pinged, and how long an idle one has to send its pong. Default: 15 seconds. */
  readonly pingMs?: number;
  /** How long a request may take to arrive whole, in whole milliseconds. Default: 30 seconds. */
  readonly requestTimeoutMs?: number;
  /** Overrides the default limits on what a server, a session and a firm may hold. */
  readonly limits?: Partial<Limits>;
  readonly fixLimits?: Partial<FixLimits>;
}

export interface Server {
  /** `http://HOST:PORT` */
  readonly url: string;
  /** Undefined without `fixPort`. */
  readonly fixAddress: FixAddress | undefined;
  readonly app: App;
  readonly warmUpConnections: WarmUpConnections;
  readonly registry: Registry;
  readonly gateway: Gateway;
  readonly certifier: Certifier;
  readonly feeds: Feeds;
  readonly metrics: Metrics;
  /** Finishes requests in flight and ends real-time auctions. Then closes streams, FIX connections and the database. */
  close(): Promise<void>;
}

/** The server cannot start with these options. The message is written for the person who gave them. */
export class StartError extends Error {}

function checkOptions({ host = "127.0.0.1", adminKey, node, allowOrigin = [], feedTo = [] }: ServerOptions): void {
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
    const reason = originError(origin);
    if (reason !== undefined) throw new StartError(`Cannot allow the origin ${quoted(origin)}. ${reason}`);
  }
  for (const range of feedTo) {
    if (parseRange(range) === undefined)
      throw new StartError(`--feed-to takes an IPv4 range such as 10.1.0.0/16 or 239.1.1.0/24, not ${quoted(range)}.`);
  }
}

function openRegistry(
  options: ServerOptions,
  extensions: readonly ExtensionFactory[],
  metrics: Metrics,
  logError: Telemetry["error"],
): Registry {
  const store = new Store(openForWriting(options.db ?? IN_MEMORY), {
    timed: (durationMs) => metrics.commitTime.observe(durationMs / 1000),
    failed: (error, message) => {
      metrics.failedCommits.inc();
      logError(error, message);
    },
  });
  const telemetry = { timerFired: (ms: number) => metrics.timerLateness.observe(ms / 1000), error: logError };
  const limits = { ...LIMITS, ...options.limits };
  const services = { store, limits, node: options.node, telemetry, yields: new YieldQueue() };
  return new Registry(services, extensions, options.idleMs ?? 60_000);
}

/** Awaits `listening`, and turns a system error into a StartError. `what` is "on" or "for FIX on", for its message. */
async function listenOrExplain<Result>(listening: Promise<Result>, what: string, address: string): Promise<Result> {
  try {
    return await listening;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === undefined || code.startsWith("FST_")) throw error;
    throw new StartError(
      `Cannot listen ${what} ${address}: ${code === "EADDRINUSE" ? "the port is in use" : message}.`,
    );
  }
}

/** The parts of a server that do not depend on HTTP. */
interface Core extends Pick<Server, "registry" | "gateway" | "certifier" | "feeds"> {
  readonly fix: FixDoor;
}

/** `log` is a function because the logger belongs to the HTTP server, which is built later. */
function openCore(options: ServerOptions, metrics: Metrics, log: () => App["log"] | undefined, warmUp?: WarmUp): Core {
  const { adminKey, rateLimit = 5000 } = options;
  const fixLimits = { ...FIX_LIMITS, ...options.fixLimits };
  const extensions: ExtensionFactory[] = [
    conduct,
    simulation,
    fixExtensionFactory(fixLimits),
    (session) => feeds.extensionFor(session),
  ];
  const registry = openRegistry(options, extensions, metrics, (err, message) => log()?.error({ err }, message));
  const feeds = new Feeds(registry, new AllowedRanges(options.feedTo ?? [], adminKey !== undefined));
  const createLogin: Wires["createLogin"] = (request, address, open) =>
    fix.grant(() => fix.logins.createWithSession(request, "/pillar", address, open));
  const certifier = new Certifier(registry, { feeds, createLogin }, warmUp);
  const gateway = new Gateway(registry, rateLimit, (session) => certifier.runOf(session) ?? undefined);
  const fix: FixDoor = new FixDoor(gateway, {
    limits: fixLimits,
    rateLimit,
    log: {
      info(facts, message) {
        log()?.info(facts, message);
        options.onFixNotice?.(message);
      },
      error: (facts, message) => log()?.error(facts, message),
    },
    isBeingCertified: (session) => certifier.runOf(session)?.isRunning ?? false,
  });
  return { registry, gateway, certifier, feeds, fix };
}

/** A warm-up that never ends. It keeps a run in its lead-in, where the run plays no scenario and only records. */
const STILL_WARMING: WarmUp = { isRunning: true, start: () => {} };

/**
 * Opens the exchange that a warm-up plays in. It is in memory, with no log and with metrics that no one reads. Its HTTP
 * requests go through the routes of the real server's `app`.
 */
export async function openPrivateExchange(
  { app, warmUpConnections }: Pick<Server, "app" | "warmUpConnections">,
  withFix: boolean,
): Promise<PrivateExchange> {
  const { registry, gateway, certifier, feeds, fix } = openCore(
    { rateLimit: 1e9 },
    new Metrics(),
    () => undefined,
    STILL_WARMING,
  );
  const close = async (): Promise<void> => {
    fix.stopAccepting();
    registry.close();
    feeds.close();
    await fix.drain();
    registry.services.store.close();
  };
  try {
    if (withFix) await fix.listen("127.0.0.1", 0);
    return {
      registry,
      certifier,
      connectOverHttp: (count) => warmUpConnections.connect(app.server, gateway, count),
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}

export async function startServer(options: ServerOptions = {}): Promise<Server> {
  checkOptions(options);
  const { host = "127.0.0.1", port = 0, fixPort, adminKey, pingMs = 15_000, requestTimeoutMs = 30_000 } = options;
  const metrics = new Metrics();
  const warmUpConnections = new WarmUpConnections();
  let log: App["log"] | undefined;
  const warmUps: WarmUps = new WarmUps(
    (withFix) => openPrivateExchange({ app, warmUpConnections }, withFix),
    () => certifier.isLive(),
    (err, message) => log?.error({ err }, message),
  );
  const core = openCore(options, metrics, () => log, options.warmUp ? warmUps : undefined);
  const { registry, gateway, certifier, feeds, fix } = core;
  const allowOrigin = [...(options.allowOrigin ?? [])];
  const context = {
    gateway,
    warmUpConnections,
    certifier,
    fix,
    feeds,
    metrics,
    adminKey,
    pingMs,
    requestTimeoutMs,
    allowOrigin,
  };
  const app = await buildApp(context, options.log ?? false);
  log = app.log;
  metrics.start(registry);
  certifier.recover();

  let stopping: Promise<void> | undefined;
  const close = (): Promise<void> => {
    fix.stopAccepting();
    gateway.stopHoldingBack();
    const warmedUp = warmUps.stop();
    stopping ??= stopListening(app, () => registry.close()).then(async () => {
      feeds.close();
      await fix.drain();
      metrics.stop();
      registry.services.store.close();
      await Promise.all([warmedUp, certifier.close()]);
    });
    return stopping;
  };
  try {
    // FIX first, so that no request for a login finds it not yet listening.
    if (fixPort !== undefined) await listenOrExplain(fix.listen(host, fixPort), "for FIX on", `${host}:${fixPort}`);
    const url = await listenOrExplain(listen(app, host, port), "on", `${host}:${port}`);
    return {
      url,
      fixAddress: fix.address,
      app,
      warmUpConnections,
      registry,
      gateway,
      certifier,
      feeds,
      metrics,
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
