import type { EngineEvent } from "../engine/events.js";
import type { Order } from "../engine/market/order.js";
import type { Micros } from "../engine/market/units.js";
import type { Sliced } from "../engine/slices.js";

/** Some of the open orders of `firms`. */
export interface DisconnectedOrders {
  readonly firms: ReadonlySet<string>;
  includes(order: Order): boolean;
}

/**
 * Something that lives inside a session, such as conduct, the simulation or FIX. One is made each time the session's
 * state is read from the store, so what it must remember goes in the session's `extensionState`.
 */
export interface Extension {
  /** Reads what it keeps of each open order, if that may be long. */
  load?(): Sliced;
  /** Sees each command's events before they are committed. It may announce events and keep state, but not trade. */
  observe?(events: readonly EngineEvent[]): void;
  /** A close or a mass cancel that took several steps has ended, perhaps after a restart. */
  longCommandEnded?(): void;
  /** When it next wants to act, or Infinity. It acts after the exchange's own business of that instant. */
  nextDue?(): Micros;
  /** Acts at the session's time, as any firm does. It must move `nextDue` on. */
  runDue?(): void;
  /** Throws a Problem if a manual clock's advance would be too much work. */
  checkAdvance?(ms: number): void;

  // The rest is for a door that keeps connections.

  /** True while a firm is connected, which keeps the session in memory as a stream does. */
  hasConnections?(): boolean;
  /** The orders to cancel because their connection has gone, or died with the server. Each is given once. */
  takeDisconnectedOrders?(): DisconnectedOrders | undefined;
  /** The server is stopping, and its auctions have ended. One more commit follows. */
  disconnectAll?(): void;
  /** The session's memory, and this extension with it, has been thrown away. */
  discard?(): void;
}
