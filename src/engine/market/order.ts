import { present } from "../assert.js";
import type { Side } from "./side.js";
import type { Cents, Micros } from "./units.js";

export const CAPACITIES = ["customer", "professional", "brokerDealer", "firm", "marketMaker"] as const;
export type Capacity = (typeof CAPACITIES)[number];

export const ORDER_KINDS = ["cube", "contra", "gtx", "order", "quote"] as const;
export type OrderKind = (typeof ORDER_KINDS)[number];

export const ORDER_STATUSES = ["open", "filled", "cancelled"] as const;
export type OrderStatus = (typeof ORDER_STATUSES)[number];

export const TIMES_IN_FORCE = ["day", "ioc", "fok", "now"] as const;
export type TimeInForce = (typeof TIMES_IN_FORCE)[number];

/** True for IOC, FOK and NOW orders, which trade on arrival and never rest. */
export function isImmediate({ timeInForce }: { readonly timeInForce: TimeInForce }): boolean {
  return timeInForce !== "day";
}

export const CANCEL_REASONS = [
  "requested",
  "replaced",
  "seriesClosed",
  "immediateOrCancel",
  "wouldLockAway",
  "wouldTradeWithLegs",
  "noLiquidity",
  "auctionEnded",
  "allOrNoneUnfilled",
  "disconnected",
  "fillOrKill",
] as const;
export type CancelReason = (typeof CANCEL_REASONS)[number];

/** True if the firm withdrew the order: by a cancel, by a replacement, or by cancel on disconnect. */
export function isCancelledByFirm(reason: CancelReason): boolean {
  return reason === "requested" || reason === "replaced" || reason === "disconnected";
}

/** The reason for cancelling an IOC, FOK or NOW order's remainder. A NOW order is an IOC order that may route. */
export function immediateCancelReason({ timeInForce }: Order): CancelReason {
  return timeInForce === "fok" ? "fillOrKill" : "immediateOrCancel";
}

/** The terms that a firm sends with an order. */
export interface OrderTerms {
  readonly clientOrderId: string | null;
  readonly side: Side;
  readonly capacity: Capacity;
  readonly quantity: number;
  /** Null for a market order, and for a Contra Order that auto-matches without a limit. */
  readonly price: Cents | null;
  readonly timeInForce?: TimeInForce;
  readonly routable?: boolean;
  readonly displayQuantity?: number | null;
  readonly allOrNone?: boolean;
}

/** The terms that a cancel/replace changes. A term that is left out stays as it is. */
export interface Replacement {
  readonly clientOrderId: string | null;
  /** The new total quantity, including what has already filled. */
  readonly quantity?: number | undefined;
  readonly price?: Cents | undefined;
}

export interface Collar {
  readonly width: Cents;
  nextStepAt: Micros;
}

export interface Order extends Required<OrderTerms> {
  readonly id: string;
  readonly firm: string;
  /** Counts the firm's own orders, so that an id says nothing about other firms. */
  readonly number: number;
  /** The order's position among all of the session's arrivals, fixed when it is accepted. */
  readonly sequence: number;
  readonly kind: OrderKind;
  readonly instrument: string;
  readonly auctionId: string | null;
  readonly acceptedAt: Micros;
  clientOrderId: string | null;
  price: Cents | null;
  quantity: number;
  /** Time priority: lower is earlier. Equal to `sequence` until a Complex GTX order is changed. */
  priority: number;
  arrivedAt: Micros;
  /**
   * The price that the order works at: its limit, a collared order's display price, or a GTX order's repriced limit.
   */
  workingPrice: Cents;
  openQuantity: number;
  filledQuantity: number;
  status: OrderStatus;
  collar: Collar | null;
  /** True while the order is on a book. */
  resting: boolean;
}

/** A firm's id has no hyphen, so the two parts can be read back. */
export function orderIdOf(firm: string, number: number): string {
  return `${firm}-${number}`;
}

export function firmOf(orderId: string): string {
  return orderId.slice(0, orderId.indexOf("-"));
}

export function orderNumberOf(orderId: string): number {
  return Number(orderId.slice(orderId.indexOf("-") + 1));
}

/** A Professional does not count as a Customer [900.2NY(18A)]. */
export function isCustomer(order: { readonly capacity: Capacity }): boolean {
  return order.capacity === "customer";
}

/** True for a CUBE Order and its Contra Order, which can be neither cancelled nor changed. */
export function isHalfOfPair(order: Order): boolean {
  return order.kind === "cube" || order.kind === "contra";
}

/** The limit of an order that cannot be a market order: a GTX order or a complex order. */
export function limitOf(order: Order): Cents {
  return present(order.price, "a limit order's price");
}

/**
 * A Reserve order's display is replenished as soon as the order that traded with it is done, so the displayed size can
 * be computed from the open quantity.
 */
export function displayedSize(order: Order): number {
  return order.displayQuantity === null ? order.openQuantity : Math.min(order.displayQuantity, order.openQuantity);
}

export function byTime(first: Order, second: Order): number {
  return first.priority - second.priority;
}
