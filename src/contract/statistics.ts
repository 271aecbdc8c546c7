// Auction quality, after notes 94 and 95 of the SEC's 2014 approval order. `docs/statistics.md` maps each item.
import { type Static, type TObject, type TProperties, type TSchema, Type } from "@sinclair/typebox";
import { END_REASONS, GUARANTEES } from "../engine/auction/auction.js";
import { described, Enum, FirmId, Input, Nullable, Time } from "./values.js";

export const SIZE_CLASSES = ["under50", "from50"] as const;
export type SizeClass = (typeof SIZE_CLASSES)[number];

export const COUNTERPARTIES = ["initiator", "marketMaker", "customer", "professional", "other", "unrelated"] as const;
export type Counterparty = (typeof COUNTERPARTIES)[number];

export const ENDERS = ["initiator", "participant", "other"] as const;
export type Ender = (typeof ENDERS)[number];

export const EARLY_END_REASONS = END_REASONS.filter((reason) => reason !== "timer");

const Count = Type.Integer();
const Percent = Nullable(Type.Number({ description: "From 0 to 100, to two decimals. Null if the total is zero." }));
const Ms = Nullable(Type.Number());
const InstrumentKind = Enum(["series", "strategy"], {
  description: "Limits the report to single-leg (series) or complex (strategy) trading.",
});

function ObjectWithKeys<Key extends string, Value extends TSchema>(
  keys: readonly Key[],
  value: Value,
  description: string,
): TObject<Record<Key, Value>> {
  const properties: TProperties = Object.fromEntries(keys.map((key) => [key, value]));
  return Type.Object(properties as Record<Key, Value>, { description });
}

const scopeFields = {
  from: Type.Optional(
    Type.String({
      maxLength: 64,
      description: "The start of the period: an RFC 3339 time, or a date, which means midnight UTC.",
    }),
  ),
  to: Type.Optional(Type.String({ maxLength: 64, description: "The end of the period, which is not included." })),
  underlying: Type.Optional(Type.String({ maxLength: 64, description: "The underlying of a series, such as XYZ." })),
  instrumentKind: Type.Optional(InstrumentKind),
};

export const StatisticsQuery = Input(scopeFields);
export type StatisticsQuery = Static<typeof StatisticsQuery>;

export const ScorecardQuery = Input({
  ...scopeFields,
  firm: Type.Optional(
    Type.String({ maxLength: 64, description: "The firm to score. Required with the operator's token." }),
  ),
});
export type ScorecardQuery = Static<typeof ScorecardQuery>;

export const ReportScope = Type.Object(
  {
    asOf: described(Time, "The session's time when the report began. Nothing later is in it."),
    from: Nullable(Time),
    to: Nullable(Time),
    underlying: Nullable(Type.String()),
    instrumentKind: Nullable(InstrumentKind),
  },
  {
    title: "ReportScope",
    description:
      "What a report covers. An auction is counted once it has ended, and belongs to the period in which it started.",
  },
);
export type ReportScope = Static<typeof ReportScope>;

export const Improvement = Type.Object(
  {
    contracts: described(Count, "The contracts measured: all but those sold into a market with no bid."),
    improvedContracts: Count,
    percentImproved: Percent,
    averageCents: Nullable(
      Type.Number({ description: "The average improvement in the price, weighted by contracts, to four decimals." }),
    ),
    dollars: Type.String({
      pattern: "^-?\\d+\\.\\d{2}$",
      description: "The total improvement, at 100 shares a contract.",
    }),
  },
  {
    title: "Improvement",
    description: "Price improvement for CUBE Orders. It is measured against the NBBO, unless its field says otherwise.",
  },
);
export type Improvement = Static<typeof Improvement>;

export const Timing = Type.Object(
  {
    count: Count,
    minMs: Ms,
    averageMs: Ms,
    medianMs: described(Ms, "By nearest rank, rounded down to 0.1 ms."),
    p99Ms: described(Ms, "By nearest rank, rounded down to 0.1 ms."),
    maxMs: Ms,
    histogram: Type.Array(Type.Object({ fromMs: Type.Number(), toMs: Type.Number(), count: Count }), {
      description:
        "The buckets run from zero to the last one that is not empty. A bucket includes `fromMs`, but not `toMs`.",
    }),
  },
  { title: "Timing", description: "Times since the start of an auction." },
);
export type Timing = Static<typeof Timing>;

const Volume = Type.Object(
  {
    exchange: described(Count, "On the whole exchange, auctions included."),
    cube: described(Count, "In auctions."),
    percentInCube: described(Percent, "`cube` as a percentage of `exchange`."),
    percentOfExchange: described(Percent, "`exchange` as a percentage of the same figure for all sizes."),
    percentOfCube: described(Percent, "`cube` as a percentage of the same figure for all sizes."),
  },
  { title: "Volume" },
);
export type Volume = Static<typeof Volume>;

const SpreadRow = Type.Object(
  {
    spreadCents: described(
      Nullable(Count),
      "The NBBO's spread at the start. Null for a market with no bid, whose row comes last.",
    ),
    auctions: Count,
    initiators: Type.Array(Type.Object({ firm: FirmId, auctions: Count })),
    contracts: Count,
    counterparties: ObjectWithKeys(
      COUNTERPARTIES,
      Type.Object({ contracts: Count, percent: Percent }, { title: "CounterpartyShare" }),
      "Who took the other side of those contracts.",
    ),
  },
  { title: "SpreadRow" },
);
export type SpreadRow = Static<typeof SpreadRow>;

export const SizeStatistics = Type.Object(
  {
    auctions: Count,
    orders: described(Volume, "CUBE Orders and ordinary orders; not quotes, Contra Orders or GTX orders."),
    trades: Volume,
    contracts: Volume,
    averageSpreadCents: Nullable(Type.Number()),
    bySpread: Type.Array(SpreadRow),
    improvement: Improvement,
    byImprovement: Type.Array(
      Type.Object({
        cents: described(
          Nullable(Count),
          "The improvement over the NBBO. Null for a sale into a market with no bid, whose row comes last.",
        ),
        trades: Count,
        percentOfTrades: Percent,
        contracts: Count,
        percentOfContracts: Percent,
      }),
    ),
    byParticipants: Type.Array(
      Type.Object({
        participants: described(
          Count,
          "The number of firms with interest in the auction at its end, not counting the Contra Order.",
        ),
        auctions: Count,
        percent: Percent,
      }),
    ),
  },
  {
    title: "SizeStatistics",
    description: "The figures for orders of one size class. Lists are in ascending order, and omit empty rows.",
  },
);
export type SizeStatistics = Static<typeof SizeStatistics>;

const groupFields = {
  auctions: Count,
  percentOfAuctions: described(Percent, "Out of all the auctions in the report."),
  trades: Count,
  percentOfTrades: described(Percent, "Out of all the auction trades in the report."),
  contracts: Count,
  improvement: Improvement,
};

export const AuctionGroup = Type.Object(groupFields, { title: "AuctionGroup" });
export type AuctionGroup = Static<typeof AuctionGroup>;

export const EarlyEnds = Type.Object(
  {
    ...groupFields,
    endedAfter: Timing,
    endedBy: ObjectWithKeys(
      ENDERS,
      AuctionGroup,
      "By whose order ended the auction: the initiator, another firm that traded in it (`participant`), or any other firm. An end by a halt is in none of these.",
    ),
    overStop: Type.Object(
      { auctions: Count, improvedAuctions: Count, improvement: Improvement },
      { description: "For the auctions with a stop: improvement over the working stop price." },
    ),
  },
  { title: "EarlyEnds" },
);
export type EarlyEnds = Static<typeof EarlyEnds>;

export const Statistics = Type.Object(
  {
    scope: ReportScope,
    runningAuctions: described(Count, "Auctions that are still running. No other figure counts them."),
    all: SizeStatistics,
    under50: SizeStatistics,
    from50: SizeStatistics,
    byGuarantee: ObjectWithKeys(GUARANTEES, AuctionGroup, "By how the Contra Order guaranteed the CUBE Order."),
    fullWindow: AuctionGroup,
    earlyEnds: Type.Object(
      {
        all: EarlyEnds,
        byReason: ObjectWithKeys(EARLY_END_REASONS, EarlyEnds, "Every reason but `timer`, which is `fullWindow`."),
        immediateOrCancel: EarlyEnds,
      },
      {
        description:
          "`immediateOrCancel` counts the auctions that IOC, FOK and NOW orders ended. They are also counted in `byReason`.",
      },
    ),
  },
  { title: "Statistics", description: "Auction quality. One unit of a strategy counts as one contract." },
);
export type Statistics = Static<typeof Statistics>;

export const Scorecard = Type.Object(
  {
    scope: ReportScope,
    firm: FirmId,
    rfrs: Type.Object(
      {
        seen: described(Count, "Auctions that other firms started."),
        answered: described(
          Count,
          "Auctions in which the firm had a GTX order in time, or an order or quote that counted as a response.",
        ),
        won: described(Count, "Answered auctions in which the firm traded at least one contract."),
        late: described(Count, "Auctions in which a response of the firm's was refused as AUCTION_ENDED."),
        percentAnswered: described(Percent, "`answered` as a percentage of `seen`."),
        percentWon: described(Percent, "`won` as a percentage of `answered`."),
      },
      { description: "Counts of auctions." },
    ),
    contracts: described(Count, "Contracts that the firm's responses traded."),
    improvementGiven: Improvement,
    responseTimes: Timing,
    initiated: Type.Object(
      {
        auctions: Count,
        contracts: Count,
        contraContracts: described(Count, "The part of `contracts` that the firm's Contra Orders took."),
        improvement: Improvement,
      },
      { description: "The firm's own auctions." },
    ),
  },
  { title: "Scorecard", description: "How one firm has done in auctions." },
);
export type Scorecard = Static<typeof Scorecard>;
