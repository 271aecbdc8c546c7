// Reads a session's stored auctions, orders and events without holding up its trading. better-sqlite3 blocks the
// thread, so rows come in small pages, and the reader yields to the event loop at the end of each slice.

import { Pacer, type YieldQueue } from "../common/pacer.js";
import type { AuctionRecord } from "../engine/auction/auction.js";
import { firmOf, type Order, orderNumberOf } from "../engine/market/order.js";
import type { Micros } from "../engine/market/units.js";
import type { NumberedEvent } from "../store/event-table.js";
import { ALL, type PageQuery } from "../store/keys.js";
import type { SessionRow } from "../store/session-table.js";
import type { Store } from "../store/store.js";

const SLICE_MS = 0.5;
const PAGE_ROWS = 50;
/** An auction's record holds all of its responses, so it may be large. */
const AUCTION_PAGE_ROWS = 5;

/** Reads the rows that a session had when the reader was made. A null `firm` is the operator. */
export class SessionReader {
  readonly asOf: Micros;
  /** The numbers of the auctions that were running at `asOf`. */
  readonly running: ReadonlySet<number>;
  private readonly lastOrder: number;
  private readonly lastSeq: number;
  private readonly pacer: Pacer;

  /** `throwIfAbandoned` must throw once the client or the session has gone. */
  constructor(
    readonly store: Store,
    readonly row: SessionRow,
    readonly firm: string | null,
    private readonly throwIfAbandoned: () => void,
    yields?: YieldQueue,
  ) {
    this.pacer = new Pacer(SLICE_MS, yields);
    const { key } = row;
    const counts = store.events.counts(key);
    this.asOf = row.time;
    this.lastSeq = firm === null ? counts.total : counts.public + store.events.ownCount(key, firm);
    this.lastOrder = firm === null ? row.arrivals : store.orders.countOfFirm(key, firm);
    const running = store.auctions.listRunning({ session: key, after: 0, limit: ALL });
    this.running = new Set(running.map(({ terms }) => terms.number));
  }

  /** Whole auction records, including what is hidden from the firm. An auction in `running` may have ended since. */
  auctions(): AsyncGenerator<AuctionRecord> {
    const read = (query: PageQuery): AuctionRecord[] =>
      this.store.auctions.list({ ...query, limit: AUCTION_PAGE_ROWS });
    return this.scan(read, ({ terms }) => terms.number, this.row.auctions);
  }

  /** The firm's orders, each as it stands when it is read. */
  orders(): AsyncGenerator<Order> {
    const { firm, store } = this;
    const read = (query: PageQuery): Order[] =>
      firm === null ? store.orders.list(query) : store.orders.listOfFirm(query, firm);
    return this.scan(read, (order) => (firm === null ? order.sequence : order.number), this.lastOrder);
  }

  /** The firm's stream, or the part of it on one topic. */
  events(topic?: string): AsyncGenerator<NumberedEvent> {
    const { firm, store } = this;
    const read = (query: PageQuery): NumberedEvent[] =>
      topic === undefined ? store.events.list(query, firm) : store.events.listTopic(query, firm, topic);
    return this.scan(read, ({ seq }) => seq, this.lastSeq);
  }

  /** An order that a record or an event names. */
  order(id: string): Order {
    const order = this.store.orders.get(this.row.key, firmOf(id), orderNumberOf(id));
    if (order === undefined) throw new Error(`An event names an order ${id} that is not stored`);
    return order;
  }

  /** Yields to the event loop if the current slice is over. */
  async pause(): Promise<void> {
    if (!this.pacer.isSliceOver) return;
    await this.pacer.nextSlice();
    this.throwIfAbandoned();
  }

  private async *scan<Row>(
    read: (query: PageQuery) => Row[],
    positionOf: (row: Row) => number,
    last: number,
  ): AsyncGenerator<Row> {
    // A page takes several queries, and another process may be writing the file.
    const readInTransaction = this.store.db.transaction(read);
    for (let after = 0; after < last; ) {
      await this.pause();
      const rows = readInTransaction({ session: this.row.key, after, limit: PAGE_ROWS });
      // Check after the read: a deleted session has no rows, which must not be mistaken for the end of the scan.
      this.throwIfAbandoned();
      if (rows.length === 0) return;
      for (const row of rows) {
        after = positionOf(row);
        if (after > last) return;
        await this.pause();
        yield row;
      }
    }
  }
}
