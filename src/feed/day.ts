import { FEED_CHANNELS, type FeedChannel, type FeedSetting } from "../contract/feed.js";
import type { EngineEvent } from "../engine/events.js";
import type { StrategyFacts } from "../engine/market/instrument.js";
import type { Micros } from "../engine/market/units.js";
import type { Session } from "../sessions/session.js";
import { Channel } from "./channel.js";
import { parseDestination } from "./destinations.js";
import { Line } from "./line.js";
import { MarketData } from "./market-data.js";
import { resetMessage } from "./messages.js";
import { PacedChannel } from "./paced-channel.js";
import type { FeedTap } from "./tap.js";

/** A tap that throws must not leave a packet half sent. */
function guarded(tap: FeedTap, session: Session): FeedTap {
  const attempt = <Result>(call: () => Result): Result | undefined => {
    try {
      return call();
    } catch (error) {
      session.logError(error, "has a tap on its feed that failed");
      return undefined;
    }
  };
  return {
    dayStarted: () => attempt(() => tap.dayStarted()),
    lineToDrop: (auctionId) => attempt(() => tap.lineToDrop(auctionId)),
    rfrSent: (auctionId) => attempt(() => tap.rfrSent(auctionId)),
  };
}

/** A feed from one reset to the next. */
export class Day {
  private readonly channels = new Map<FeedChannel, PacedChannel>();
  private readonly openedAt: Micros;
  private readonly marketData: MarketData;
  private readonly tap: FeedTap | undefined;
  private isOver = false;

  /** Takes its start of day from the exchange as it stands, and sends nothing yet. */
  constructor(
    private readonly session: Session,
    private readonly setting: FeedSetting,
    tap?: FeedTap,
  ) {
    this.tap = tap && guarded(tap, session);
    this.openedAt = session.now();
    this.marketData = new MarketData(
      () => session.exchange.listings,
      this.openedAt,
      (channel, outgoing) => this.channels.get(channel)?.add(outgoing),
    );
  }

  /** For when the exchange, as the constructor found it, is on disk. */
  start(): void {
    const { session, setting, tap } = this;
    const names = FEED_CHANNELS.filter((name) => setting[name]);
    let behind = names.length;
    const caughtUp = (): void => {
      // In a microtask, since the tap may trade, which must wait until a commit has been published.
      if (--behind === 0) queueMicrotask(() => this.isOver || tap?.dayStarted());
    };
    for (const name of names) {
      const lines = (setting[name] ?? [])
        .flatMap((text) => parseDestination(text) ?? [])
        .map((destination) => new Line(destination, (error, what) => session.logError(error, what)));
      const channel = new Channel(lines, resetMessage(name, this.openedAt), tap);
      this.channels.set(name, new PacedChannel(channel, this.marketData.startOfDay(name), caughtUp));
    }
    this.flush();
  }

  /** What has been committed since the last call: its events, and the strategies that it defined. */
  publish(events: readonly EngineEvent[], strategies: readonly StrategyFacts[] = []): void {
    for (const event of events) this.marketData.publish(event);
    for (const { id } of strategies) this.marketData.defineStrategy(id, this.session.now());
    this.flush();
  }

  /** `unsent` is what a start of day that is still under way has left. */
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
