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
    "percentage of the order, rounded down. The Contra still takes any contracts that no one else does.",
});

export const PairRequest = Input(
  {
    clientOrderId: Type.Optional(ClientOrderId),
    instrument: InstrumentId,
    side: Side,
    quantity: Quantity,
    price: PriceInput("The CUBE Order's limit."),
    capacity: Type.Optional(described(Capacity, "Default: customer.")),
    allOrNone: Type.Optional(
      Type.Boolean({ description: "Needs 500 contracts or more, and a stop as the guarantee." }),
    ),
    customerNotified: Type.Optional(Type.Boolean({ description: "The Customer has had the written AON notice." })),
    contra: Input({
      capacity: Type.Optional(described(Capacity, "Default: firm.")),
      guarantee: Enum(GUARANTEES),
      price: Type.Optional(PriceInput("Required for stop and autoMatchLimit, and not allowed for autoMatch.")),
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
    price: PriceInput("The limit, which may be any whole cent whatever the series' tick."),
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
  legs: Type.Optional(Type.Array(Leg, { description: "Only for a strategy." })),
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
      description: "When the order arrived, in ms from the auction's start. Negative if it was already resting.",
    }),
    price: Nullable(Price),
    workingPrice: Nullable(Price),
    quantity: Type.Integer({ description: "The size that counted: displayed, and capped at the auction's." }),
    filledQuantity: Type.Integer({ description: "Contracts filled in the auction itself." }),
    filledAfterQuantity: Type.Optional(
      Type.Integer({ description: "Contracts that a leftover GTX order then traded on the book, after an early end." }),
    ),
    result: Enum(PARTICIPATION_RESULTS),
    explanation: Type.String({ description: 'The reason for the result, such as "outbid at 1.15" or "3.2 ms late".' }),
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
        description: "The contracts that traded at each price, as the tape showed them.",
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
        { description: "The paired order. Shown only to the operator and the firm that sent it." },
      ),
    ),
    ranges: Type.Optional(
      Type.Array(Type.Object({ atMs: Type.Number(), low: Price, high: Price }), {
        description: `${OPERATOR} The range of permissible executions. Each entry applies from its atMs until the next.`,
      }),
    ),
    responses: Type.Optional(
      Type.Array(Participation, { description: `${OPERATOR} Every order that took part, other than the pair.` }),
    ),
    finalPrice: Type.Optional(described(Price, `${OPERATOR} The price at which the Contra takes what is left.`)),
    guaranteedQuantity: Type.Optional(Type.Integer({ description: OPERATOR })),
    endedBy: Type.Optional(Type.Object({ firm: FirmId, orderId: Nullable(Type.String()) }, { description: OPERATOR })),
    allocation: Type.Optional(Type.Array(AllocationStep, { description: OPERATOR })),
  },
  { title: "Auction", description: "An auction, with only the fields that the caller may see." },
);
export type Auction = Static<typeof Auction>;
