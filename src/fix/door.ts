// A server's FIX door: the administration of logins, and a TCP listener if the server has a FIX port.
import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { FixLoginCreated, FixLoginRequest } from "../contract/fix.js";
import { Problem } from "../contract/problem.js";
import type { Gateway } from "../gateway/gateway.js";
import type { Session } from "../sessions/session.js";
import { Connection } from "./connection.js";
import { EXCHANGE } from "./dialect/fields.js";
import { type DoorLog, type DoorServices, limitedLog } from "./door-services.js";
import { FairQueue } from "./fair-queue.js";
import type { FixLimits } from "./limits.js";
import { LoginAdmin } from "./logins/login-admin.js";
import { Passwords } from "./logins/passwords.js";

/** How long a stopping server waits for its connections to write their last messages and close. */
const DRAIN_MS = 2000;

export interface DoorOptions {
  readonly limits: FixLimits;
  readonly rateLimit: number;
  readonly log: DoorLog;
  readonly isBeingCertified: (session: Session) => boolean;
}

export interface FixAddress {
  /** An IP address, in its shortest form. */
  readonly host: string;
  readonly port: number;
}

export class FixDoor {
  readonly logins: LoginAdmin;
  /** The listener's address, or undefined if the server does not listen for FIX. */
  address: FixAddress | undefined;
  private readonly services: DoorServices;
  // Half-open sockets let a firm send its last message, close its side, and still receive its reports.
  private readonly listener = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => this.accept(socket));
  private readonly connections = new Set<Connection>();
  /** Oldest first. */
  private readonly awaitingLogon = new Set<Connection>();

  constructor(gateway: Gateway, { limits, rateLimit, log, isBeingCertified }: DoorOptions) {
    const passwords = new Passwords(limits);
    this.services = { gateway, passwords, limits, rateLimit, log: limitedLog(log, limits.logLinesPerSecond) };
    this.logins = new LoginAdmin(gateway, passwords, limits, isBeingCertified);
  }

  async listen(host: string, port: number): Promise<void> {
    const { listener, services } = this;
    listener.maxConnections = services.limits.connections;
    listener.on("drop", () => services.log.info({}, `FIX: Refused a connection. ${listener.maxConnections} are open.`));
    // A listener has one address. localhost may give ::1 first, which QuickFIX cannot reach.
    await once(listener.listen({ host: host.toLowerCase() === "localhost" ? "127.0.0.1" : host, port }), "listening");
    listener.on("error", (err) => services.log.error({ err }, "FIX: could not accept a connection"));
    const bound = listener.address() as AddressInfo;
    this.address = { host: bound.address, port: bound.port };
  }

  /** Adds the door's address to the login that `create` makes. Rejects with a Problem if the door does not listen. */
  async grant(create: () => Promise<Required<FixLoginRequest>>): Promise<FixLoginCreated> {
    const { address } = this;
    if (address === undefined) {
      const detail = "This server does not listen for FIX. Start it with --fix-port, or give startSandbox a fixPort.";
      throw new Problem("NOT_EXPECTED", detail);
    }
    const { senderCompId, password } = await create();
    return { ...address, senderCompId, targetCompId: EXCHANGE, password };
  }

  /** Begins a shutdown. Connections that are logged on get their Logout later, when the sessions close. */
  stopAccepting(): void {
    if (this.listener.listening) this.listener.close();
    for (const connection of this.awaitingLogon) connection.drop("The server is stopping");
  }

  /** Ends a shutdown. Call it once the requests in flight have had their time to finish. */
  async drain(): Promise<void> {
    this.services.passwords.stop();
    const giveUpAt = performance.now() + DRAIN_MS;
    while (this.connections.size > 0 && performance.now() < giveUpAt) await sleep(5);
    for (const connection of this.connections) connection.drop("The server is stopping");
  }

  /**
   * Closes one connection that has not logged on. It groups them by address and then by SenderCompID(49), and picks the
   * oldest in the largest group. So a stranger's connections cannot lock a firm out, even from the same address, as
   * through a tunnel. A connection whose password is being checked is spared, or under a flood no Logon would ever
   * finish.
   */
  private makeRoom(): void {
    const groups = new FairQueue<Connection>();
    for (const connection of this.awaitingLogon)
      if (!connection.isBeingChecked) groups.add([connection.address, connection.queuedFor ?? ""], connection);
    const oldest = groups.shed();
    if (oldest === undefined) return;
    this.awaitingLogon.delete(oldest);
    oldest.drop("Too many connections have not logged on");
    this.services.log.info(
      { address: oldest.address },
      "FIX: Closed one of too many connections that have not logged on.",
    );
  }

  private accept(socket: Socket): void {
    const { connections, awaitingLogon, services } = this;
    if (awaitingLogon.size >= services.limits.connectionsAwaitingLogon) this.makeRoom();
    const connection: Connection = new Connection(services, socket, () => awaitingLogon.delete(connection));
    connections.add(connection);
    awaitingLogon.add(connection);
    socket.on("close", () => {
      connections.delete(connection);
      awaitingLogon.delete(connection);
    });
  }
}
