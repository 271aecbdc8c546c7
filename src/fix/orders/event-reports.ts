// Turns the engine's events into Execution Reports for the orders that came by FIX, whichever door caused the events.
import { parsePrice } from "../../contract/parse.js";
import { present } from "../../engine/assert.js";
import type { EngineEvent } from "../../engine/events.js";
import { formatPrice } from "../../engine/market/units.js";
import type { FixOrder, OpenOrders } from "./open-orders.js";
import { cancelText, reasonText } from "./reasons.js";
import { reportFill, reportStatus, STATUS } from "./reports.js";

type Of<Type extends EngineEvent["type"]> = Extract<EngineEvent, { type: Type }>;

export class EventReports {
  /** True while a bulk cancel is running, until its final report is sent. */
  isBulkCancel = false;
  /** The events of the current FIX request. They are held back so that the request's acknowledgement goes first. */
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
    // Only a GTX order that was capped at the auction's size ends with some of its OrderQty(38) neither filled nor
    // cancelled.
    if (order.filled < order.echoed.quantity)
      reportStatus(order, STATUS.cancelled, time, { text: cancelText("gtx", "auctionEnded") });
  }

  private cancelled(order: FixOrder, { order: { kind }, reason, time }: Of<"orderCancelled">): void {
    const { cancelledBy, echoed } = order;
    const isBulk = this.isBulkCancel && reason === "requested";
    const text = isBulk ? reasonText("bulkCancel", "bulkCancel") : cancelText(kind, reason);
    const ids = cancelledBy ? { ...cancelledBy, origClOrdId: echoed.clOrdId } : undefined;
    this.orders.remove(order);
    reportStatus(order, STATUS.cancelled, time, { ids, text });
  }

  /** Reports a change made by REST. A change made by FIX has been reported already, so it shows no difference here. */
  private modified(
    order: FixOrder,
    { order: changed, time }: Extract<EngineEvent, { type: "orderAccepted" | "orderModified" }>,
  ): void {
    const { login, echoed, carried } = order;
    const quantity = carried + changed.quantity;
    let { price } = echoed;
    if (price !== undefined) {
      const limit = present(changed.price, "a limit order's price");
      // A complex order's Price(44) is what its sender pays, so for a seller it is the negative of the engine's limit.
      const cents = echoed.legs && changed.side === "sell" ? 0 - limit : limit;
      if (cents !== parsePrice(price, "/price")) price = formatPrice(cents);
    }
    if (login === undefined || (quantity === echoed.quantity && price === echoed.price)) return;
    const replaced = this.orders.replace(order, login, order.id, { ...echoed, quantity, price });
    reportStatus(replaced, STATUS.replaced, time, { text: reasonText("other", "changed by REST") });
  }
}
