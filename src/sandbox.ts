// A server in the caller's own process, for tests.
import { CubeClient, type SessionCreated, type SessionRequest } from "./client/index.js";

type DefaultFirm = "BROKER" | "MM1" | "MM2";

/**
 * The body of `POST /v1/sessions`. Here the defaults are a manual clock and the seed 1, so that a test is repeatable.
 */
export type SessionOptions<Firm extends string = string> = Omit<SessionRequest, "firms"> & {
  readonly firms?: readonly Firm[];
};

export type SandboxOptions<Firm extends string = string> = SessionOptions<Firm> & {
  /** The HTTP port, on loopback. Default: a free port. */
  readonly port?: number;
  /** Also takes orders over FIX, on loopback; 0 picks a free port, which each login names. Default: no FIX. */
  readonly fixPort?: number;
  /** A SQLite file. Default: nothing is kept. */
  readonly db?: string;
  /** Requests a second per token. Default: no limit. */
  readonly rateLimit?: number;
};

export interface SandboxSession<Firm extends string = DefaultFirm> {
  /** The session as it was created, with its tokens. */
  readonly session: SessionCreated;
  readonly operator: CubeClient;
  readonly firms: Readonly<Record<Firm, CubeClient>>;
}

export interface Sandbox<Firm extends string = DefaultFirm> extends SandboxSession<Firm> {
  /** `http://127.0.0.1:PORT` */
  readonly url: string;
  /** Another private exchange on the same server. */
  createSession<Other extends string = DefaultFirm>(options?: SessionOptions<Other>): Promise<SandboxSession<Other>>;
  /** Closes the server, and every client that the sandbox made, with its streams. */
  close(): Promise<void>;
}

/** Starts a server in this process, with one session and a client for each of its callers. */
export async function startSandbox<Firm extends string = DefaultFirm>(
  options: SandboxOptions<Firm> = {},
): Promise<Sandbox<Firm>> {
  const { port, fixPort, db, rateLimit = 0, ...first } = options;
  // Imported late, so that a program which uses only the client loads neither SQLite nor Fastify.
  const { startServer } = await import("./server.js");
  const { url, close: closeServer } = await startServer({ port, fixPort, db, rateLimit });
  const clients: CubeClient[] = [];

  function clientFor(token?: string): CubeClient {
    const client = new CubeClient({ url, token });
    clients.push(client);
    return client;
  }
  const admin = clientFor();

  async function createSession<Id extends string>(wanted: SessionOptions<Id> = {}): Promise<SandboxSession<Id>> {
    const { clock = "manual", seed = 1, firms: ids } = wanted;
    const session = await admin.createSession({ ...wanted, clock, seed, firms: ids && [...ids] });
    const firms = Object.fromEntries(session.firms.map(({ id, token }) => [id, clientFor(token)]));
    return { session, operator: clientFor(session.operatorToken), firms: firms as Record<Id, CubeClient> };
  }

  function close(): Promise<void> {
    for (const client of clients) client.close();
    return closeServer();
  }

  try {
    return { url, ...(await createSession(first)), createSession, close };
  } catch (error) {
    await close();
    throw error;
  }
}
