import { type Static, Type } from "@sinclair/typebox";
import { PrivateEvent } from "./event-frame.js";
import { Capacity, described, Enum, InstrumentId, Price, Side } from "./values.js";

export const Verdict = Enum(["pass", "fail", "inconclusive"]);
export type Verdict = Static<typeof Verdict>;

export const InstructionEvent = PrivateEvent(
  "instruction",
  "Tells the firm in a certification to do something. With the action `submitPairedOrder` every optional field is present, and with `reportPositions` none is.",
  {
    instructionId: Type.String({ description: "Unique in the run, so it makes a good clientOrderId." }),
    action: Enum(["submitPairedOrder", "reportPositions"]),
    instrument: Type.Optional(InstrumentId),
    side: Type.Optional(Side),
    quantity: Type.Optional(Type.Integer()),
    price: Type.Optional(described(Price, "The client's limit.")),
    capacity: Type.Optional(Capacity),
    allOrNone: Type.Optional(Type.Boolean()),
    customerNotified: Type.Optional(Type.Boolean()),
  },
);

export const CertificationEndedEvent = PrivateEvent("certificationEnded", "The certification is over.", {
  verdict: Verdict,
});
