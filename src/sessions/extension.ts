import type { EngineEvent } from "../engine/events.js";
import type { Micros } from "../engine/market/units.js";

/**
 * Something that lives inside a session, such as conduct or the simulation. One is made each time the session's
 * state is read from the store, so what it must remember goes in the session's `extensionState`.
 */
export interface Extension {
  /** Sees each command's events before they are committed. It may announce events and keep state, but not trade. */
  observe?(events: readonly EngineEvent[]): void;
  /** When it next wants to act, or Infinity. It acts after the exchange's own business of that instant. */
  nextDue?(): Micros;
  /** Acts at the session's time, as any firm does. It must move `nextDue` on. */
  runDue?(): void;
  /** Throws a Problem if a manual clock's advance would be too much work. */
  checkAdvance?(ms: number): void;
}
