// Order Cancel Request (F) with OrderID 0: a bulk cancel.
import { present } from "../../engine/assert.js";
import { rootOf } from "../../engine/market/instrument.js";
import { isHalfOfPair } from "../../engine/market/order.js";
import { missing } from "../codec/fault.js";
import { valueIn } from "../codec/wire.js";
import { TAG } from "../dialect/fields.js";
import type { FixOrder } from "./open-orders.js";
import { refusedFor, resultOf } from "./reasons.js";
import { reportBulkCancel } from "./reports.js";
import { checkClOrdIdIsFree, checkNoMarketMaker, checkSupported, type Request, sideOf } from "./request.js";
import { mpidOf, type Ticket } from "./ticket.js";

/** Symbol(55) stands for its whole underlying, whether it is that or one of its roots. */
function underlyingOf({ session }: Request, symbol: string): string {
  const { series } = session.exchange.listings;
  const found =
    series.find(({ underlying }) => underlying === symbol) ?? series.find(({ id }) => rootOf(id) === symbol);
  if (found) return found.underlying;
  throw refusedFor("unknownSeries", TAG.Symbol, (name) => `${name} is not listed`, `no series has the root ${symbol}`);
}

function selection(request: Request): (order: FixOrder) => boolean {
  const { message, login, session } = request;
  const { fields } = message;
  const [sender, mpid] = [fields.get(TAG.TargetCancelSenderCompID), fields.get(TAG.TargetCancelMPID)];
  if (sender === undefined && mpid === undefined) throw missing(TAG.TargetCancelMPID, "or 20025, or both");
  if (sender !== undefined && sender !== login.senderCompId)
    throw refusedFor("foreignLogin", TAG.TargetCancelSenderCompID, (name) => `${name} must be this login`);
  const [subId, side, symbol] = [TAG.OnBehalfOfSubID, TAG.Side, TAG.Symbol].map((tag) => fields.get(tag));
  const underlying = symbol === undefined ? undefined : underlyingOf(request, symbol);
  const spared = { 1: "complex", 2: "single" }[fields.required(TAG.BulkAction)];
  const { openOrders, listings } = session.exchange;
  return ({ id, ticket, login: sentBy }) => {
    const order = present(openOrders.get(id), "an open FIX order");
    return (
      order.firm === login.firm &&
      !isHalfOfPair(order) &&
      order.capacity !== "marketMaker" &&
      spared !== (ticket.legs ? "complex" : "single") &&
      (sender === undefined || sentBy === login) &&
      (mpid === undefined || mpidOf(ticket) === mpid) &&
      (subId === undefined || valueIn(ticket.parties, TAG.OnBehalfOfSubID) === subId) &&
      (side === undefined || order.side === sideOf(side)) &&
      (underlying === undefined || listings.underlyingOf(order.instrument) === underlying)
    );
  };
}

export function bulkCancel(request: Request, ticket: Ticket): void {
  const { message, login, orders, transaction, events } = request;
  checkSupported(message);
  checkNoMarketMaker(message.fields, "a bulk cancel reaches no market maker's orders");
  const selected = orders.filter(selection(request));
  checkClOrdIdIsFree(request, ticket.clOrdId);
  resultOf(transaction.submit({ type: "cancelListedOrders", orderIds: selected.map(({ id }) => id) }), "cannotCancel");
  for (const order of selected) order.cancelledBy = "bulkCancel";
  events.release();
  reportBulkCancel(login, ticket, transaction.at);
}
