// The bulk cancel: an Order Cancel Request (35=F) with OrderID(37)=0.
import { rootOf } from "../../engine/market/instrument.js";
import type { Order } from "../../engine/market/order.js";
import type { Micros } from "../../engine/market/units.js";
import { missingTag } from "../codec/message-error.js";
import { valueIn } from "../codec/wire.js";
import { TAG } from "../dialect/fields.js";
import { type EchoedFields, mpidOf } from "./echoed-fields.js";
import { refusedFor, resultOf } from "./reasons.js";
import { reportBulkCancel } from "./reports.js";
import { checkClOrdIdIsFree, checkNoMarketMaker, checkSupported, type FixRequest, sideOf } from "./request.js";

/**
 * A key of the session's extension state. It holds a long bulk cancel until its last slice, when the final report is
 * sent.
 */
export const PENDING_BULK_CANCEL = "fixBulkCancel";

/** This is stored as JSON, so its keys must not change. `ticket` is the stored name of the request's echoed fields. */
export interface PendingBulkCancel {
  readonly senderCompId: string;
  readonly ticket: EchoedFields;
  readonly at: Micros;
}

/** Symbol(55) selects a whole underlying. It may name the underlying itself, or one of its option roots. */
function underlyingOf({ session }: FixRequest, symbol: string): string {
  const { series } = session.exchange.listings;
  const found =
    series.find(({ underlying }) => underlying === symbol) ?? series.find(({ id }) => rootOf(id) === symbol);
  if (found) return found.underlying;
  throw refusedFor("unknownSeries", TAG.Symbol, (name) => `${name} is not listed`, `no series has the root ${symbol}`);
}

function selection(request: FixRequest): (order: Order) => boolean {
  const { message, login, session, orders } = request;
  const { fields } = message;
  const [sender, mpid] = [fields.get(TAG.TargetCancelSenderCompID), fields.get(TAG.TargetCancelMPID)];
  if (sender === undefined && mpid === undefined) throw missingTag(TAG.TargetCancelMPID, "or 20025, or both");
  if (sender !== undefined && sender !== login.senderCompId)
    throw refusedFor("foreignLogin", TAG.TargetCancelSenderCompID, (name) => `${name} must be this login`);
  const [subId, side, symbol] = [TAG.OnBehalfOfSubID, TAG.Side, TAG.Symbol].map((tag) => fields.get(tag));
  const underlying = symbol === undefined ? undefined : underlyingOf(request, symbol);
  const spared = { 1: "complex", 2: "single" }[fields.required(TAG.BulkAction)];
  const { listings } = session.exchange;
  return (order) => {
    const sent = orders.get(order.id);
    if (sent === undefined) return false;
    const { echoed, login: sentBy } = sent;
    return (
      order.capacity !== "marketMaker" &&
      spared !== (echoed.legs ? "complex" : "single") &&
      (sender === undefined || sentBy === login) &&
      (mpid === undefined || mpidOf(echoed) === mpid) &&
      (subId === undefined || valueIn(echoed.parties, TAG.OnBehalfOfSubID) === subId) &&
      (side === undefined || order.side === sideOf(side)) &&
      (underlying === undefined || listings.underlyingOf(order.instrument) === underlying)
    );
  };
}

export function bulkCancel(request: FixRequest, echoed: EchoedFields): void {
  const { message, login, session, transaction, events } = request;
  checkSupported(message);
  checkNoMarketMaker(message.fields, "a bulk cancel reaches no market maker's orders");
  const includes = selection(request);
  checkClOrdIdIsFree(request, echoed.clOrdId);
  resultOf(transaction.submit({ type: "cancelSelectedOrders", includes }), "cannotCancel");
  events.isBulkCancel = true;
  events.release();
  const { at } = transaction;
  if (session.hasLongCommand) {
    const pending: PendingBulkCancel = { senderCompId: login.senderCompId, ticket: echoed, at };
    session.extensionState.set(PENDING_BULK_CANCEL, pending);
    return;
  }
  events.isBulkCancel = false;
  reportBulkCancel(login, echoed, at);
}
