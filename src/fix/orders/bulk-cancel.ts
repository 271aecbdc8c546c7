// Order Cancel Request (F) with OrderID 0: a bulk cancel.
import { rootOf } from "../../engine/market/instrument.js";
import type { Order } from "../../engine/market/order.js";
import type { Micros } from "../../engine/market/units.js";
import { missing } from "../codec/fault.js";
import { valueIn } from "../codec/wire.js";
import { TAG } from "../dialect/fields.js";
import { refusedFor, resultOf } from "./reasons.js";
import { reportBulkCancel } from "./reports.js";
import { checkClOrdIdIsFree, checkNoMarketMaker, checkSupported, type Request, sideOf } from "./request.js";
import { mpidOf, type Ticket } from "./ticket.js";

/** In the session's extension state: a bulk cancel of many orders, until its last step. */
export const UNANSWERED_BULK_CANCEL = "fixBulkCancel";

export interface UnansweredBulkCancel {
  readonly senderCompId: string;
  readonly ticket: Ticket;
  readonly at: Micros;
}

/** Symbol(55) stands for its whole underlying, whether it is that or one of its roots. */
function underlyingOf({ session }: Request, symbol: string): string {
  const { series } = session.exchange.listings;
  const found =
    series.find(({ underlying }) => underlying === symbol) ?? series.find(({ id }) => rootOf(id) === symbol);
  if (found) return found.underlying;
  throw refusedFor("unknownSeries", TAG.Symbol, (name) => `${name} is not listed`, `no series has the root ${symbol}`);
}

function selection(request: Request): (order: Order) => boolean {
  const { message, login, session, orders } = request;
  const { fields } = message;
  const [sender, mpid] = [fields.get(TAG.TargetCancelSenderCompID), fields.get(TAG.TargetCancelMPID)];
  if (sender === undefined && mpid === undefined) throw missing(TAG.TargetCancelMPID, "or 20025, or both");
  if (sender !== undefined && sender !== login.senderCompId)
    throw refusedFor("foreignLogin", TAG.TargetCancelSenderCompID, (name) => `${name} must be this login`);
  const [subId, side, symbol] = [TAG.OnBehalfOfSubID, TAG.Side, TAG.Symbol].map((tag) => fields.get(tag));
  const underlying = symbol === undefined ? undefined : underlyingOf(request, symbol);
  const spared = { 1: "complex", 2: "single" }[fields.required(TAG.BulkAction)];
  const { listings } = session.exchange;
  return (order) => {
    const sent = orders.get(order.id);
    if (sent === undefined) return false;
    const { ticket, login: sentBy } = sent;
    return (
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
  const { message, login, session, transaction, events } = request;
  checkSupported(message);
  checkNoMarketMaker(message.fields, "a bulk cancel reaches no market maker's orders");
  const includes = selection(request);
  checkClOrdIdIsFree(request, ticket.clOrdId);
  resultOf(transaction.submit({ type: "cancelSelectedOrders", includes }), "cannotCancel");
  events.isBulkCancel = true;
  events.release();
  const { at } = transaction;
  if (session.hasLongCommand) {
    const unanswered: UnansweredBulkCancel = { senderCompId: login.senderCompId, ticket, at };
    session.extensionState.set(UNANSWERED_BULK_CANCEL, unanswered);
    return;
  }
  events.isBulkCancel = false;
  reportBulkCancel(login, ticket, at);
}
