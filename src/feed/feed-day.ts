import { FEED_CHANNELS, type FeedChannel, type FeedSetting } from "../contract/feed.js";
import type { EngineEvent } from "../engine/events.js";
import type { StrategyFacts } from "../engine/market/instrument.js";
import type { Micros } from "../engine/market/units.js";
import type { Session } from "../sessions/session.js";
import { Channel } from "./channel.js";
import { parseDestination } from "./destinations.js";
import type { FeedWatcher } from "./feed-watcher.js";
import { Line } from "./line.js";
import { MarketData } from "./market-data.js";
import { resetMessage } from "./messages.js";
import { PacedChannel } from "./paced-channel.js";

/** Wraps a watcher so that its errors are logged, and cannot leave a packet half sent. */
function guarded(watcher: FeedWatcher, session: Session): FeedWatcher {
  const logFailure = <Result>(call: () => Result): Result | undefined => {
    try {
      return call();
    } catch (error) {
      session.logError(error, "has a feed watcher that failed");
      return undefined;
    }
  };
  return {
    dayStarted: () => logFailure(() => watcher.dayStarted()),
    lineToDrop: (auctionId) => logFailure(() => watcher.lineToDrop(auctionId)),
    rfrSent: (auctionId) => logFailure(() => watcher.rfrSent(auctionId)),
  };
}

/** One run of a feed, from a sequence number reset to the next: the start of day, and then the live messages. */
export class FeedDay {
  private readonly channels = new Map<FeedChannel, PacedChannel>();
  private readonly openedAt: Micros;
  private readonly marketData: MarketData;
  private readonly watcher: FeedWatcher | undefined;
  private isOver = false;

  /** Takes a snapshot of the exchange for the start of day. Nothing is sent until `start`. */
  constructor(
    private readonly session: Session,
    private readonly setting: FeedSetting,
    watcher?: FeedWatcher,
  ) {
    this.watcher = watcher && guarded(watcher, session);
    this.openedAt = session.now();
    this.marketData = new MarketData(
      () => session.exchange.listings,
      this.openedAt,
      (channel, outgoing) => this.channels.get(channel)?.add(outgoing),
    );
  }

  /** Starts sending. Call it once the state in the constructor's snapshot has been committed. */
  start(): void {
    const { session, setting, watcher } = this;
    const names = FEED_CHANNELS.filter((name) => setting[name]);
    let behind = names.length;
    const caughtUp = (): void => {
      // Wait one microtask: the watcher may trade, which it must not do while a commit is being published.
      if (--behind === 0) queueMicrotask(() => this.isOver || watcher?.dayStarted());
    };
    for (const name of names) {
      const lines = (setting[name] ?? [])
        .flatMap((text) => parseDestination(text) ?? [])
        .map((destination) => new Line(destination, (error, what) => session.logError(error, what)));
      const channel = new Channel(lines, resetMessage(name, this.openedAt), watcher);
      this.channels.set(name, new PacedChannel(channel, this.marketData.startOfDay(name), caughtUp));
    }
    this.flush();
  }

  /** Sends the events that have been committed since the last call, and the strategies that were defined with them. */
  publish(events: readonly EngineEvent[], strategies: readonly StrategyFacts[] = []): void {
    for (const event of events) this.marketData.publish(event);
    for (const { id } of strategies) this.marketData.defineStrategy(id, this.session.now());
    this.flush();
  }

  /** Closes the channels. If the start of day is still being sent, `unsent` says whether to send or drop the rest. */
  end(unsent: "send" | "drop"): void {
    this.isOver = true;
    for (const channel of this.channels.values()) {
      if (unsent === "send") channel.drain();
      channel.close();
    }
  }

  private flush(): void {
    for (const channel of this.channels.values()) channel.flush();
  }
}
