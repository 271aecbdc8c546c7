// The trading screen, and which instrument and auction it shows.
import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import type { Auction } from "../../contract/auctions.js";
import type { Instrument } from "../../contract/instruments.js";
import { AuctionPanel } from "../auction/auction-panel.js";
import { type Resource, usePollCount, useResource, useThrottled } from "../data/hooks.js";
import { useWorkspace } from "../data/workspace.js";
import { Ticket } from "../tickets/ticket.js";
import { AuctionList } from "./auction-list.js";
import { Blotter } from "./blotter.js";
import { Books } from "./books.js";

/** In real time, each picture stays long enough to be read. */
const FOLLOW_HOLD_MS = 4000;
const AUCTION_GAP_MS = 250;
const BOOK_GAP_MS = 500;
/** The book is polled, because other firms' orders behind the best price change the depth with no public event. */
const BOOK_POLL_MS = 3000;

function useAuction(pinned: string | undefined): Resource<Auction> {
  const { live, session } = useWorkspace();
  const { market } = live;
  const newest = market.auctions[0]?.rfr.auctionId;
  const isManual = session.clock === "manual";
  const latest = useThrottled(isManual ? newest : market.lastEnded, isManual ? 0 : FOLLOW_HOLD_MS);
  const id = pinned ?? latest;
  const wasRunning = useRef(false);
  const version = wasRunning.current ? `running ${live.version}` : market.auction(id)?.seq;
  const resource = useResource<Auction>(live.token, id && `/v1/auctions/${id}`, version, AUCTION_GAP_MS);
  wasRunning.current = resource.value?.status === "running";
  return resource;
}

function useInstrument(id: string | undefined): Instrument | undefined {
  const { live } = useWorkspace();
  const version = live.version + usePollCount(BOOK_POLL_MS);
  const { value } = useResource<Instrument>(live.token, id && `/v1/instruments/${id}`, version, BOOK_GAP_MS);
  return value?.id === id ? value : live.market.instrument(id ?? "");
}

export function Trade({ pinned }: { readonly pinned: string | undefined }): VNode {
  const { market } = useWorkspace().live;
  const [picked, pick] = useState<string | undefined>(undefined);
  const instrument = useInstrument(picked ?? market.series.keys().next().value);
  const auction = useAuction(pinned);
  return (
    <div class="trade">
      <div class="side">
        <Books instrument={instrument} onPick={pick} />
        <AuctionList picked={pinned ?? auction.value?.auctionId} />
      </div>
      <AuctionPanel resource={auction} pinned={pinned !== undefined} />
      <div class="side">
        <Ticket instrument={instrument} auction={auction.value} onInstrument={pick} />
        <Blotter />
      </div>
    </div>
  );
}
