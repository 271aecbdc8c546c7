// The parts of a report that are about money, and the table that accounts for every auction.
import { type Static, Type } from "@sinclair/typebox";
import { described, Enum, InstrumentId, Nullable, Price, SeriesSymbol, Side } from "./values.js";

export const Moment = Type.Object({
  atMs: Type.Number({ description: "Milliseconds since the auction's start, or since the instruction." }),
  kind: Enum(["start", "published", "request", "fault", "end", "market", "fix"]),
  text: Type.String(),
});
export type Moment = Static<typeof Moment>;

export const Dollars = Type.String({ pattern: "^-?\\d+\\.\\d{2,4}$", description: "Dollars, as an exact decimal." });

function Ratio(description: string): ReturnType<typeof Nullable<ReturnType<typeof Type.Number>>> {
  return Nullable(Type.Number({ description: `${description} From 0 to 1; null if no auction was answered.` }));
}

const figures = {
  contracts: Type.Integer({ description: "Contracts traded in all fills, counted by leg." }),
  winRate: Ratio("Auctions with a fill, as a share of the auctions answered."),
  share: Ratio("Contracts allocated to the firm, as a share of those on offer in the auctions answered."),
  edge: described(
    Dollars,
    "The sum of each fill's gain against the mid just before the command that caused it, at 100 shares a contract.",
  ),
  fees: described(Dollars, "The contracts times the `fee` option."),
  net: described(Dollars, "The edge less the fees."),
  improvement: described(
    Dollars,
    "The price improvement that CUBE Orders got from the firm, beyond the initiating price.",
  ),
  contractsWithNoMid: Type.Integer({
    description: "Contracts traded in a market with no mid. They add nothing to the edge.",
  }),
  largestPosition: Nullable(
    Type.Object({ contracts: Type.Integer(), series: SeriesSymbol, direction: Enum(["long", "short"]) }),
  ),
  curve: Type.Array(Type.Object({ auctions: Type.Integer(), net: Dollars }), {
    description: "The running net against the number of auctions started, in at most 501 points.",
  }),
};

export const TradingFigures = Type.Object(figures, { title: "TradingFigures" });
export type TradingFigures = Static<typeof TradingFigures>;

const WorstFill = Type.Object(
  {
    auctionId: Nullable(Type.String()),
    scenario: Nullable(Type.String()),
    instrument: InstrumentId,
    side: Side,
    quantity: Type.Integer(),
    price: Price,
    bid: Nullable(
      described(Price, "The NBB without the firm's own orders. For a strategy it is worked out from the legs."),
    ),
    ask: Price,
    mid: described(Dollars, "The midpoint of bid and ask, which can end in half a cent."),
    edge: described(Dollars, "The edge of the whole fill."),
    timeline: Type.Array(Moment, { description: "The timeline of the fill's auction, if it had one." }),
  },
  { title: "WorstFill" },
);
export type WorstFill = Static<typeof WorstFill>;

export const Economics = Type.Object(
  {
    ...figures,
    worstFills: Type.Array(WorstFill, {
      description: "The ten fills with the least edge in dollars, the worst first.",
    }),
    reference: TradingFigures,
  },
  {
    title: "Economics",
    description:
      "What the firm earned. For comparison, `reference` is a program that answers every RFR that it can see, at once and in full, at the initiating price, with no position limit.",
  },
);
export type Economics = Static<typeof Economics>;

export const STANDINGS = ["due", "optional", "excused", "notGraded"] as const;
export type Standing = (typeof STANDINGS)[number];

export const STANDING_REASONS = [
  "due",
  "tooLittleEdge",
  "unusualMarket",
  "midMoved",
  "overLimit",
  "legsMovedThrough",
  "byExpectation",
  "endedEarly",
  "hidden",
  "throttled",
  "own",
  "notAsked",
  "unfinished",
  "notStarted",
] as const;
export type StandingReason = (typeof STANDING_REASONS)[number];

export const AuctionCount = Type.Object(
  {
    standing: Enum(STANDINGS, { description: "The firm had to answer a due RFR, and could decline any other." }),
    reason: Enum(STANDING_REASONS),
    description: Type.String(),
    auctions: Type.Integer(),
    answered: Type.Integer({ description: "Auctions to which the firm sent a response, accepted or refused." }),
    timed: Type.Integer({ description: "Auctions in which the inTime check judged the firm's response." }),
    filled: Type.Integer({ description: "Auctions in which the firm traded." }),
  },
  { title: "AuctionCount", description: "Counts the auctions that have one standing for one reason." },
);
export type AuctionCount = Static<typeof AuctionCount>;
