import type { FeedLine } from "../contract/feed.js";

/**
 * How certification follows a feed and stages its losses. `lineToDrop` and `rfrSent` are called while a commit is being
 * published, before the streams have it, so they must not trade or commit.
 */
export interface FeedTap {
  /** The whole start of day, and all that waited behind it, has been sent on every channel. */
  dayStarted(): void;
  /**
   * Asked once for each RFQ start, as its packet is built. That packet holds no other RFQ start, and is left off the
   * line that this names, unless the channel has no other.
   */
  lineToDrop(auctionId: string): FeedLine | undefined;
  /** The packet with this RFQ start has been offered to the operating system on every line that carries it. */
  rfrSent(auctionId: string): void;
}
