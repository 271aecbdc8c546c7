import type { Database, Statement } from "better-sqlite3";
import { present } from "../engine/assert.js";
import { type Order, orderIdOf } from "../engine/market/order.js";
import { anyPrice } from "../engine/market/side.js";
import { AFTER, COUNT, everyRow, KEY, type PageQuery } from "./keys.js";
import { type IndexEntry, type IndexSegment, ListIndex, SEGMENT_SPAN } from "./list-index.js";
import { writeStatement } from "./rows.js";

/** Rows are read as arrays, which better-sqlite3 builds several times faster than objects this wide. */
type Row = [
  sequence: number,
  firm: string,
  number: number,
  clientOrderId: string | null,
  kind: Order["kind"],
  instrument: string,
  auctionId: string | null,
  side: Order["side"],
  capacity: Order["capacity"],
  timeInForce: Order["timeInForce"],
  routable: number,
  displayQuantity: number | null,
  allOrNone: number,
  acceptedAt: number,
  price: number | null,
  quantity: number,
  priority: number,
  arrivedAt: number,
  workingPrice: number | null,
  openQuantity: number,
  filledQuantity: number,
  status: Order["status"],
  collarWidth: number | null,
  collarStepAt: number | null,
];

const SELECT = `SELECT ${COUNT}, firm, number, client_order_id, kind, instrument, auction_id, side, capacity,
  time_in_force, routable, display_quantity, all_or_none, accepted_at, price, quantity, priority, arrived_at,
  working_price, open_quantity, filled_quantity, status, collar_width, collar_step_at FROM orders`;

/**
 * Interns strings such as "buy". Each row comes with its own copy of them, and those copies would be much of a loaded
 * book's memory, and would lengthen the garbage collector's pauses.
 */
function toOrders(rows: readonly Row[]): Order[] {
  const words = new Map<string, string>();
  const intern = <Word extends string>(word: Word): Word => {
    const known = words.get(word);
    if (known === undefined) words.set(word, word);
    return (known ?? word) as Word;
  };
  return rows.map((row) => toOrder(row, intern));
}

/** The fields are in the order in which the ledger sets them, so that V8 gives all orders one hidden class. */
function toOrder(row: Row, intern: <Word extends string>(word: Word) => Word): Order {
  const [sequence, firm, number, clientOrderId, kind, instrument, auctionId, side, capacity, ...terms] = row;
  const [timeInForce, routable, displayQuantity, allOrNone, acceptedAt, price, quantity, ...state] = terms;
  const [priority, arrivedAt, workingPrice, openQuantity, filledQuantity, status, collarWidth, collarStepAt] = state;
  return {
    id: orderIdOf(firm, number),
    firm: intern(firm),
    number,
    sequence,
    kind: intern(kind),
    instrument: intern(instrument),
    auctionId,
    acceptedAt,
    clientOrderId,
    side: intern(side),
    capacity: intern(capacity),
    price,
    quantity,
    timeInForce: intern(timeInForce),
    routable: routable === 1,
    displayQuantity,
    allOrNone: allOrNone === 1,
    priority,
    arrivedAt,
    workingPrice: workingPrice ?? anyPrice(side),
    openQuantity,
    filledQuantity,
    status: intern(status),
    collar:
      collarWidth === null ? null : { width: collarWidth, nextStepAt: present(collarStepAt, "a collar's next step") },
    resting: false,
  };
}

/** Selects among the orders that have an origin, which are those that came by FIX. A null `firm` is every firm. */
export interface OriginQuery extends PageQuery {
  readonly firm: string | null;
  readonly clientOrderId: string;
  readonly status: Order["status"] | null;
}

const insertOrder = writeStatement(`INSERT INTO orders VALUES (${KEY}${", ?".repeat(24)})`);
const updateOrder = writeStatement(
  `UPDATE orders SET client_order_id = ?, price = ?, quantity = ?, priority = ?, arrived_at = ?,
      working_price = ?, open_quantity = ?, filled_quantity = ?, status = ?, collar_step_at = ? WHERE key = ${KEY}`,
  "oneRow",
);
const updateOrigin = writeStatement<[string, number, number]>(
  `UPDATE orders SET origin = ? WHERE key = ${KEY}`,
  "oneRow",
);

export class OrderTable {
  private readonly all: Statement<[PageQuery], Row>;
  private readonly ofFirm: Statement<[number, number, number, number, string, number, number], Row>;
  private readonly stillOpen: Statement<[PageQuery & { firm: string | null }], Row>;
  private readonly lastNumber: Statement<[number, number, number, number, string], { number: number }>;
  private readonly originsOfOpen: Statement<[PageQuery], [string, number, string, number]>;
  private readonly withOrigin: Statement<[OriginQuery], Row>;
  private readonly lists: ListIndex;

  constructor(db: Database) {
    const select = <Values extends unknown[]>(which: string): Statement<Values, Row> =>
      db.prepare<Values, Row>(`${SELECT} ${which}`).raw() as Statement<Values, Row>;
    this.all = select(`WHERE ${AFTER} ORDER BY key LIMIT @limit`);
    this.ofFirm = select(`WHERE key >= ${KEY} AND key < ${KEY} AND firm = ? AND number > ? ORDER BY key LIMIT ?`);
    this.stillOpen = select(`INDEXED BY open_orders
      WHERE status = 'open' AND ${AFTER} AND (@firm IS NULL OR firm = @firm) ORDER BY key LIMIT @limit`);
    this.lastNumber = db.prepare(
      `SELECT number FROM orders WHERE key >= ${KEY} AND key < ${KEY} AND firm = ? ORDER BY key DESC LIMIT 1`,
    );
    this.originsOfOpen = db
      .prepare(`SELECT firm, number, origin, ${COUNT} FROM orders INDEXED BY open_orders
        WHERE status = 'open' AND ${AFTER} AND origin IS NOT NULL ORDER BY key LIMIT @limit`)
      .raw() as typeof this.originsOfOpen;
    this.withOrigin = select(`INDEXED BY orders_with_origin
      WHERE key >> 32 = @session AND client_order_id = @clientOrderId AND origin IS NOT NULL AND ${AFTER}
      AND (@firm IS NULL OR firm = @firm) AND (@status IS NULL OR status = @status) ORDER BY key LIMIT @limit`);
    this.lists = new ListIndex(db, "order_lists");
  }

  /** New orders come in the order of their `sequence`. */
  insert(session: number, order: Order, segment: IndexSegment, origin: string | null = null): void {
    segment.extendTo(order.sequence);
    if (segment.addList(order.firm)) this.lists.add(session, order.firm, order.number, order.sequence);
    insertOrder(
      session,
      order.sequence,
      order.firm,
      order.number,
      order.clientOrderId,
      order.kind,
      order.instrument,
      order.auctionId,
      order.side,
      order.capacity,
      order.timeInForce,
      Number(order.routable),
      order.displayQuantity,
      Number(order.allOrNone),
      order.acceptedAt,
      order.price,
      order.quantity,
      order.priority,
      order.arrivedAt,
      Number.isFinite(order.workingPrice) ? order.workingPrice : null,
      order.openQuantity,
      order.filledQuantity,
      order.status,
      order.collar?.width ?? null,
      order.collar?.nextStepAt ?? null,
      origin,
    );
  }

  /** Stores the new state of an order that an earlier commit left open. */
  update(session: number, order: Order, newOrigin?: string): void {
    updateOrder(
      order.clientOrderId,
      order.price,
      order.quantity,
      order.priority,
      order.arrivedAt,
      order.workingPrice,
      order.openQuantity,
      order.filledQuantity,
      order.status,
      order.collar?.nextStepAt ?? null,
      session,
      order.sequence,
    );
    if (newOrigin !== undefined) updateOrigin(newOrigin, session, order.sequence);
  }

  /** The origins of the open orders that have one, by order id, oldest first. */
  *openOrigins(session: number): Generator<[orderId: string, origin: string]> {
    const rows = everyRow(
      session,
      (query) => this.originsOfOpen.all(query),
      (row) => row[3],
    );
    for (const [firm, number, origin] of rows) yield [orderIdOf(firm, number), origin];
  }

  /** `after` is an order's `sequence`. */
  listWithOrigin(query: OriginQuery): Order[] {
    return toOrders(this.withOrigin.all(query));
  }

  get(session: number, firm: string, number: number): Order | undefined {
    const entry = this.lists.find(session, firm, number);
    return entry && this.readSegment({ session, after: number - 1, limit: 1 }, firm, entry)[0];
  }

  /** Every firm's orders; `after` is an order's `sequence`. */
  list(query: PageQuery): Order[] {
    return toOrders(this.all.all(query));
  }

  /** One firm's orders; `after` is an order's `number`. */
  listOfFirm({ session, after, limit }: PageQuery, firm: string): Order[] {
    const orders: Order[] = [];
    for (const entry of this.lists.from(session, firm, after + 1)) {
      const rest = { session, after: orders.at(-1)?.number ?? after, limit: limit - orders.length };
      if (orders.push(...this.readSegment(rest, firm, entry)) === limit) break;
    }
    return orders;
  }

  /** Open orders, of one firm or of all; `after` is an order's `sequence`. */
  listOpen(query: PageQuery, firm: string | null): Order[] {
    return toOrders(this.stillOpen.all({ ...query, firm }));
  }

  countOfFirm(session: number, firm: string): number {
    const entry = this.lists.last(session, firm);
    if (entry === undefined) return 0;
    const last = this.lastNumber.get(session, entry.rowKey, session, entry.rowKey + SEGMENT_SPAN, firm);
    return present(last, "the order that a list entry points to").number;
  }

  private readSegment({ session, after, limit }: PageQuery, firm: string, { seq, rowKey }: IndexEntry): Order[] {
    // Each of the firm's orders that is skipped has a row of its own, so the scan can start that many rows later.
    const first = rowKey + Math.min(Math.max(0, after + 1 - seq), SEGMENT_SPAN);
    return toOrders(this.ofFirm.all(session, first, session, rowKey + SEGMENT_SPAN, firm, after, limit));
  }
}
