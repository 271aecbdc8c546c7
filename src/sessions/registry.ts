import { randomUUID } from "node:crypto";
import { Problem } from "../contract/problem.js";
import { CLOSE_CODES } from "../contract/stream-codes.js";
import type { SessionRow } from "../store/session-table.js";
import type { Caller } from "./caller.js";
import { MANUAL_START, realTime } from "./clock.js";
import type { Services } from "./services.js";
import { Session, storageUnavailable } from "./session.js";
import type { Settings } from "./settings.js";
import { hashToken } from "./tokens.js";

interface Resident {
  readonly session: Session;
  /** The tokens of it that are in `callers`. */
  readonly tokens: string[];
  usedSinceSweep: boolean;
}

/** A server's sessions. One is loaded at its first use, and leaves memory when it has been idle for a while. */
export class Registry {
  private readonly residents = new Map<number, Resident>();
  private readonly callers = new Map<string, { caller: Caller; resident: Resident }>();
  private readonly sweeper: NodeJS.Timeout;
  private lastKey: number;
  private stored: number;
  private closed = false;

  constructor(
    readonly services: Services,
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

  /** The same object for every use of one token while its session is in memory. */
  authenticate(token: string): Caller | undefined {
    let known = this.callers.get(token);
    if (known === undefined) {
      const holder = this.services.store.sessions.token(hashToken(token));
      const resident = holder && this.load(holder.session);
      if (!holder || !resident) return undefined;
      known = { caller: { session: resident.session, firm: holder.firm }, resident };
      resident.tokens.push(token);
      this.callers.set(token, known);
    }
    known.resident.usedSinceSweep = true;
    known.caller.session.unattended = false;
    return known.caller;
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
    session.batch.writes.push(() => store.sessions.insert(row));
    session.committed().catch(() => this.forget(session));
    return session;
  }

  async delete(session: Session): Promise<void> {
    const { store } = this.services;
    await store.commits
      .run(() => store.sessions.markDeleted(session.key))
      .catch((error: unknown) => {
        throw storageUnavailable(error);
      });
    this.forget(session);
    store.purge();
  }

  /** Drops the sessions that no one has used since the last call. */
  evictIdle(): void {
    for (const resident of this.residents.values()) {
      const { session } = resident;
      session.unattended = !resident.usedSinceSweep && session.subscribers.size === 0;
      if (session.unattended && session.isIdle) this.drop(session, CLOSE_CODES.tryAgainLater, "Idle.");
      resident.usedSinceSweep = false;
    }
  }

  /** Ends every real-time auction so that its firms get their fills, and then closes every stream. */
  close(): void {
    this.closed = true;
    clearInterval(this.sweeper);
    const sessions = this.sessionsInMemory;
    for (const session of sessions.filter(({ settings }) => settings.clock === "realtime")) {
      try {
        session.execute((exchange) => exchange.haltAuctions());
      } catch (error) {
        this.services.telemetry.error(error, `Session ${session.id} could not end its auctions; the next start will`);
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
    if (this.closed) throw new Problem("SERVICE_UNAVAILABLE", "The server is stopping.", { retryAfterSeconds: 1 });
    const resident = { session: new Session(this.services, row), tokens: [], usedSinceSweep: true };
    this.residents.set(row.key, resident);
    return resident;
  }

  private forget(session: Session): void {
    if (this.residents.has(session.key)) this.stored -= 1;
    this.drop(session, CLOSE_CODES.sessionDeleted, "The session was deleted.");
  }

  private drop(session: Session, code: number, reason: string): void {
    for (const token of this.residents.get(session.key)?.tokens ?? []) this.callers.delete(token);
    this.residents.delete(session.key);
    session.retire(code, reason);
  }
}
