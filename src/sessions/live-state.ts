import { Exchange } from "../engine/exchange.js";
import type { Order } from "../engine/market/order.js";
import type { Micros } from "../engine/market/units.js";
import type { Sliced } from "../engine/slices.js";
import { BLOCKS_PER_STRETCH } from "../store/event-table.js";
import { IndexSegment, SEGMENT_SPAN } from "../store/list-index.js";
import type { FirmRow, SessionRow } from "../store/session-table.js";
import type { Store } from "../store/store.js";
import { realTime } from "./clock.js";
import type { Extension } from "./extension.js";
import { Numbering } from "./numbering.js";
import { drawWindowMs, type Settings } from "./settings.js";

/** One command of a recovery. The one before it has ended. */
export type RecoveryStep = (exchange: Exchange) => void;

/** All of a session that is ahead of the store between a command and its commit, and is thrown away if that fails. */
export interface LiveState {
  readonly exchange: Exchange;
  readonly numbering: Numbering;
  readonly firms: Map<string, FirmRow>;
  readonly extensions: Extension[];
  /** What a crash may have left undone, and has not yet been made good. The first command sees to that. */
  readonly recovery: RecoveryStep[];
  /** The count of arrivals at the last commit. */
  storedArrivals: number;
  readonly eventSegment: IndexSegment;
  readonly orderSegment: IndexSegment;
}

/** Time out of memory is like a halt to a collared order: days of missed steps would stall every session. */
function* withoutMissedSteps(orders: Iterable<Order>, now: Micros): Generator<Order> {
  for (const order of orders) {
    if (order.collar) order.collar.nextStepAt = Math.max(order.collar.nextStepAt, now);
    yield order;
  }
}

export function* loadState(store: Store, row: SessionRow, settings: Settings): Sliced<LiveState> {
  const firms = store.sessions.firms(row.key);
  const snapshot = store.snapshot(row, firms);
  const openOrders =
    settings.clock === "realtime" ? withoutMissedSteps(snapshot.openOrders, realTime()) : snapshot.openOrders;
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
    eventSegment: new IndexSegment(BLOCKS_PER_STRETCH),
    orderSegment: new IndexSegment(SEGMENT_SPAN),
  };
}
