import type { AuctionRecord } from "../engine/auction/auction.js";
import type { Changes, EngineEvent, Execution } from "../engine/events.js";
import type { SeriesFacts, StrategyFacts } from "../engine/market/instrument.js";
import type { Order } from "../engine/market/order.js";
import type { EventRow } from "../store/event-table.js";
import type { IdempotencyRecord } from "../store/idempotency-table.js";
import type { PositionRow } from "../store/position-table.js";
import type { Store } from "../store/store.js";
import type { LiveState } from "./live-state.js";

/** One session's changes since its last commit. An object that changed many times is written once. */
export class Batch {
  readonly events: EventRow[] = [];
  readonly engineEvents: EngineEvent[] = [];
  readonly orders = new Map<string, Order>();
  /** By order id, the JSON that a door stores with an order in this batch, such as its FIX tags. */
  readonly origins = new Map<string, string>();
  readonly auctions = new Map<string, AuctionRecord>();
  readonly extensionState = new Map<string, unknown>();
  /** Other writes, such as a new firm or FIX messages. They run before the rest. */
  readonly writes: (() => void)[] = [];
  /** By firm and clientOrderId. */
  private readonly idempotencyRecords = new Map<string, IdempotencyRecord>();
  private readonly series = new Set<SeriesFacts>();
  readonly strategies: StrategyFacts[] = [];
  private readonly positions = new Map<string, PositionRow>();

  /** `seqBefore` gives the last seq before this batch in a firm's stream, or with null in the operator's. */
  constructor(readonly seqBefore: (firm: string | null) => number) {}

  add(changes: Changes): void {
    for (const order of changes.orders) this.orders.set(order.id, order);
    for (const record of changes.auctions) this.auctions.set(record.terms.id, record);
    for (const series of changes.series) this.series.add(series);
    for (const strategy of changes.strategies) this.strategies.push(strategy);
    for (const event of changes.events) {
      this.engineEvents.push(event);
      if (event.type === "fill") this.addFillToPositions(event.order, event.execution);
    }
  }

  addIdempotencyRecord(record: IdempotencyRecord): void {
    this.idempotencyRecords.set(`${record.firm} ${record.clientOrderId}`, record);
  }

  idempotencyRecord(firm: string, clientOrderId: string): IdempotencyRecord | undefined {
    return this.idempotencyRecords.get(`${firm} ${clientOrderId}`);
  }

  write(store: Store, session: number, { exchange, storedArrivals, eventSegment, orderSegment }: LiveState): void {
    for (const write of this.writes) write();
    store.sessions.saveProgress(session, exchange.now, exchange.counters);
    for (const series of this.series) store.listings.saveSeries(session, series);
    for (const strategy of this.strategies) store.listings.addStrategy(session, strategy);
    for (const order of this.orders.values()) {
      const origin = this.origins.get(order.id);
      if (order.sequence > storedArrivals) store.orders.insert(session, order, orderSegment, origin);
      else store.orders.update(session, order, origin);
    }
    for (const record of this.auctions.values()) store.auctions.save(session, record);
    store.events.append(session, this.events, eventSegment);
    for (const record of this.idempotencyRecords.values()) store.idempotency.insert(session, record);
    for (const position of this.positions.values()) store.positions.add(session, position);
    for (const [name, value] of this.extensionState) store.extensionState.save(session, name, value);
  }

  /** A complex fill changes the position in each leg. */
  private addFillToPositions({ firm, instrument, side }: Order, { legs, quantity }: Execution): void {
    if (legs === null) this.addToPosition(firm, instrument, side === "buy", quantity);
    else for (const leg of legs) this.addToPosition(firm, leg.series, leg.side === side, leg.quantity);
  }

  private addToPosition(firm: string, series: string, bought: boolean, quantity: number): void {
    const key = `${firm} ${series}`;
    const position = this.positions.get(key) ?? { firm, series, bought: 0, sold: 0 };
    position[bought ? "bought" : "sold"] += quantity;
    this.positions.set(key, position);
  }
}
