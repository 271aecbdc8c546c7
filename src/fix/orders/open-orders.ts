// The open orders of one session that came by FIX. One that ends is forgotten, so memory does not grow with history.
import { present } from "../../engine/assert.js";
import { firmOf, orderNumberOf } from "../../engine/market/order.js";
import { COST, SliceBudget, type Sliced } from "../../engine/slices.js";
import type { Session } from "../../sessions/session.js";
import { valueIn } from "../codec/wire.js";
import { TAG } from "../dialect/fields.js";
import type { Login } from "../logins/login.js";
import { mpidOf, type Ticket } from "./ticket.js";

/** What is stored with the order. */
interface Origin {
  /** The login's number within its firm. */
  readonly login: number;
  /** What the orders that this one replaced had filled. The engine's order starts from nothing; FIX's counts on. */
  readonly carried: number;
  readonly ticket: Ticket;
}

export interface FixOrder {
  /** The engine's id. */
  readonly id: string;
  /** OrderID(37). */
  readonly number: number;
  /** Undefined if it was gone when the session was loaded. */
  readonly login: Login | undefined;
  readonly carried: number;
  readonly ticket: Ticket;
  /** CumQty(14). */
  filled: number;
  /** Set when a FIX request has cancelled it, for the report that follows. */
  cancelledBy: { readonly clOrdId: string } | undefined;
}

/** An id is unique among the open orders of one login and MPID. */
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
      const { login, carried, ticket }: Origin = JSON.parse(json);
      const order = this.index(id, loginOf(firmOf(id), login), carried, ticket);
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

  /** For an order that the current command has made or changed, and so is in the next commit. */
  add(id: string, login: Login, ticket: Ticket, carried = 0): FixOrder {
    const origin: Origin = { login: login.number, carried, ticket };
    this.session.joinCommit().origins.set(id, JSON.stringify(origin));
    return this.index(id, login, carried, ticket);
  }

  /** Gives an order new terms. With another `id`, that is the engine's new order in its place. */
  replace(old: FixOrder, login: Login, id: string, ticket: Ticket): FixOrder {
    this.remove(old);
    const order = this.add(id, login, ticket, id === old.id ? old.carried : old.filled);
    order.filled = old.filled;
    return order;
  }

  remove(order: FixOrder): void {
    this.byId.delete(order.id);
    const { login, ticket } = order;
    if (login === undefined) return;
    this.byClOrdId.delete(keyOf(login, mpidOf(ticket), ticket.clOrdId));
    this.countCross(login, ticket, -1);
  }

  private index(id: string, login: Login | undefined, carried: number, ticket: Ticket): FixOrder {
    const order = { id, number: orderNumberOf(id), login, carried, ticket, filled: carried, cancelledBy: undefined };
    this.byId.set(id, order);
    if (login === undefined) return order;
    this.byClOrdId.set(keyOf(login, mpidOf(ticket), ticket.clOrdId), order);
    this.countCross(login, ticket, 1);
    return order;
  }

  private countCross(login: Login, ticket: Ticket, change: number): void {
    const crossId = valueIn(ticket.tags, TAG.CrossID);
    if (crossId === undefined) return;
    const key = keyOf(login, mpidOf(ticket), crossId);
    const sides = (this.crosses.get(key) ?? 0) + change;
    if (sides > 0) this.crosses.set(key, sides);
    else this.crosses.delete(key);
  }
}
