// Live RFRs, newest first.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { goTo } from "../data/hash-route.js";
import type { AuctionRow, MarketStore } from "../data/market.js";
import { useWorkspace } from "../data/workspace.js";
import { count, ms, words } from "../format.js";
import { Empty, Panel } from "../ui/panel.js";
import { Picker } from "../ui/picker.js";

function cells({ rfr, end }: AuctionRow, market: MarketStore): VNode {
  const state = end === undefined ? "running" : end.reason === "timer" ? "timer" : "early";
  const label = end ? `${words(end.reason)}, after ${ms(end.durationMs)}` : "Running";
  return (
    <>
      <i class={`dot ${state}`} role="img" aria-label={label} title={label} />
      <span class="id dim">{rfr.auctionId}</span>
      <span class="name">{market.name(rfr.instrument)}</span>
      <span class={`number ${rfr.side}`}>
        {rfr.side === "buy" ? "B" : "S"} {count(rfr.quantity)}
      </span>
      <span class="number">{rfr.initiatingPrice}</span>
    </>
  );
}

function openTyped(event: KeyboardEvent): void {
  const number = /^\s*A?(\d{1,15})\s*$/i.exec((event.target as HTMLInputElement).value)?.[1];
  if (event.key === "Enter" && number) goTo("trade", `A${number}`);
}

export function AuctionList({ picked }: { readonly picked: string | undefined }): VNode {
  const { live, session } = useWorkspace();
  // In real time the list is frozen while the pointer is over it, or no one could click on a row.
  const [held, hold] = useState<AuctionRow[] | undefined>(undefined);
  const rows = held ?? live.market.auctions;
  const tools = (
    <>
      {held && <span class="dim">Held</span>}
      <input type="search" aria-label="Open an auction by its id" placeholder="Open by id" onKeyDown={openTyped} />
    </>
  );
  return (
    <Panel title="RFRs" class="rfrs" tools={tools}>
      {rows.length === 0 ? (
        <Empty>Each auction appears here as it starts.</Empty>
      ) : (
        <div
          class="fill"
          onPointerEnter={() => session.clock === "realtime" && hold([...rows])}
          onPointerLeave={() => hold(undefined)}
        >
          <Picker
            label="Auctions"
            shortcut="a"
            rows={rows}
            idOf={({ rfr }) => rfr.auctionId}
            cells={(row) => cells(row, live.market)}
            picked={picked}
            onPick={(id) => goTo("trade", id)}
          />
        </div>
      )}
    </Panel>
  );
}
