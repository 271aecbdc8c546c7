import type { Database, Statement } from "better-sqlite3";
import type { Order } from "../engine/market/order.js";
import { anyPrice } from "../engine/market/side.js";
import { AFTER, COUNT, KEY, type Span } from "./keys.js";

type Row = Omit<Order, "id" | "routable" | "allOrNone" | "workingPrice" | "collar" | "resting"> & {
  routable: number;
  allOrNone: number;
  workingPrice: number | null;
  collarWidth: number | null;
  collarStepAt: number | null;
};

const SELECT = `SELECT ${COUNT} AS sequence, firm, number, client_order_id AS clientOrderId, kind, instrument,
  auction_id AS auctionId, side, capacity, time_in_force AS timeInForce, routable, display_quantity AS displayQuantity,
  all_or_none AS allOrNone, accepted_at AS acceptedAt, price, quantity, priority, arrived_at AS arrivedAt,
  working_price AS workingPrice, open_quantity AS openQuantity, filled_quantity AS filledQuantity, status,
  collar_width AS collarWidth, collar_step_at AS collarStepAt FROM orders`;

/** Field for field as the ledger builds an order, so that both have one shape for the compiler. */
function toOrder(row: Row): Order {
  return {
    id: `${row.firm}-${row.number}`,
    firm: row.firm,
    number: row.number,
    sequence: row.sequence,
    kind: row.kind,
    instrument: row.instrument,
    auctionId: row.auctionId,
    acceptedAt: row.acceptedAt,
    clientOrderId: row.clientOrderId,
    side: row.side,
    capacity: row.capacity,
    price: row.price,
    quantity: row.quantity,
    timeInForce: row.timeInForce,
    routable: row.routable === 1,
    displayQuantity: row.displayQuantity,
    allOrNone: row.allOrNone === 1,
    priority: row.priority,
    arrivedAt: row.arrivedAt,
    workingPrice: row.workingPrice ?? anyPrice(row.side),
    openQuantity: row.openQuantity,
    filledQuantity: row.filledQuantity,
    status: row.status,
    collar: row.collarWidth === null ? null : { width: row.collarWidth, nextStepAt: row.collarStepAt ?? 0 },
    resting: false,
  };
}

export class OrderTable {
  private readonly insertOne: Statement;
  private readonly updateOne: Statement;
  private readonly byNumber: Statement<[number, string, number], Row>;
  private readonly all: Statement<[Span], Row>;
  private readonly ofFirm: Statement<[number, string, number, number], Row>;
  private readonly stillOpen: Statement<[Span & { firm: string | null }], Row>;
  private readonly lastNumber: Statement<[number, string], { number: number }>;

  constructor(db: Database) {
    this.insertOne = db.prepare(`INSERT INTO orders VALUES (${KEY}${", ?".repeat(23)})`);
    this.updateOne = db.prepare(`UPDATE orders SET price = ?, quantity = ?, priority = ?, arrived_at = ?,
      working_price = ?, open_quantity = ?, filled_quantity = ?, status = ?, collar_step_at = ? WHERE key = ${KEY}`);
    this.byNumber = db.prepare(`${SELECT} WHERE key >> 32 = ? AND firm = ? AND number = ?`);
    this.all = db.prepare(`${SELECT} WHERE ${AFTER} ORDER BY key LIMIT @limit`);
    this.ofFirm = db.prepare(`${SELECT} WHERE key >> 32 = ? AND firm = ? AND number > ? ORDER BY number LIMIT ?`);
    this.stillOpen = db.prepare(`${SELECT} INDEXED BY open_orders
      WHERE status = 'open' AND ${AFTER} AND (@firm IS NULL OR firm = @firm) ORDER BY key LIMIT @limit`);
    this.lastNumber = db.prepare(
      "SELECT number FROM orders WHERE key >> 32 = ? AND firm = ? ORDER BY number DESC LIMIT 1",
    );
  }

  insert(session: number, order: Order): void {
    this.insertOne.run(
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
    );
  }

  /** For an order that an earlier commit left open. */
  update(session: number, order: Order): void {
    this.updateOne.run(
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
  }

  get(session: number, firm: string, number: number): Order | undefined {
    const row = this.byNumber.get(session, firm, number);
    return row && toOrder(row);
  }

  /** Every firm's orders; `after` is an order's `sequence`. */
  list(span: Span): Order[] {
    return this.all.all(span).map(toOrder);
  }

  /** One firm's orders; `after` is an order's `number`. */
  listOfFirm({ session, after, limit }: Span, firm: string): Order[] {
    return this.ofFirm.all(session, firm, after, limit).map(toOrder);
  }

  /** Open orders, of one firm or of all; `after` is an order's `sequence`. */
  listOpen(span: Span, firm: string | null): Order[] {
    return this.stillOpen.all({ ...span, firm }).map(toOrder);
  }

  countOfFirm(session: number, firm: string): number {
    return this.lastNumber.get(session, firm)?.number ?? 0;
  }
}
