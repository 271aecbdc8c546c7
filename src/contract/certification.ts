import { type Static, Type } from "@sinclair/typebox";
import { TICK_KINDS } from "../engine/market/ticks.js";
import { AlertEvent } from "./alerts.js";
import { Verdict } from "./certification-events.js";
import { AuctionCount, Dollars, Economics, Moment } from "./certification-figures.js";
import { FixLoginCreated } from "./fix.js";
import { Seed } from "./sessions.js";
import {
  described,
  Enum,
  EXAMPLE_SERIES,
  FirmId,
  Input,
  InstrumentId,
  Nullable,
  Price,
  SeriesSymbol,
  Time,
} from "./values.js";

export const SUITE_IDS = [
  "responder",
  "complex-responder",
  "initiator",
  "market-maker",
  "complex-market-maker",
] as const;
export type SuiteId = (typeof SUITE_IDS)[number];
export const DEFAULT_SUITE: SuiteId = "responder";

export const CHECK_IDS = [
  "answers",
  "inTime",
  "edge",
  "earns",
  "positionLimit",
  "side",
  "price",
  "expectations",
  "submits",
  "handlesRejection",
  "noCancel",
  "noSelfResponse",
  "noFrontRunning",
  "wellFormed",
  "noEarlyEnd",
  "noStacking",
  "noDuplicate",
  "reconnects",
  "recovers",
  "heartbeats",
  "bothLines",
  "silence",
  "positions",
  "conduct",
  "capacity",
  "noStaleResponse",
  "backsOff",
  "pullsStale",
  "steady",
  "messageRate",
  "size",
] as const;
export type CheckId = (typeof CHECK_IDS)[number];

/** The shortest and the longest Response Time Interval, in ms. A budget may not be above `min`. */
export interface Window {
  readonly min: number;
  readonly max: number;
}

/** [971.1NY(c)(2)(B)] */
export const DEFAULT_WINDOW_MS: Window = { min: 500, max: 750 };
export const WINDOW_LIMITS_MS: Window = { min: 100, max: 1000 };

export const REPORT_FORMATS = ["json", "junit", "html"] as const;
export type ReportFormat = (typeof REPORT_FORMATS)[number];

export const CertificationCreated = Type.Object(
  { id: Type.String(), token: Type.String(), fix: Type.Optional(FixLoginCreated) },
  {
    title: "CertificationCreated",
    description:
      "The run begins when this token's stream first connects. With `pillar`, it begins at the first Logon of the login in `fix`.",
  },
);
export type CertificationCreated = Static<typeof CertificationCreated>;

export const PositionsReport = Input(
  {
    positions: Type.Array(
      Input({
        instrument: InstrumentId,
        quantity: Type.Integer({
          minimum: -Number.MAX_SAFE_INTEGER,
          maximum: Number.MAX_SAFE_INTEGER,
          description: "Contracts bought less contracts sold.",
        }),
      }),
      {
        description:
          "One item for each series. A strategy's fills are booked by leg. A position of zero may be left out.",
      },
    ),
  },
  { title: "PositionsReport", examples: [{ positions: [{ instrument: EXAMPLE_SERIES, quantity: -50 }] }] },
);
export type PositionsReport = Static<typeof PositionsReport>;

export const StopRequest = Input(
  {
    reason: Enum(["programExited", "interrupted"], {
      description: "programExited fails the run. An interrupted one is inconclusive, unless it has failed already.",
    }),
    detail: Type.Optional(Type.String({ maxLength: 300, description: "Text to show in the report." })),
  },
  { title: "StopRequest", examples: [{ reason: "interrupted" }] },
);
export type StopRequest = Static<typeof StopRequest>;

const CheckName = Enum(CHECK_IDS);
const Required = Type.Boolean({ description: "Only a required check counts toward the verdict." });

const suiteContents = {
  scenarios: Type.Array(Type.Object({ id: Type.String(), description: Type.String() })),
  checks: Type.Array(Type.Object({ id: CheckName, required: Required, failsWhen: Type.String() })),
};

export const Suite = Type.Object(
  {
    id: Enum(SUITE_IDS),
    description: Type.String(),
    ...suiteContents,
    pillar: Type.Object(suiteContents, {
      description: "The suite's scenarios and checks when it is played over FIX and the feed.",
    }),
  },
  { title: "Suite" },
);
export type Suite = Static<typeof Suite>;

const Evidence = Type.Object(
  {
    auctionId: Nullable(Type.String()),
    instructionId: Nullable(Type.String()),
    scenario: Nullable(Type.String({ description: "Null until the run ends." })),
    summary: Type.String(),
    timeline: Type.Array(Moment),
  },
  { title: "Evidence", description: "One failure of a check." },
);
export type Evidence = Static<typeof Evidence>;

const checkResult = { id: CheckName, required: Required, result: Enum(["pass", "fail", "skipped"]) };

const Check = Type.Object(
  {
    ...checkResult,
    detail: Type.String({ description: "What happened, with figures. After a failure it also says what to change." }),
    failures: Type.Integer(),
    auctionIds: Type.Array(Type.String(), { description: "Every auction in which the check failed." }),
    evidence: Type.Array(Evidence, { description: "The first 25 failures." }),
  },
  { title: "Check" },
);
export type Check = Static<typeof Check>;

const Ms = Nullable(Type.Number());

const Latency = Type.Object(
  {
    samples: Type.Integer(),
    p50Ms: Ms,
    p99Ms: Ms,
    maxMs: Ms,
    missProbability: Nullable(
      Type.Number({
        description:
          "The chance that a newly drawn window would have closed before the response, averaged over the auctions.",
      }),
    ),
    sandboxP99Ms: described(
      Ms,
      "The 99th percentile of the sandbox's own delay: from an auction's start until its RFR was written, plus event-loop stalls.",
    ),
    missRateBound: Nullable(
      Type.Number({
        description: "If no auction was missed, the 95% upper confidence bound on the true miss rate. Otherwise null.",
      }),
    ),
    proves: Type.String({ description: "What the sample can prove, in words." }),
  },
  {
    title: "Latency",
    description:
      "The time from each auction's start to the firm's first response. The times are null if there is no sample.",
  },
);
export type Latency = Static<typeof Latency>;

const ScenarioResult = Type.Object({
  id: Type.String(),
  description: Type.String(),
  status: Enum(["played", "notTriggered", "notFinished"], {
    description: "notTriggered: the firm sent nothing that would trigger the scenario's fault.",
  }),
  auctions: Type.Integer(),
  filledQuantity: Type.Integer({ description: "What the firm's orders traded in those auctions." }),
  failedChecks: Type.Array(CheckName),
});
export type ScenarioResult = Static<typeof ScenarioResult>;

const Timing = Type.Object({
  id: Type.String({ description: "The id of an auction, or of an instruction." }),
  ms: described(Ms, "The time until the firm's first response or paired order. Null if none came."),
  graded: Type.Boolean({ description: "False if the inTime check leaves it out." }),
});
export type Timing = Static<typeof Timing>;

export const MARKET_CHANGES = ["kept", "widened", "reshaped", "madeUp"] as const;
export type MarketChange = (typeof MARKET_CHANGES)[number];

const BestPrices = Type.Object({ bid: Nullable(Price), ask: Nullable(Price) }, { title: "BestPrices" });

const ChainMarket = Type.Object(
  {
    symbol: SeriesSymbol,
    change: Enum(MARKET_CHANGES),
    file: BestPrices,
    played: BestPrices,
    ticks: Enum(TICK_KINDS),
  },
  { title: "ChainMarket", description: "A series' quote in the file, and its NBBO at the start of the run." },
);
export type ChainMarket = Static<typeof ChainMarket>;

const ChainReport = Type.Object(
  {
    summary: Type.String({ description: "How many of the file's markets were kept, and how many changed." }),
    markets: Type.Array(ChainMarket, { description: "Empty until the run ends." }),
  },
  { title: "ChainReport", description: "For a run on an option chain: how the file's prices were used." },
);
export type ChainReport = Static<typeof ChainReport>;

const ReportOptions = Type.Object(
  {
    window: Type.Object({ min: Type.Integer(), max: Type.Integer() }),
    answerEdge: Nullable(described(Price, "Null unless a market maker is graded.")),
    minEdge: Nullable(described(Price, "Null unless it was given.")),
    maxPosition: Nullable(Type.Integer({ description: "Null unless it was given." })),
    fee: Dollars,
    require: Type.Array(CheckName),
    only: Type.Array(Type.String()),
    rounds: Type.Integer(),
  },
  {
    title: "ReportOptions",
    description: "The options with which the run was played and graded. Older reports do not have this.",
  },
);
export type ReportOptions = Static<typeof ReportOptions>;

const heading = {
  id: Type.String(),
  suite: Enum([...SUITE_IDS, "custom"]),
  firm: FirmId,
  status: Enum(["waiting", "running", "finished"]),
  verdict: Nullable(described(Verdict, "Null until the run ends.")),
  seed: Nullable(described(Seed, "Null until the run ends.")),
  budgetMs: Type.Integer(),
  summary: Type.String({ description: "The reason for the verdict, in a sentence." }),
  createdAt: Time,
  startedAt: Nullable(Time),
  finishedAt: Nullable(Time),
  progress: Type.Object(
    { done: Type.Integer(), planned: Type.Integer() },
    { description: "Counted in auctions and client orders." },
  ),
  latency: Latency,
  gradedAs: Type.Optional(Enum(SUITE_IDS, { description: "The suite that a scenario file names." })),
  options: Type.Optional(ReportOptions),
  wires: Type.Optional(
    Enum(["http", "pillar"], {
      description:
        "`http` is REST and the stream, and `pillar` is FIX and the feed. Older reports do not have this field, and were all `http`.",
    }),
  ),
  partial: Type.Optional(Type.Boolean({ description: "True if the `only` option left scenarios out." })),
  label: Type.Optional(Type.String()),
  command: Type.Optional(Type.String()),
};

export const ReportSummary = Type.Object(
  { ...heading, checks: Type.Array(Type.Object(checkResult)) },
  { title: "ReportSummary" },
);
export type ReportSummary = Static<typeof ReportSummary>;

export const Report = Type.Object(
  {
    ...heading,
    checks: Type.Array(Check),
    scenarios: Type.Array(ScenarioResult, { description: "Empty until the run ends." }),
    chain: Type.Optional(ChainReport),
    economics: Type.Optional(Economics),
    auctions: Type.Optional(
      Type.Array(AuctionCount, {
        description: "Each auction is counted in exactly one row. Present only once the run has ended.",
      }),
    ),
    notCovered: Type.Optional(Type.Array(Type.String(), { description: "What a pass does not show." })),
    timings: Type.Array(Timing, { description: "While the run is in progress, this holds only the latest 2,000." }),
    alertCount: Type.Integer(),
    alerts: Type.Array(AlertEvent, { description: "The firm's first 100 alerts, which the conduct check judges." }),
    version: Type.String({ description: "The version of cube-sandbox that graded the run." }),
  },
  { title: "Report", description: "A certification's report." },
);
export type Report = Static<typeof Report>;
