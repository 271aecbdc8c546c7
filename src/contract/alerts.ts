import { type Static, Type } from "@sinclair/typebox";
import { PrivateEvent } from "./event-frame.js";
import { Enum, Rule } from "./values.js";

export const ALERT_KINDS = [
  "selfResponse",
  "earlyEndPattern",
  "orderSplitting",
  "responseStacking",
  "exposureViolation",
] as const;

export const AlertEvent = PrivateEvent(
  "alert",
  "The firm did something that the rules forbid. An alert does not stop the order.",
  {
    kind: Enum(ALERT_KINDS),
    rule: Rule,
    detail: Type.String(),
    evidence: Type.Object(
      {
        orderIds: Type.Array(Type.String()),
        auctionIds: Type.Array(Type.String()),
        tradeId: Type.Optional(Type.String({ description: "Only with the kind exposureViolation." })),
      },
      { description: "The firm's own orders that caused the alert, and the auctions involved." },
    ),
  },
);
export type AlertEvent = Static<typeof AlertEvent>;
