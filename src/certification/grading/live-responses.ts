// Works out which of the firm's responses were live in an auction, and when.
import type { Micros } from "../../engine/market/units.js";
import type { AuctionLog, ResponseChange } from "../history.js";

/** True if the change leaves the response live: it was accepted or modified. */
export function isPlacing({ kind }: ResponseChange): boolean {
  return kind === "accepted" || kind === "modified";
}

/** The latest terms of each response that was live after the commands at `time`. The auction's end is ignored. */
export function liveAt({ changes }: AuctionLog, time: Micros): ResponseChange[] {
  const latest = new Map(changes.filter(({ at }) => at <= time).map((change) => [change.orderId, change]));
  return [...latest.values()].filter(isPlacing);
}

/**
 * True if the order is a renewed quote. The exchange takes it as a response, but a sound market maker may only be
 * keeping its quote up. So it never counts as a stack, a duplicate or a late response to an optional RFR.
 */
export function isRenewedQuote({ changes }: AuctionLog, id: string | null): boolean {
  return changes.some((change) => change.isRefresh && change.orderId === id);
}

export function mostLive({ changes }: AuctionLog): number {
  const live = new Set<string>();
  let most = 0;
  for (const change of changes) {
    if (isPlacing(change) && !change.isRefresh) live.add(change.orderId);
    else live.delete(change.orderId);
    most = Math.max(most, live.size);
  }
  return most;
}
