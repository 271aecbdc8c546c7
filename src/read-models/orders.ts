// Reads one order, or a page of them.
import { formatOrder } from "../contract/format.js";
import { DEFAULT_PAGE, type Page } from "../contract/lists.js";
import type { Order } from "../contract/orders.js";
import type { Order as EngineOrder } from "../engine/market/order.js";
import type { Micros } from "../engine/market/units.js";
import { type Caller, seesAll } from "../sessions/caller.js";
import { findOrder, lookUpOrder, ordersWithClientOrderId } from "../sessions/lookups.js";
import type { Session } from "../sessions/session.js";

import { badCursor, type PageRequest, pageOf } from "./page.js";

/** Given `auctionStart`, the view includes how long after the auction's start the order arrived. */
export function viewOrder(session: Session, order: EngineOrder, auctionStart?: Micros): Order {
  return formatOrder(order, session.exchange.workingPriceOf(order), auctionStart);
}

export interface OrderQuery extends PageRequest {
  readonly status?: "open";
  readonly clientOrderId?: string;
}

export function listOrders({ session, firm }: Caller, query: OrderQuery): Page<Order> {
  const { after, status, clientOrderId, limit = DEFAULT_PAGE } = query;
  session.flush();
  const last = after === undefined ? undefined : lookUpOrder(session, firm, after);
  if (after !== undefined && !last) throw badCursor(after);
  const { orders } = session.store;
  const page = { session: session.key, after: last?.sequence ?? 0, limit: limit + 1 };
  let rows: EngineOrder[];
  if (clientOrderId !== undefined) {
    const scope = { status: status ?? null, after: page.after, limit: page.limit };
    rows = ordersWithClientOrderId(session, firm, clientOrderId, scope).filter(
      (order) => order.sequence > page.after && order.status === (status ?? order.status),
    );
  } else if (status) rows = orders.listOpen(page, firm);
  else rows = firm === null ? orders.list(page) : orders.listOfFirm({ ...page, after: last?.number ?? 0 }, firm);
  return pageOf(
    rows.map((order) => viewOrder(session, order)),
    limit,
    ({ orderId }) => orderId,
  );
}

export function readOrder(caller: Caller, id: string): Order {
  const { session, firm } = caller;
  session.flush();
  return viewOrder(session, findOrder(session, seesAll(caller) ? null : firm, id));
}
