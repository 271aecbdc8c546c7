// New Order Single (35=D) and New Complex Order (35=AB): an order for the book, or with TimeInForce(59)=5 a GTX order.
import { Problem } from "../../contract/problem.js";
import { findAuction } from "../../sessions/lookups.js";
import { TAG } from "../dialect/fields.js";
import type { EchoedFields } from "./echoed-fields.js";
import { ensureListed, limitOf, type ParsedOrder, parseOrder } from "./instruments.js";
import { Refused, refusedFor, resultOf } from "./reasons.js";
import { reportStatus, STATUS } from "./reports.js";
import { capacityOf, checkClOrdIdIsFree, checkMarketMaker, checkSupported, type FixRequest } from "./request.js";

function instrumentOfAuction({ session }: FixRequest, id: string): string | undefined {
  try {
    return findAuction(session, id).terms.instrument;
  } catch (error) {
    if (error instanceof Problem) return undefined;
    throw error;
  }
}

/** Converts an AuctionID(20041) to the engine's id: `7` is `A7`. */
export function auctionIdIn(sent: string): string {
  return `A${sent.replace(/^0+/, "")}`;
}

/**
 * The auction that AuctionID(20041) names, or without that tag the one running in the instrument. If the auction has
 * ended, the engine refuses the response.
 */
function auctionOf(request: FixRequest, { instrument }: ParsedOrder): string {
  const sent = request.message.fields.get(TAG.AuctionID);
  const running = instrument?.auction?.terms.id;
  if (sent === undefined) {
    if (running) return running;
    throw new Refused(
      "noAuction",
      "No auction is running",
      `No auction is running in ${instrument?.id ?? "these legs"}.`,
    );
  }
  if (!/^\d+$/.test(sent)) throw refusedFor("unknownAuction", TAG.AuctionID, (name) => `${name} is 7 for A7`);
  const id = auctionIdIn(sent);
  if (id === running) return id;
  const auctioned = instrumentOfAuction(request, id);
  if (auctioned === undefined) throw refusedFor("unknownAuction", TAG.AuctionID, (name) => `${name} names no auction`);
  if (auctioned === instrument?.id) return id;
  const detail = `auction ${id} is in ${auctioned}`;
  throw refusedFor("unknownAuction", TAG.AuctionID, (name) => `${name}: other instrument`, detail);
}

function respond(request: FixRequest, echoed: EchoedFields, parsed: ParsedOrder): string {
  const { fields } = request.message;
  const price = limitOf(parsed);
  if (price === undefined) throw refusedFor("unsupported", TAG.OrdType, (name) => `${name} takes 2 with 59=5`);
  if (fields.get(TAG.MaxFloor) !== undefined)
    throw refusedFor(
      "unsupported",
      TAG.MaxFloor,
      (name) => `Remove ${name} with 59=5`,
      "a GTX order is never displayed",
    );
  const { clOrdId: clientOrderId, quantity } = echoed;
  const body = { clientOrderId, side: parsed.side, quantity, price, capacity: capacityOf(fields) };
  const outcome = request.transaction.submit({ type: "respond", target: auctionOf(request, parsed), body });
  return resultOf(outcome, "other").orderId;
}

function sendToBook(request: FixRequest, echoed: EchoedFields, parsed: ParsedOrder): string {
  const { fields } = request.message;
  if (fields.get(TAG.AuctionID) !== undefined)
    throw refusedFor("unsupported", TAG.AuctionID, (name) => `${name} needs 59=5`, "only a GTX order names an auction");
  const instrument = ensureListed(request, parsed, "other");
  const maxFloor = fields.get(TAG.MaxFloor);
  const body = {
    clientOrderId: echoed.clOrdId,
    instrument: instrument.id,
    side: parsed.side,
    quantity: echoed.quantity,
    type: parsed.price === undefined ? "market" : "limit",
    price: limitOf(parsed),
    capacity: capacityOf(fields),
    timeInForce: fields.get(TAG.TimeInForce) === "3" ? "ioc" : "day",
    routable: fields.get(TAG.RoutingInst) !== "N",
    displayQuantity: maxFloor === undefined ? undefined : Number(maxFloor),
  } as const;
  return resultOf(request.transaction.submit({ type: "submitOrder", body }), "other", instrument).orderId;
}

export function newOrder(request: FixRequest, echoed: EchoedFields): void {
  const { message, login, orders, transaction } = request;
  checkSupported(message);
  checkMarketMaker(message.fields);
  const parsed = parseOrder(request);
  checkClOrdIdIsFree(request, echoed.clOrdId);
  const id = (message.fields.get(TAG.TimeInForce) === "5" ? respond : sendToBook)(request, echoed, parsed);
  const { legs } = parsed;
  reportStatus(orders.add(id, login, legs ? { ...echoed, legs } : echoed), STATUS.accepted, transaction.at);
}
