// Grading the whole of a long run takes seconds, during which no heartbeat would go out. So until the run ends, it is
// graded one round at a time.
import type { Report } from "../contract/certification.js";
import type { AuctionOrInstruction, History } from "./history.js";
import { auctionOrInstruction, holdingsIn, positionsOf } from "./history-queries.js";

/** Returns the history of the current round alone, with the positions that the round began with. */
export function lastRound(history: History): History {
  const { round, setup, fills } = history;
  const earlierScenarios = (round - 1) * setup.scenarios.length;
  const inRound = <Kind extends AuctionOrInstruction>(all: Record<string, Kind>): Kind[] =>
    Object.values(all).filter(({ scenarioNumber }) => scenarioNumber > earlierScenarios);
  const own = [...inRound(history.auctions), ...inRound(history.instructions)];
  // Keep the entries that this round refers to: an instruction's auctions, and an earlier round's fault if the firm
  // never reconnected after it.
  const named = own.flatMap((graded) =>
    [graded.hiddenBy ?? [], graded.kind === "instruction" ? graded.started : []].flat(),
  );
  const kept = [...new Set([...named.map((id) => auctionOrInstruction(history, id)), ...own])].sort(
    (a, b) => a.at - b.at,
  );
  const ids = new Set<string | null>(kept.map(({ id }) => id));
  const startedAt = own.reduce((first, { at }) => Math.min(first, at), Number.POSITIVE_INFINITY);
  const ofRound = <Item extends { readonly subjectId: string | null }>(entries: Item[]): Item[] =>
    entries.filter(({ subjectId }) => subjectId === null || ids.has(subjectId));
  return {
    ...history,
    auctions: Object.fromEntries(kept.flatMap((graded) => (graded.kind === "auction" ? [[graded.id, graded]] : []))),
    instructions: Object.fromEntries(
      kept.flatMap((graded) =>
        graded.kind === "instruction"
          ? [[graded.id, { ...graded, started: graded.started.filter((id) => ids.has(id)) }]]
          : [],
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

/** Returns a round's report, in which each check that failed in an earlier round still shows that failure. */
export function withEarlierFailures(report: Report, earlier: Report, round: number): Report {
  const checks = report.checks.map(
    (check) => earlier.checks.find(({ id, result }) => id === check.id && result === "fail") ?? check,
  );
  const omission = `The other rounds. The figures are of round ${round} alone.`;
  return { ...report, checks, ...(report.notCovered && { notCovered: [omission, ...report.notCovered] }) };
}
