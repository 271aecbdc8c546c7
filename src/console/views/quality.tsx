// Statistics, a firm's scorecard, and exports. Each report reads all that the session has stored, so none refreshes by
// itself.
import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { EXPORT_NAMES, EXPORTS, type ExportName } from "../../contract/export.js";
import type { Scorecard, Statistics } from "../../contract/statistics.js";
import { download } from "../data/api.js";
import { useAction, useResource } from "../data/hooks.js";
import { useWorkspace } from "../data/workspace.js";
import { count, dollars, ms, timeOfDay } from "../format.js";
import { Select, useField } from "../ui/form.js";
import { Empty, Facts, Feedback, Panel } from "../ui/panel.js";
import { percent, TimingChart } from "./figures.js";
import { Distributions, Headline } from "./statistics.js";

const REFRESH_GAP_MS = 500;
const SIZES = { all: "All sizes", under50: "Under 50", from50: "50 and up" };

interface ReportProps {
  /** The query that narrows the report. */
  readonly scope: Readonly<Record<string, string>>;
  readonly version: number;
}

function AuctionQuality({ scope, version }: ReportProps): VNode {
  const { token } = useWorkspace().live;
  const sizeClass = useField("all");
  const path = `/v1/statistics?${new URLSearchParams(scope)}`;
  const { value, failure, loading } = useResource<Statistics>(token, path, version, REFRESH_GAP_MS);
  const size = value?.[sizeClass.value as keyof typeof SIZES];
  const tools = (
    <>
      {value && <span class="dim">As of {timeOfDay(value.scope.asOf)}</span>}
      <Select
        label="Order size"
        field={sizeClass}
        options={Object.keys(SIZES)}
        nameOf={(name) => SIZES[name as keyof typeof SIZES]}
      />
    </>
  );
  return (
    <div class="pile" aria-busy={loading}>
      <Panel title="Auction quality" class="figures" tools={tools}>
        <Feedback of={failure} />
        {size && value.all.auctions > 0 ? (
          <Headline size={size} />
        ) : (
          !failure && <Empty>{value ? "No auction has ended yet." : "Reading the history…"}</Empty>
        )}
      </Panel>
      {size && value.all.auctions > 0 && <Distributions statistics={value} size={size} />}
    </div>
  );
}

function withShare(auctions: number, share: number | null): VNode {
  return (
    <>
      {count(auctions)} {auctions > 0 && <span class="dim small">{percent(share)}</span>}
    </>
  );
}

function factsOf({
  rfrs,
  contracts,
  improvementGiven,
  responseTimes,
  initiated,
}: Scorecard): Record<string, ComponentChildren> {
  return {
    "RFRs seen": count(rfrs.seen),
    Answered: withShare(rfrs.answered, rfrs.percentAnswered),
    Won: withShare(rfrs.won, rfrs.percentWon),
    Late: count(rfrs.late),
    Contracts: count(contracts),
    "Improvement given": dollars(improvementGiven.dollars),
    "Median response": ms(responseTimes.medianMs),
    "99th percentile": ms(responseTimes.p99Ms),
    "Own auctions": count(initiated.auctions),
    "Their improvement": dollars(initiated.improvement.dollars),
  };
}

function FirmScorecard({ scope, version }: ReportProps): VNode {
  const { live, session, tokens } = useWorkspace();
  const firms = session.firms?.map(({ id }) => id) ?? tokens.firms.slice(0, 1).map(({ id }) => id);
  const firm = useField(firms[1] ?? firms[0] ?? "");
  const path = firm.value ? `/v1/scorecard?${new URLSearchParams({ ...scope, firm: firm.value })}` : undefined;
  const { value, failure, loading } = useResource<Scorecard>(live.token, path, version, REFRESH_GAP_MS);
  const tools = path && <Select label="Firm" field={firm} options={firms} nameOf={String} />;
  return (
    <Panel title="Scorecard" class="figures" tools={tools}>
      <Feedback of={failure} />
      {!path && <Empty>This session has no firms.</Empty>}
      {value && (
        <div class="scorecard" aria-busy={loading}>
          <Facts of={factsOf(value)} />
          <TimingChart timing={value.responseTimes} caption={`${value.firm}'s response times, by ms from the start`} />
        </div>
      )}
    </Panel>
  );
}

function ExportButton({ name }: { readonly name: ExportName }): VNode {
  const { token } = useWorkspace().live;
  const { busy, feedback, run } = useAction();
  const { file } = EXPORTS[name];
  return (
    <>
      <button type="button" aria-busy={busy} onClick={() => run(() => download(token, `/v1/export/${name}`, file))}>
        ↓ {file}
      </button>
      <Feedback of={feedback} />
    </>
  );
}

export function Quality(): VNode {
  const { session, live } = useWorkspace();
  const [version, setVersion] = useState(0);
  const underlying = useField("");
  const scope: ReportProps["scope"] = underlying.value ? { underlying: underlying.value } : {};
  return (
    <div class="page">
      <div class="toolbar">
        <Select
          label="Underlying"
          field={underlying}
          options={["", ...live.market.underlyings]}
          nameOf={(root) => root || "All underlyings"}
        />
        <button type="button" aria-keyshortcuts="r" onClick={() => setVersion(version + 1)}>
          Refresh <kbd>r</kbd>
        </button>
        <span class="dim">Export the session</span>
        {EXPORT_NAMES.map((name) => (
          <ExportButton key={name} name={name} />
        ))}
      </div>
      {session.role === "operator" && <AuctionQuality scope={scope} version={version} />}
      <FirmScorecard scope={scope} version={version} />
    </div>
  );
}
