import type { StreamEvent } from "../contract/events.js";
import type { RequestError } from "./errors.js";

export type EventType = StreamEvent["type"];
export type EventOf<Type extends EventType> = Extract<StreamEvent, { type: Type }>;

export interface StreamOptions {
  /** Replays from the next `seq`; 0 for the whole history. Default: the stream starts now. */
  readonly after?: number | undefined;
  /** Cancels the firm's open orders when the server sees its last such connection go. Only events say if it has. */
  readonly cancelOnDisconnect?: boolean | undefined;
  /** A connection that is silent for this long is replaced. Heartbeats come each second. Default: 3,000. */
  readonly silenceMs?: number | undefined;
  /** Failed connections in a row after which an open stream gives up. Default: it never does. */
  readonly reconnects?: number | undefined;
  /** Told of each lost or failed connection, before the next is tried. */
  readonly onDisconnect?: ((cause: RequestError) => void) | undefined;
}

/** A caller's events in order, each exactly once, whatever becomes of the connection. It is for one reader. */
export interface EventStream extends AsyncIterable<StreamEvent> {
  /** Of the last event handed out. A later stream carries on from it as `after`. */
  readonly lastSeq: number;
  /** The next event of a type that `fits`, passing over those before it. */
  waitFor<Type extends EventType>(type: Type, fits?: (event: EventOf<Type>) => boolean): Promise<EventOf<Type>>;
  /** Whether an event is from before the connection that brought it. Such an RFR's auction may be over. */
  wasReplayed(event: StreamEvent): boolean;
  /** Ends the iteration. Leaving a `for await` loop does the same. */
  close(): void;
}
