import type { FeedLine } from "../contract/feed.js";

/**
 * The hooks by which a certification watches a feed and stages packet loss. `lineToDrop` and `rfrSent` are called while
 * a commit is being published, before the streams have it, so they must not trade or commit.
 */
export interface FeedWatcher {
  /** Called once every channel has sent its whole start of day, and the live messages that waited behind it. */
  dayStarted(): void;
  /**
   * Called once for each RFQ start, as its packet is built. The packet holds no other RFQ start. It is not sent on the
   * line that this returns, unless that is the channel's only line.
   */
  lineToDrop(auctionId: string): FeedLine | undefined;
  /**
   * Called once the packet with this RFQ start has been offered to the operating system on every line that carries it.
   */
  rfrSent(auctionId: string): void;
}
