// What the engine reports. Events hold more than any one firm may see; `contract/` decides what goes on the wire.
// An `Order` inside an event is the live object, so the figures that can change are copied beside it.

import type { AuctionOutcome, AuctionRecord, AuctionTerms, FillReason } from "./auction/auction.js";
import type { LegTrade } from "./complex/leg-prices.js";
import type { Leg, PublicMarket, SeriesFacts, SeriesStatus, StrategyFacts } from "./market/instrument.js";
import type { CancelReason, Order } from "./market/order.js";
import type { Refusal } from "./market/refusal.js";
import type { Side } from "./market/side.js";
import type { Cents, Micros } from "./market/units.js";

/** Why a trade happened in an auction. */
export interface AuctionExecution {
  readonly record: AuctionRecord;
  readonly reason: FillReason;
  readonly rule: string;
}

export interface Execution {
  readonly tradeId: string;
  readonly price: Cents;
  readonly quantity: number;
  readonly venue: "exchange" | "away";
  readonly auction: AuctionExecution | null;
  readonly legs: readonly LegTrade[] | null;
}

interface At<Type extends string> {
  readonly type: Type;
  readonly time: Micros;
}

/** Of what a firm sent, the part that its rejection repeats. */
export interface Rejected {
  readonly firm: string;
  readonly clientOrderId: string | null;
  readonly instrument: string;
  /** Of a pair, the CUBE Order's. Of a quote, the side at fault, or null if the fault is not one side's. */
  readonly side: Side | null;
  readonly auctionId: string | null;
}

export type EngineEvent =
  | (At<"rfr"> & { readonly terms: AuctionTerms; readonly legs: readonly Leg[] | null })
  | (At<"auctionEnded"> & { readonly terms: AuctionTerms; readonly outcome: AuctionOutcome })
  /** `taker` is the arriving order, or the CUBE Order. */
  | (At<"trade"> & { readonly execution: Execution; readonly taker: Order; readonly maker: Order })
  | (At<"bbo"> & { readonly instrument: string } & PublicMarket)
  | (At<"seriesStatus"> & { readonly instrument: string; readonly status: SeriesStatus })
  /** Here `order` is a copy, as it stood before it traded. */
  | (At<"orderAccepted" | "orderModified"> & { readonly order: Order })
  | (At<"orderRejected"> & Rejected & { readonly refusal: Refusal })
  | (At<"fill"> & {
      readonly execution: Execution;
      readonly order: Order;
      readonly clientOrderId: string | null;
      readonly orderQuantity: number;
      readonly filledQuantity: number;
      readonly openQuantity: number;
    })
  | (At<"orderCancelled"> & { readonly order: Order; readonly quantity: number; readonly reason: CancelReason });

/** What commands have done since it was last taken: the events, and each thing whose stored facts are now stale. */
export interface Changes {
  readonly events: EngineEvent[];
  readonly orders: Order[];
  readonly auctions: AuctionRecord[];
  readonly series: SeriesFacts[];
  readonly strategies: StrategyFacts[];
}

export function noChanges(): Changes {
  return { events: [], orders: [], auctions: [], series: [], strategies: [] };
}
