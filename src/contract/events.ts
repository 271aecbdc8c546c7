import { type Static, Type } from "@sinclair/typebox";
import { CANCEL_REASONS } from "../engine/market/order.js";
import { REFUSAL_CODES } from "../engine/market/refusal.js";
import { AlertEvent } from "./alerts.js";
import { EndReason, FillReason, rfrFields } from "./auctions.js";
import { CertificationEndedEvent, InstructionEvent } from "./certification-events.js";
import { PrivateEvent, PublicEvent } from "./event-frame.js";
import { SeriesStatus } from "./instruments.js";
import { Order } from "./orders.js";
import {
  described,
  Enum,
  InstrumentId,
  Nullable,
  OrderKind,
  Price,
  Quote,
  Rule,
  SeriesSymbol,
  Side,
  Time,
} from "./values.js";

export const RfrEvent = PublicEvent("rfr", "An auction has started: a request for responses.", rfrFields);
export type RfrEvent = Static<typeof RfrEvent>;

export const AuctionEndedEvent = PublicEvent("auctionEnded", "An auction has ended. Its fills and cancels follow.", {
  auctionId: Type.String(),
  instrument: InstrumentId,
  reason: EndReason,
  durationMs: Type.Number(),
});

const execution = {
  tradeId: Type.String(),
  instrument: InstrumentId,
  price: Price,
  quantity: Type.Integer(),
  auctionId: Type.Optional(Type.String()),
  executionTime: Type.Optional(
    described(Time, "For an auction trade: the auction's start, which counts as the time of execution."),
  ),
};

export const TradeEvent = PublicEvent("trade", "A trade on this exchange.", {
  ...execution,
  condition: Enum(["stopped", "regular"], { description: "Every auction trade prints as stopped." }),
});

export const BboEvent = PublicEvent(
  "bbo",
  "The best prices or their sizes have changed. One command sends at most one for each instrument.",
  {
    instrument: InstrumentId,
    bbo: Quote,
    nbbo: Quote,
    customerQuantity: Type.Optional(
      Type.Object(
        { bid: Type.Integer(), ask: Type.Integer() },
        {
          description:
            "The Customers' part of each size in `bbo`, not counting Professionals. A change in this alone sends no " +
            "event. Missing from events stored by a release without the binary feed.",
        },
      ),
    ),
  },
);

export const SeriesStatusEvent = PublicEvent("seriesStatus", "A series was added, or its status has changed.", {
  instrument: InstrumentId,
  status: SeriesStatus,
});

export const OrderAcceptedEvent = PrivateEvent(
  "orderAccepted",
  "An order was accepted. The event shows it before any trade.",
  Order.properties,
);
export const OrderModifiedEvent = PrivateEvent(
  "orderModified",
  "A Complex GTX order was changed, or a replace made a book order smaller. The event shows the order after the change.",
  Order.properties,
);

// Events are served as they were stored, so a field that a later version added must be optional.
const NOT_IN_OLDER = "Missing from events stored in database formats before 5.";

export const OrderRejectedEvent = PrivateEvent("orderRejected", "The rulebook refused a new order, pair or quote.", {
  clientOrderId: Nullable(Type.String()),
  instrument: InstrumentId,
  side: Type.Optional(
    described(
      Side,
      "For a pair, the CUBE Order's side. For a quote, the side that is off the tick, or the bid if both are; " +
        `a quote in a series that is not open has none. ${NOT_IN_OLDER}`,
    ),
  ),
  auctionId: Type.Optional(Type.String({ description: "Only for a response." })),
  code: Enum(REFUSAL_CODES),
  rule: Rule,
  detail: Type.String(),
  lateByMs: Type.Optional(Type.Number()),
});
export type OrderRejectedEvent = Static<typeof OrderRejectedEvent>;

const ownOrder = { orderId: Type.String(), clientOrderId: Nullable(Type.String()), kind: OrderKind };

export const FillEvent = PrivateEvent("fill", "One of the firm's orders has traded.", {
  ...ownOrder,
  ...execution,
  side: Side,
  orderQuantity: Type.Optional(Type.Integer({ description: `The order's quantity at this fill. ${NOT_IN_OLDER}` })),
  filledQuantity: Type.Optional(
    Type.Integer({ description: `What the order has filled, this fill included. ${NOT_IN_OLDER}` }),
  ),
  openQuantity: Type.Integer(),
  // Where the fill happened: on this exchange, or on another to which the order routed. The name is released.
  venue: Enum(["exchange", "away"]),
  reason: Type.Optional(FillReason),
  rule: Type.Optional(Rule),
  legs: Type.Optional(
    Type.Array(Type.Object({ series: SeriesSymbol, side: Side, quantity: Type.Integer(), price: Price }), {
      description: "For a strategy: what this firm did in each leg, in contracts. A split leg appears twice.",
    }),
  ),
});
export type FillEvent = Static<typeof FillEvent>;

export const OrderCancelledEvent = PrivateEvent("orderCancelled", "The open quantity of an order was cancelled.", {
  ...ownOrder,
  instrument: InstrumentId,
  side: Type.Optional(described(Side, NOT_IN_OLDER)),
  auctionId: Type.Optional(Type.String()),
  quantity: Type.Integer({ description: "The quantity that was cancelled." }),
  reason: Enum(CANCEL_REASONS),
});
export type OrderCancelledEvent = Static<typeof OrderCancelledEvent>;

export const StreamEvent = Type.Union(
  [
    RfrEvent,
    AuctionEndedEvent,
    TradeEvent,
    BboEvent,
    SeriesStatusEvent,
    OrderAcceptedEvent,
    OrderModifiedEvent,
    OrderRejectedEvent,
    FillEvent,
    OrderCancelledEvent,
    AlertEvent,
    InstructionEvent,
    CertificationEndedEvent,
  ],
  { title: "Event" },
);
export type StreamEvent = Static<typeof StreamEvent>;

type Without<Union, Key extends string> = Union extends unknown ? Omit<Union, Key> : never;

/** An event as it is stored. It is stored once for all callers, so it has no `seq`, which differs for each. */
export type EventBody = Without<StreamEvent, "seq">;

/** An event that does not come from the engine, before it is given its `time` and `seq`. */
export type Announcement = Without<
  Extract<StreamEvent, { type: "alert" | "instruction" | "certificationEnded" }>,
  "seq" | "time"
>;

const lastSeq = Type.Integer({ description: "The caller's newest stored `seq`, whatever `after` is." });

export const HelloFrame = Type.Object(
  { type: Type.Literal("hello"), lastSeq, time: Time },
  { title: "HelloFrame", description: "The first frame of every stream." },
);
export type HelloFrame = Static<typeof HelloFrame>;

export const HeartbeatFrame = Type.Object(
  { type: Type.Literal("heartbeat"), lastSeq },
  { title: "HeartbeatFrame", description: "Sent each second on an idle stream." },
);
export type HeartbeatFrame = Static<typeof HeartbeatFrame>;
