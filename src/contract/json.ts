// The commonest values as JSON. Each parses to what JSON.stringify's text would, and takes half the time: nothing is
// escaped but a clientOrderId, since every other string here is the exchange's own, or has passed a strict pattern.
import type { EventBody } from "./events.js";
import type { Order } from "./orders.js";

type Of<Type extends EventBody["type"]> = Extract<EventBody, { type: Type }>;

function usersText(text: string | null): string {
  return text === null ? "null" : JSON.stringify(text);
}

function orderFields(order: Order): string {
  let json = `"orderId":"${order.orderId}","clientOrderId":${usersText(order.clientOrderId)},"firm":"${order.firm}\
","kind":"${order.kind}","instrument":"${order.instrument}","side":"${order.side}","capacity":"${order.capacity}\
","price":${order.price === null ? "null" : `"${order.price}"`},"quantity":${order.quantity}\
,"openQuantity":${order.openQuantity},"filledQuantity":${order.filledQuantity},"status":"${order.status}"`;
  if (order.auctionId !== undefined) json += `,"auctionId":"${order.auctionId}"`;
  if (order.workingPrice !== undefined) json += `,"workingPrice":"${order.workingPrice}"`;
  if (order.responseMs !== undefined) json += `,"responseMs":${order.responseMs}`;
  if (order.timeInForce !== undefined) json += `,"timeInForce":"${order.timeInForce}"`;
  if (order.routable !== undefined) json += `,"routable":${order.routable}`;
  if (order.displayQuantity !== undefined) json += `,"displayQuantity":${order.displayQuantity}`;
  if (order.allOrNone !== undefined) json += `,"allOrNone":${order.allOrNone}`;
  return json;
}

export function orderJson(order: Order): string {
  return `{${orderFields(order)}}`;
}

function auctionFields({ auctionId, executionTime }: Of<"trade" | "fill">): string {
  return auctionId === undefined ? "" : `,"auctionId":"${auctionId}","executionTime":"${executionTime}"`;
}

function tradeJson(trade: Of<"trade">): string {
  return `{"time":"${trade.time}","type":"trade","tradeId":"${trade.tradeId}","instrument":"${trade.instrument}\
","price":"${trade.price}","quantity":${trade.quantity},"condition":"${trade.condition}"${auctionFields(trade)}}`;
}

function fillJson(fill: Of<"fill">): string {
  let json = `{"time":"${fill.time}","type":"fill","firm":"${fill.firm}","tradeId":"${fill.tradeId}\
","orderId":"${fill.orderId}","clientOrderId":${usersText(fill.clientOrderId)},"kind":"${fill.kind}\
","instrument":"${fill.instrument}","side":"${fill.side}","price":"${fill.price}","quantity":${fill.quantity}\
,"openQuantity":${fill.openQuantity},"venue":"${fill.venue}"${auctionFields(fill)}`;
  if (fill.reason !== undefined) json += `,"reason":"${fill.reason}","rule":"${fill.rule}"`;
  if (fill.legs !== undefined) json += `,"legs":${JSON.stringify(fill.legs)}`;
  return `${json}}`;
}

function cancelJson(cancel: Of<"orderCancelled">): string {
  const auction = cancel.auctionId === undefined ? "" : `,"auctionId":"${cancel.auctionId}"`;
  return `{"time":"${cancel.time}","type":"orderCancelled","firm":"${cancel.firm}","orderId":"${cancel.orderId}\
","clientOrderId":${usersText(cancel.clientOrderId)},"kind":"${cancel.kind}","instrument":"${cancel.instrument}\
"${auction},"quantity":${cancel.quantity},"reason":"${cancel.reason}"}`;
}

export function eventJson(event: EventBody): string {
  switch (event.type) {
    case "orderAccepted":
    case "orderModified":
      return `{"time":"${event.time}","type":"${event.type}",${orderFields(event)}}`;
    case "trade":
      return tradeJson(event);
    case "fill":
      return fillJson(event);
    case "orderCancelled":
      return cancelJson(event);
    default:
      return JSON.stringify(event);
  }
}
