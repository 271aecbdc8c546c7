import { randomUUID } from "node:crypto";
import { EventEmitter } from "node:events";
import { Problem } from "../contract/problem.js";
import { CLOSE_CODES, type CloseCode } from "../contract/stream-codes.js";
import type { SessionRow } from "../store/session-table.js";
import type { Caller } from "./caller.js";
import { MANUAL_START, realTime } from "./clock.js";
import { serviceUnavailable, storageUnavailable } from "./failures.js";
import type { Services } from "./services.js";
import { type ExtensionFactory, Session } from "./session.js";
import type { Settings } from "./settings.js";
import { hashToken } from "./tokens.js";

interface Resident {
  readonly session: Session;
  /** By firm, so that each has one object, and so one rate limit, through any door. */
  readonly callers: Map<string | null, Caller>;
  /** The tokens of it that are in `byToken`. */
  readonly tokens: string[];
  usedSinceSweep: boolean;
}

/** A server's sessions. One is loaded at its first use, and leaves memory when it has been idle for a while. */
export class Registry {
  /** `deleted` gives the key of a session that is gone for good, whether or not it was in memory. */
  readonly signals = new EventEmitter<{ deleted: [key: number] }>();
  private readonly residents = new Map<number, Resident>();
  private readonly byToken = new Map<string, { firm: string | null; resident: Resident }>();
  /** Those whose deletion is being committed, by key. */
  private readonly deletions = new Map<number, Promise<void>>();
  private readonly sweeper: NodeJS.Timeout;
  private lastKey: number;
  private stored: number;
  private closed = false;

  constructor(
    readonly services: Services,
    private readonly extensions: readonly ExtensionFactory[],
    idleMs: number,
  ) {
    const { store } = services;
    this.lastKey = store.sessions.lastKey();
    this.stored = store.sessions.count();
    this.sweeper = setInterval(() => this.evictIdle(), idleMs).unref();
    store.purge();
  }

  get sessionsInMemory(): Session[] {
    return [...this.residents.values()].map(({ session }) => session);
  }

  authenticate(token: string): Caller | undefined {
    let known = this.byToken.get(token);
    if (known === undefined) {
      const holder = this.services.store.sessions.token(hashToken(token));
      const resident = holder && this.load(holder.session);
      if (!holder || !resident) return undefined;
      known = { firm: holder.firm, resident };
      resident.tokens.push(token);
      this.byToken.set(token, known);
    }
    return this.use(known.resident, known.firm);
  }

  /** For a caller who has been authenticated already. Undefined if the session has been deleted. */
  callerIn(key: number, firm: string | null): Caller | undefined {
    const resident = this.load(key);
    return resident && this.use(resident, firm);
  }

  get(key: number): Session | undefined {
    return this.load(key)?.session;
  }

  /** A new, empty session. It is stored by the next commit, or forgotten if that fails. */
  add(settings: Settings): Session {
    const { limits, store } = this.services;
    if (this.stored >= limits.sessions) {
      throw new Problem(
        "LIMIT_EXCEEDED",
        `A server may hold ${limits.sessions} sessions, and this one does. Delete some first.`,
      );
    }
    const createdAt = realTime();
    const time = settings.clock === "manual" ? MANUAL_START : createdAt;
    const counters = { arrivals: 0, auctions: 0, trades: 0, awayTrades: 0 };
    const row = {
      key: ++this.lastKey,
      id: randomUUID(),
      settings: JSON.stringify(settings),
      createdAt,
      time,
      ...counters,
    };
    const { session } = this.admit(row);
    this.stored += 1;
    session.joinCommit().writes.push(() => store.sessions.insert(row));
    session.committed().catch(() => this.forget(row.key));
    return session;
  }

  /** For a session that is stored, whether or not it is in memory. Requests that overlap share one deletion. */
  delete(key: number): Promise<void> {
    const { store } = this.services;
    const deletion =
      this.deletions.get(key) ??
      store.commits
        .run("The deletion of a session", () => store.sessions.markDeleted(key))
        .then(
          () => {
            this.forget(key);
            store.purge();
          },
          (error: unknown) => Promise.reject(storageUnavailable(error)),
        )
        .finally(() => this.deletions.delete(key));
    this.deletions.set(key, deletion);
    return deletion;
  }

  /** Drops the sessions that no one has used since the last call. */
  evictIdle(): void {
    for (const resident of this.residents.values()) {
      const { session } = resident;
      session.unattended = !resident.usedSinceSweep && !session.hasConnections;
      if (session.unattended && session.isIdle) this.drop(session, CLOSE_CODES.tryAgainLater, "Idle.");
      resident.usedSinceSweep = false;
    }
  }

  /** Ends every real-time auction, so that its firms get their fills; cancels on disconnect; and closes every stream. */
  close(): void {
    this.closed = true;
    clearInterval(this.sweeper);
    const sessions = this.sessionsInMemory;
    for (const session of sessions) {
      const isRealTime = session.settings.clock === "realtime";
      if (!isRealTime && !session.hasConnections && !session.hasLongCommand) continue;
      try {
        session.execute((exchange) => {
          if (isRealTime) exchange.haltAuctions();
        });
        // Apart, so that a door has seen those fills before it says goodbye.
        session.execute((exchange) => session.cancelOnDisconnect.cancelForAllFirms(exchange));
        session.catchUp(session.exchange.now);
      } catch (error) {
        session.logError(error, "could not end its auctions and cancel on disconnect; the next start will");
      }
    }
    this.services.store.commits.commit();
    for (const session of sessions) this.drop(session, CLOSE_CODES.serverStopping, "The server is stopping.");
  }

  private load(key: number): Resident | undefined {
    const resident = this.residents.get(key);
    const row = resident ? undefined : this.services.store.sessions.get(key);
    return row ? this.admit(row) : resident;
  }

  private admit(row: SessionRow): Resident {
    if (this.closed) throw serviceUnavailable("The server is stopping.");
    const session = new Session(this.services, row, this.extensions);
    const resident = { session, callers: new Map(), tokens: [], usedSinceSweep: true };
    this.residents.set(row.key, resident);
    return resident;
  }

  private use(resident: Resident, firm: string | null): Caller {
    const { session, callers } = resident;
    resident.usedSinceSweep = true;
    session.unattended = false;
    const caller = callers.get(firm) ?? { session, firm };
    callers.set(firm, caller);
    return caller;
  }

  private forget(key: number): void {
    this.stored -= 1;
    this.signals.emit("deleted", key);
    const session = this.residents.get(key)?.session;
    if (session) this.drop(session, CLOSE_CODES.sessionDeleted, "The session was deleted.");
  }

  private drop(session: Session, code: CloseCode, reason: string): void {
    for (const token of this.residents.get(session.key)?.tokens ?? []) this.byToken.delete(token);
    this.residents.delete(session.key);
    session.retire(code, reason);
  }
}
