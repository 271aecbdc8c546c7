// What a firm does to orders that it has: cancel, replace and change them.
import type { CancelRequest, CancelResult } from "../../contract/order-changes.js";
import type { Order as OrderView } from "../../contract/orders.js";
import { canonicalId, parsePrice, requirePositive } from "../../contract/parse.js";
import { invalid } from "../../contract/problem.js";
import type { Order } from "../../engine/market/order.js";
import { Refusal } from "../../engine/market/refusal.js";
import type { Cents } from "../../engine/market/units.js";
import { viewOrder } from "../../read-models/orders.js";
import { findAuction, findOrder, findUnderlying, ordersWithClientOrderId } from "../../sessions/lookups.js";
import type { Command } from "../commands.js";
import { type FirmContext, handler } from "./handler.js";

interface Change {
  readonly orderId: string;
  readonly price: Cents | undefined;
  readonly quantity: number | undefined;
}

function parseChange({ target, body: { price, quantity } }: Command<"modifyOrder" | "replaceOrder">): Change {
  if (price === undefined && quantity === undefined) throw invalid("", "must have a new price, a new quantity or both");
  return { orderId: canonicalId(target), price: price === undefined ? price : parsePrice(price, "/price"), quantity };
}

export const cancelOrder = handler(
  ({ target }: Command<"cancelOrder">) => ({ orderId: target }),
  ({ session, exchange, firm }: FirmContext, { orderId }: { orderId: string }): OrderView | Refusal => {
    const order = exchange.cancel(findOrder(session, firm, orderId));
    return order instanceof Refusal ? order : viewOrder(session, order);
  },
);

export const modifyOrder = handler(
  parseChange,
  ({ session, exchange, firm }: FirmContext, change: Change): OrderView | Refusal => {
    const order = exchange.modify(findOrder(session, firm, change.orderId), change);
    return order instanceof Refusal ? order : viewOrder(session, order);
  },
);

export const replaceOrder = handler(
  (command: Command<"replaceOrder">) => ({
    ...parseChange(command),
    clientOrderId: command.body.clientOrderId ?? null,
  }),
  (
    { session, exchange, firm }: FirmContext,
    change: Change & { clientOrderId: string | null },
  ): OrderView | Refusal => {
    const old = findOrder(session, firm, change.orderId);
    if (exchange.listings.get(old.instrument).kind === "series") requirePositive(change.price ?? null, "/price");
    const order = exchange.replace(old, change);
    if (order instanceof Refusal) return order;
    const auction = order !== old && order.auctionId !== null ? findAuction(session, order.auctionId) : undefined;
    return viewOrder(session, order, auction?.terms.startedAt);
  },
  { tag: "replace", positionalFields: [] },
);

/** Cancelling everything needs `"all": true`, so that a forgotten field cannot do it. */
function parseSelection({ body }: Command<"cancelOrders">): CancelRequest {
  const { clientOrderId, all, underlying, side } = body;
  if (clientOrderId === undefined) {
    if (all !== true) throw invalid("", 'must have a clientOrderId, or "all": true');
    return body;
  }
  const [extra] = Object.entries({ all: all || undefined, underlying, side }).filter(
    ([, value]) => value !== undefined,
  );
  if (extra) throw invalid(`/${extra[0]}`, "cannot be used with a clientOrderId, which names its own orders");
  return body;
}

/** Cancels those of `orders` that `includes` selects. By default they are all of the firm's open orders. */
function cancelAll(
  { session, exchange, firm }: FirmContext,
  includes: (order: Order) => boolean,
  orders: Iterable<Order> = exchange.openOrdersOf([firm]),
): CancelResult {
  const cancel = exchange.cancelAll(orders, "requested", includes);
  return session.resultAtEnd(() => ({ cancelled: cancel.count }));
}

export const cancelOrders = handler(
  parseSelection,
  (context: FirmContext, { clientOrderId, underlying, side }: CancelRequest): CancelResult => {
    const { session, exchange, firm } = context;
    if (clientOrderId !== undefined)
      return cancelAll(context, () => true, ordersWithClientOrderId(session, firm, clientOrderId));
    const wanted = underlying === undefined ? undefined : findUnderlying(exchange.listings, underlying);
    return cancelAll(
      context,
      (order) =>
        (side === undefined || order.side === side) &&
        (wanted === undefined || exchange.listings.underlyingOf(order.instrument) === wanted),
    );
  },
);

export const cancelSelectedOrders = handler(
  ({ includes }: Command<"cancelSelectedOrders">) => ({ includes }),
  (context: FirmContext, { includes }: { includes: (order: Order) => boolean }): CancelResult =>
    cancelAll(context, includes),
);
