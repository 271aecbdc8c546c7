// The requests that create a certification, and that grade one again.
import { type Static, Type } from "@sinclair/typebox";
import { CHECK_IDS, SUITE_IDS, WINDOW_LIMITS_MS } from "./certification.js";
import { SCENARIO_LIMITS } from "./certification-scenarios.js";
import { FeedSetting } from "./feed.js";
import { FixLoginRequest } from "./fix.js";
import { Seed } from "./sessions.js";
import { described, Enum, FirmId, Input, PriceInput } from "./values.js";

export const OPTION_LIMITS = {
  edgeCents: 500,
  position: { min: 50, max: 1_000_000 },
  feeDollars: 100,
  rounds: 100,
  labelLength: 200,
  commandLength: 2000,
} as const;

const WindowEnd = Type.Integer({ minimum: WINDOW_LIMITS_MS.min, maximum: WINDOW_LIMITS_MS.max });

/** The options that change how a run is graded, but not what is played. A regrade can change them. */
const grading = {
  budgetMs: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: WINDOW_LIMITS_MS.max,
      description:
        "The time limit for a response, in ms from the auction's start. The shortest window is both its default and its maximum.",
    }),
  ),
  fee: Type.Optional(
    Type.Unsafe<string | number>({
      type: ["string", "number"],
      description: "Dollars charged on each contract, to four decimals and within ±100. Default: 0.",
    }),
  ),
  require: Type.Optional(
    Type.Array(Enum(CHECK_IDS), {
      maxItems: 100,
      description: "Advisory checks to treat as required, so that they count toward the verdict.",
    }),
  ),
};

const PillarRequest = Input(
  { feed: FeedSetting, ...FixLoginRequest.properties },
  {
    title: "PillarRequest",
    description:
      "Plays the run over FIX and the binary feed. `feed` is where the program listens. The login's senderCompId and password are generated if they are left out.",
  },
);
export type PillarRequest = Static<typeof PillarRequest>;

export const CertificationRequest = Input(
  {
    suite: Type.Optional(Enum(SUITE_IDS, { description: "Default: responder." })),
    firm: Type.Optional(described(FirmId, "The graded firm's id. Default: FIRM.")),
    seed: Type.Optional(described(Seed, "The same seed plays the same run. Default: random.")),
    ...grading,
    window: Type.Optional(
      Input({ min: WindowEnd, max: WindowEnd }, { description: "The auction window, in ms. Default: 500 to 750." }),
    ),
    answerEdge: Type.Optional(
      PriceInput("For a market maker: it must answer an RFR that offers at least this edge. Default: 0.10."),
    ),
    minEdge: Type.Optional(PriceInput("For a market maker: the least edge that a response may have. Default: -0.02.")),
    maxPosition: Type.Optional(
      Type.Integer({
        minimum: OPTION_LIMITS.position.min,
        maximum: OPTION_LIMITS.position.max,
        description:
          "For a market maker: its position limit in each series, in contracts. Setting it adds the positionLimit check.",
      }),
    ),
    only: Type.Optional(
      Type.Array(Type.String({ maxLength: 64 }), {
        maxItems: SCENARIO_LIMITS.scenarios,
        description: "Plays just these scenarios. The report says that it is partial.",
      }),
    ),
    rounds: Type.Optional(
      Type.Integer({
        minimum: 1,
        maximum: OPTION_LIMITS.rounds,
        description: "Plays the scenarios this many times. Default: 1.",
      }),
    ),
    label: Type.Optional(
      Type.String({
        maxLength: OPTION_LIMITS.labelLength,
        description: "A name for the program's build, shown in the report.",
      }),
    ),
    command: Type.Optional(
      Type.String({
        maxLength: OPTION_LIMITS.commandLength,
        description: "The command that started the program, shown in the report. The server never runs it.",
      }),
    ),
    pillar: Type.Optional(PillarRequest),
    scenarios: Type.Optional(
      Type.Unsafe<object | string>({
        type: ["object", "string"],
        description:
          "In place of a suite: a scenario file, as JSON or as its YAML text. GET /v1/scenarios.schema.json describes it.",
      }),
    ),
    chain: Type.Optional(
      Type.String({
        description:
          "An option chain file in base64, in any form that POST /v1/control/chain takes. The suite is played in series picked from it.",
      }),
    ),
  },
  { title: "CertificationRequest", examples: [{ suite: "responder", firm: "MM1" }] },
);
export type CertificationRequest = Static<typeof CertificationRequest>;

export const RegradeRequest = Input(grading, {
  title: "RegradeRequest",
  description: "An option that is left out keeps the value that it had in the run.",
  examples: [{ budgetMs: 100, fee: "0.50" }],
});
export type RegradeRequest = Static<typeof RegradeRequest>;
