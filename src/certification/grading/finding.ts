// The input and the result of a check, and helpers that many checks share.

import { plural } from "../../common/plural.js";
import type { Moment, StandingReason } from "../../contract/certification-figures.js";
import { type Micros, msBetween } from "../../engine/market/units.js";
import type { AuctionLog, AuctionOrInstruction, History, MalformedRequest, SentOrder } from "../history.js";
import { faultsOf, type StagedFault } from "../history-queries.js";
import { isMarketMaking } from "../options.js";
import { reasonsFor, standingOf } from "./standing.js";

/** A history, with the derived data that most checks need. */
export interface IndexedHistory extends Readonly<History> {
  /** The auctions that other firms started. */
  readonly rfrs: readonly AuctionLog[];
  readonly faults: readonly StagedFault[];
  readonly reasons: ReadonlyMap<string, StandingReason>;
  /** True in the market-maker suites, where a program may decline an RFR that is not due. */
  readonly mayDecline: boolean;
}

export function indexed(history: History): IndexedHistory {
  const { auctions, setup } = history;
  return {
    ...history,
    rfrs: Object.values(auctions).filter(({ terms }) => terms.firm !== setup.firm),
    faults: faultsOf(history),
    reasons: reasonsFor(history),
    mayDecline: isMarketMaking(setup.gradedAs),
  };
}

export interface Failure {
  readonly graded: AuctionOrInstruction | null;
  /** A sentence that describes the failure, with its figures. */
  readonly summary: string;
  /** True if the failure would vanish without the sandbox's own delay. It is then not counted against the firm. */
  readonly sandboxCaused?: boolean;
  /** The offending FIX message, for the timeline of a failure that has no auction or instruction. */
  readonly fix?: MalformedRequest["fix"];
}

/** A line of a failure's timeline. */
export interface TimelineEntry {
  readonly at: Micros;
  readonly kind: Moment["kind"];
  readonly text: string;
}

/** What one check found. The report turns it into a result. */
export type Finding =
  | { readonly untested: string }
  | {
      readonly failures: readonly Failure[];
      /** The check's detail if there are no failures. `failed` gives it if there are. */
      readonly passed: string;
      readonly failed: (count: number) => string;
      /** Replaces the check's usual advice, where the failures point to a more specific cause. */
      readonly advice?: string | undefined;
    };

/** The finding for a program that was gone before the run's end. One that never connected needs different advice. */
export function leftEarly({ startedAt }: History, summary: string, advice?: string): Finding {
  const finding = { failures: [{ graded: null, summary }], passed: "" };
  return startedAt === null
    ? { ...finding, failed: () => "The run never began.", advice: "Read the program's own output for the cause." }
    : { ...finding, failed: () => "The firm did not stay to the end.", advice };
}

export function formatMs(ms: number): string {
  return `${(Math.floor(ms * 10) / 10).toFixed(1)} ms`;
}

export function msInto(graded: AuctionOrInstruction, { at }: Pick<SentOrder, "at">): number {
  return msBetween(graded.at, at);
}

export function isAccepted({ status }: SentOrder): boolean {
  return status === "accepted";
}

export function isDue({ reasons }: IndexedHistory, { id }: AuctionLog): boolean {
  return reasons.get(id) === "due";
}

export function isOptional({ reasons }: IndexedHistory, { id }: AuctionLog): boolean {
  const reason = reasons.get(id);
  return reason !== undefined && standingOf(reason) === "optional";
}

/** The median, taking the upper of two middle values. Undefined for an empty list. */
export function median(values: readonly number[]): number | undefined {
  return values.toSorted((first, second) => first - second)[values.length >> 1];
}

/**
 * The finding of a check that has no response to grade. It is untested, unless the run plans no due RFR and the firm
 * declined optional ones: a sound market maker may decline them all, and passes.
 */
export function noResponses(history: IndexedHistory, untested: string): Finding {
  const declined = history.rfrs.filter((auction) => isOptional(history, auction) && auction.sent.length === 0);
  if (history.setup.checks.includes("answers") || declined.length === 0) return { untested };
  return { failures: [], passed: `The firm declined ${plural(declined.length, "optional RFR")}.`, failed: () => "" };
}

/** Grades each auction that got a response. `flawIn` describes what was wrong in one, or returns undefined. */
export function eachAnswered(
  history: IndexedHistory,
  words: { readonly passed: string; readonly failed: string },
  flawIn: (auction: AuctionLog) => string | undefined,
): Finding {
  const answered = history.rfrs.filter(({ sent }) => sent.length > 0);
  if (!answered.some(({ sent }) => sent.some(({ order }) => order)))
    return noResponses(history, "There was no valid response to judge.");
  const all = plural(answered.length, "answered auction");
  return {
    failures: answered.flatMap((auction) => {
      const summary = flawIn(auction);
      return summary === undefined ? [] : [{ graded: auction, summary }];
    }),
    passed: `In ${all}, ${words.passed}.`,
    failed: (count) => `In ${count} of ${all}, ${words.failed}.`,
  };
}
