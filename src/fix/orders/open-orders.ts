// One session's open orders that came by FIX. An order is removed when it ends, so past orders take no memory.
import { present } from "../../engine/assert.js";
import { firmOf, orderNumberOf } from "../../engine/market/order.js";
import { COST, SliceBudget, type Sliced } from "../../engine/slices.js";
import type { Session } from "../../sessions/session.js";
import { valueIn } from "../codec/wire.js";
import { TAG } from "../dialect/fields.js";
import type { Login } from "../logins/login.js";
import { type EchoedFields, mpidOf } from "./echoed-fields.js";

/**
 * The JSON in an order's stored `origin`. Its keys must not change: `ticket` is the stored name of the echoed fields.
 */
interface Origin {
  /** The login's number within its firm. */
  readonly login: number;
  /**
   * The quantity that filled before the last replace. The engine's new order starts at 0, but CumQty(14) carries on.
   */
  readonly carried: number;
  readonly ticket: EchoedFields;
}

export interface FixOrder {
  /** The engine's id. */
  readonly id: string;
  /** OrderID(37). */
  readonly number: number;
  /** Undefined if the login had been deleted or replaced before the session was loaded. */
  readonly login: Login | undefined;
  /** The quantity that the engine's earlier orders had filled when they were replaced. See `Origin`. */
  readonly carried: number;
  readonly echoed: EchoedFields;
  /** CumQty(14). */
  filled: number;
  /** The FIX request that cancelled the order, if one did. The final report carries that request's ClOrdID(11). */
  cancelledBy: { readonly clOrdId: string } | undefined;
}

/** A ClOrdID(11) or CrossID(548) is unique among the open orders of one login and MPID. */
function keyOf(login: Login, mpid: string | undefined, id: string): string {
  return `${login.row.key} ${mpid} ${id}`;
}

export class OpenOrders {
  private readonly byId = new Map<string, FixOrder>();
  private readonly byClOrdId = new Map<string, FixOrder>();
  /** How many sides of each cross are open. */
  private readonly crosses = new Map<string, number>();

  constructor(private readonly session: Session) {}

  get size(): number {
    return this.byId.size;
  }

  *load(loginOf: (firm: string, number: number) => Login | undefined): Sliced {
    const budget = new SliceBudget();
    const { store, key, exchange } = this.session;
    for (const [id, json] of store.orders.openOrigins(key)) {
      if (budget.isSpentBy(COST.list)) yield;
      const { login, carried, ticket: echoed }: Origin = JSON.parse(json);
      const order = this.index(id, loginOf(firmOf(id), login), carried, echoed);
      order.filled += present(exchange.openOrders.get(id), "an open order").filledQuantity;
    }
  }

  get(id: string): FixOrder | undefined {
    return this.byId.get(id);
  }

  find(login: Login, mpid: string, clOrdId: string): FixOrder | undefined {
    return this.byClOrdId.get(keyOf(login, mpid, clOrdId));
  }

  hasCross(login: Login, mpid: string, crossId: string): boolean {
    return this.crosses.has(keyOf(login, mpid, crossId));
  }

  /**
   * Tracks an order and stores its origin. The current command must have created or changed the order, so that it is in
   * the next commit.
   */
  add(id: string, login: Login, echoed: EchoedFields, carried = 0): FixOrder {
    const origin: Origin = { login: login.number, carried, ticket: echoed };
    this.session.joinCommit().origins.set(id, JSON.stringify(origin));
    return this.index(id, login, carried, echoed);
  }

  /** Gives an order new terms. If `id` differs from the old one, the engine has replaced the order with a new one. */
  replace(old: FixOrder, login: Login, id: string, echoed: EchoedFields): FixOrder {
    this.remove(old);
    const order = this.add(id, login, echoed, id === old.id ? old.carried : old.filled);
    order.filled = old.filled;
    return order;
  }

  remove(order: FixOrder): void {
    this.byId.delete(order.id);
    const { login, echoed } = order;
    if (login === undefined) return;
    this.byClOrdId.delete(keyOf(login, mpidOf(echoed), echoed.clOrdId));
    this.countCross(login, echoed, -1);
  }

  private index(id: string, login: Login | undefined, carried: number, echoed: EchoedFields): FixOrder {
    const order = { id, number: orderNumberOf(id), login, carried, echoed, filled: carried, cancelledBy: undefined };
    this.byId.set(id, order);
    if (login === undefined) return order;
    this.byClOrdId.set(keyOf(login, mpidOf(echoed), echoed.clOrdId), order);
    this.countCross(login, echoed, 1);
    return order;
  }

  private countCross(login: Login, echoed: EchoedFields, change: number): void {
    const crossId = valueIn(echoed.tags, TAG.CrossID);
    if (crossId === undefined) return;
    const key = keyOf(login, mpidOf(echoed), crossId);
    const sides = (this.crosses.get(key) ?? 0) + change;
    if (sides > 0) this.crosses.set(key, sides);
    else this.crosses.delete(key);
  }
}
