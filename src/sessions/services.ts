import type { YieldQueue } from "../common/pacer.js";
import type { Limits } from "../contract/limits.js";
import type { Store } from "../store/store.js";

export interface Telemetry {
  timerFired(lateByMs: number): void;
  error(error: unknown, message: string): void;
}

/** What all the sessions of one server share. */
export interface Services {
  readonly store: Store;
  readonly limits: Limits;
  readonly node: string | undefined;
  readonly telemetry: Telemetry;
  /** For long work that goes in slices. */
  readonly yields: YieldQueue;
}
