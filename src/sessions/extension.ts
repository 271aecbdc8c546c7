import type { EngineEvent } from "../engine/events.js";
import type { Order } from "../engine/market/order.js";
import type { Micros } from "../engine/market/units.js";
import type { Sliced } from "../engine/slices.js";

/** The open orders of `firms` for which `includes` is true. */
export interface DisconnectedOrders {
  readonly firms: ReadonlySet<string>;
  includes(order: Order): boolean;
}

/**
 * A plug-in that runs inside a session's commands, such as the conduct monitor, the simulation or FIX order entry. The
 * session calls these hooks, all of which are optional. An extension is created anew each time the session is loaded
 * from the store, so it must keep anything that has to last in the session's `extensionState`.
 */
export interface Extension {
  /** Loads, in slices, whatever the extension stores with each open order. */
  load?(): Sliced;
  /** Sees each command's events before they are committed. It may announce events and keep state, but not trade. */
  observe?(events: readonly EngineEvent[]): void;
  /** Called when a close or a mass cancel that took several slices has ended, which may be after a restart. */
  longCommandEnded?(): void;
  /** When `runDue` should next be called, or Infinity. It is called after the exchange's own timers of that instant. */
  nextDue?(): Micros;
  /** Acts at the session's current time, and may trade as any firm does. It must advance `nextDue`. */
  runDue?(): void;
  /** Throws a Problem if a manual clock's advance would be too much work. */
  checkAdvance?(ms: number): void;

  // The remaining hooks are for a door that keeps connections open.

  /** True while a firm is connected, which keeps the session in memory as a stream does. */
  hasConnections?(): boolean;
  /** The orders to cancel because their connection closed, or died with the server. Each is returned only once. */
  takeDisconnectedOrders?(): DisconnectedOrders | undefined;
  /** Called when the server is stopping, after the auctions have ended. One more commit follows. */
  disconnectAll?(): void;
  /** Called when the session discards its live state, and this extension with it. */
  discard?(): void;
}
