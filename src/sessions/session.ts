import { EventEmitter } from "node:events";
import type { Announcement, EventBody } from "../contract/events.js";
import { formatTime } from "../contract/format.js";
import { formatEvent } from "../contract/format-event.js";
import { Problem } from "../contract/problem.js";
import type { EngineEvent } from "../engine/events.js";
import type { Exchange } from "../engine/exchange.js";
import type { Micros } from "../engine/market/units.js";
import type { Unit } from "../store/group-commit.js";
import type { FirmRow, SessionRow } from "../store/session-table.js";
import type { Store } from "../store/store.js";
import { Batch } from "./batch.js";
import { Alarm, realTime, toMicros } from "./clock.js";
import { type LiveState, loadState } from "./live-state.js";
import type { Services } from "./services.js";
import type { Settings } from "./settings.js";
import type { Subscriber } from "./subscriber.js";
import { TaskQueue } from "./task-queue.js";

/** How soon a real-time session tries again to store what is due, after a failed commit. */
const RETRY_MS = 250;

export interface Signals {
  /** A commit's events, and the session's time once they had been written to every live stream. */
  published: [events: readonly EngineEvent[], writtenAt: Micros];
  subscribed: [subscriber: Subscriber];
  unsubscribed: [subscriber: Subscriber];
  /** A commit failed, and the session went back to its stored state. */
  reverted: [];
}

interface Pending extends Unit {
  readonly batch: Batch;
  readonly stored: Promise<void>;
}

export function storageUnavailable(cause: unknown): Problem {
  const reason = cause instanceof Error ? cause.message : String(cause);
  const detail = `The server could not write to its database (${reason}). Nothing was stored or published; send the request again.`;
  return new Problem("STORAGE_UNAVAILABLE", detail, { retryAfterSeconds: 1 });
}

/** One live exchange: it stamps commands, runs them, and publishes their events once they are on disk. */
export class Session {
  readonly key: number;
  readonly id: string;
  readonly settings: Settings;
  readonly store: Store;
  readonly subscribers = new Set<Subscriber>();
  /** For parts of the server that follow a session. */
  readonly signals = new EventEmitter<Signals>();
  /** Commands that are stored in slices. Those of one kind must not interleave. */
  readonly advances = new TaskQueue();
  readonly chainLoads = new TaskQueue();
  /** Out of memory, deleted or stopped: this object is done with. */
  retired = false;
  /** No request and no stream for a whole idle period. The simulation then rests, so that the session can be idle. */
  unattended = false;
  private live: LiveState | null = null;
  private pending: Pending | null = null;
  private runningDue = false;
  private readonly holds = new Set<object>();
  private readonly alarm: Alarm;
  /** Keeps a real-time clock from running behind its own history if the machine's was set back. */
  private readonly clockOffset: Micros;

  constructor(
    readonly services: Services,
    readonly row: SessionRow,
  ) {
    this.key = row.key;
    this.id = row.id;
    this.settings = JSON.parse(row.settings);
    this.store = services.store;
    this.clockOffset = Math.max(0, row.time - realTime());
    this.alarm = new Alarm(
      () => this.now(),
      (lateByMs) => this.onAlarm(lateByMs),
    );
  }

  /** To look at. Commands go through `execute`. */
  get exchange(): Exchange {
    return this.state.exchange;
  }

  get firms(): Map<string, FirmRow> {
    return this.state.firms;
  }

  get state(): LiveState {
    if (this.live) return this.live;
    if (this.retired)
      throw new Problem("SERVICE_UNAVAILABLE", "This session has just been closed.", { retryAfterSeconds: 1 });
    const live = loadState(this.store, this.store.sessions.get(this.key) ?? this.row, this.settings);
    this.live = live;
    for (const create of this.services.extensions) live.extensions.push(create(this));
    // Only a crash leaves a real-time auction running from before this object was made. It ends at the last stored
    // instant, with the responses that it had.
    const [oldest] = live.exchange.runningAuctions.values();
    if (this.settings.clock === "realtime" && oldest && oldest.terms.number <= this.row.auctions) {
      live.exchange.haltAuctions();
      this.record();
    }
    return live;
  }

  /** What is not on disk yet, if anything. */
  get unstored(): Batch | undefined {
    return this.pending?.batch;
  }

  /** Where changes go, to be stored by the next commit. */
  get batch(): Batch {
    return (this.pending ?? this.begin()).batch;
  }

  /** Whether it could leave memory with no one the wiser. A real-time auction must end on time. */
  get isIdle(): boolean {
    // After a failed commit, the alarm stands for whatever the store has running.
    const running = this.live
      ? this.settings.clock === "realtime" && this.live.exchange.runningAuctions.size > 0
      : this.alarm.isSet;
    return !running && !this.pending && this.subscribers.size === 0 && this.holds.size === 0;
  }

  /** Keeps the session from being retired as idle, until the function that this returns is called. */
  hold(): () => void {
    const hold = {};
    this.holds.add(hold);
    return () => this.holds.delete(hold);
  }

  now(): Micros {
    return this.settings.clock === "manual" ? this.exchange.now : realTime() + this.clockOffset;
  }

  /** Runs a command stamped `at`, after all that was due by then. Answer no one before `committed()`. */
  execute<Result>(command: (exchange: Exchange) => Result, at: Micros = this.now()): Result {
    try {
      this.runDue(at);
      const result = command(this.exchange);
      this.record();
      if (this.settings.clock === "realtime" && !this.runningDue) this.alarm.set(this.nextDue());
      return result;
    } catch (error) {
      // A Problem is thrown before anything changes. After any other error, memory cannot be trusted.
      if (!(error instanceof Problem)) this.abandon(error);
      throw error;
    }
  }

  /** Resolves once all that has happened so far is on disk; rejects with STORAGE_UNAVAILABLE if it never will be. */
  committed(): Promise<void> {
    return this.pending?.stored ?? Promise.resolve();
  }

  /** Brings the session up to now and on to disk. Until the next `await`, memory and the store then agree. */
  sync(): void {
    this.execute(() => {});
    if (this.pending === null) return;
    this.store.commits.commit();
    if (this.live === null) throw storageUnavailable("the commit failed");
  }

  /** Adds an event that is not the engine's, at the time of the current or last command. */
  announce(event: Announcement): void {
    const body = { time: formatTime(this.exchange.now), ...event } as EventBody;
    this.batch.events.push(this.state.numbering.next(body));
  }

  note<Value>(name: string): Value | undefined {
    const { unstored } = this;
    return (unstored?.notes.has(name) ? unstored.notes.get(name) : this.store.notes.get(this.key, name)) as
      | Value
      | undefined;
  }

  /** The value becomes JSON at the commit, so setting one many times costs little. Undefined removes the note. */
  setNote(name: string, value: unknown): void {
    this.batch.notes.set(name, value);
  }

  nextDue(): Micros {
    let due = this.exchange.nextDue();
    for (const extension of this.state.extensions) due = Math.min(due, extension.nextDue?.() ?? due);
    return due;
  }

  /** Closes every stream, and drops whatever is not yet stored. */
  retire(code: number, reason: string): void {
    this.retired = true;
    this.abandon(new Error(reason));
    this.alarm.set(Number.POSITIVE_INFINITY);
    for (const subscriber of this.subscribers) subscriber.close(code, reason);
  }

  private runDue(until: Micros): void {
    // An extension's commands run at the instant for which it was woken.
    if (this.runningDue) return;
    const { exchange, extensions } = this.state;
    this.runningDue = true;
    try {
      for (let due = this.nextDue(); due <= until; due = this.nextDue()) {
        exchange.advanceTo(due);
        this.record();
        for (const extension of extensions) if (extension.nextDue && extension.nextDue() <= due) extension.runDue?.();
      }
      exchange.advanceTo(until);
    } finally {
      this.runningDue = false;
    }
  }

  private record(): void {
    const { exchange, numbering, extensions } = this.state;
    const changes = exchange.takeChanges();
    const { events, orders, auctions, series, strategies } = changes;
    if (events.length + orders.length + auctions.length + series.length + strategies.length === 0) return;
    const { batch } = this;
    batch.add(changes);
    for (const event of events) batch.events.push(numbering.next(formatEvent(event)));
    for (const extension of extensions) extension.observe?.(events);
  }

  private begin(): Pending {
    const { state } = this;
    const batch = new Batch();
    let settle: { resolve: () => void; reject: (problem: Problem) => void };
    const stored = new Promise<void>((resolve, reject) => {
      settle = { resolve, reject };
    });
    // What a timer caused has no one waiting for it.
    stored.catch(() => {});
    this.pending = {
      batch,
      stored,
      write: () => batch.write(this.store, this.key, state),
      committed: () => {
        this.pending = null;
        state.storedArrivals = state.exchange.counters.arrivals;
        this.publish(batch);
        settle.resolve();
      },
      failed: (error) => {
        this.revert();
        settle.reject(storageUnavailable(error));
      },
    };
    this.store.commits.add(this.pending);
    return this.pending;
  }

  private publish({ events, engineEvents }: Batch): void {
    if (events.length === 0) return;
    for (const subscriber of this.subscribers) subscriber.publish(events);
    if (this.signals.listenerCount("published") === 0) return;
    const writtenAt = this.now();
    // Listeners may trade, which must wait until this commit has been published to every session.
    queueMicrotask(() => this.signals.emit("published", engineEvents, writtenAt));
  }

  private abandon(error: unknown): void {
    const { pending } = this;
    if (pending === null) {
      this.revert();
      return;
    }
    this.store.commits.withdraw(pending);
    pending.failed(error);
  }

  private revert(): void {
    this.pending = null;
    this.live = null;
    if (this.retired) return;
    if (this.settings.clock === "realtime") this.alarm.set(this.now() + toMicros(RETRY_MS));
    queueMicrotask(() => this.signals.emit("reverted"));
  }

  private onAlarm(lateByMs: number): void {
    this.services.telemetry.timerFired(lateByMs);
    try {
      this.execute(() => {});
    } catch (error) {
      this.services.telemetry.error(error, `Session ${this.id} could not run what was due`);
      this.alarm.set(this.now() + toMicros(RETRY_MS));
    }
  }
}
