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

/** The other faults can be staged on any wires. */
export const HTTP_ONLY_FAULTS: readonly FaultKind[] = ["throttle", "silence"];
export const PILLAR_ONLY_FAULTS: readonly FaultKind[] = ["gap", "testRequest"];

/** In a step's `after`: the moment at which the scenario's fault strikes. */
export const AFTER_FAULT = "fault";

export const SCENARIO_LIMITS = { instruments: 500, scenarios: 100, steps: 2000, durationMs: 600_000 } as const;

function Name(description: string): ReturnType<typeof Type.String> {
  return Type.String({ minLength: 1, maxLength: 64, description });
}

function part<Properties extends TProperties>(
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
  auction: part("A house firm starts an auction, as in POST /v1/auctions.", PairRequest.properties),
  instruct: part("Hands the graded firm a client's order, as a submitPairedOrder instruction.", clientOrder),
  response: part("A house firm answers, as in POST /v1/auctions/{id}/responses.", {
    auction: Name("The name of an auction step, or of an instruct step that this one is after."),
    ...ResponseRequest.properties,
  }),
  order: part("A house firm sends an order, as in POST /v1/orders.", OrderRequest.properties),
  cancel: Type.Optional(Name("Cancels what is open of the order or response step of this name.")),
  quote: part("A house firm quotes, as in PUT /v1/quotes/{symbol}.", {
    series: SeriesSymbol,
    ...QuoteRequest.properties,
  }),
  awayQuote: part("Sets the other exchanges' best bid and offer.", {
    series: SeriesSymbol,
    ...QuoteRequest.properties,
  }),
  move: Type.Optional(MarketMoves),
  status: part("Opens, halts or closes a series.", { series: SeriesSymbol, ...StatusRequest.properties }),
};
export const ACTIONS = Object.keys(actions) as (keyof typeof actions)[];

function TimeInAuction(description: string): TOptional<TInteger> {
  const limit = "From the auction's start, and at most the shortest window.";
  return Type.Optional(
    Type.Integer({ minimum: 1, maximum: WINDOW_LIMITS_MS.max, description: `${description} ${limit}` }),
  );
}

const Expectation = Input(
  {
    answer: Type.Optional(
      Type.Boolean({
        description:
          "False: the firm must not answer. Default: true, but with only withdrawnByMs, or a minEdge that the initiating price lacks, it may decline.",
      }),
    ),
    withinMs: TimeInAuction("Default: the run's budget."),
    price: Type.Optional(PriceInput("This price or better. Default: the initiating price.")),
    quantity: Type.Optional(described(Quantity, "At least this size, over its live responses. Default: 1.")),
    withdrawnByMs: TimeInAuction("From this time on no response may be live; with minEdge, none that is under it."),
    minEdge: Type.Optional(PriceInput("Each response must have this edge against the mid, as in the check edge.")),
  },
  { description: "With auction: what the graded firm must do, or must not." },
);
export type Expectation = Static<typeof Expectation>;

const ScenarioStep = Input(
  {
    atMs: Type.Optional(
      Type.Number({
        minimum: 0,
        maximum: SCENARIO_LIMITS.durationMs,
        description: "From the scenario's start, or from `after`. Default: 0.",
      }),
    ),
    after: Type.Optional(
      Name(`An earlier auction or instruct step, to count from its auction's start; or "${AFTER_FAULT}".`),
    ),
    name: Type.Optional(Name("For later steps of this scenario to refer to.")),
    firm: Type.Optional(
      Type.String({ pattern: "^[A-Z0-9]{1,12}$", description: "The house firm that acts. Default: HOUSE." }),
    ),
    ...actions,
    expect: Type.Optional(Expectation),
    fault: Type.Optional(
      Enum(FAULTS, {
        description:
          "With auction or instruct: strikes the firm's answer to it. gap and testRequest need --pillar, which has no throttle or silence.",
      }),
    ),
    dropFrom: Type.Optional(
      Enum(FEED_LINES, {
        description: "With auction, and only with --pillar: the line of the feed that loses its RFR.",
      }),
    ),
  },
  { description: `Has exactly one of: ${ACTIONS.join(", ")}.` },
);
export type ScenarioStep = Static<typeof ScenarioStep>;

const Scenario = Input({
  id: Name("Its name in the report."),
  description: Type.Optional(Type.String({ maxLength: 500 })),
  steps: Type.Array(ScenarioStep, { minItems: 1, maxItems: SCENARIO_LIMITS.steps }),
});
export type Scenario = Static<typeof Scenario>;

const ScenarioSeries = Input(SeriesRequest.properties);
export type ScenarioSeries = Static<typeof ScenarioSeries>;

export const ScenarioFile = Input(
  {
    $schema: Type.Optional(Type.String({ description: "For editors." })),
    suite: Type.Optional(Enum(SUITE_IDS, { description: "Grades the file by this suite's checks." })),
    series: Type.Array(ScenarioSeries, { minItems: 1, maxItems: SCENARIO_LIMITS.instruments }),
    strategies: Type.Optional(
      Type.Array(Input(StrategyRequest.properties), {
        maxItems: SCENARIO_LIMITS.instruments,
        description: "They get the ids S1, S2 and so on, in this order.",
      }),
    ),
    scenarios: Type.Array(Scenario, {
      minItems: 1,
      maxItems: SCENARIO_LIMITS.scenarios,
      description: "Played in order. Each starts when the auctions of the one before have ended.",
    }),
  },
  { description: "A firm's own scenarios, for cube-sandbox certify --scenarios." },
);
export type ScenarioFile = Static<typeof ScenarioFile>;

/** As it is published. */
export const SCENARIO_SCHEMA: object = {
  $schema: "http://json-schema.org/draft-07/schema#",
  title: "cube-sandbox scenarios",
  ...ScenarioFile,
};
