import { type Static, Type } from "@sinclair/typebox";
import { END_REASONS, FILL_REASONS, GUARANTEES, INTEREST_SOURCES } from "../engine/auction/auction.js";
import {
  Capacity,
  ClientOrderId,
  described,
  Enum,
  EXAMPLE_SERIES,
  FirmId,
  Input,
  InstrumentId,
  Leg,
  Nullable,
  Price,
  PriceInput,
  Quantity,
  Rule,
  Side,
  Time,
} from "./values.js";

export const EndReason = Enum(END_REASONS);
export const FillReason = Enum(FILL_REASONS);

const AllocationPercent = Type.Integer({
  minimum: 0,
  maximum: 100,
  description:
    "Only with a stop, and not with allOrNone. The Contra's guarantee is the smaller of the rule's and this " +
    "percentage of the order, rounded down. It still takes what no one else does.",
});

export const PairRequest = Input(
  {
    clientOrderId: Type.Optional(ClientOrderId),
    instrument: InstrumentId,
    side: Side,
    quantity: Quantity,
    price: PriceInput("The CUBE Order's limit."),
    capacity: Type.Optional(described(Capacity, "Default: customer.")),
    allOrNone: Type.Optional(Type.Boolean({ description: "Needs 500 contracts or more, and a stop." })),
    customerNotified: Type.Optional(Type.Boolean({ description: "The Customer has had the written AON notice." })),
    contra: Input({
      capacity: Type.Optional(described(Capacity, "Default: firm.")),
      guarantee: Enum(GUARANTEES),
      price: Type.Optional(PriceInput("Required for stop and autoMatchLimit, and refused for autoMatch.")),
      allocationPercent: Type.Optional(AllocationPercent),
    }),
  },
  {
    title: "PairRequest",
    examples: [
      {
        instrument: EXAMPLE_SERIES,
        side: "buy",
        quantity: 100,
        price: "1.20",
        contra: { guarantee: "stop", price: "1.18" },
      },
      { instrument: "S1", side: "buy", quantity: 100, price: "0.70", contra: { guarantee: "stop", price: "0.65" } },
    ],
  },
);
export type PairRequest = Static<typeof PairRequest>;

export const PairAccepted = Type.Object(
  {
    auctionId: Type.String(),
    orderId: Type.String(),
    contraOrderId: Type.String(),
    initiatingPrice: Price,
    range: Type.Object({ low: Price, high: Price }),
  },
  { title: "PairAccepted", description: "The auction has started." },
);
export type PairAccepted = Static<typeof PairAccepted>;

export const ResponseRequest = Input(
  {
    clientOrderId: Type.Optional(ClientOrderId),
    side: described(Side, "The opposite of the RFR's side."),
    quantity: Quantity,
    price: PriceInput("In cents whatever the series' tick."),
    capacity: Type.Optional(described(Capacity, "Default: marketMaker.")),
  },
  {
    title: "ResponseRequest",
    examples: [
      { side: "sell", quantity: 50, price: "1.15" },
      { side: "sell", quantity: 50, price: "0.62" },
    ],
  },
);
export type ResponseRequest = Static<typeof ResponseRequest>;

export const rfrFields = {
  auctionId: Type.String(),
  instrument: InstrumentId,
  side: Side,
  quantity: Type.Integer(),
  initiatingPrice: Price,
  allOrNone: Type.Boolean(),
  legs: Type.Optional(Type.Array(Leg, { description: "For a strategy." })),
};

export const PARTICIPATION_RESULTS = [
  "pending",
  "filled",
  "partlyFilled",
  "outbid",
  "outranked",
  "outsideRange",
  "allOrNone",
  "withdrawn",
  "late",
  "refused",
] as const;

export const Participation = Type.Object(
  {
    firm: FirmId,
    orderId: Nullable(Type.String({ description: "Null for a response that was refused." })),
    source: Enum(["cube", "contra", ...INTEREST_SOURCES]),
    capacity: Type.Optional(Capacity),
    responseMs: Type.Number({
      description: "When it arrived, from the auction's start; below zero if it rested before.",
    }),
    price: Nullable(Price),
    workingPrice: Nullable(Price),
    quantity: Type.Integer({ description: "The size that counted: displayed, and capped at the auction's." }),
    filledQuantity: Type.Integer({ description: "In the auction itself." }),
    filledAfterQuantity: Type.Optional(
      Type.Integer({ description: "What a leftover GTX order traded on the book at an early end." }),
    ),
    result: Enum(PARTICIPATION_RESULTS),
    explanation: Type.String({ description: 'Why it got what it got, such as "outbid at 1.15" or "3.2 ms late".' }),
  },
  { title: "Participation", description: "One order's part in an auction." },
);
export type Participation = Static<typeof Participation>;

export const AllocationStep = Type.Object(
  {
    price: Price,
    reason: FillReason,
    rule: Rule,
    remaining: Type.Integer({ description: "Contracts still unfilled before this step." }),
    quantity: Type.Integer({ description: "Contracts that this step allocated." }),
    arithmetic: Type.String(),
    shares: Type.Array(
      Type.Object({ orderId: Type.String(), firm: FirmId, size: Type.Integer(), quantity: Type.Integer() }),
    ),
  },
  { title: "AllocationStep" },
);
export type AllocationStep = Static<typeof AllocationStep>;

const OPERATOR = "Operator only.";

export const Auction = Type.Object(
  {
    ...rfrFields,
    startedAt: Time,
    status: Enum(["running", "ended"]),
    reason: Type.Optional(EndReason),
    durationMs: Type.Optional(Type.Number()),
    executions: Type.Optional(
      Type.Array(Type.Object({ price: Price, quantity: Type.Integer() }), {
        description: "What the tape showed, by price.",
      }),
    ),
    participation: Type.Array(Participation, { description: "The caller's own orders in this auction." }),
    windowMs: Type.Optional(Type.Integer({ description: OPERATOR })),
    pair: Type.Optional(
      Type.Object(
        {
          firm: FirmId,
          orderId: Type.String(),
          contraOrderId: Type.String(),
          price: Price,
          capacity: Capacity,
          contra: Type.Object({
            capacity: Capacity,
            guarantee: Enum(GUARANTEES),
            price: Nullable(Price),
            allocationPercent: Type.Optional(AllocationPercent),
          }),
        },
        { description: "For the operator, and the firm that sent it." },
      ),
    ),
    ranges: Type.Optional(
      Type.Array(Type.Object({ atMs: Type.Number(), low: Price, high: Price }), {
        description: `${OPERATOR} The range of permissible executions, from each moment on.`,
      }),
    ),
    responses: Type.Optional(Type.Array(Participation, { description: `${OPERATOR} Every order but the pair.` })),
    finalPrice: Type.Optional(described(Price, OPERATOR)),
    guaranteedQuantity: Type.Optional(Type.Integer({ description: OPERATOR })),
    endedBy: Type.Optional(Type.Object({ firm: FirmId, orderId: Nullable(Type.String()) }, { description: OPERATOR })),
    allocation: Type.Optional(Type.Array(AllocationStep, { description: OPERATOR })),
  },
  { title: "Auction", description: "An auction, as far as the caller may know it." },
);
export type Auction = Static<typeof Auction>;
