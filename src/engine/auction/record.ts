// The stored facts of an auction, single-leg or complex. An `AuctionRecord` is plain data that is stored as JSON, so
// its keys and values are part of the storage format.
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

/**
 * How an order came to take part: `gtx` is a GTX order, `unrelated` a limit order or quote that arrived during the
 * auction, `resting` a Customer's order from before it, and `market` a market order that ended it.
 */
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

/** The range of permissible executions. It runs from `bound` to `worstPrice`: upward for a buy, downward for a sell. */
export interface Range {
  /** The best price that the CUBE Order may get. */
  readonly bound: Cents;
  /**
   * The worst price that it may get: the initiating price, unless a strategy's leg markets have since improved on it.
   */
  readonly worstPrice: Cents;
}

/** A range in its stored form, with the time at which it took effect. `rangeOf` converts it to a `Range`. */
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

/** The terms that are fixed when an auction starts. */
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

/** An order that was in the auction when it ended, with its figures at that moment. */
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
  /** Each order that the step considered, with the `size` it could take and the `quantity` it got, which may be 0. */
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
  /** The leg markets from which the current range was computed. Null in a single-leg auction. */
  legMarkets: readonly LegMarket[] | null;
  outcome: AuctionOutcome | null;
}
