// The tape, and the open orders of the firms whose tokens this page holds.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Page } from "../../contract/lists.js";
import type { Order } from "../../contract/orders.js";
import type { FirmToken } from "../../contract/sessions.js";
import { send, useDesk } from "../data/desk.js";
import { useAction, useResource } from "../data/hooks.js";
import { linkTo } from "../data/place.js";
import { count, secondOfDay, words } from "../format.js";
import { Select, useField } from "../ui/form.js";
import { Empty, Outcome, Panel, Tabs } from "../ui/panel.js";

const TAPE_ROWS = 60;
const ORDERS_GAP_MS = 1000;

function Tape(): VNode {
  const { market } = useDesk().feed;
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

function OpenOrders({ firm }: { readonly firm: FirmToken }): VNode {
  const desk = useDesk();
  const { outcome, run } = useAction();
  const path = "/v1/orders?status=open";
  const { value, failure } = useResource<Page<Order>>(firm.token, path, desk.feed.version, ORDERS_GAP_MS);
  const cancel = (orderId: string): Promise<void> => run(() => send(desk, firm.id, "DELETE", `/v1/orders/${orderId}`));
  return (
    <>
      <Outcome of={outcome ?? failure} />
      {value?.items.length === 0 && <Empty>{firm.id} has no open orders.</Empty>}
      <ol class="rows" aria-label="Open orders">
        {value?.items.map(({ orderId, kind, instrument, side, openQuantity, price }) => (
          <li key={orderId} class="row" title={`${orderId}, ${words(kind)}`}>
            <span class="id dim">{words(kind)}</span>
            <span class="name">{desk.feed.market.name(instrument)}</span>
            <span class={`number ${side}`}>
              {side === "buy" ? "B" : "S"} {count(openQuantity)}
            </span>
            <span class="number">{price ?? (kind === "contra" ? "match" : "market")}</span>
            <button
              type="button"
              class="quiet"
              aria-label={`Cancel ${orderId}`}
              disabled={kind === "cube" || kind === "contra"}
              onClick={() => cancel(orderId)}
            >
              ×
            </button>
          </li>
        ))}
        {value?.next && <li class="row dim">The oldest {value.items.length} are shown.</li>}
      </ol>
    </>
  );
}

const TABS = ["Tape", "Working orders"] as const;

export function Blotter(): VNode {
  const { keys, feed } = useDesk();
  const { firms } = keys;
  const [tab, setTab] = useState<(typeof TABS)[number]>("Tape");
  const chosen = useField(feed.actor ?? firms[0]?.id ?? "", feed.actor);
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
