// The API's bodies, from the schemas that the server validates with. Types only: none of this is loaded.
export type { AlertEvent } from "../contract/alerts.js";
export type {
  AllocationStep,
  Auction,
  PairAccepted,
  PairRequest,
  Participation,
  ResponseRequest,
} from "../contract/auctions.js";
export type {
  CertificationCreated,
  ChainReport,
  Check,
  PositionsReport,
  Report,
  ReportFormat,
  ReportSummary,
  StopRequest,
  Suite,
} from "../contract/certification.js";
export type { AuctionCount, Economics } from "../contract/certification-figures.js";
export type { CertificationRequest, PillarRequest, RegradeRequest } from "../contract/certification-request.js";
export type { ChainLoaded, ChainWarning } from "../contract/chain.js";
export type { FillEvent, OrderCancelledEvent, OrderRejectedEvent, RfrEvent, StreamEvent } from "../contract/events.js";
export type { ExportName } from "../contract/export.js";
export type { FeedSetting } from "../contract/feed.js";
export type { FixField, FixLogin, FixLoginCreated, FixLoginRequest, FixMessage } from "../contract/fix.js";
export type {
  Instrument,
  Series,
  SeriesRequest,
  StatusRequest,
  Strategy,
  StrategyDefinition,
  StrategyRequest,
} from "../contract/instruments.js";
export type { Page } from "../contract/lists.js";
export type { CancelRequest, CancelResult, ReplaceRequest } from "../contract/order-changes.js";
export type { Order, OrderChange, OrderRequest, Position, QuoteOrders } from "../contract/orders.js";
export type { FieldError } from "../contract/problem.js";
export type {
  ClockReading,
  FirmToken,
  SessionCreated,
  SessionRequest,
  SessionSummary,
  SessionView,
} from "../contract/sessions.js";
export type { Simulation, SimulationRequest } from "../contract/simulation.js";
export type { Scorecard, ScorecardQuery, Statistics, StatisticsQuery } from "../contract/statistics.js";
export type { Leg, PriceLevel, Quote, QuoteRequest } from "../contract/values.js";
