import { type Static, Type } from "@sinclair/typebox";
import { ClientOrderId, described, Input, MAX_QUANTITY, PriceInput, Side } from "./values.js";

export const CancelRequest = Input(
  {
    clientOrderId: Type.Optional(described(ClientOrderId, "The id of the order to cancel.")),
    all: Type.Optional(Type.Boolean({ description: "True, in place of a clientOrderId: every open order." })),
    underlying: Type.Optional(Type.String({ maxLength: 64, description: "With `all`: only those in this one." })),
    side: Type.Optional(described(Side, "With `all`: only those on this side.")),
  },
  { title: "CancelRequest", examples: [{ all: true, underlying: "ABC" }, { clientOrderId: "my order 1" }] },
);
export type CancelRequest = Static<typeof CancelRequest>;

export const CancelResult = Type.Object(
  {
    cancelled: Type.Integer({ description: "How many orders this request cancelled. A quote's sides count one each." }),
  },
  { title: "CancelResult", description: "Nothing that the request named is open now, but for paired orders." },
);
export type CancelResult = Static<typeof CancelResult>;

export const ReplaceRequest = Input(
  {
    clientOrderId: Type.Optional(
      described(ClientOrderId, "The order's id from now on. It makes the request safe to retry."),
    ),
    quantity: Type.Optional(
      Type.Integer({
        minimum: 0,
        maximum: MAX_QUANTITY,
        description: "It counts what has filled: at or below that, the order is cancelled. Default: as it is.",
      }),
    ),
    price: Type.Optional(PriceInput("The new limit. Default: as it is.")),
  },
  { title: "ReplaceRequest", examples: [{ quantity: 5 }] },
);
export type ReplaceRequest = Static<typeof ReplaceRequest>;
