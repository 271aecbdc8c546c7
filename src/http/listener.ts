// Starts and stops the HTTP listener.
import type { AddressInfo } from "node:net";
import { setImmediate, setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import type { App } from "./context.js";

/** How long a stopping server waits for requests in flight, and then for streams to take their last frames. */
const DRAIN_MS = 2000;

/** Returns the server's URL, as `http://HOST:PORT`. */
export async function listen(app: App, host: string, port: number): Promise<string> {
  await app.listen({ host, port });
  return `http://${host.includes(":") ? `[${host}]` : host}:${(app.server.address() as AddressInfo).port}`;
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

/** Finishes the requests in flight, calls `closeSessions` while the streams are still open, and then closes those. */
export async function stopListening(app: App, closeSessions: () => void): Promise<void> {
  // Let Node.js parse what it has already read, so that a connection with a new request is not closed as idle.
  await setImmediate();
  const streams = app.websocketServer.clients;
  const closed = app.close();
  await drain(app, (connections) => connections <= streams.size);
  closeSessions();
  await drain(app, (connections) => connections === 0);
  for (const stream of streams) stream.terminate();
  app.server.closeAllConnections();
  await closed;
}
