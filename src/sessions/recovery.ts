// The commands that a session runs after each load, to finish what a crash or a failed commit left undone.
import type { SessionRow } from "../store/session-table.js";
import type { CancelOnDisconnect } from "./cancel-on-disconnect.js";
import type { RecoveryTask } from "./live-state.js";

/** The tasks all run at the last stored time. `row` is the session's row from when its `Session` object was created. */
export function recoveryTasks(
  row: SessionRow,
  isRealTime: boolean,
  cancelOnDisconnect: CancelOnDisconnect,
): RecoveryTask[] {
  return [
    // Cancel on disconnect goes first, so that a firm which asked for it is not filled in the auctions that end below.
    (exchange) => cancelOnDisconnect.cancelForStreams(exchange),
    (exchange) => cancelOnDisconnect.cancelForDoors(exchange),
    // A real-time auction that `row` already counts, and that is still running, was cut off by a crash. It ends with
    // the responses that it had.
    (exchange) => {
      const [oldest] = exchange.runningAuctions.values();
      if (isRealTime && oldest && oldest.terms.number <= row.auctions) exchange.haltAuctions();
    },
  ];
}
