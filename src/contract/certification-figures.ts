// The parts of a report that are about money, and the table that accounts for every auction.
import { type Static, Type } from "@sinclair/typebox";
import { described, Enum, InstrumentId, Nullable, Price, SeriesSymbol, Side } from "./values.js";

export const Moment = Type.Object({
  atMs: Type.Number({ description: "Since the auction's start, or since the instruction." }),
  kind: Enum(["start", "published", "request", "fault", "end", "market", "fix"]),
  text: Type.String(),
});
export type Moment = Static<typeof Moment>;

export const Dollars = Type.String({ pattern: "^-?\\d+\\.\\d{2,4}$", description: "Dollars, as an exact decimal." });

function Ratio(description: string): ReturnType<typeof Nullable<ReturnType<typeof Type.Number>>> {
  return Nullable(Type.Number({ description: `${description} From 0 to 1; null if no auction was answered.` }));
}

const figures = {
  contracts: Type.Integer({ description: "Traded in every fill, counted by leg." }),
  winRate: Ratio("Auctions with a fill, of those answered."),
  share: Ratio("Contracts allocated, of those on offer in the auctions answered."),
  edge: described(Dollars, "Every fill against the mid before the command that made it, at 100 shares a contract."),
  fees: described(Dollars, "The contracts times the option fee."),
  net: described(Dollars, "The edge less the fees."),
  improvement: described(Dollars, "What clients were given beyond the initiating price."),
  contractsWithNoMid: Type.Integer({ description: "Traded in a market with no mid. They add nothing to the edge." }),
  largestPosition: Nullable(
    Type.Object({ contracts: Type.Integer(), series: SeriesSymbol, direction: Enum(["long", "short"]) }),
  ),
  curve: Type.Array(Type.Object({ auctions: Type.Integer(), net: Dollars }), {
    description: "The net so far, against the auctions started so far, in at most 501 points.",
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
    bid: Nullable(described(Price, "The NBB without the firm's orders; for a strategy, worked out from its legs'.")),
    ask: Price,
    mid: described(Dollars, "It can end in half a cent."),
    edge: described(Dollars, "Of the whole fill."),
    timeline: Type.Array(Moment, { description: "Of its auction, if it had one." }),
  },
  { title: "WorstFill" },
);
export type WorstFill = Static<typeof WorstFill>;

export const Economics = Type.Object(
  {
    ...figures,
    worstFills: Type.Array(WorstFill, { description: "The ten with the least edge in dollars, the worst first." }),
    reference: TradingFigures,
  },
  {
    title: "Economics",
    description:
      "What the firm made. The reference answers every RFR that it can see, at once and in full, at the initiating price, with no limit.",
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
    standing: Enum(STANDINGS, { description: "A due RFR had to be answered. The firm could decline any other." }),
    reason: Enum(STANDING_REASONS),
    description: Type.String(),
    auctions: Type.Integer(),
    answered: Type.Integer({ description: "Those that got a response, accepted or refused." }),
    timed: Type.Integer({ description: "Those whose response the check inTime judged." }),
    filled: Type.Integer({ description: "Those in which the firm traded." }),
  },
  { title: "AuctionCount", description: "The auctions with one standing, for one reason." },
);
export type AuctionCount = Static<typeof AuctionCount>;
