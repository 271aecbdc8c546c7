import { type Latency, type Timing, WINDOW_MS } from "../../contract/certification.js";
import { plural } from "../../contract/format.js";
import { msBetween } from "../../engine/market/units.js";
import { countsFrom, type History } from "../history.js";
import { msInto, rfrsOf } from "./finding.js";
import { answerTo, isExcused, shareMs } from "./timeliness.js";

/** By nearest rank, so it is always a time that was measured. */
function percentile(values: readonly number[], percent: number): number | null {
  const sorted = values.toSorted((first, second) => first - second);
  const value = sorted[Math.ceil((percent * sorted.length) / 100) - 1];
  return value === undefined ? null : Math.round(value * 1000) / 1000;
}

/** The chance that a fresh window would have closed first. */
function missChance(ms: number | undefined): number {
  return ms === undefined ? 1 : Math.min(1, Math.max(0, (ms - WINDOW_MS.min) / (WINDOW_MS.max - WINDOW_MS.min)));
}

function proof(auctions: number, misses: number): Pick<Latency, "missRateBound" | "proves"> {
  if (auctions === 0) return { missRateBound: null, proves: "No response to an RFR was timed." };
  const all = plural(auctions, "auction");
  if (misses > 0) {
    const share = `${((100 * misses) / auctions).toFixed(1)}%`;
    return { missRateBound: null, proves: `${misses} of ${all} (${share}) had no answer before ${WINDOW_MS.min} ms.` };
  }
  // The highest rate at which a clean sample of this size still comes up one time in twenty.
  const bound = 1 - 0.05 ** (1 / auctions);
  const percent = (Math.ceil(bound * 10_000) / 100).toFixed(2);
  return {
    missRateBound: bound,
    proves: `No miss in ${all} bounds the true miss rate at ${percent}%, with 95% confidence, under this load and on this network.`,
  };
}

/** `owesResponses` is false for a broker, to which another firm's RFR is no question. */
export function measure(history: History, owesResponses: boolean): { latency: Latency; timings: Timing[] } {
  // An auction that was excused and got no response says nothing about speed.
  const auctions = rfrsOf(history).filter(
    (one) =>
      owesResponses &&
      !one.hiddenBy &&
      one.expected?.answer !== false &&
      (one.sent.length > 0 || (one.outcome && !isExcused(history, one))),
  );
  const firsts = auctions.flatMap((auction) => auction.sent.slice(0, 1).map((sent) => ({ auction, sent })));
  const times = firsts.map(({ auction, sent }) => msInto(auction, sent));
  const answerTimes = auctions.map((auction) => {
    const sent = isExcused(history, auction) ? auction.sent[0] : answerTo(auction);
    return sent && msInto(auction, sent);
  });
  const latency = {
    samples: times.length,
    p50Ms: percentile(times, 50),
    p99Ms: percentile(times, 99),
    maxMs: percentile(times, 100),
    missProbability:
      auctions.length === 0 ? null : answerTimes.reduce((sum: number, ms) => sum + missChance(ms), 0) / auctions.length,
    sandboxP99Ms: percentile(
      firsts.map(({ auction, sent }) => shareMs(history, auction, sent.at)),
      99,
    ),
    ...proof(auctions.length, answerTimes.filter((ms) => ms === undefined || ms >= WINDOW_MS.min).length),
  };
  const responses = auctions.map((one) => ({
    id: one.id,
    ms: one.sent[0] ? msInto(one, one.sent[0]) : null,
    graded: !isExcused(history, one),
  }));
  const pairs = history.instructions.flatMap((one) => {
    const from = countsFrom(one);
    if (one.ineligible || from === null) return [];
    return { id: one.id, ms: one.started[0] ? Math.max(0, msBetween(from, one.started[0].at)) : null, graded: true };
  });
  return { latency, timings: [...responses, ...pairs] };
}
