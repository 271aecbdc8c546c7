import { EventEmitter } from "node:events";
import type { CloseCode } from "../contract/stream-codes.js";
import type { Changes, EngineEvent } from "../engine/events.js";
import type { Micros } from "../engine/market/units.js";
import type { Batch } from "./batch.js";
import type { Subscriber } from "./subscriber.js";

export interface Signals {
  /** What a command has just done, while the exchange stands as it left it. It is not committed yet: do not trade. */
  executed: [changes: Changes];
  /** A batch that is on disk, just before the streams get it. Other sessions may not have heard yet: do not trade. */
  committed: [batch: Batch];
  /** A commit's events, and the session's time once they had been written to every live stream. */
  published: [events: readonly EngineEvent[], writtenAt: Micros];
  subscribed: [subscriber: Subscriber];
  unsubscribed: [subscriber: Subscriber];
  /** A command or a commit failed, and the session went back to its stored state. */
  reverted: [];
}

/** Tells a session's streams and listeners what has been committed. One that fails takes no other with it. */
export class Publisher {
  /** For parts of the server that follow a session. */
  readonly signals = new EventEmitter<Signals>();
  private readonly streams = new Set<Subscriber>();

  constructor(
    private readonly now: () => Micros,
    private readonly logError: (error: unknown, what: string) => void,
  ) {}

  get subscribers(): ReadonlySet<Subscriber> {
    return this.streams;
  }

  /** True if a listener, such as a certification, reads the exchange after each command. */
  get isRecorded(): boolean {
    return this.signals.listenerCount("executed") > 0;
  }

  add(subscriber: Subscriber, hello: string): void {
    this.streams.add(subscriber);
    subscriber.start(hello);
    this.signal(() => this.signals.emit("subscribed", subscriber));
  }

  /** For a connection that is already gone. */
  remove(subscriber: Subscriber): void {
    subscriber.stop();
    this.streams.delete(subscriber);
    this.signal(() => this.signals.emit("unsubscribed", subscriber));
  }

  publish(batch: Batch): void {
    const { events, engineEvents, seqBefore } = batch;
    if (this.signals.listenerCount("committed") > 0) this.signal(() => this.signals.emit("committed", batch));
    if (events.length === 0) return;
    for (const subscriber of this.streams) subscriber.publish(events, seqBefore(subscriber.firm));
    if (this.signals.listenerCount("published") === 0) return;
    const writtenAt = this.now();
    // Listeners may trade, which must wait until this commit has been published to every session.
    queueMicrotask(() => this.signal(() => this.signals.emit("published", engineEvents, writtenAt)));
  }

  signalExecuted(changes: Changes): void {
    if (this.isRecorded) this.signal(() => this.signals.emit("executed", changes));
  }

  signalReverted(): void {
    queueMicrotask(() => this.signal(() => this.signals.emit("reverted")));
  }

  closeStreams(code: CloseCode, reason: string): void {
    for (const subscriber of this.streams) subscriber.close(code, reason);
  }

  private signal(emit: () => void): void {
    try {
      emit();
    } catch (error) {
      this.logError(error, "has a listener that failed");
    }
  }
}
