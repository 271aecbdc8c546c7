import type { StreamEvent } from "../contract/events.js";
import type { RequestError } from "./errors.js";

export type EventType = StreamEvent["type"];
export type EventOf<Type extends EventType> = Extract<StreamEvent, { type: Type }>;

export interface StreamOptions {
  /** Replays the events after this `seq`; 0 replays them all. Default: only new events. */
  readonly after?: number | undefined;
  /**
   * Asks the server to cancel the firm's open orders when its last connection with this option closes. Only the
   * `orderCancelled` events show whether that happened.
   */
  readonly cancelOnDisconnect?: boolean | undefined;
  /** A connection that is silent for this long is replaced. Heartbeats come each second. Default: 3,000. */
  readonly silenceMs?: number | undefined;
  /** An open stream gives up after this many failed reconnections in a row. Default: it never gives up. */
  readonly reconnects?: number | undefined;
  /** Called for each lost or failed connection, before the next is tried. */
  readonly onDisconnect?: ((cause: RequestError) => void) | undefined;
}

/** A caller's events in order, each exactly once, across any reconnections. Only one reader may consume it. */
export interface EventStream extends AsyncIterable<StreamEvent> {
  /** The `seq` of the last event that was read. Pass it as `after` to continue in a new stream. */
  readonly lastSeq: number;
  /** Resolves with the next event of this type for which `matches` is true. The events before it are discarded. */
  waitFor<Type extends EventType>(type: Type, matches?: (event: EventOf<Type>) => boolean): Promise<EventOf<Type>>;
  /**
   * True if the event happened before the connection that delivered it was opened. A replayed RFR's auction may be
   * over.
   */
  wasReplayed(event: StreamEvent): boolean;
  /** Ends the iteration. Leaving a `for await` loop does the same. */
  close(): void;
}
