// What a session has to make good when it is loaded: whatever a crash, or a failed commit, left undone.
import type { SessionRow } from "../store/session-table.js";
import type { CancelOnDisconnect } from "./cancel-on-disconnect.js";
import type { RecoveryStep } from "./live-state.js";

/** It all happens at the last stored instant. `row` is the session as this server first found it. */
export function recoverySteps(row: SessionRow, isRealTime: boolean, streams: CancelOnDisconnect): RecoveryStep[] {
  return [
    // First, so that a firm which asked to be out of the market while it cannot see it is filled in no auction.
    (exchange) => streams.cancelForStreams(exchange),
    (exchange) => streams.cancelForDoors(exchange),
    // Only a crash leaves a real-time auction running from before this server's time. It ends with the responses that
    // it had.
    (exchange) => {
      const [oldest] = exchange.runningAuctions.values();
      if (isRealTime && oldest && oldest.terms.number <= row.auctions) exchange.haltAuctions();
    },
  ];
}
