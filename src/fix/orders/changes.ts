// Order Cancel Request (F) for one order, and Cancel/Replace (G and AC).
import { present } from "../../engine/assert.js";
import { isHalfOfPair, type Order } from "../../engine/market/order.js";
import type { Fields } from "../codec/decode.js";
import { missing } from "../codec/fault.js";
import { field, valueIn } from "../codec/wire.js";
import { TAG } from "../dialect/fields.js";
import { type Interest, interestOf, limitOf } from "./instruments.js";
import type { FixOrder } from "./open-orders.js";
import { type Reason, Refused, refusedFor, resultOf } from "./reasons.js";
import { reportStatus, STATUS } from "./reports.js";
import { checkClOrdIdIsFree, checkSupported, type Request } from "./request.js";
import { marketMakerOf, type Ticket } from "./ticket.js";

/** The open order that a request names in OrigClOrdID(41). Another MPID's is not found. */
export function orderNamedBy({ message: { fields }, login, orders }: Request): FixOrder | undefined {
  const origClOrdId = fields.get(TAG.OrigClOrdID);
  return origClOrdId === undefined ? undefined : orders.find(login, fields.required(TAG.OnBehalfOfCompID), origClOrdId);
}

function noSuchOrder(reason: Reason): Refused {
  const more = "it has ended or been replaced, or was not sent by this login with this OnBehalfOfCompID(115)";
  return refusedFor(reason, TAG.OrigClOrdID, (name) => `${name} is no open order`, more);
}

function mismatch(reason: Reason, tag: number): Refused {
  return refusedFor(reason, tag, (name) => `${name} must be the order's`, "to change it, cancel and send a new order");
}

/** The cancel itself is reported from its event. */
function cancel({ transaction }: Request, order: FixOrder, clOrdId: string, otherwise: Reason): void {
  resultOf(transaction.submit({ type: "cancelOrder", target: order.id }), otherwise);
  order.cancelledBy = { clOrdId };
  reportStatus(order, STATUS.pendingCancel, transaction.at, { ids: { clOrdId, origClOrdId: order.ticket.clOrdId } });
}

export function cancelOrder(request: Request, { clOrdId }: Ticket): void {
  const { fields } = request.message;
  const order = orderNamedBy(request);
  if (order === undefined) throw noSuchOrder("cannotCancel");
  for (const tag of order.ticket.legs ? [] : [TAG.Side, TAG.Symbol]) {
    if (fields.get(tag) === undefined) throw missing(tag, "the cancel of a single-leg order has it");
    if (fields.get(tag) !== valueIn(order.ticket.tags, tag)) throw mismatch("cannotCancel", tag);
  }
  checkClOrdIdIsFree(request, clOrdId);
  cancel(request, order, clOrdId, "cannotCancel");
}

function checkSameOrder(order: FixOrder, standing: Order, ticket: Ticket, interest: Interest): void {
  if (marketMakerOf(ticket) !== marketMakerOf(order.ticket)) throw mismatch("cannotReplace", TAG.SenderSubID);
  if (interest.instrument?.id === standing.instrument && interest.side === standing.side) return;
  const words = interest.legs ? "Send the order's own legs" : "Send the order's series and 54";
  const detail = `${words}: the order is to ${standing.side} ${standing.instrument}. Complex orders take AC, and others G.`;
  throw new Refused("cannotReplace", words, detail);
}

/** The engine replaces a price and a size. A change of any other term would be ignored, so it is refused. */
function checkSameTerms(fields: Fields, order: FixOrder, standing: Order, ticket: Ticket): void {
  const before = (tag: number): string | undefined => valueIn(order.ticket.tags, tag);
  for (const tag of [TAG.TimeInForce, TAG.CustomerOrFirm])
    if (fields.get(tag) !== before(tag)) throw mismatch("unsupported", tag);
  if (fields.get(TAG.OrdType) === "1" && standing.price !== null) throw mismatch("unsupported", TAG.OrdType);
  const isBookOrder = standing.kind === "order" && ticket.legs === undefined;
  if (isBookOrder && (fields.get(TAG.RoutingInst) !== "N") !== standing.routable)
    throw mismatch("unsupported", TAG.RoutingInst);
  // No more than what is left can be on display, so two displays that both cover it are the same.
  const display = (size: string | number | null | undefined): number | undefined =>
    size ? Math.min(Number(size), ticket.quantity - order.filled) : undefined;
  if (display(fields.get(TAG.MaxFloor)) !== display(standing.displayQuantity)) {
    const now = standing.displayQuantity;
    const say = (name: string): string => (now === null ? `Remove ${name}` : `Set ${name} to ${now}`);
    throw refusedFor("unsupported", TAG.MaxFloor, say, "a replace cannot change an order's display");
  }
}

export function replaceOrder(request: Request, sent: Ticket): void {
  const { message, login, orders, session, transaction } = request;
  const order = orderNamedBy(request);
  if (order === undefined) throw noSuchOrder("cannotReplace");
  checkSupported(message);
  const standing = present(session.exchange.openOrders.get(order.id), "an open FIX order");
  const interest = interestOf(request);
  const keptOpenClose = message.fields.get(TAG.OpenClose) ? undefined : valueIn(order.ticket.tags, TAG.OpenClose);
  const kept = field(TAG.OpenClose, keptOpenClose) + field(TAG.AuctionID, valueIn(order.ticket.tags, TAG.AuctionID));
  const ticket = { ...sent, tags: sent.tags + kept, legs: interest.legs };
  checkSameOrder(order, standing, ticket, interest);
  checkClOrdIdIsFree(request, ticket.clOrdId);
  if (ticket.quantity <= order.filled) {
    cancel(request, order, ticket.clOrdId, "cannotReplace");
    return;
  }
  // No terms would do for a side of a cross, and the engine says so.
  if (!isHalfOfPair(standing)) checkSameTerms(message.fields, order, standing, ticket);
  const isSmaller = ticket.quantity < order.ticket.quantity && (interest.price ?? null) === standing.price;
  // The engine's order knows nothing of what filled before an earlier replace.
  const body = { clientOrderId: ticket.clOrdId, quantity: ticket.quantity - order.carried, price: limitOf(interest) };
  const outcome = transaction.submit({ type: "replaceOrder", target: order.id, body });
  const { orderId } = resultOf(outcome, "cannotReplace", interest.instrument);
  const ids = { clOrdId: ticket.clOrdId, origClOrdId: order.ticket.clOrdId };
  reportStatus(order, isSmaller ? STATUS.pendingModify : STATUS.pendingReplace, transaction.at, { ids });
  reportStatus(orders.replace(order, login, orderId, ticket), STATUS.replaced, transaction.at, { ids });
}
