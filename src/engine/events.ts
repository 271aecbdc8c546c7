// The engine's events. They hold more than any one firm may see; `contract/` decides what goes on the wire. An `Order`
// inside an event is the live object, so the figures that can change are copied beside it.

import type { AuctionOutcome, AuctionRecord, AuctionTerms, FillReason } from "./auction/auction.js";
import type { LegTrade } from "./complex/leg-prices.js";
import type { Leg, PublicMarket, SeriesFacts, SeriesStatus, StrategyFacts } from "./market/instrument.js";
import type { CancelReason, Order } from "./market/order.js";
import type { Refusal } from "./market/refusal.js";
import type { Side } from "./market/side.js";
import type { Cents, Micros } from "./market/units.js";

/** The auction, and the allocation step in it, that produced a trade. */
export interface AuctionExecution {
  readonly record: AuctionRecord;
  readonly reason: FillReason;
  readonly rule: string;
}

export interface Execution {
  readonly tradeId: string;
  readonly price: Cents;
  readonly quantity: number;
  /** Where the order traded. `venue` is the field's released name on the wire. */
  readonly venue: "exchange" | "away";
  readonly auction: AuctionExecution | null;
  readonly legs: readonly LegTrade[] | null;
}

interface EventBase<Type extends string> {
  readonly type: Type;
  readonly time: Micros;
}

/** The fields of a refused order or quote that its `orderRejected` event repeats. */
export interface RejectedRequest {
  readonly firm: string;
  readonly clientOrderId: string | null;
  readonly instrument: string;
  /** For a paired order, the CUBE Order's side. For a quote, the side that is off its tick, or else null. */
  readonly side: Side | null;
  readonly auctionId: string | null;
}

export type EngineEvent =
  | (EventBase<"rfr"> & { readonly terms: AuctionTerms; readonly legs: readonly Leg[] | null })
  | (EventBase<"auctionEnded"> & { readonly terms: AuctionTerms; readonly outcome: AuctionOutcome })
  /** `taker` is the arriving order, or the CUBE Order. */
  | (EventBase<"trade"> & { readonly execution: Execution; readonly taker: Order; readonly maker: Order })
  | (EventBase<"bbo"> & { readonly instrument: string } & PublicMarket)
  | (EventBase<"seriesStatus"> & { readonly instrument: string; readonly status: SeriesStatus })
  /** Here `order` is a copy, as it stood before it traded. */
  | (EventBase<"orderAccepted" | "orderModified"> & { readonly order: Order })
  | (EventBase<"orderRejected"> & RejectedRequest & { readonly refusal: Refusal })
  | (EventBase<"fill"> & {
      readonly execution: Execution;
      readonly order: Order;
      readonly clientOrderId: string | null;
      readonly orderQuantity: number;
      readonly filledQuantity: number;
      readonly openQuantity: number;
    })
  | (EventBase<"orderCancelled"> & { readonly order: Order; readonly quantity: number; readonly reason: CancelReason });

/** The events since the last `takeChanges()`, and each object that has changed and so must be stored again. */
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
