import { type Static, Type } from "@sinclair/typebox";
import { Enum, Input, Nullable } from "./values.js";

export const SenderCompId = Type.String({
  pattern: "^[A-Za-z0-9][A-Za-z0-9_.-]{0,15}$",
  description: "Up to 16 letters, digits, dots, hyphens and underscores. It is unique on a server.",
});

const TargetCompId = Type.String({ description: "The exchange's CompID: AMXO." });

export const FixLoginRequest = Input(
  {
    senderCompId: Type.Optional(SenderCompId),
    password: Type.Optional(
      Type.String({ minLength: 1, maxLength: 32, description: "Up to 32 characters of printable ASCII." }),
    ),
  },
  {
    title: "FixLoginRequest",
    description: "A field that is left out is generated.",
    examples: [{ senderCompId: "MYFIRM", password: "secret" }],
  },
);
export type FixLoginRequest = Static<typeof FixLoginRequest>;

export const FixLoginCreated = Type.Object(
  {
    host: Type.String(),
    port: Type.Integer({ minimum: 1, maximum: 65_535 }),
    senderCompId: SenderCompId,
    targetCompId: TargetCompId,
    password: Type.String({ description: "Only its hash is stored, so it is never shown again." }),
  },
  { title: "FixLoginCreated", description: "The settings that a FIX engine needs. Both sequence numbers start at 1." },
);
export type FixLoginCreated = Static<typeof FixLoginCreated>;

export const FixLogin = Type.Object(
  {
    senderCompId: SenderCompId,
    targetCompId: TargetCompId,
    loggedOn: Type.Boolean(),
    nextInboundSeq: Type.Integer({ description: "The MsgSeqNum(34) that the exchange expects from the firm." }),
    nextOutboundSeq: Type.Integer({ description: "The MsgSeqNum(34) of the exchange's next message." }),
    messages: Type.Integer({ description: "How many messages are stored for the login, in both directions." }),
  },
  { title: "FixLogin" },
);
export type FixLogin = Static<typeof FixLogin>;

const FixField = Type.Object(
  {
    tag: Nullable(Type.Integer({ description: "Null for a field that is not written TAG=VALUE." })),
    name: Nullable(Type.String({ description: "Null for a tag that the dialect does not have." })),
    value: Type.String(),
    meaning: Nullable(Type.String({ description: "The name of an enumerated value." })),
  },
  { title: "FixField" },
);
export type FixField = Static<typeof FixField>;

export const FixMessage = Type.Object(
  {
    number: Type.Integer({ description: "Counts the login's messages in both directions, from 1." }),
    direction: Enum(["inbound", "outbound"], { description: "An inbound message came from the firm." }),
    fields: Type.Array(FixField, { description: "In the order sent. A password is shown as `***`." }),
    note: Type.Optional(
      Type.String({ description: "On a Reject, or a message that reports a refusal: the cause, in full." }),
    ),
  },
  { title: "FixMessage" },
);
export type FixMessage = Static<typeof FixMessage>;
