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
const Percent = Nullable(Type.Number({ description: "From 0 to 100, to two decimals. Null if the whole is nothing." }));
const Ms = Nullable(Type.Number());
const InstrumentKind = Enum(["series", "strategy"], { description: "Only single-leg, or only complex, trading." });

function Each<Key extends string, Value extends TSchema>(
  keys: readonly Key[],
  value: Value,
  description: string,
): TObject<Record<Key, Value>> {
  const properties: TProperties = Object.fromEntries(keys.map((key) => [key, value]));
  return Type.Object(properties as Record<Key, Value>, { description });
}

const scopeFields = {
  from: Type.Optional(
    Type.String({ maxLength: 64, description: "From this time on: RFC 3339, or a date, which is midnight UTC." }),
  ),
  to: Type.Optional(Type.String({ maxLength: 64, description: "Up to this time, but not at it." })),
  underlying: Type.Optional(Type.String({ maxLength: 64, description: "The underlying of a series, such as XYZ." })),
  instrumentKind: Type.Optional(InstrumentKind),
};

export const StatisticsQuery = Input(scopeFields);
export type StatisticsQuery = Static<typeof StatisticsQuery>;

export const ScorecardQuery = Input({
  ...scopeFields,
  firm: Type.Optional(Type.String({ maxLength: 64, description: "The operator must name one; a firm need not." })),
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
  { title: "ReportScope", description: "What a report covers. An auction counts once it has ended, by its start." },
);
export type ReportScope = Static<typeof ReportScope>;

export const Improvement = Type.Object(
  {
    contracts: described(Count, "The contracts measured: all but those sold into a market with no bid."),
    improvedContracts: Count,
    percentImproved: Percent,
    averageCents: Nullable(Type.Number({ description: "In the price, weighted by contracts, to four decimals." })),
    dollars: Type.String({ pattern: "^-?\\d+\\.\\d{2}$", description: "In all, at 100 shares a contract." }),
  },
  { title: "Improvement", description: "Price improvement for CUBE Orders: over the NBBO, unless it says otherwise." },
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
      description: "From zero to the last bucket that is not empty. A bucket holds `fromMs`, but not `toMs`.",
    }),
  },
  { title: "Timing", description: "Times since the start of an auction." },
);
export type Timing = Static<typeof Timing>;

const Volume = Type.Object(
  {
    exchange: described(Count, "On the whole exchange, auctions included."),
    cube: described(Count, "In auctions."),
    percentInCube: described(Percent, "`cube` out of `exchange`."),
    percentOfExchange: described(Percent, "`exchange` out of that of all sizes."),
    percentOfCube: described(Percent, "`cube` out of that of all sizes."),
  },
  { title: "Volume" },
);
export type Volume = Static<typeof Volume>;

const SpreadRow = Type.Object(
  {
    spreadCents: described(Nullable(Count), "Of the NBBO at the start. Null, and last, for a market with no bid."),
    auctions: Count,
    initiators: Type.Array(Type.Object({ firm: FirmId, auctions: Count })),
    contracts: Count,
    counterparties: Each(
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
        cents: described(Nullable(Count), "Over the NBBO. Null, and last, for a sale into a market with no bid."),
        trades: Count,
        percentOfTrades: Percent,
        contracts: Count,
        percentOfContracts: Percent,
      }),
    ),
    byParticipants: Type.Array(
      Type.Object({
        participants: described(Count, "Firms with interest in the auction at its end, the Contra Order aside."),
        auctions: Count,
        percent: Percent,
      }),
    ),
  },
  { title: "SizeStatistics", description: "The figures for orders of one size. Lists ascend, and omit empty rows." },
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
    endedBy: Each(
      ENDERS,
      AuctionGroup,
      "Whose order ended it: the initiator's, that of another firm that traded in it, or any other's. A halt is no one's.",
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
    runningAuctions: described(Count, "Still running, and so in no other figure."),
    all: SizeStatistics,
    under50: SizeStatistics,
    from50: SizeStatistics,
    byGuarantee: Each(GUARANTEES, AuctionGroup, "By how the Contra Order guaranteed the CUBE Order."),
    fullWindow: AuctionGroup,
    earlyEnds: Type.Object(
      {
        all: EarlyEnds,
        byReason: Each(EARLY_END_REASONS, EarlyEnds, "Every reason but `timer`, which is `fullWindow`."),
        immediateOrCancel: EarlyEnds,
      },
      { description: "`immediateOrCancel` has the ends by IOC, FOK and NOW orders. Each is also under its reason." },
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
        answered: described(Count, "With a GTX order in time, or an order or quote that counted as a response."),
        won: described(Count, "Answered, and at least one contract traded."),
        late: described(Count, "With a response refused as AUCTION_ENDED."),
        percentAnswered: described(Percent, "Out of those seen."),
        percentWon: described(Percent, "Out of those answered."),
      },
      { description: "Counts of auctions." },
    ),
    contracts: described(Count, "Traded by the firm's responses."),
    improvementGiven: Improvement,
    responseTimes: Timing,
    initiated: Type.Object(
      {
        auctions: Count,
        contracts: Count,
        contraContracts: described(Count, "Of those, what its Contra Orders took."),
        improvement: Improvement,
      },
      { description: "The firm's own auctions." },
    ),
  },
  { title: "Scorecard", description: "How one firm has done in auctions." },
);
export type Scorecard = Static<typeof Scorecard>;
