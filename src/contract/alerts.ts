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

export const AlertEvent = PrivateEvent("alert", "Conduct that the rules forbid. The order went through all the same.", {
  kind: Enum(ALERT_KINDS),
  rule: Rule,
  detail: Type.String(),
  evidence: Type.Object(
    {
      orderIds: Type.Array(Type.String()),
      auctionIds: Type.Array(Type.String()),
      tradeId: Type.Optional(Type.String({ description: "With exposureViolation." })),
    },
    { description: "The firm's own orders, and the auctions that they met." },
  ),
});
export type AlertEvent = Static<typeof AlertEvent>;
