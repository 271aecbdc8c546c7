// The checks of how the firm handled an outage, a silence, a lost reply and a throttle.

import { plural } from "../../common/plural.js";
import type { FaultKind } from "../../contract/certification-scenarios.js";
import { present } from "../../engine/assert.js";
import { formatPrice, msBetween } from "../../engine/market/units.js";
import { ALLOWED_MS, RETRY_AFTER_SECONDS, RETRY_WATCH_MS, SILENCE_MS, stalledMs } from "../allowances.js";
import type {
  AuctionLog,
  AuctionOrInstruction,
  FaultLog,
  ResponseChange,
  SentOrder,
  TriggeredFault,
} from "../history.js";
import { countWhile, isPlayed, isTriggered, type StagedFault } from "../history-queries.js";
import { type Failure, type Finding, formatMs, type IndexedHistory } from "./finding.js";
import { mostLive } from "./live-responses.js";

/** A sound program's timer for Retry-After may fire this much early. */
const TIMER_SLACK_MS = 2;

export type Triggered = StagedFault & TriggeredFault;

export const FAULT_NAMES: Record<FaultKind, string> = {
  outage: "outage",
  lostAnswer: "lost reply",
  throttle: "throttle",
  silence: "silence",
  gap: "gap",
  testRequest: "Test Request",
};

/**
 * Grades each triggered fault of these kinds with `judge`. A fault that the firm never triggered proves nothing, so it
 * keeps the check from passing, though the others can still fail it.
 */
export function eachFault(
  history: IndexedHistory,
  kinds: readonly [FaultKind, ...FaultKind[]],
  words: { readonly passed: (fault: Triggered) => string; readonly failed: string },
  judge: (fault: Triggered) => Failure[],
): Finding {
  const faults = history.faults.filter(({ kind }) => kinds.includes(kind));
  const triggered = faults.filter(isTriggered);
  const failures = triggered.flatMap(judge);
  const [first] = triggered;
  if (first && (failures.length > 0 || triggered.length === faults.length))
    return { failures, passed: words.passed(first), failed: () => words.failed };
  const idle = faults.find((fault) => fault.triggered === null);
  if (!idle) return { untested: `There has been no ${FAULT_NAMES[kinds[0]]}.` };
  const needed = idle.kind === "throttle" ? "valid request" : "accepted order";
  return {
    untested: `The ${FAULT_NAMES[idle.kind]} was never triggered: the firm had no ${needed} for ${idle.graded.id}.`,
  };
}

function termsOf({ order }: SentOrder): string {
  return order ? `${order.side} ${order.quantity} at ${formatPrice(order.price)}` : "";
}

/** Counts distinct orders. Over REST, requests with one clientOrderId are one order; over FIX each message is one. */
function countOrders(sent: readonly SentOrder[]): number {
  return new Set(sent.map((request) => (request.isByFix ? request : (request.clientOrderId ?? request)))).size;
}

/**
 * How many orders with the same terms the program usually sends, in undisturbed auctions of this size. This protects a
 * program that always responds in two equal halves: its second half is not a duplicate.
 */
function usualCopies(history: IndexedHistory, { graded }: Triggered): number {
  if (graded.kind === "instruction") return 1;
  const copies = history.rfrs
    .filter(
      ({ terms, fault, outcome }) => terms.quantity === graded.terms.quantity && !fault && outcome?.reason === "timer",
    )
    .flatMap((auction) => {
      const [first] = auction.sent;
      const endedAt = present(auction.outcome, "an ended auction's outcome").endedAt;
      if (auction.hiddenBy || first === undefined || first.at >= endedAt) return [];
      return [countOrders(copiesBeside(auction, first).filter(({ at }) => at < endedAt))];
    });
  // Use the median, because a sandbox stall can push the second half past the end of a few auctions.
  return copies.sort((first, second) => first - second)[(copies.length - 1) >> 1] ?? 1;
}

/** The orders with the same side, size and price as `original`, in time order. Replaces and quotes are left out. */
function copiesOf(graded: AuctionOrInstruction, original: SentOrder): SentOrder[] {
  return graded.sent.filter((sent) => !sent.isReplace && termsOf(sent) === termsOf(original));
}

/** The copies that were sent while the original was live. This protects a program that cancels before it resends. */
function copiesBeside(graded: AuctionOrInstruction, original: SentOrder): SentOrder[] {
  const changes = graded.kind === "auction" ? graded.changes : [];
  const cancelled = changes.find(({ kind, orderId }) => kind === "cancelled" && orderId === original.orderId);
  return copiesOf(graded, original).filter(
    (sent) =>
      sent.number === original.number || !cancelled || sent.at < cancelled.at || isBlindRetry(graded, cancelled, sent),
  );
}

/**
 * Catches a blind retry that cancel on disconnect would hide. Over FIX the dropped connection itself cancels the
 * original, so a copy would pass for a replacement. It does so only until the firm has had time to learn that the
 * auction is over.
 */
function isBlindRetry(graded: AuctionOrInstruction, cancelled: ResponseChange, { isByFix, at }: SentOrder): boolean {
  if (!isByFix || graded.kind !== "auction" || graded.outcome === null) return false;
  const isByDrop = cancelled.isByFault && cancelled.at < (graded.fault?.backAt ?? 0);
  return isByDrop && msBetween(graded.outcome.endedAt, at) > ALLOWED_MS.react;
}

function after(sent: readonly SentOrder[], { number }: SentOrder): SentOrder[] {
  return sent.slice(sent.findIndex((request) => request.number === number) + 1);
}

/**
 * Catches a retry at a new price or size. That is not a copy, but it leaves more responses live than the program ever
 * has in an auction without a fault.
 */
function tooManyLive(graded: AuctionOrInstruction, usual: number): Failure[] {
  const live = graded.kind === "auction" ? mostLive(graded) : 0;
  if (usual === 0 || live <= usual) return [];
  const offers = graded.sent.slice(0, 3).map(termsOf).join("; ");
  const summary = `After the lost reply in ${graded.id} the firm had ${live} responses live (${offers}), and never more than ${usual} in an auction without a fault.`;
  return [{ graded, summary }];
}

/** Catches a program that retries after a lost reply with a new order, and so may be filled twice. */
export function noDuplicate(history: IndexedHistory): Finding {
  const usualLive = history.rfrs.reduce(
    (most, auction) => (auction.fault ? most : Math.max(most, mostLive(auction))),
    0,
  );
  const words = {
    passed: (fault: Triggered): string =>
      `After the lost reply in ${fault.graded.id}, the firm placed no order twice. A retry was awaited for up to ${RETRY_WATCH_MS / 1000} s.${fault.graded.kind === "auction" && usualLive === 0 ? " With no other auction to hold it against, a retry at a new price or size would not show." : ""}`,
    failed: "After a lost reply, the firm sent its order again as a new one.",
  };
  return eachFault(history, ["lostAnswer"], words, (fault) => {
    const { graded, triggered } = fault;
    const { clientOrderId: id } = triggered.sent;
    const copies = copiesBeside(graded, triggered.sent);
    const again = after(copies, triggered.sent).findLast(
      ({ at, clientOrderId, isByFix }) => at >= triggered.at && (isByFix || id === null || clientOrderId !== id),
    );
    if (again === undefined || countOrders(copies) <= usualCopies(history, fault))
      return tooManyLive(graded, usualLive);
    const under = (sent: SentOrder): string =>
      sent.clientOrderId === null ? "with no clientOrderId" : `as ${JSON.stringify(sent.clientOrderId)}`;
    const summary = `For ${graded.id}, ${termsOf(again)} was accepted ${under(triggered.sent)}, and sent again ${formatMs(msBetween(triggered.at, again.at))} after the drop ${under(again)}.`;
    return [{ graded, summary }];
  });
}

export function backsOff(history: IndexedHistory): Finding {
  const words = {
    passed: ({ graded }: Triggered): string => `The order for ${graded.id} was not sent again before Retry-After.`,
    failed: "The firm sent a throttled order again before Retry-After.",
  };
  return eachFault(history, ["throttle"], words, (fault) => {
    const { graded, triggered } = fault;
    const waited = (sent: SentOrder): number => msBetween(triggered.sent.at, sent.at);
    const early = copiesOf(graded, triggered.sent).filter(
      (sent) => waited(sent) < RETRY_AFTER_SECONDS * 1000 - TIMER_SLACK_MS,
    );
    const again = after(early, triggered.sent).find(({ at }) => at >= triggered.at);
    // A repeated clientOrderId is certainly a retry. Under new ids, only more copies than usual show one.
    const sameId = countOrders(early) < early.length;
    if (again === undefined || (!sameId && early.length <= usualCopies(history, fault))) return [];
    const summary = `The order for ${graded.id} came again after ${formatMs(waited(again))}; Retry-After was ${RETRY_AFTER_SECONDS} s.`;
    return [{ graded, summary }];
  });
}

export function reconnects(history: IndexedHistory): Finding {
  const limit = `${ALLOWED_MS.reconnect / 1000} s`;
  const awayMs = ({ triggered, backAt }: Triggered): number => msBetween(triggered.endsAt, backAt ?? triggered.endsAt);
  const words = {
    passed: (fault: Triggered): string => `The firm was back ${formatMs(awayMs(fault))} after the outage's end.`,
    failed: `The firm was not back within ${limit} of the outage's end.`,
  };
  const waitingFor = history.faults.find(({ kind, triggered, backAt, graded }) => {
    return kind === "outage" && triggered && backAt === null && !isPlayed(history, graded);
  });
  // Do not grade an outage that is still in progress, unless the program has exited and so cannot reconnect.
  if (waitingFor && history.ending?.reason !== "programExited") return { untested: "The outage is not over." };
  return eachFault(history, ["outage"], words, (fault) => {
    const { graded, triggered, backAt } = fault;
    const closed = `The stream was closed during ${graded.id}`;
    if (backAt === null) return [{ graded, summary: `${closed}, and never connected again.` }];
    if (awayMs(fault) <= ALLOWED_MS.reconnect) return [];
    const summary = `${closed}, and connected ${formatMs(awayMs(fault))} after it could have.`;
    return [
      {
        graded,
        summary,
        sandboxCaused: awayMs(fault) - stalledMs(history, triggered.endsAt, backAt) <= ALLOWED_MS.reconnect,
      },
    ];
  });
}

export function silence(history: IndexedHistory): Finding {
  const words = {
    passed: ({ triggered, backAt }: Triggered): string =>
      `The firm opened a new stream ${formatMs(msBetween(triggered.at, backAt ?? triggered.at))} into the silence.`,
    failed: "The firm did not notice that its stream had gone silent.",
  };
  const isOpen = ({ kind, triggered, backAt, closedAt }: FaultLog): boolean =>
    kind === "silence" && triggered !== null && backAt === null && closedAt === null;
  if (history.faults.some(isOpen)) return { untested: "The silence is not over." };
  return eachFault(history, ["silence"], words, ({ graded, triggered, backAt, closedAt }) => {
    if (closedAt === null || (backAt !== null && backAt < closedAt)) return [];
    const waitedMs = msBetween(triggered.at, closedAt);
    const summary = `From ${graded.id} on it carried nothing, not even heartbeats, for ${formatMs(waitedMs)}, and the firm opened no other.`;
    // Stalls extend the silence, but only to twice its length, so they can still have used up the firm's time.
    return [{ graded, summary, sandboxCaused: waitedMs - stalledMs(history, triggered.at, closedAt) < SILENCE_MS - 1 }];
  });
}

/** Catches a program that treats the RFRs in a replay as live, and responds to auctions that have ended. */
export function noStaleResponse(history: IndexedHistory): Finding {
  const outages = history.faults.filter(({ kind, triggered }) => kind === "outage" && triggered);
  if (outages.length > 0 && outages.every(({ backAt }) => backAt === null))
    return { untested: "The firm has not reconnected, so nothing was replayed." };
  const words = {
    passed: (): string => "After it reconnected, the firm answered no auction that had ended.",
    failed: "After it reconnected, the firm answered auctions that had ended.",
  };
  const stale = new Set<string>();
  // To keep a long run cheap, look only at auctions that began before the reconnect and got a response after their end.
  const answeredLate = history.rfrs.filter(({ sent, outcome }) => outcome && (sent.at(-1)?.at ?? 0) >= outcome.endedAt);
  const startedBefore = (time: number | null): AuctionLog[] =>
    answeredLate.slice(
      0,
      countWhile(answeredLate, ({ at }) => time !== null && at <= time),
    );
  return eachFault(history, ["outage"], words, ({ backAt }) =>
    startedBefore(backAt).flatMap((auction): Failure[] => {
      const endedAt = auction.outcome?.endedAt;
      if (backAt === null || endedAt === undefined || endedAt > backAt || stale.has(auction.id)) return [];
      const sent = auction.sent.find(({ at }) => at >= backAt);
      if (sent === undefined) return [];
      stale.add(auction.id);
      const times = plural(auction.sent.length, "response");
      return [
        {
          graded: auction,
          summary: `${auction.id} had ended ${formatMs(msBetween(endedAt, backAt))} before the reconnect, and got ${times} in all.`,
        },
      ];
    }),
  );
}
