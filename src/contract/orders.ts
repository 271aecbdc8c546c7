import { type Static, Type } from "@sinclair/typebox";
import { ORDER_STATUSES, TIMES_IN_FORCE } from "../engine/market/order.js";
import {
  Capacity,
  ClientOrderId,
  described,
  Enum,
  EXAMPLE_SERIES,
  FirmId,
  Input,
  InstrumentId,
  Nullable,
  OrderKind,
  Price,
  PriceInput,
  Quantity,
  SeriesSymbol,
  Side,
} from "./values.js";

const ORDER_TYPES = ["limit", "market"] as const;

export const Order = Type.Object(
  {
    orderId: Type.String({ description: "The firm's id and a count of its accepted orders, as in MM1-3." }),
    clientOrderId: Nullable(Type.String()),
    firm: FirmId,
    kind: OrderKind,
    instrument: InstrumentId,
    side: Side,
    capacity: Capacity,
    price: Nullable(described(Price, "Null for a market order, and for an autoMatch Contra Order.")),
    quantity: Type.Integer(),
    openQuantity: Type.Integer({ description: "For a GTX order, capped at the auction's size." }),
    filledQuantity: Type.Integer(),
    status: Enum(ORDER_STATUSES),
    auctionId: Type.Optional(Type.String({ description: "For CUBE, Contra and GTX orders." })),
    workingPrice: Type.Optional(
      described(Price, "The price at which a GTX order can trade, or at which a collared order is displayed."),
    ),
    responseMs: Type.Optional(
      Type.Number({ description: "Only in the reply to a response: its arrival, in ms from the auction's start." }),
    ),
    timeInForce: Type.Optional(Enum(TIMES_IN_FORCE)),
    routable: Type.Optional(Type.Boolean()),
    displayQuantity: Type.Optional(Type.Integer()),
    allOrNone: Type.Optional(Type.Boolean()),
  },
  { title: "Order", description: "An order, as it stands when the command is done." },
);
export type Order = Static<typeof Order>;

export const OrderRequest = Input(
  {
    clientOrderId: Type.Optional(ClientOrderId),
    instrument: InstrumentId,
    side: Side,
    quantity: Quantity,
    type: Type.Optional(Enum(ORDER_TYPES, { description: "Default: limit." })),
    price: Type.Optional(PriceInput("The limit; a market order has none.")),
    capacity: Type.Optional(described(Capacity, "Default: firm.")),
    timeInForce: Type.Optional(
      Enum(TIMES_IN_FORCE, {
        description:
          "Default: day. `ioc` trades what it can on this book, and the rest is cancelled. `now` does the same, but may also route to other exchanges. `fok` trades all of its size at once on this exchange, or nothing.",
      }),
    ),
    routable: Type.Optional(
      Type.Boolean({ description: "Default: true. IOC, FOK, AON and complex orders never route." }),
    ),
    displayQuantity: Type.Optional(described(Quantity, "Makes it a Reserve order that shows this much.")),
    allOrNone: Type.Optional(Type.Boolean()),
  },
  { title: "OrderRequest", examples: [{ instrument: EXAMPLE_SERIES, side: "buy", quantity: 10, price: "1.05" }] },
);
export type OrderRequest = Static<typeof OrderRequest>;

export const OrderChange = Input(
  { price: Type.Optional(PriceInput("The new limit.")), quantity: Type.Optional(Quantity) },
  { title: "OrderChange", examples: [{ quantity: 20 }] },
);
export type OrderChange = Static<typeof OrderChange>;

export const QuoteOrders = Type.Object(
  { bid: Nullable(Order), ask: Nullable(Order) },
  { title: "QuoteOrders", description: "The quote's two sides, as orders." },
);
export type QuoteOrders = Static<typeof QuoteOrders>;

export const Position = Type.Object(
  {
    firm: FirmId,
    instrument: SeriesSymbol,
    quantity: Type.Integer({ description: "Contracts bought less contracts sold." }),
    bought: Type.Integer(),
    sold: Type.Integer(),
  },
  { title: "Position", description: "A firm's position in one series. Complex fills are booked by leg." },
);
export type Position = Static<typeof Position>;
