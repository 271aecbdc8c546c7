// An auction's facts, single-leg or complex. An `AuctionRecord` is plain data, and is stored as it stands.
import type { LegMarket } from "../market/leg.js";
import type { Capacity, OrderKind, TimeInForce } from "../market/order.js";
import type { Side } from "../market/side.js";
import type { Cents, Micros } from "../market/units.js";

export const GUARANTEES = ["stop", "autoMatch", "autoMatchLimit"] as const;
export type Guarantee =
  | { readonly kind: "autoMatch"; readonly price: null }
  | { readonly kind: "autoMatchLimit"; readonly price: Cents }
  | {
      readonly kind: "stop";
      readonly price: Cents;
      /** The most that the Contra asks to be guaranteed, as a percentage of the CUBE Order. */
      readonly allocationPercent?: number;
    };

export function allocationPercentOf(guarantee: Guarantee): number | undefined {
  return guarantee.kind === "stop" ? guarantee.allocationPercent : undefined;
}

export const END_REASONS = [
  "timer",
  "halt",
  "newAuction",
  "sameSideMarketable",
  "sameSideImproves",
  "oppositeSideMarketable",
  "allOrNoneFillable",
  "sameSideCrossesResponse",
  "sameSideCrossesStop",
  "legMarketImproves",
] as const;
export type EndReason = (typeof END_REASONS)[number];

export const FILL_REASONS = [
  "marketOrder",
  "customerPriority",
  "autoMatch",
  "guarantee",
  "proRata",
  "remainder",
  "allOrNone",
] as const;
export type FillReason = (typeof FILL_REASONS)[number];

/** How an order came to an auction: as a GTX order, on the book during it, on the book before it, or at market. */
export const INTEREST_SOURCES = ["gtx", "unrelated", "resting", "market"] as const;
export type InterestSource = (typeof INTEREST_SOURCES)[number];

export interface PairedOrder {
  readonly clientOrderId: string | null;
  /** Default: the CUBE Order's. */
  readonly contraClientOrderId?: string | undefined;
  readonly side: Side;
  readonly quantity: number;
  readonly price: Cents;
  readonly capacity: Capacity;
  readonly allOrNone: boolean;
  readonly customerNotified: boolean;
  readonly contraCapacity: Capacity;
  readonly guarantee: Guarantee;
}

/** The range of permissible executions. For a buy it runs from `bound` up to `worstPrice`, and for a sell down to it. */
export interface Range {
  /** The best price that the CUBE Order may get. */
  readonly bound: Cents;
  /** The worst price that it may get: the initiating price, unless a strategy's legs have since improved on that. */
  readonly worstPrice: Cents;
}

/** A range as it is stored, with the time from which it held. `rangeOf` reads it. */
export interface RangeChange {
  readonly time: Micros;
  readonly bound: Cents;
  /** The stored name of `worstPrice`. */
  readonly top: Cents;
}

export function rangeChange(time: Micros, { bound, worstPrice }: Range): RangeChange {
  return { time, bound, top: worstPrice };
}

export function rangeOf({ bound, top }: RangeChange): Range {
  return { bound, worstPrice: top };
}

/** What is fixed when an auction starts. */
export interface AuctionTerms {
  readonly id: string;
  readonly number: number;
  readonly instrument: string;
  readonly kind: "series" | "strategy";
  readonly side: Side;
  readonly quantity: number;
  readonly limitPrice: Cents;
  readonly initiatingPrice: Cents;
  readonly startingBound: Cents;
  readonly allOrNone: boolean;
  readonly firm: string;
  readonly orderId: string;
  readonly capacity: Capacity;
  readonly contraOrderId: string;
  readonly contraCapacity: Capacity;
  readonly guarantee: Guarantee;
  readonly startedAt: Micros;
  readonly windowMs: number;
  /** The NBBO at the start; for a strategy, the better of its Complex and Derived BBOs. */
  readonly market: Readonly<Record<Side, Cents | null>>;
}

/** An order that met the auction's end, as it stood then. */
export interface Interest {
  readonly orderId: string;
  readonly firm: string;
  readonly capacity: Capacity;
  readonly source: InterestSource;
  readonly arrivedAt: Micros;
  readonly price: Cents | null;
  readonly workingPrice: Cents;
  /** Displayed size, capped at the CUBE Order's. */
  readonly size: number;
  /** False for a GTX order outside the range, and for a Customer who rested before the start. */
  readonly isResponse: boolean;
}

export interface AllocationStep {
  readonly price: Cents;
  readonly reason: FillReason;
  readonly rule: string;
  /** Contracts of the CUBE Order still unfilled before this step. */
  readonly remaining: number;
  /** Each order considered, with the size that it claimed and what it got, which may be nothing. */
  readonly shares: readonly { readonly orderId: string; readonly size: number; readonly quantity: number }[];
}

/** The order that ended an auction early. A paired order has no id yet when it does so. */
export interface EndedBy {
  readonly firm: string;
  readonly orderId: string | null;
  readonly kind: OrderKind;
  readonly timeInForce: TimeInForce;
}

export interface AuctionOutcome {
  readonly reason: EndReason;
  readonly endedAt: Micros;
  readonly endedBy: EndedBy | null;
  readonly finalPrice: Cents;
  /** The rule's percentage when the auction ended. It is stored so that a later rule cannot change the explanation. */
  readonly guaranteedPercent: number;
  /** In contracts, after the Contra's `allocationPercent`. */
  readonly guaranteedSize: number;
  readonly interest: readonly Interest[];
  /** Empty if an AON CUBE Order was cancelled. */
  readonly steps: readonly AllocationStep[];
}

export interface AuctionRecord {
  readonly terms: AuctionTerms;
  /** The range over time; the last entry is in force. */
  readonly ranges: RangeChange[];
  /** The leg markets behind the range in force; null in a single-leg auction. */
  legMarkets: readonly LegMarket[] | null;
  outcome: AuctionOutcome | null;
}
