// Formats the engine's values for the wire.
import type { Range } from "../engine/auction/auction.js";
import type { Order as EngineOrder } from "../engine/market/order.js";
import type { PriceLevel as EngineLevel, Quote as EngineQuote } from "../engine/market/quote.js";
import { type Cents, formatPrice, MICROS_PER_MS, type Micros, msBetween } from "../engine/market/units.js";
import type { Order } from "./orders.js";
import type { PriceLevel, Quote } from "./values.js";

const MICROS_PER_SECOND = 1000 * MICROS_PER_MS;

const twoDigits = (value: number): string => (value < 10 ? `0${value}` : `${value}`);

/** Written by hand because every event has a time, and `toISOString` would take 3% of a response's cost. */
export function formatTime(time: Micros): string {
  const seconds = Math.floor(time / MICROS_PER_SECOND);
  const date = new Date(seconds * 1000);
  const ofDay = seconds - Math.floor(seconds / 86_400) * 86_400;
  const day = `${date.getUTCFullYear()}-${twoDigits(date.getUTCMonth() + 1)}-${twoDigits(date.getUTCDate())}`;
  const minute = `${twoDigits(Math.floor(ofDay / 3600))}:${twoDigits(Math.floor(ofDay / 60) % 60)}`;
  return `${day}T${minute}:${twoDigits(ofDay % 60)}.${String(time - seconds * MICROS_PER_SECOND).padStart(6, "0")}Z`;
}

/** The reverse of `formatTime`. It reads only that format. */
export function parseTime(text: string): Micros {
  return Date.parse(`${text.slice(0, 19)}Z`) * 1000 + Number(text.slice(20, 26));
}

export function formatOptionalPrice(price: Cents | null): string | null {
  return price === null ? null : formatPrice(price);
}

/** A range's two ends, whichever side the CUBE Order is on. */
export function formatRange({ bound, worstPrice }: Range): { low: string; high: string } {
  return { low: formatPrice(Math.min(bound, worstPrice)), high: formatPrice(Math.max(bound, worstPrice)) };
}

export function formatLevel({ price, quantity }: EngineLevel): PriceLevel {
  return { price: formatPrice(price), quantity };
}

export function formatQuote({ buy, sell }: EngineQuote): Quote {
  return { bid: buy && formatLevel(buy), ask: sell && formatLevel(sell) };
}

export function formatOrder(order: EngineOrder, workingPrice: Cents, auctionStart?: Micros): Order {
  return formatOrderWithHeader(undefined, undefined, order, workingPrice, auctionStart);
}

/**
 * Formats an order with an event's `time` and `type` ahead of its fields. It builds one object, because copying an
 * order's fields into a second is slow. Fields that do not apply are undefined, and so are left out of the JSON.
 */
export function formatOrderWithHeader<Time, Type>(
  time: Time,
  type: Type,
  order: EngineOrder,
  workingPrice: Cents,
  auctionStart?: Micros,
): Order & { time: Time; type: Type } {
  const isGtx = order.kind === "gtx";
  const isPlain = order.kind === "order";
  return {
    time,
    type,
    orderId: order.id,
    clientOrderId: order.clientOrderId,
    firm: order.firm,
    kind: order.kind,
    instrument: order.instrument,
    side: order.side,
    capacity: order.capacity,
    price: formatOptionalPrice(order.price),
    quantity: order.quantity,
    openQuantity: order.openQuantity,
    filledQuantity: order.filledQuantity,
    status: order.status,
    auctionId: order.auctionId ?? undefined,
    workingPrice: isGtx || order.collar ? formatPrice(workingPrice) : undefined,
    responseMs: auctionStart === undefined ? undefined : msBetween(auctionStart, order.arrivedAt),
    timeInForce: isPlain ? order.timeInForce : undefined,
    routable: isPlain ? order.routable : undefined,
    displayQuantity: order.displayQuantity ?? undefined,
    allOrNone: isPlain || order.kind === "cube" ? order.allOrNone : undefined,
  };
}
