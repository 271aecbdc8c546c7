import { plural } from "../../common/plural.js";
import type { Latency, Timing, Window } from "../../contract/certification.js";
import { msBetween } from "../../engine/market/units.js";
import { sandboxShareMs } from "../allowances.js";
import { hasResponses } from "../coverage.js";
import { countsFrom, startedBy } from "../history-queries.js";
import { answerTo } from "./answers.js";
import { type IndexedHistory, isDue, msInto } from "./finding.js";
import { timeAnswer } from "./timeliness.js";

/** Uses the nearest-rank method, so the result is always a time that was measured. */
function percentile(values: readonly number[], percent: number): number | null {
  const sorted = values.toSorted((first, second) => first - second);
  const value = sorted[Math.ceil((percent * sorted.length) / 100) - 1];
  return value === undefined ? null : Math.round(value * 1000) / 1000;
}

/** The chance that a newly drawn window would close before a response that took `ms`. */
function missChance(ms: number | undefined, { min, max }: Window): number {
  if (ms === undefined || ms >= max) return 1;
  return ms <= min ? 0 : (ms - min) / (max - min);
}

function proof(auctions: number, misses: number, window: Window): Pick<Latency, "missRateBound" | "proves"> {
  if (auctions === 0) return { missRateBound: null, proves: "No response to an RFR was timed." };
  const all = plural(auctions, "auction");
  if (misses > 0) {
    const share = `${((100 * misses) / auctions).toFixed(1)}%`;
    return { missRateBound: null, proves: `${misses} of ${all} (${share}) had no answer before ${window.min} ms.` };
  }
  // The upper 95% bound: the miss rate at which a sample of this size has no miss one time in twenty.
  const bound = 1 - 0.05 ** (1 / auctions);
  const percent = (Math.ceil(bound * 10_000) / 100).toFixed(2);
  return {
    missRateBound: bound,
    proves: `No miss in ${all} bounds the true miss rate at ${percent}%, with 95% confidence, under this load and on this network.`,
  };
}

export function measureLatency(history: IndexedHistory): { latency: Latency; timings: Timing[] } {
  const { window } = history.setup.options;
  // A broker need not answer RFRs, so none is timed. An allowed decline says nothing about speed, so it is left out.
  const asked = hasResponses(history.setup) ? history.rfrs : [];
  const auctions = asked.filter(
    (auction) => auction.hiddenBy === null && (auction.sent.length > 0 || isDue(history, auction)),
  );
  const firsts = auctions.flatMap((auction) => auction.sent.slice(0, 1).map((sent) => ({ auction, sent })));
  const times = firsts.map(({ auction, sent }) => msInto(auction, sent));
  const answerTimes = auctions.map((auction) => {
    const sent = isDue(history, auction) ? answerTo(history, auction) : auction.sent[0];
    return sent && msInto(auction, sent);
  });
  const latency = {
    samples: times.length,
    p50Ms: percentile(times, 50),
    p99Ms: percentile(times, 99),
    maxMs: percentile(times, 100),
    missProbability:
      auctions.length === 0
        ? null
        : answerTimes.reduce((sum: number, ms) => sum + missChance(ms, window), 0) / auctions.length,
    sandboxP99Ms: percentile(
      firsts.map(({ auction, sent }) => sandboxShareMs(history, auction, sent.at)),
      99,
    ),
    ...proof(auctions.length, answerTimes.filter((ms) => ms === undefined || ms >= window.min).length, window),
  };
  const responses = auctions.map((auction) => ({
    id: auction.id,
    ms: auction.sent[0] ? msInto(auction, auction.sent[0]) : null,
    graded: isDue(history, auction) || timeAnswer(history, auction) !== undefined,
  }));
  const pairs = Object.values(history.instructions).flatMap((instruction) => {
    const from = countsFrom(history, instruction);
    if (instruction.ineligible || from === null) return [];
    const [auction] = startedBy(history, instruction);
    return { id: instruction.id, ms: auction ? Math.max(0, msBetween(from, auction.at)) : null, graded: true };
  });
  return { latency, timings: [...responses, ...pairs] };
}
