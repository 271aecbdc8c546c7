import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import type { Auction } from "../../contract/auctions.js";
import { goTo } from "../data/hash-route.js";
import { type Action, type Resource, useAction } from "../data/hooks.js";
import { useWorkspace } from "../data/workspace.js";
import { count, dollars, instrumentName, legName, msBetween, timeOfDay, toCents, toPrice, words } from "../format.js";
import { Empty, Facts, Feedback, Panel, Tabs } from "../ui/panel.js";
import { Allocation, Orders } from "./allocation.js";
import { canPlayExample, playExample } from "./example.js";
import { Picture } from "./picture.js";

const SHARES_PER_CONTRACT = 100;

/**
 * The price improvement over the initiating price, in dollars. It is whole cents times whole contracts, so it is exact.
 */
function improvement({ side, initiatingPrice, executions }: Auction): string | undefined {
  if (!executions?.length) return undefined;
  const cents = executions.reduce(
    (sum, { price, quantity }) => sum + (toCents(initiatingPrice) - toCents(price)) * quantity,
    0,
  );
  return dollars(toPrice((side === "buy" ? cents : -cents) * SHARES_PER_CONTRACT));
}

function factsOf(auction: Auction): Record<string, ComponentChildren> {
  const { pair, endedBy, guaranteedQuantity } = auction;
  const saved = improvement(auction);
  const range = auction.ranges?.at(-1);
  return {
    From: pair && `${pair.firm}, ${words(pair.capacity).toLowerCase()}`,
    Contra: pair && `${words(pair.contra.guarantee)} ${pair.contra.price ?? ""}`,
    Range: range && (range.low === range.high ? `${range.low} only` : `${range.low} to ${range.high}`),
    Guarantee: guaranteedQuantity && count(guaranteedQuantity),
    "Ended by": endedBy && (endedBy.orderId ?? endedBy.firm),
    Saved: saved && <abbr title="Against the initiating price, at 100 shares a contract">{saved}</abbr>,
    Legs: auction.legs?.map(legName).join(", "),
  };
}

function Heading({ auction }: { readonly auction: Auction }): VNode {
  const { auctionId, side, quantity, instrument, allOrNone } = auction;
  return (
    <h2 class="title">
      <span class="dim">{auctionId}</span>{" "}
      <span class={side}>
        {words(side)} {count(quantity)}
      </span>{" "}
      <span title={instrument}>{instrumentName(instrument)}</span> {allOrNone && <span class="tag">AON</span>}
      <time class="dim small">{timeOfDay(auction.startedAt)}</time>
    </h2>
  );
}

function NoAuction({ example: { busy, run } }: { readonly example: Action }): VNode {
  const workspace = useWorkspace();
  return (
    <Empty>
      <h3>No auction yet</h3>
      <p>
        Start one with a paired order
        {workspace.session.clock === "manual"
          ? ". It will wait for you: respond, step the clock, and watch it unfold here."
          : ", or let the house firms start them under Market."}
      </p>
      {canPlayExample(workspace) && (
        <button type="button" class="primary" aria-busy={busy} onClick={() => run(() => playExample(workspace))}>
          Play an example auction
        </button>
      )}
    </Empty>
  );
}

const DETAILS = ["Allocation", "Responses"] as const;

function Details({ auction }: { readonly auction: Auction }): VNode {
  const [picked, pick] = useState<(typeof DETAILS)[number] | undefined>(undefined);
  const current = picked ?? (auction.allocation ? "Allocation" : "Responses");
  return (
    <div class="details">
      <Tabs names={DETAILS} current={current} onPick={pick} />
      {current === "Allocation" ? <Allocation auction={auction} /> : <Orders auction={auction} />}
    </div>
  );
}

interface AuctionPanelProps {
  readonly resource: Resource<Auction>;
  readonly pinned: boolean;
}

export function AuctionPanel({ resource: { value: auction, failure }, pinned }: AuctionPanelProps): VNode {
  const { session, live } = useWorkspace();
  const example = useAction();
  const follow = (auction || pinned) && (
    <button
      type="button"
      class="toggle"
      aria-pressed={!pinned}
      aria-keyshortcuts="f"
      onClick={() => goTo("trade", pinned ? undefined : auction?.auctionId)}
    >
      Follow latest
    </button>
  );
  if (!auction) {
    return (
      <Panel title="Auction" class="auction" tools={follow}>
        {failure ? <Feedback of={failure} /> : !pinned && <NoAuction example={example} />}
        <Feedback of={example.feedback} />
      </Panel>
    );
  }
  const runningMs = Math.min(msBetween(auction.startedAt, live.time), auction.windowMs ?? session.windowMs.max);
  return (
    <Panel title="Auction" class="auction" heading={<Heading auction={auction} />} tools={follow}>
      <Feedback of={example.feedback} />
      <Facts of={factsOf(auction)} />
      <Picture auction={auction} windowMs={session.windowMs} elapsedMs={auction.durationMs ?? Math.max(0, runningMs)} />
      <Details auction={auction} />
    </Panel>
  );
}
