// The tape, and the open orders of the firms whose tokens this page holds.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { linkTo } from "../data/hash-route.js";
import { useWorkspace } from "../data/workspace.js";
import { count, secondOfDay } from "../format.js";
import { Select, useField } from "../ui/form.js";
import { Empty, Panel, Tabs } from "../ui/panel.js";
import { OpenOrders } from "./open-orders.js";

const TAPE_ROWS = 60;

function Tape(): VNode {
  const { market } = useWorkspace().live;
  const { trades } = market;
  if (trades.length === 0) return <Empty>No trades yet.</Empty>;
  return (
    <ol class="rows" aria-label="Trades">
      {trades.slice(0, TAPE_ROWS).map(({ tradeId, time, instrument, quantity, price, auctionId }) => (
        <li key={tradeId} class="row">
          <time class="dim" title={time}>
            {secondOfDay(time)}
          </time>
          <span class="name">{market.name(instrument)}</span>
          <span class="number size">{count(quantity)}</span>
          <span class="number strong">{price}</span>
          <span class="id">
            {auctionId && (
              <a href={linkTo("trade", auctionId)} tabIndex={-1}>
                {auctionId}
              </a>
            )}
          </span>
        </li>
      ))}
    </ol>
  );
}

const TABS = ["Tape", "Working orders"] as const;

export function Blotter(): VNode {
  const { tokens, live } = useWorkspace();
  const { firms } = tokens;
  const [tab, setTab] = useState<(typeof TABS)[number]>("Tape");
  const chosen = useField(live.actingFirm ?? firms[0]?.id ?? "", live.actingFirm);
  const firm = firms.find(({ id }) => id === chosen.value);
  const tools = tab !== "Tape" && firm && (
    <Select label="Whose orders" field={chosen} options={firms.map(({ id }) => id)} nameOf={String} />
  );
  const orders = firm ? <OpenOrders key={firm.id} firm={firm} /> : <Empty>This page holds no firm's token.</Empty>;
  return (
    <Panel
      title={tab}
      class="blotter"
      heading={<Tabs names={TABS} current={tab} onPick={setTab} keyed />}
      tools={tools}
    >
      {tab === "Tape" ? <Tape /> : orders}
    </Panel>
  );
}
