import { Exchange } from "../engine/exchange.js";
import { BLOCKS_PER_STRETCH } from "../store/event-table.js";
import { STRETCH_PLACES, Stretch } from "../store/list-index.js";
import type { FirmRow, SessionRow } from "../store/session-table.js";
import type { Store } from "../store/store.js";
import { realTime } from "./clock.js";
import type { Extension } from "./extension.js";
import { Numbering } from "./numbering.js";
import { drawWindowMs, type Settings } from "./settings.js";

/** All of a session that is ahead of the store between a command and its commit, and is thrown away if that fails. */
export interface LiveState {
  readonly exchange: Exchange;
  readonly numbering: Numbering;
  readonly firms: Map<string, FirmRow>;
  readonly extensions: Extension[];
  /** Whether what a crash left undone has been made good. The first command sees to that. */
  isRecovered: boolean;
  /** The count of arrivals at the last commit. */
  storedArrivals: number;
  readonly eventStretch: Stretch;
  readonly orderStretch: Stretch;
}

export function loadState(store: Store, row: SessionRow, settings: Settings): LiveState {
  const firms = store.sessions.firms(row.key);
  const snapshot = store.snapshot(row, firms);
  if (settings.clock === "realtime") {
    // Time out of memory is like a halt to a collared order: days of missed steps would stall every session.
    const now = realTime();
    for (const { collar } of snapshot.openOrders) if (collar) collar.nextStepAt = Math.max(collar.nextStepAt, now);
  }
  return {
    exchange: new Exchange(snapshot, (auction) => drawWindowMs(settings, auction)),
    numbering: new Numbering(
      store.events,
      row.key,
      firms.map(({ id }) => id),
    ),
    firms: new Map(firms.map((firm) => [firm.id, firm])),
    extensions: [],
    isRecovered: false,
    storedArrivals: row.arrivals,
    eventStretch: new Stretch(BLOCKS_PER_STRETCH),
    orderStretch: new Stretch(STRETCH_PLACES),
  };
}
