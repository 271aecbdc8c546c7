import type { StreamEvent } from "../contract/events.js";
import { Connection, type Frame } from "./connection.js";
import { ApiError, type RequestError, StreamClosedError } from "./errors.js";
import { wholeNumber } from "./options.js";
import { backOff, classify } from "./retry.js";
import type { EventOf, EventStream, EventType, StreamOptions } from "./stream-types.js";
import type { Transport } from "./transport.js";

/** Back-pressure: with this many events unread, the socket is paused, and the rest wait on the server. */
const MAX_QUEUED_EVENTS = 1000;

class ResumingStream implements EventStream {
  lastSeq = 0;
  private readonly queue: StreamEvent[] = [];
  private readonly replayed = new WeakSet<StreamEvent>();
  private readonly closing = new AbortController();
  private readonly silenceMs: number;
  private readonly reconnects: number;
  private connection: Connection | undefined;
  /** The last seq queued, or the one to start after. Unknown until the first hello, for a stream that starts now. */
  private received: number | undefined;
  /** The `lastSeq` of the latest hello. */
  private liveAfter: number | undefined;
  /** Failed connections since the last one that worked. */
  private failures = 0;
  private fatal: { readonly error: unknown } | undefined;
  private readonly waiting: (() => void)[] = [];

  constructor(
    private readonly transport: Transport,
    private readonly options: StreamOptions,
  ) {
    const { after, silenceMs = 3000, reconnects } = options;
    this.received = after === undefined ? undefined : wholeNumber("after", after, 0, Number.MAX_SAFE_INTEGER);
    this.silenceMs = wholeNumber("silenceMs", silenceMs, 1500);
    this.reconnects = reconnects === undefined ? Number.POSITIVE_INFINITY : wholeNumber("reconnects", reconnects, 0);
  }

  async open(): Promise<void> {
    const close = (): void => this.close();
    this.transport.closed.addEventListener("abort", close);
    this.keepConnected()
      .catch((error: unknown) => {
        this.fatal = { error };
        this.wake();
      })
      .finally(() => this.transport.closed.removeEventListener("abort", close));
    while (this.liveAfter === undefined) {
      if (this.closing.signal.aborted) throw new StreamClosedError("The client was closed before the stream opened.");
      await this.waitForChange();
    }
  }

  async *[Symbol.asyncIterator](): AsyncIterator<StreamEvent> {
    try {
      for (let event = await this.nextEvent(); event; event = await this.nextEvent()) yield event;
    } finally {
      this.close();
    }
  }

  async waitFor<Type extends EventType>(
    type: Type,
    matches?: (event: EventOf<Type>) => boolean,
  ): Promise<EventOf<Type>> {
    for (let event = await this.nextEvent(); event; event = await this.nextEvent()) {
      if (event.type === type && (matches?.(event as EventOf<Type>) ?? true)) return event as EventOf<Type>;
    }
    throw new StreamClosedError(`The stream was closed before the ${type} event came.`);
  }

  wasReplayed(event: StreamEvent): boolean {
    return this.replayed.has(event);
  }

  close(): void {
    this.closing.abort();
    this.connection?.drop("it was closed");
    this.wake();
  }

  /** Undefined once the stream is closed. A fatal error is thrown only after the events that arrived before it. */
  private async nextEvent(): Promise<StreamEvent | undefined> {
    while (!this.closing.signal.aborted) {
      const event = this.queue.shift();
      if (event) {
        this.lastSeq = event.seq;
        return event;
      }
      this.connection?.resume();
      await this.waitForChange();
    }
    return undefined;
  }

  private waitForChange(): Promise<void> {
    return this.fatal ? Promise.reject(this.fatal.error) : new Promise((resolve) => this.waiting.push(resolve));
  }

  private wake(): void {
    for (const resolve of this.waiting.splice(0)) resolve();
  }

  private async keepConnected(): Promise<void> {
    const { signal } = this.closing;
    while (!signal.aborted) {
      const { settings } = this.transport;
      const query = { after: this.received, cancelOnDisconnect: this.options.cancelOnDisconnect };
      this.connection = new Connection(settings, query, this.silenceMs, (frame) => this.onFrame(frame));
      const cause = await this.connection.ended;
      if (signal.aborted) return;
      if (cause instanceof StreamClosedError || !this.mayRetry(cause)) throw cause;
      this.options.onDisconnect?.(cause);
      await backOff(this.failures++, cause, signal);
    }
  }

  /**
   * Once a stream has worked, only a final 4xx from the sandbox itself, or the `reconnects` limit, ends it. A proxy may
   * reply with anything while the sandbox restarts.
   */
  private mayRetry(cause: RequestError): boolean {
    const isFinal = classify(cause) === "final";
    if (this.liveAfter === undefined) return !isFinal && this.failures < this.transport.settings.retries;
    return !(isFinal && cause instanceof ApiError && cause.status < 500) && this.failures < this.reconnects;
  }

  private onFrame(frame: Frame): void {
    if (frame.type === "hello") {
      // A stream with no `after` fixes its start here, so a disconnect before the first event loses nothing.
      this.received ??= frame.lastSeq;
      if (this.liveAfter === undefined) {
        this.lastSeq = this.received;
        this.failures = 0;
      }
      this.liveAfter = frame.lastSeq;
    } else if (!("seq" in frame)) this.failures = 0;
    else if (frame.seq - 1 === this.received) this.accept(frame);
    else this.connection?.drop(`seq ${frame.seq} came after ${this.received}`);
    this.wake();
  }

  private accept(event: StreamEvent): void {
    this.failures = 0;
    this.received = event.seq;
    if (event.seq <= (this.liveAfter ?? 0)) this.replayed.add(event);
    if (this.queue.push(event) >= MAX_QUEUED_EVENTS) this.connection?.pause();
  }
}

/** Resolves once the server's `hello` has come, so that the stream has everything that happens afterwards. */
export async function openStream(transport: Transport, options: StreamOptions): Promise<EventStream> {
  transport.checkOpen();
  const stream = new ResumingStream(transport, options);
  await stream.open();
  return stream;
}
