import { EventEmitter } from "node:events";
import type { CloseCode } from "../contract/stream-codes.js";
import type { Changes, EngineEvent } from "../engine/events.js";
import type { Micros } from "../engine/market/units.js";
import type { Batch } from "./batch.js";
import type { Subscriber } from "./subscriber.js";

export interface Signals {
  /**
   * A command's changes, while the exchange is still as the command left it. They are not committed yet, so a listener
   * must not trade.
   */
  executed: [changes: Changes];
  /**
   * A batch that is on disk, just before the streams get it. Other sessions in the same commit may not have published
   * yet, so a listener must not trade.
   */
  committed: [batch: Batch];
  /** A commit's events, and the session's time once they had been written to every live stream. */
  published: [events: readonly EngineEvent[], writtenAt: Micros];
  subscribed: [subscriber: Subscriber];
  unsubscribed: [subscriber: Subscriber];
  /** A command or a commit failed, and the session reverted to its stored state. */
  reverted: [];
}

/**
 * Sends committed events to a session's streams and listeners. An error in a stream closes only that stream, and an
 * error in a listener is only logged.
 */
export class Publisher {
  /** Other parts of the server, such as the feed and certification, listen here to follow the session. */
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

  /** Removes a subscriber whose connection has already closed. */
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
