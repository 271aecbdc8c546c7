// Checks that a request gives each feed destination that its run needs. Without one, a sound program would fail.
import { FEED_CHANNELS, type FeedChannel, type FeedSetting } from "../../contract/feed.js";
import { canonicalId } from "../../contract/parse.js";
import { invalid } from "../../contract/problem.js";
import { hasResponses } from "../coverage.js";
import type { Setup } from "../history.js";
import { isMarketMaking } from "../options.js";
import type { Script } from "../suites/script.js";

function channelOf(instrument: string): FeedChannel {
  return /^S\d+$/.test(canonicalId(instrument)) ? "complex" : "top";
}

export function checkChannels(feed: FeedSetting, { setup, first }: { setup: Setup; first: Script }): void {
  if (!hasResponses(setup)) return;
  const steps = first.scenarios.flatMap((scenario) => scenario.steps);
  for (const channel of FEED_CHANNELS) {
    const path = `/pillar/feed/${channel}`;
    const auctions = steps.filter(({ auction }) => auction && channelOf(auction.instrument) === channel);
    const lines = feed[channel]?.length ?? 0;
    if (lines === 0 && auctions.length > 0) throw invalid(path, "is needed: this run's RFRs are sent on that channel");
    if (lines === 0 && channel === "top" && isMarketMaking(setup.gradedAs))
      throw invalid(path, "is needed: a market maker prices from the series' quotes, which are sent on that channel");
    if (lines === 1 && auctions.some(({ dropFrom }) => dropFrom))
      throw invalid(path, "must have two destinations, for lines A and B: this run drops packets from each");
  }
}
