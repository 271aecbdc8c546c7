import { Exchange } from "../engine/exchange.js";
import type { Order } from "../engine/market/order.js";
import type { Micros } from "../engine/market/units.js";
import type { Sliced } from "../engine/slices.js";
import { BLOCKS_PER_SEGMENT } from "../store/event-table.js";
import { IndexSegment, SEGMENT_SPAN } from "../store/list-index.js";
import type { FirmRow, SessionRow } from "../store/session-table.js";
import type { Store } from "../store/store.js";
import { realTime } from "./clock.js";
import type { Extension } from "./extension.js";
import { Numbering } from "./numbering.js";
import { drawWindowMs, type Settings } from "./settings.js";

/** One command of a session's recovery. It runs only after the one before it has finished. */
export type RecoveryTask = (exchange: Exchange) => void;

/**
 * A session's state in memory: its exchange, event numbering, firms and extensions. Between a command and its commit
 * this is ahead of the store, so if either fails, the whole object is discarded and loaded again.
 */
export interface LiveState {
  readonly exchange: Exchange;
  readonly numbering: Numbering;
  readonly firms: Map<string, FirmRow>;
  readonly extensions: Extension[];
  /** The recovery tasks that have not run yet. They run before the first command after a load. */
  readonly recovery: RecoveryTask[];
  /** The count of arrivals at the last commit. An order with a higher `sequence` has no stored row yet. */
  storedArrivals: number;
  readonly eventSegment: IndexSegment;
  readonly orderSegment: IndexSegment;
}

/**
 * A collared order takes at most one step for all the time that its session was not loaded, as it does after a halt.
 * Catching up on days of missed steps would stall every session.
 */
function* withoutMissedCollarSteps(orders: Iterable<Order>, now: Micros): Generator<Order> {
  for (const order of orders) {
    if (order.collar) order.collar.nextStepAt = Math.max(order.collar.nextStepAt, now);
    yield order;
  }
}

export function* loadState(store: Store, row: SessionRow, settings: Settings): Sliced<LiveState> {
  const firms = store.sessions.firms(row.key);
  const snapshot = store.snapshot(row, firms);
  const openOrders =
    settings.clock === "realtime" ? withoutMissedCollarSteps(snapshot.openOrders, realTime()) : snapshot.openOrders;
  return {
    exchange: yield* Exchange.restore({ ...snapshot, openOrders }, (auction) => drawWindowMs(settings, auction)),
    numbering: new Numbering(
      store.events,
      row.key,
      firms.map(({ id }) => id),
    ),
    firms: new Map(firms.map((firm) => [firm.id, firm])),
    extensions: [],
    recovery: [],
    storedArrivals: row.arrivals,
    eventSegment: new IndexSegment(BLOCKS_PER_SEGMENT),
    orderSegment: new IndexSegment(SEGMENT_SPAN),
  };
}
