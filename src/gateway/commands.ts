// Every command that changes an exchange, by the name that the API and the typed client give it.
import type { PairAccepted, PairRequest, ResponseRequest } from "../contract/auctions.js";
import type { MarketMove } from "../contract/certification-scenarios.js";
import type { ChainLoaded } from "../contract/chain.js";
import type {
  Series,
  SeriesRequest,
  StatusRequest,
  StrategyDefinition,
  StrategyRequest,
} from "../contract/instruments.js";
import type { CancelRequest, CancelResult, ReplaceRequest } from "../contract/order-changes.js";
import type { Order, OrderChange, OrderRequest, QuoteOrders } from "../contract/orders.js";
import type { AdvanceRequest, ClockReading, FirmRequest, FirmToken } from "../contract/sessions.js";
import type { QuoteRequest } from "../contract/values.js";
import type { Order as EngineOrder } from "../engine/market/order.js";

/** The id of the auction, order or series that a command is about, as its sender wrote it. */
export interface Target {
  readonly target: string;
}

export interface Body<Fields> {
  readonly body: Fields;
}

/** In FIX the Contra Order has a client id of its own. By default it shares the CUBE Order's. */
export interface ContraId {
  readonly contraClientOrderId?: string;
}

/** The commands that the gateway runs in one call, each as `[what is sent, its result]`. */
interface AtomicCommands {
  startAuction: [Body<PairRequest> & ContraId, PairAccepted];
  respond: [Target & Body<ResponseRequest>, Order];
  submitOrder: [Body<OrderRequest>, Order];
  quote: [Target & Body<QuoteRequest>, QuoteOrders];
  defineStrategy: [Body<StrategyRequest>, { readonly definition: StrategyDefinition; readonly isNew: boolean }];
  cancelOrder: [Target, Order];
  cancelOrders: [Body<CancelRequest>, CancelResult];
  /** Cancels the firm's open orders that `includes` selects. FIX's bulk cancel uses it, and it has no route. */
  cancelSelectedOrders: [{ includes(order: EngineOrder): boolean }, CancelResult];
  replaceOrder: [Target & Body<ReplaceRequest>, Order];
  modifyOrder: [Target & Body<OrderChange>, Order];
  addFirm: [Body<FirmRequest>, FirmToken];
  addSeries: [Body<SeriesRequest>, Series];
  setAwayQuote: [Target & Body<QuoteRequest>, Series];
  /** Only a certification's house sends it, so it has no route. */
  moveMarkets: [Body<readonly MarketMove[]>, readonly Series[]];
  setStatus: [Target & Body<StatusRequest>, Series];
}

/** The commands that run and are stored in slices, so that other sessions' auctions end on time. */
interface SlicedCommands {
  advanceClock: [Body<AdvanceRequest>, ClockReading];
  loadChain: [{ readonly file: Buffer }, ChainLoaded];
}

type Commands = AtomicCommands & SlicedCommands;

export type AtomicType = keyof AtomicCommands;
export type SlicedType = keyof SlicedCommands;
export type CommandType = keyof Commands;

export type Command<Type extends CommandType = CommandType> = {
  [Each in Type]: { readonly type: Each } & Commands[Each][0];
}[Type];

export type ResultOf<Type extends CommandType> = Commands[Type][1];
