// Which of the firm's responses stood in an auction, and when.
import type { Micros } from "../../engine/market/units.js";
import type { AuctionLog, ResponseChange } from "../history.js";

/** An arrival or a change of terms, and not an end. */
export function isPlacing({ kind }: ResponseChange): boolean {
  return kind === "accepted" || kind === "modified";
}

/** The latest terms of each response that was live after the commands of that instant, had the auction not ended. */
export function liveAt({ changes }: AuctionLog, time: Micros): ResponseChange[] {
  const latest = new Map(changes.filter(({ at }) => at <= time).map((change) => [change.orderId, change]));
  return [...latest.values()].filter(isPlacing);
}

/** The exchange takes a renewed quote as a response, but the firm may not have meant one. So it is never held against it. */
export function isRefresh({ changes }: AuctionLog, id: string | null): boolean {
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
