import { type Static, Type } from "@sinclair/typebox";
import { ConductThresholds } from "./conduct.js";
import { Series, SeriesRequest } from "./instruments.js";
import { LIMITS } from "./limits.js";
import { described, Enum, FirmId, Input, Nullable, Time } from "./values.js";

const Clock = Enum(["realtime", "manual"], { description: "A manual clock moves only when the operator advances it." });
const WindowEnd = Type.Integer({ minimum: 100, maximum: 1000 });
const Name = Type.String({ maxLength: 200 });
export const Seed = Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER });

export const SessionRequest = Input(
  {
    name: Type.Optional(Name),
    clock: Type.Optional(Clock),
    seed: Type.Optional(
      described(Seed, "Decides each auction's window, and all that the simulation does. Default: random."),
    ),
    windowMs: Type.Optional(
      Input(
        { min: Type.Optional(WindowEnd), max: Type.Optional(WindowEnd) },
        { description: "The shortest and the longest auction window. Default: 500 to 750." },
      ),
    ),
    firms: Type.Optional(
      Type.Array(FirmId, { maxItems: LIMITS.firmsPerSession, description: "Default: BROKER, MM1, MM2." }),
    ),
    series: Type.Optional(
      Type.Array(SeriesRequest, {
        maxItems: LIMITS.seriesPerSession,
        description:
          "A book starts empty, unless its series has a `quote`. Default: four series, each with an away quote and a house quote.",
      }),
    ),
    conduct: Type.Optional(Type.Partial(ConductThresholds)),
  },
  {
    title: "SessionRequest",
    examples: [{ name: "try it out", clock: "manual", seed: 7, firms: ["BROKER", "MM1", "MM2"] }],
  },
);
export type SessionRequest = Static<typeof SessionRequest>;

const settings = {
  id: Type.String(),
  name: Nullable(Name),
  clock: Clock,
  time: Time,
  createdAt: Time,
  windowMs: Type.Object({ min: WindowEnd, max: WindowEnd }),
  conduct: ConductThresholds,
};

export const SessionSummary = Type.Object(settings, { title: "SessionSummary" });
export type SessionSummary = Static<typeof SessionSummary>;

export const FirmRequest = Input({ id: FirmId }, { title: "FirmRequest", examples: [{ id: "MM3" }] });
export type FirmRequest = Static<typeof FirmRequest>;

export const FirmToken = Type.Object(
  { id: FirmId, token: Type.String() },
  { title: "FirmToken", description: "The token is shown once." },
);
export type FirmToken = Static<typeof FirmToken>;

export const SessionCreated = Type.Object(
  { ...settings, seed: Seed, operatorToken: Type.String(), firms: Type.Array(FirmToken), series: Type.Array(Series) },
  { title: "SessionCreated", description: "The new session. Its tokens are shown once." },
);
export type SessionCreated = Static<typeof SessionCreated>;

export const SessionView = Type.Object(
  {
    ...settings,
    role: Enum(["operator", "firm"]),
    firm: Nullable(FirmId),
    lastSeq: Type.Integer({ description: "The newest `seq` of the caller's stream." }),
    seed: Type.Optional(described(Seed, "Operator only.")),
    firms: Type.Optional(
      Type.Array(Type.Object({ id: FirmId, house: Type.Boolean() }), { description: "Operator only." }),
    ),
  },
  { title: "Session", description: "Who the caller is, and the session's settings and time." },
);
export type SessionView = Static<typeof SessionView>;

export const AdvanceRequest = Input(
  {
    ms: Type.Number({
      minimum: 0,
      maximum: LIMITS.advanceMs,
      description: "How far to move the clock. Fractions count, down to a microsecond.",
    }),
  },
  { title: "AdvanceRequest", examples: [{ ms: 750 }] },
);
export type AdvanceRequest = Static<typeof AdvanceRequest>;

export const ClockReading = Type.Object(
  { time: Time },
  { title: "ClockReading", description: "The session's time now." },
);
export type ClockReading = Static<typeof ClockReading>;
