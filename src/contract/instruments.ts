import { type Static, Type } from "@sinclair/typebox";
import { SERIES_STATUSES } from "../engine/market/instrument.js";
import { TICK_KINDS } from "../engine/market/ticks.js";
import { LIMITS } from "./limits.js";
import {
  described,
  Enum,
  EXAMPLE_SECOND_SERIES,
  EXAMPLE_SERIES,
  Input,
  Leg,
  Nullable,
  Price,
  PriceLevel,
  Quote,
  QuoteRequest,
  SeriesSymbol,
  Side,
  Time,
} from "./values.js";

export const DEPTH_LEVELS = 20;

/** The ticker of a stock or an index, such as SPY or BRK.B, in any letter case. */
export const UNDERLYING = /^[A-Za-z][A-Za-z0-9./-]{0,10}$/;

export const SeriesStatus = Enum(SERIES_STATUSES);
const Ticks = Enum(TICK_KINDS, {
  description:
    "The price increments. standard: 0.05, and 0.10 from 3.00. penny: 0.01, and 0.05 from 3.00. allPenny: 0.01.",
});

const market = {
  id: Type.String(),
  underlying: Type.String(),
  status: SeriesStatus,
  bbo: Quote,
  nbbo: Quote,
  depth: Type.Object(
    { bids: Type.Array(PriceLevel), asks: Type.Array(PriceLevel) },
    { title: "Depth", description: `Displayed size at the best ${DEPTH_LEVELS} prices, best first.` },
  ),
  auctionId: Nullable(Type.String({ description: "The auction that is running in this instrument, if any." })),
};

export const Series = Type.Object(
  {
    kind: Type.Literal("series"),
    ...market,
    symbol: SeriesSymbol,
    ticks: Ticks,
    awayQuote: Quote,
    closesAt: Nullable(Time),
  },
  { title: "Series", description: "A series and its market." },
);
export type Series = Static<typeof Series>;

const NetQuote = Type.Object(
  { bid: Type.Object({ price: Price }), ask: Type.Object({ price: Price }) },
  { title: "NetQuote", description: "Net prices: what the buyer of one unit pays." },
);
export type NetQuote = Static<typeof NetQuote>;

export const Strategy = Type.Object(
  {
    kind: Type.Literal("strategy"),
    ...market,
    legs: Type.Array(Leg),
    derivedBbo: Nullable(NetQuote),
    cubeBbo: Nullable(NetQuote),
  },
  {
    title: "Strategy",
    description:
      "A strategy and its market. `bbo` and `nbbo` are both the Complex BBO. `derivedBbo` and `cubeBbo` are null while a leg has no offer on this exchange.",
  },
);
export type Strategy = Static<typeof Strategy>;

export const Instrument = Type.Union([Series, Strategy], {
  title: "Instrument",
  description: "A series or a strategy.",
});
export type Instrument = Static<typeof Instrument>;

export const SeriesRequest = Input(
  {
    symbol: SeriesSymbol,
    underlying: Type.Optional(
      Type.String({
        pattern: UNDERLYING.source,
        description:
          "All legs of a strategy must have the same underlying, so give one to roots that share it, such as RUT and RUTW. Default: the symbol's root.",
      }),
    ),
    ticks: Type.Optional(described(Ticks, `${Ticks.description} Default: penny.`)),
    status: Type.Optional(described(SeriesStatus, "Default: open.")),
    awayQuote: Type.Optional(QuoteRequest),
    quote: Type.Optional(
      Input(QuoteRequest.properties, { description: "The quote that the firm HOUSE starts with on this exchange." }),
    ),
  },
  {
    title: "SeriesRequest",
    examples: [
      {
        symbol: "XYZ270115C00060000",
        ticks: "penny",
        status: "open",
        awayQuote: { bid: { price: "0.20", quantity: 100 }, ask: { price: "0.30", quantity: 100 } },
      },
    ],
  },
);
export type SeriesRequest = Static<typeof SeriesRequest>;

export const StatusRequest = Input(
  {
    status: SeriesStatus,
    closesInMs: Type.Optional(
      Type.Number({
        minimum: 0,
        maximum: 366 * LIMITS.advanceMs,
        description: "Closes the series this long from now. If it is left out, no close is planned.",
      }),
    ),
  },
  { title: "StatusRequest", examples: [{ status: "open", closesInMs: 3_600_000 }] },
);
export type StatusRequest = Static<typeof StatusRequest>;

export const StrategyRequest = Input(
  {
    // The schema is looser than the rule on legs and ratios, so that the rulebook can refuse them as INVALID_STRATEGY,
    // with advice.
    legs: Type.Array(Input({ series: SeriesSymbol, side: Side, ratio: Type.Integer({ minimum: 1, maximum: 999 }) }), {
      description: "2 to 12 series of one underlying, with ratios in lowest terms and no wider than three to one.",
    }),
  },
  {
    title: "StrategyRequest",
    examples: [
      {
        legs: [
          { series: EXAMPLE_SERIES, side: "buy", ratio: 1 },
          { series: EXAMPLE_SECOND_SERIES, side: "sell", ratio: 1 },
        ],
      },
    ],
  },
);
export type StrategyRequest = Static<typeof StrategyRequest>;

export const StrategyDefinition = Type.Object(
  {
    id: Type.String(),
    legs: Type.Array(Leg),
    inverted: Type.Boolean({
      description:
        "True if the stored strategy is the opposite of the legs that you sent. Then swap your side, and negate your price.",
    }),
  },
  { title: "StrategyDefinition", description: "The strategy as stored: legs sorted by symbol, the first one bought." },
);
export type StrategyDefinition = Static<typeof StrategyDefinition>;
