// The main distributions of auction quality.
import type { VNode } from "preact";
import type { Counterparty, SizeStatistics, SpreadRow, Statistics } from "../../contract/statistics.js";
import { count, dollars, words } from "../format.js";
import { binned, Columns, type Stack, Stacks } from "../ui/charts.js";
import { Facts, Panel } from "../ui/panel.js";
import { cents, percent, TimingChart } from "./figures.js";

const TONES: Record<Counterparty, string> = {
  initiator: "contra",
  marketMaker: "response",
  customer: "customer",
  professional: "initiating",
  other: "dim",
  unrelated: "late",
};

/** The widest spread of each band, in cents. */
const SPREAD_BANDS = [1, 2, 5, 10, 20, 50];

function bandOf({ spreadCents }: SpreadRow): string {
  if (spreadCents === null) return "No bid";
  if (spreadCents <= 0) return "Locked";
  const from = (SPREAD_BANDS.findLast((widest) => widest < spreadCents) ?? 0) + 1;
  const to = SPREAD_BANDS.find((widest) => widest >= spreadCents);
  if (to === undefined) return `${from}¢ or more`;
  return from === to ? `${to}¢` : `${from}–${to}¢`;
}

function counterparties(bySpread: readonly SpreadRow[]): Stack[] {
  return [...new Set(bySpread.map(bandOf))].map((label) => ({
    label,
    parts: (Object.keys(TONES) as Counterparty[]).map((who) => ({
      label: words(who),
      tone: TONES[who],
      value: bySpread
        .filter((row) => bandOf(row) === label)
        .reduce((sum, row) => sum + row.counterparties[who].contracts, 0),
    })),
  }));
}

function plain(entries: readonly (readonly [string, number | null])[]): Stack[] {
  return entries.flatMap(([name, value]) =>
    value === null ? [] : [{ label: words(name), parts: [{ label: words(name), tone: "initiating", value }] }],
  );
}

export function Headline({ size }: { readonly size: SizeStatistics }): VNode {
  const facts = {
    Auctions: count(size.auctions),
    "Contracts in auctions": count(size.contracts.cube),
    "Share of all contracts": percent(size.contracts.percentInCube),
    "Average spread": cents(size.averageSpreadCents),
    "Contracts improved": percent(size.improvement.percentImproved),
    "Average improvement": cents(size.improvement.averageCents),
    "Total improvement": dollars(size.improvement.dollars),
  };
  return <Facts of={facts} />;
}

export function Distributions({ statistics, size }: { statistics: Statistics; size: SizeStatistics }): VNode {
  const { byGuarantee, earlyEnds, fullWindow } = statistics;
  const improvement = size.byImprovement.flatMap((row) =>
    row.cents === null ? [] : [[row.cents, row.contracts] as const],
  );
  const participants = size.byParticipants.map((row) => [row.participants, row.auctions] as const);
  const ends = Object.entries({ timer: fullWindow, ...earlyEnds.byReason })
    .map(([reason, { auctions }]) => [reason, auctions] as const)
    .filter(([, auctions]) => auctions > 0);
  const guarantees = Object.entries(byGuarantee).map(
    ([kind, group]) => [kind, group.improvement.averageCents] as const,
  );
  return (
    <div class="plots">
      <Panel title="Price improvement">
        <Columns bars={binned(improvement)} caption="Contracts, by cents better than the NBBO" />
      </Panel>
      <Panel title="Who took the other side">
        <Stacks stacks={counterparties(size.bySpread)} scale="shares" caption="Contracts, by the spread at the start" />
      </Panel>
      <Panel title="Competition">
        <Columns bars={binned(participants)} caption="Auctions, by the number of firms that took part" />
      </Panel>
      <Panel title="Improvement by guarantee">
        <Stacks stacks={plain(guarantees)} scale="amounts" figure={cents} caption="Average over the NBBO, all sizes" />
      </Panel>
      <Panel title="How auctions ended">
        <Stacks stacks={plain(ends)} scale="amounts" caption="Auctions of all sizes" />
      </Panel>
      <Panel title="When early ends came">
        <TimingChart timing={earlyEnds.all.endedAfter} caption="Auctions of all sizes, by ms from the start" />
      </Panel>
    </div>
  );
}
