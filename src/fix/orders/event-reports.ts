// From the engine's events to reports, for the orders that came by FIX, whatever caused the events.
import { parsePrice } from "../../contract/parse.js";
import { present } from "../../engine/assert.js";
import type { EngineEvent } from "../../engine/events.js";
import { formatPrice } from "../../engine/market/units.js";
import type { FixOrder, OpenOrders } from "./open-orders.js";
import { cancelText, reasonText } from "./reasons.js";
import { reportFill, reportStatus, STATUS } from "./reports.js";

type Of<Type extends EngineEvent["type"]> = Extract<EngineEvent, { type: Type }>;

export class EventReports {
  /** True until the bulk cancel that is being carried out has been answered. */
  isBulkCancel = false;
  /** The events of the FIX request in hand. They wait until it has been acknowledged. */
  private held: EngineEvent[] | undefined;

  constructor(private readonly orders: OpenOrders) {}

  observe(events: readonly EngineEvent[]): void {
    if (this.held) for (const event of events) this.held.push(event);
    else if (this.orders.size > 0) for (const event of events) this.report(event);
  }

  hold(): void {
    this.held = [];
  }

  release(): void {
    const { held = [] } = this;
    this.held = undefined;
    this.observe(held);
  }

  private report(event: EngineEvent): void {
    if (event.type !== "fill" && event.type !== "orderCancelled" && event.type !== "orderModified") return;
    const order = this.orders.get(event.order.id);
    if (order === undefined) return;
    if (event.type === "fill") this.filled(order, event);
    else if (event.type === "orderCancelled") this.cancelled(order, event);
    else this.modified(order, event);
  }

  private filled(order: FixOrder, { execution, openQuantity, time }: Of<"fill">): void {
    reportFill(order, execution, time);
    order.filled += execution.quantity;
    if (openQuantity > 0) return;
    this.orders.remove(order);
    // Only a GTX order that was capped at the auction's size ends with some of its OrderQty neither filled nor cancelled.
    if (order.filled < order.ticket.quantity)
      reportStatus(order, STATUS.cancelled, time, { text: cancelText("gtx", "auctionEnded") });
  }

  private cancelled(order: FixOrder, { order: { kind }, reason, time }: Of<"orderCancelled">): void {
    const { cancelledBy, ticket } = order;
    const isBulk = this.isBulkCancel && reason === "requested";
    const text = isBulk ? reasonText("bulkCancel", "bulkCancel") : cancelText(kind, reason);
    const ids = cancelledBy ? { ...cancelledBy, origClOrdId: ticket.clOrdId } : undefined;
    this.orders.remove(order);
    reportStatus(order, STATUS.cancelled, time, { ids, text });
  }

  /** A change by REST. One by FIX has been reported already, and so differs in nothing. */
  private modified(
    order: FixOrder,
    { order: changed, time }: Extract<EngineEvent, { type: "orderAccepted" | "orderModified" }>,
  ): void {
    const { login, ticket, carried } = order;
    const quantity = carried + changed.quantity;
    let { price } = ticket;
    if (price !== undefined) {
      const limit = present(changed.price, "a limit order's price");
      // A complex order's Price is what its sender pays, which is the opposite of a seller's limit.
      const cents = ticket.legs && changed.side === "sell" ? 0 - limit : limit;
      if (cents !== parsePrice(price, "/price")) price = formatPrice(cents);
    }
    if (login === undefined || (quantity === ticket.quantity && price === ticket.price)) return;
    const replaced = this.orders.replace(order, login, order.id, { ...ticket, quantity, price });
    reportStatus(replaced, STATUS.replaced, time, { text: reasonText("other", "changed by REST") });
  }
}
