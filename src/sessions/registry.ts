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

/** A session that is in memory, with the callers and tokens cached for it. */
interface Resident {
  readonly session: Session;
  /** One `Caller` object for each firm, so that the firm has one rate limit through all doors. */
  readonly callers: Map<string | null, Caller>;
  /** The session's tokens that are cached in `byToken`. */
  readonly tokens: string[];
  usedSinceSweep: boolean;
}

/** A server's sessions. A session is loaded at its first use, and is evicted when it has been idle for a while. */
export class Registry {
  /** `deleted` gives the key of a session that is gone for good, whether or not it was in memory. */
  readonly signals = new EventEmitter<{ deleted: [key: number] }>();
  private readonly residents = new Map<number, Resident>();
  private readonly byToken = new Map<string, { firm: string | null; resident: Resident }>();
  /** The deletions that are being committed, by session key. */
  private readonly deletions = new Map<number, Promise<void>>();
  private readonly sweeper: NodeJS.Timeout;
  private lastKey: number;
  private sessionCount: number;
  private closed = false;

  constructor(
    readonly services: Services,
    private readonly extensions: readonly ExtensionFactory[],
    idleMs: number,
  ) {
    const { store } = services;
    this.lastKey = store.sessions.lastKey();
    this.sessionCount = store.sessions.count();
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
    return this.callerFor(known.resident, known.firm);
  }

  /** Finds a caller who has already been authenticated. Undefined if the session has been deleted. */
  callerIn(key: number, firm: string | null): Caller | undefined {
    const resident = this.load(key);
    return resident && this.callerFor(resident, firm);
  }

  get(key: number): Session | undefined {
    return this.load(key)?.session;
  }

  /** A new, empty session. It is stored by the next commit, or forgotten if that fails. */
  add(settings: Settings): Session {
    const { limits, store } = this.services;
    if (this.sessionCount >= limits.sessions) {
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
    const { session } = this.addResident(row);
    this.sessionCount += 1;
    session.joinCommit().writes.push(() => store.sessions.insert(row));
    session.committed().catch(() => this.forget(row.key));
    return session;
  }

  /** Deletes a stored session, whether or not it is in memory. Requests that overlap share one deletion. */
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

  /** Evicts the idle sessions that no one has used since the last call. */
  evictIdle(): void {
    for (const resident of this.residents.values()) {
      const { session } = resident;
      session.unattended = !resident.usedSinceSweep && !session.hasConnections;
      if (session.unattended && session.isIdle) this.unload(session, CLOSE_CODES.tryAgainLater, "Idle.");
      resident.usedSinceSweep = false;
    }
  }

  /**
   * Ends every real-time auction, so that firms get their fills, runs cancel on disconnect, and closes every stream.
   */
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
        // A separate command, so that a door has seen those fills before it logs its connections out.
        session.execute((exchange) => session.cancelOnDisconnect.cancelForAllFirms(exchange));
        session.catchUp(session.exchange.now);
      } catch (error) {
        session.logError(error, "could not end its auctions and cancel on disconnect; the next start will");
      }
    }
    this.services.store.commits.commit();
    for (const session of sessions) this.unload(session, CLOSE_CODES.serverStopping, "The server is stopping.");
  }

  private load(key: number): Resident | undefined {
    const resident = this.residents.get(key);
    const row = resident ? undefined : this.services.store.sessions.get(key);
    return row ? this.addResident(row) : resident;
  }

  private addResident(row: SessionRow): Resident {
    if (this.closed) throw serviceUnavailable("The server is stopping.");
    const session = new Session(this.services, row, this.extensions);
    const resident = { session, callers: new Map(), tokens: [], usedSinceSweep: true };
    this.residents.set(row.key, resident);
    return resident;
  }

  private callerFor(resident: Resident, firm: string | null): Caller {
    const { session, callers } = resident;
    resident.usedSinceSweep = true;
    session.unattended = false;
    const caller = callers.get(firm) ?? { session, firm };
    callers.set(firm, caller);
    return caller;
  }

  private forget(key: number): void {
    this.sessionCount -= 1;
    this.signals.emit("deleted", key);
    const session = this.residents.get(key)?.session;
    if (session) this.unload(session, CLOSE_CODES.sessionDeleted, "The session was deleted.");
  }

  private unload(session: Session, code: CloseCode, reason: string): void {
    for (const token of this.residents.get(session.key)?.tokens ?? []) this.byToken.delete(token);
    this.residents.delete(session.key);
    session.retire(code, reason);
  }
}
