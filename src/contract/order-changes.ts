import { type Static, Type } from "@sinclair/typebox";
import { ClientOrderId, described, Input, MAX_QUANTITY, PriceInput, Side } from "./values.js";

export const CancelRequest = Input(
  {
    clientOrderId: Type.Optional(described(ClientOrderId, "The id of the order to cancel.")),
    all: Type.Optional(
      Type.Boolean({ description: "Send true, in place of a clientOrderId, to cancel every open order." }),
    ),
    underlying: Type.Optional(
      Type.String({ maxLength: 64, description: "With `all`: cancels only the orders in this underlying." }),
    ),
    side: Type.Optional(described(Side, "With `all`: cancels only the orders on this side.")),
  },
  { title: "CancelRequest", examples: [{ all: true, underlying: "ABC" }, { clientOrderId: "my order 1" }] },
);
export type CancelRequest = Static<typeof CancelRequest>;

export const CancelResult = Type.Object(
  {
    cancelled: Type.Integer({
      description: "How many orders this request cancelled. Each side of a quote counts as one.",
    }),
  },
  {
    title: "CancelResult",
    description:
      "Every order that the request selected is now closed, except for paired orders, which cannot be cancelled.",
  },
);
export type CancelResult = Static<typeof CancelResult>;

export const ReplaceRequest = Input(
  {
    clientOrderId: Type.Optional(
      described(ClientOrderId, "The order's clientOrderId from now on. It makes the request safe to retry."),
    ),
    quantity: Type.Optional(
      Type.Integer({
        minimum: 0,
        maximum: MAX_QUANTITY,
        description:
          "The new total, including what has filled. If it is no more than what has filled, the order is cancelled. Default: unchanged.",
      }),
    ),
    price: Type.Optional(PriceInput("The new limit. Default: unchanged.")),
  },
  { title: "ReplaceRequest", examples: [{ quantity: 5 }] },
);
export type ReplaceRequest = Static<typeof ReplaceRequest>;
