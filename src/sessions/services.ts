import type { YieldQueue } from "../common/pacer.js";
import type { Limits } from "../contract/limits.js";
import type { Store } from "../store/store.js";

export interface Telemetry {
  timerFired(lateByMs: number): void;
  error(error: unknown, message: string): void;
}

/** The services that all the sessions of one server share. */
export interface Services {
  readonly store: Store;
  readonly limits: Limits;
  /** The server's node name, if it has one, which prefixes its tokens. */
  readonly node: string | undefined;
  readonly telemetry: Telemetry;
  /** Long work waits here between its slices. */
  readonly yields: YieldQueue;
}
