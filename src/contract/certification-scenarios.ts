// A scenario file. The built-in suites are values of the same type.
import { type Static, type TInteger, type TObject, type TOptional, type TProperties, Type } from "@sinclair/typebox";
import { PairRequest, ResponseRequest } from "./auctions.js";
import { SUITE_IDS, WINDOW_LIMITS_MS } from "./certification.js";
import { FEED_LINES } from "./feed.js";
import { SeriesRequest, StatusRequest, StrategyRequest } from "./instruments.js";
import { OrderRequest } from "./orders.js";
import { described, Enum, Input, PriceInput, Quantity, QuoteRequest, SeriesSymbol } from "./values.js";

export const FAULTS = ["outage", "lostAnswer", "throttle", "silence", "gap", "testRequest"] as const;
export type FaultKind = (typeof FAULTS)[number];

/** Faults that can be staged through only one door. All the others work over both HTTP and FIX. */
export const HTTP_ONLY_FAULTS: readonly FaultKind[] = ["throttle", "silence"];
export const PILLAR_ONLY_FAULTS: readonly FaultKind[] = ["gap", "testRequest"];

/** The value of a step's `after` that stands for the moment at which the scenario's fault is triggered. */
export const AFTER_FAULT = "fault";

export const SCENARIO_LIMITS = { instruments: 500, scenarios: 100, steps: 2000, durationMs: 600_000 } as const;

function Name(description: string): ReturnType<typeof Type.String> {
  return Type.String({ minLength: 1, maxLength: 64, description });
}

function stepAction<Properties extends TProperties>(
  description: string,
  properties: Properties,
): TOptional<TObject<Properties>> {
  return Type.Optional(Input(properties, { description }));
}

const { clientOrderId: _, contra: __, ...clientOrder } = PairRequest.properties;

const MarketMove = Input({
  series: SeriesSymbol,
  awayQuote: Type.Optional(QuoteRequest),
  quote: Type.Optional(QuoteRequest),
});
export type MarketMove = Static<typeof MarketMove>;

export const MarketMoves = Type.Array(MarketMove, {
  minItems: 1,
  maxItems: SCENARIO_LIMITS.instruments,
  description: "Replaces away quotes and HOUSE's quotes in one command, with one bbo for each series.",
});

const actions = {
  auction: stepAction("A house firm starts an auction, as in POST /v1/auctions.", PairRequest.properties),
  instruct: stepAction("Hands the graded firm a client's order, as a submitPairedOrder instruction.", clientOrder),
  response: stepAction("A house firm sends a response, as in POST /v1/auctions/{id}/responses.", {
    auction: Name("The name of an auction step, or of the instruct step that this step's `after` names."),
    ...ResponseRequest.properties,
  }),
  order: stepAction("A house firm sends an order, as in POST /v1/orders.", OrderRequest.properties),
  cancel: Type.Optional(Name("Cancels the open quantity of the order or response step with this name.")),
  quote: stepAction("A house firm quotes, as in PUT /v1/quotes/{symbol}.", {
    series: SeriesSymbol,
    ...QuoteRequest.properties,
  }),
  awayQuote: stepAction("Sets the other exchanges' best bid and offer.", {
    series: SeriesSymbol,
    ...QuoteRequest.properties,
  }),
  move: Type.Optional(MarketMoves),
  status: stepAction("Opens, halts or closes a series.", { series: SeriesSymbol, ...StatusRequest.properties }),
};
export const ACTIONS = Object.keys(actions) as (keyof typeof actions)[];

function TimeInAuction(description: string): TOptional<TInteger> {
  const limit = "In ms from the auction's start, and at most the shortest window.";
  return Type.Optional(
    Type.Integer({ minimum: 1, maximum: WINDOW_LIMITS_MS.max, description: `${description} ${limit}` }),
  );
}

const Expectation = Input(
  {
    answer: Type.Optional(
      Type.Boolean({
        description:
          "If false, the firm must not answer the RFR. Default: true, unless the only expectations are withdrawnByMs or minEdge. The firm may then decline, except where minEdge is alone and the initiating price has that edge.",
      }),
    ),
    withinMs: TimeInAuction("The time limit for the response. Default: the run's budget."),
    price: Type.Optional(
      PriceInput("The response must have this price or a better one. Default: the initiating price."),
    ),
    quantity: Type.Optional(
      described(Quantity, "The firm's live responses must add up to at least this size. Default: 1."),
    ),
    withdrawnByMs: TimeInAuction(
      "From this time on, the firm may have no live response. With minEdge, that applies only to responses with less edge.",
    ),
    minEdge: Type.Optional(
      PriceInput("Each response must have at least this edge against the mid, as the edge check measures it."),
    ),
  },
  { description: "Only in an auction step: what the graded firm must do, or must not do." },
);
export type Expectation = Static<typeof Expectation>;

const ScenarioStep = Input(
  {
    atMs: Type.Optional(
      Type.Number({
        minimum: 0,
        maximum: SCENARIO_LIMITS.durationMs,
        description: "When the step runs, in ms from the scenario's start, or from `after`. Default: 0.",
      }),
    ),
    after: Type.Optional(
      Name(
        `Counts atMs from the start of this earlier auction or instruct step's auction. "${AFTER_FAULT}" counts it from the scenario's fault.`,
      ),
    ),
    name: Type.Optional(Name("A name by which later steps of this scenario can refer to this step.")),
    firm: Type.Optional(
      Type.String({ pattern: "^[A-Z0-9]{1,12}$", description: "The house firm that acts. Default: HOUSE." }),
    ),
    ...actions,
    expect: Type.Optional(Expectation),
    fault: Type.Optional(
      Enum(FAULTS, {
        description:
          "Only in an auction or instruct step: a fault that the firm's response or paired order triggers. gap and testRequest need --pillar. throttle and silence cannot be used with --pillar.",
      }),
    ),
    dropFrom: Type.Optional(
      Enum(FEED_LINES, {
        description: "Only in an auction step, and with --pillar: the line of the feed that loses the auction's RFR.",
      }),
    ),
  },
  { description: `Has exactly one of: ${ACTIONS.join(", ")}.` },
);
export type ScenarioStep = Static<typeof ScenarioStep>;

const Scenario = Input({
  id: Name("The scenario's name in the report."),
  description: Type.Optional(Type.String({ maxLength: 500 })),
  steps: Type.Array(ScenarioStep, { minItems: 1, maxItems: SCENARIO_LIMITS.steps }),
});
export type Scenario = Static<typeof Scenario>;

const ScenarioSeries = Input(SeriesRequest.properties);
export type ScenarioSeries = Static<typeof ScenarioSeries>;

export const ScenarioFile = Input(
  {
    $schema: Type.Optional(Type.String({ description: "Tells an editor where this schema is." })),
    suite: Type.Optional(Enum(SUITE_IDS, { description: "Grades the file by this suite's checks." })),
    series: Type.Array(ScenarioSeries, { minItems: 1, maxItems: SCENARIO_LIMITS.instruments }),
    strategies: Type.Optional(
      Type.Array(Input(StrategyRequest.properties), {
        maxItems: SCENARIO_LIMITS.instruments,
        description: "The strategies get the ids S1, S2 and so on, in this order.",
      }),
    ),
    scenarios: Type.Array(Scenario, {
      minItems: 1,
      maxItems: SCENARIO_LIMITS.scenarios,
      description: "Played in order. Each starts when the auctions of the scenario before it have ended.",
    }),
  },
  { description: "A firm's own scenarios, for cube-sandbox certify --scenarios." },
);
export type ScenarioFile = Static<typeof ScenarioFile>;

/** The schema of a scenario file, as the API serves it and as `docs/scenarios.schema.json` holds it. */
export const SCENARIO_SCHEMA: object = {
  $schema: "http://json-schema.org/draft-07/schema#",
  title: "cube-sandbox scenarios",
  ...ScenarioFile,
};
