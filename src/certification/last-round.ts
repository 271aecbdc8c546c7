// Grading all of a long run takes seconds, in which no heartbeat would go out. So until its end, it is graded a round
// at a time.
import type { Report } from "../contract/certification.js";
import type { AuctionOrInstruction, History } from "./history.js";
import { holdingsIn, positionsOf, subjectWithId } from "./history-queries.js";

/** The history of the round in progress alone, with the positions that it began from. */
export function lastRound(history: History): History {
  const { round, setup, fills } = history;
  const earlierScenarios = (round - 1) * setup.scenarios.length;
  const inRound = <Kind extends AuctionOrInstruction>(all: Record<string, Kind>): Kind[] =>
    Object.values(all).filter(({ scenarioNumber }) => scenarioNumber > earlierScenarios);
  const own = [...inRound(history.auctions), ...inRound(history.instructions)];
  // A firm that never came back is still hidden by an earlier round's fault, and an instruction names its auctions.
  const named = own.flatMap((one) => [one.hiddenBy ?? [], one.kind === "instruction" ? one.started : []].flat());
  const subjects = [...new Set([...named.map((id) => subjectWithId(history, id)), ...own])].sort((a, b) => a.at - b.at);
  const ids = new Set<string | null>(subjects.map(({ id }) => id));
  const startedAt = own.reduce((first, { at }) => Math.min(first, at), Number.POSITIVE_INFINITY);
  const ofRound = <Entry extends { readonly subjectId: string | null }>(entries: Entry[]): Entry[] =>
    entries.filter(({ subjectId }) => subjectId === null || ids.has(subjectId));
  return {
    ...history,
    auctions: Object.fromEntries(subjects.flatMap((one) => (one.kind === "auction" ? [[one.id, one]] : []))),
    instructions: Object.fromEntries(
      subjects.flatMap((one) =>
        one.kind === "instruction" ? [[one.id, { ...one, started: one.started.filter((id) => ids.has(id)) }]] : [],
      ),
    ),
    faulted: history.faulted.filter((id) => ids.has(id)),
    unasked: history.unasked.filter((id) => ids.has(id)),
    cancels: history.cancels.filter(({ auctionId }) => ids.has(auctionId)),
    malformed: ofRound(history.malformed),
    asCustomer: ofRound(history.asCustomer),
    openingPositions: holdingsIn(positionsOf({ ...history, fills: fills.filter(({ at }) => at < startedAt) })),
    fills: fills.filter(({ at }) => at >= startedAt),
    reference: history.reference.slice(round - 1),
  };
}

/** A round's report, in which a check that failed in an earlier round still shows that failure. */
export function withEarlierFailures(report: Report, earlier: Report, round: number): Report {
  const checks = report.checks.map(
    (check) => earlier.checks.find(({ id, result }) => id === check.id && result === "fail") ?? check,
  );
  const gap = `The other rounds. The figures are of round ${round} alone.`;
  return { ...report, checks, ...(report.notCovered && { notCovered: [gap, ...report.notCovered] }) };
}
