import { Type } from "@sinclair/typebox";
import { PrivateEvent } from "./event-frame.js";
import { Enum } from "./values.js";

export const InstructionEvent = PrivateEvent("instruction", "In a certification: something for the firm to do.", {
  instructionId: Type.String(),
  action: Enum(["submitPairedOrder", "reportPositions"]),
});

export const CertificationEndedEvent = PrivateEvent("certificationEnded", "The certification is over.", {
  verdict: Enum(["pass", "fail", "inconclusive"]),
});
