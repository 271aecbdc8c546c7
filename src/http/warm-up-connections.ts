// Loopback connections from the server to itself, whose requests go to the warm-up's private gateway. The warm-up must
// use the server's own Fastify instance: Fastify makes new classes and functions for each instance, so traffic to a
// second one would not get the first one's code optimised.
import { once } from "node:events";
import type { Server } from "node:http";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import type { Gateway } from "../gateway/gateway.js";

const LOOPBACK = "127.0.0.1";

export class WarmUpConnections {
  private readonly gateways = new WeakMap<object, Gateway>();

  gatewayOf(socket: object): Gateway | undefined {
    return this.gateways.get(socket);
  }

  /**
   * Opens `count` connections to `server` whose requests go to `gateway`, and returns the clients' ends. A temporary
   * port is open only until they have connected, and turns anyone else away.
   */
  async connect(server: Server, gateway: Gateway, count: number): Promise<Socket[]> {
    const listener = createServer({ allowHalfOpen: true, noDelay: true });
    await once(listener.listen(0, LOOPBACK), "listening");
    const { port } = listener.address() as AddressInfo;
    const clients = Array.from({ length: count }, () => connect({ host: LOOPBACK, port, noDelay: true }));
    try {
      await new Promise<void>((resolve, reject) => {
        let accepted = 0;
        for (const emitter of [listener, ...clients]) emitter.on("error", reject);
        for (const client of clients)
          client.on("close", () =>
            reject(new Error(`A connection to itself was turned away: it was not from ${LOOPBACK}`)),
          );
        listener.on("connection", (socket) => {
          if (socket.remoteAddress === LOOPBACK && clients.some(({ localPort }) => localPort === socket.remotePort)) {
            this.gateways.set(socket, gateway);
            server.emit("connection", socket);
            if (++accepted === count) resolve();
          } else socket.destroy();
        });
      });
      return clients;
    } catch (error) {
      for (const client of clients) client.destroy();
      throw error;
    } finally {
      listener.close();
    }
  }
}
