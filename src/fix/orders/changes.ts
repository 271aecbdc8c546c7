// Order Cancel Request (35=F) for one order, and Order Cancel/Replace Request (35=G and AC).
import { present } from "../../engine/assert.js";
import { isHalfOfPair, type Order } from "../../engine/market/order.js";
import type { Fields } from "../codec/decode.js";
import { missingTag } from "../codec/message-error.js";
import { field, valueIn } from "../codec/wire.js";
import { TAG } from "../dialect/fields.js";
import { type EchoedFields, marketMakerOf } from "./echoed-fields.js";
import { limitOf, type ParsedOrder, parseOrder } from "./instruments.js";
import type { FixOrder } from "./open-orders.js";
import { type Reason, Refused, refusedFor, resultOf } from "./reasons.js";
import { reportStatus, STATUS } from "./reports.js";
import { checkClOrdIdIsFree, checkSupported, type FixRequest } from "./request.js";

/** Finds the open order that a request names in OrigClOrdID(41). It must be of the same login and MPID. */
export function orderNamedBy({ message: { fields }, login, orders }: FixRequest): FixOrder | undefined {
  const origClOrdId = fields.get(TAG.OrigClOrdID);
  return origClOrdId === undefined ? undefined : orders.find(login, fields.required(TAG.OnBehalfOfCompID), origClOrdId);
}

function noSuchOrder(reason: Reason): Refused {
  const detail = "it has ended or been replaced, or was not sent by this login with this OnBehalfOfCompID(115)";
  return refusedFor(reason, TAG.OrigClOrdID, (name) => `${name} is no open order`, detail);
}

function mismatch(reason: Reason, tag: number): Refused {
  return refusedFor(reason, tag, (name) => `${name} must be the order's`, "to change it, cancel and send a new order");
}

/** Cancels an order, and reports Pending Cancel (150=6). The final report (150=4) comes from the engine's event. */
function cancel({ transaction }: FixRequest, order: FixOrder, clOrdId: string, defaultReason: Reason): void {
  resultOf(transaction.submit({ type: "cancelOrder", target: order.id }), defaultReason);
  order.cancelledBy = { clOrdId };
  reportStatus(order, STATUS.pendingCancel, transaction.at, { ids: { clOrdId, origClOrdId: order.echoed.clOrdId } });
}

export function cancelOrder(request: FixRequest, { clOrdId }: EchoedFields): void {
  const { fields } = request.message;
  const order = orderNamedBy(request);
  if (order === undefined) throw noSuchOrder("cannotCancel");
  for (const tag of order.echoed.legs ? [] : [TAG.Side, TAG.Symbol]) {
    if (fields.get(tag) === undefined) throw missingTag(tag, "the cancel of a single-leg order has it");
    if (fields.get(tag) !== valueIn(order.echoed.tags, tag)) throw mismatch("cannotCancel", tag);
  }
  checkClOrdIdIsFree(request, clOrdId);
  cancel(request, order, clOrdId, "cannotCancel");
}

function checkSameOrder(order: FixOrder, engineOrder: Order, echoed: EchoedFields, parsed: ParsedOrder): void {
  if (marketMakerOf(echoed) !== marketMakerOf(order.echoed)) throw mismatch("cannotReplace", TAG.SenderSubID);
  if (parsed.instrument?.id === engineOrder.instrument && parsed.side === engineOrder.side) return;
  const words = parsed.legs ? "Send the order's own legs" : "Send the order's series and 54";
  const detail = `${words}: the order is to ${engineOrder.side} ${engineOrder.instrument}. Complex orders take AC, and others G.`;
  throw new Refused("cannotReplace", words, detail);
}

/**
 * The engine can replace only a price and a size. It would ignore a change to any other term, so such a change is
 * refused.
 */
function checkSameTerms(fields: Fields, order: FixOrder, engineOrder: Order, echoed: EchoedFields): void {
  const before = (tag: number): string | undefined => valueIn(order.echoed.tags, tag);
  for (const tag of [TAG.TimeInForce, TAG.CustomerOrFirm])
    if (fields.get(tag) !== before(tag)) throw mismatch("unsupported", tag);
  if (fields.get(TAG.OrdType) === "1" && engineOrder.price !== null) throw mismatch("unsupported", TAG.OrdType);
  const isBookOrder = engineOrder.kind === "order" && echoed.legs === undefined;
  if (isBookOrder && (fields.get(TAG.RoutingInst) !== "N") !== engineOrder.routable)
    throw mismatch("unsupported", TAG.RoutingInst);
  // An order cannot display more than its open quantity, so MaxFloor(111) values are compared after capping them at
  // that.
  const display = (size: string | number | null | undefined): number | undefined =>
    size ? Math.min(Number(size), echoed.quantity - order.filled) : undefined;
  if (display(fields.get(TAG.MaxFloor)) !== display(engineOrder.displayQuantity)) {
    const now = engineOrder.displayQuantity;
    const advise = (name: string): string => (now === null ? `Remove ${name}` : `Set ${name} to ${now}`);
    throw refusedFor("unsupported", TAG.MaxFloor, advise, "a replace cannot change an order's display");
  }
}

export function replaceOrder(request: FixRequest, sent: EchoedFields): void {
  const { message, login, orders, session, transaction } = request;
  const order = orderNamedBy(request);
  if (order === undefined) throw noSuchOrder("cannotReplace");
  checkSupported(message);
  const engineOrder = present(session.exchange.openOrders.get(order.id), "an open FIX order");
  const parsed = parseOrder(request);
  const keptOpenClose = message.fields.get(TAG.OpenClose) ? undefined : valueIn(order.echoed.tags, TAG.OpenClose);
  const kept = field(TAG.OpenClose, keptOpenClose) + field(TAG.AuctionID, valueIn(order.echoed.tags, TAG.AuctionID));
  const echoed = { ...sent, tags: sent.tags + kept, legs: parsed.legs };
  checkSameOrder(order, engineOrder, echoed, parsed);
  checkClOrdIdIsFree(request, echoed.clOrdId);
  if (echoed.quantity <= order.filled) {
    cancel(request, order, echoed.clOrdId, "cannotReplace");
    return;
  }
  // A side of a cross can never be replaced. Skip the check of its terms, so that the firm gets the engine's refusal.
  if (!isHalfOfPair(engineOrder)) checkSameTerms(message.fields, order, engineOrder, echoed);
  const isSmaller = echoed.quantity < order.echoed.quantity && (parsed.price ?? null) === engineOrder.price;
  // OrderQty(38) includes what filled before earlier replaces, but the engine's quantity does not.
  const body = { clientOrderId: echoed.clOrdId, quantity: echoed.quantity - order.carried, price: limitOf(parsed) };
  const outcome = transaction.submit({ type: "replaceOrder", target: order.id, body });
  const { orderId } = resultOf(outcome, "cannotReplace", parsed.instrument);
  const ids = { clOrdId: echoed.clOrdId, origClOrdId: order.echoed.clOrdId };
  reportStatus(order, isSmaller ? STATUS.pendingModify : STATUS.pendingReplace, transaction.at, { ids });
  reportStatus(orders.replace(order, login, orderId, echoed), STATUS.replaced, transaction.at, { ids });
}
