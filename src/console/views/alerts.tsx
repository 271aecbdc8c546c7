import type { VNode } from "preact";
import type { AlertEvent } from "../../contract/alerts.js";
import { linkTo } from "../data/hash-route.js";
import { useWorkspace } from "../data/workspace.js";
import { count, timeOfDay, words } from "../format.js";
import { Empty, Panel } from "../ui/panel.js";
import { type Column, Table } from "../ui/table.js";

const MAX_IDS_SHOWN = 8;

function Evidence({ evidence: { auctionIds, orderIds } }: AlertEvent): VNode {
  const more = Math.max(0, auctionIds.length - MAX_IDS_SHOWN) + Math.max(0, orderIds.length - MAX_IDS_SHOWN);
  return (
    <div class="evidence">
      {auctionIds.slice(0, MAX_IDS_SHOWN).map((id) => (
        <a key={id} href={linkTo("trade", id)}>
          {id}
        </a>
      ))}
      {orderIds.slice(0, MAX_IDS_SHOWN).map((id) => (
        <span key={id}>{id}</span>
      ))}
      {more > 0 && <span>and {count(more)} more</span>}
    </div>
  );
}

const COLUMNS: readonly Column<AlertEvent>[] = [
  { title: "Time", class: "tight dim", cell: ({ time }) => timeOfDay(time) },
  { title: "Firm", class: "tight", cell: ({ firm }) => firm },
  { title: "Kind", class: "tight", cell: ({ kind }) => <span class="tag warn">{words(kind)}</span> },
  { title: "What happened", class: "prose", cell: ({ detail }) => detail },
  { title: "Evidence", class: "dim", cell: (alert) => <Evidence {...alert} /> },
  { title: "Rule", class: "tight", cell: ({ rule }) => <cite>{rule}</cite> },
];

export function Alerts(): VNode {
  const { alerts, alertCount } = useWorkspace().live.market;
  const kept = alertCount > alerts.length && <span class="dim">The newest {alerts.length}</span>;
  return (
    <div class="page">
      <Panel title="Conduct alerts" tools={kept}>
        {alerts.length > 0 ? (
          <Table label="Alerts" columns={COLUMNS} rows={alerts} />
        ) : (
          <Empty>
            <h3>No alerts</h3>
            <p>
              The rules forbid answering your own auction, a pattern of early ends, splitting an order, stacking
              responses, and trading with a client's order before it is exposed. Such an order goes through, and its
              alert appears here.
            </p>
          </Empty>
        )}
      </Panel>
    </div>
  );
}
