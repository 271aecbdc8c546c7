// The checks `edge`, `earns` and `pullsStale`: what a market maker's prices were worth against the mid.
import { plural } from "../../common/plural.js";
import { opposite } from "../../engine/market/side.js";
import { type Cents, formatPrice, type Micros, msBetween } from "../../engine/market/units.js";
import { toMicros } from "../../sessions/clock.js";
import { ALLOWED_MS, ownTimeBefore, stalledMs } from "../allowances.js";
import type { AuctionLog, History, ResponseChange } from "../history.js";
import { auctionWithId } from "../history-queries.js";
import { edgeOf, formatMid, type Mid, midAt, movesBetween } from "../mids.js";
import { minEdgeOf } from "../options.js";
import { eachAnswered, type Failure, type Finding, formatMs, type IndexedHistory, isDue, msInto } from "./finding.js";
import { isPlacing, liveAt } from "./live-responses.js";
import { edgeInCents, formatMoney, sumOfEdges } from "./money.js";

/** A bad price is reported as stale if it was good until a move of the mid within this time. */
const STALE_WITHIN_MS = 5000;

/** The response's edge at its working price. Null if it is outside the range, or there is no mid. */
function edgeAgainst({ terms }: AuctionLog, { workingPrice }: ResponseChange, mid: Mid | null): number | null {
  return workingPrice === null || mid === null ? null : edgeOf(opposite(terms.side), workingPrice, mid);
}

function isUnder(edge: number | null, minEdge: Cents): edge is number {
  return edge !== null && edge < minEdge;
}

/** The time since the mid's last move, if that was recent and the response's price had enough edge before it. */
function staleForMs(history: History, auction: AuctionLog, change: ResponseChange, minEdge: Cents): number | undefined {
  const moves = movesBetween(history, auction.legs, change.at - toMicros(STALE_WITHIN_MS), change.at);
  const movedAt = moves.at(-1);
  if (movedAt === undefined) return undefined;
  const before = edgeAgainst(auction, change, midAt(history, auction.legs, movedAt - 1));
  return isUnder(before, minEdge) ? undefined : msBetween(movedAt, change.at);
}

export interface LowEdgeResponse {
  readonly summary: string;
  readonly isStale: boolean;
}

/**
 * Returns the first response or change with less edge than `minEdge` against every mid that the firm could have been
 * using. Mids from within the reaction time, plus the sandbox's delay, count too. That protects a sound program whose
 * response crossed a market move in flight.
 */
export function lowEdgeResponse(history: History, auction: AuctionLog, minEdge: Cents): LowEdgeResponse | undefined {
  const { id, terms, legs, at, writtenAt } = auction;
  for (const change of auction.changes.filter(isPlacing)) {
    const mid = midAt(history, legs, change.at);
    const edge = edgeAgainst(auction, change, mid);
    if (!isUnder(edge, minEdge) || mid === null || change.workingPrice === null) continue;
    const from = ownTimeBefore(history, change.at, ALLOWED_MS.react + msBetween(at, writtenAt ?? at));
    const earlier = movesBetween(history, legs, from, change.at).map((time) => midAt(history, legs, time - 1));
    if (!earlier.every((old) => isUnder(edgeAgainst(auction, change, old), minEdge))) continue;
    const works = change.workingPrice === change.price ? "" : `, which works at ${formatPrice(change.workingPrice)},`;
    const staleMs = staleForMs(history, auction, change, minEdge);
    const moved = staleMs === undefined ? "" : ` The mid had moved ${formatMs(staleMs)} before.`;
    return {
      summary: `In ${id} the response to ${opposite(terms.side)} at ${formatPrice(change.price)}${works} met a mid of ${formatMid(mid)}: an edge of ${formatMid(edge)}.${moved}`,
      isStale: staleMs !== undefined,
    };
  }
  return undefined;
}

/** True if a credit strategy got a response at a debit price, as from a program that drops the minus sign. */
function hasLostSign({ terms, changes }: AuctionLog): boolean {
  return terms.initiatingPrice < 0 && changes.some(({ price }) => price > 0);
}

export function edge(history: IndexedHistory): Finding {
  const minEdge = minEdgeOf(history.setup.options);
  const lowEdge = new Map<AuctionLog, LowEdgeResponse>();
  const words = {
    passed: `every response had an edge of ${formatPrice(minEdge)} or more against the mid`,
    failed: `a response had less edge than ${formatPrice(minEdge)}`,
  };
  const finding = eachAnswered(history, words, (auction) => {
    const found = lowEdgeResponse(history, auction, minEdge);
    if (found) lowEdge.set(auction, found);
    return found?.summary;
  });
  if ("untested" in finding) return finding;
  if ([...lowEdge.keys()].every(hasLostSign))
    return {
      ...finding,
      advice:
        "Each of these was a credit, answered as a debit. Keep the sign: a strategy's price can be below zero, and a buyer at +1.30 of something that is worth -1.30 is lifted at once.",
    };
  if ([...lowEdge.values()].every(({ isStale }) => isStale))
    return {
      ...finding,
      advice: `Each of these was a good price in a market that had gone. Keep the mid up to date from every ${history.pillar ? "quote on the feed" : "bbo event"}, and price as you send: a stale quote is what gets picked off.`,
    };
  return finding;
}

/** Catches a program that improves so far that its fills in due auctions, taken together, lose against the mid. */
export function earns(history: IndexedHistory): Finding {
  const fills = history.fills.filter(({ auctionId }) => {
    const auction = auctionWithId(history, auctionId);
    return auction && isDue(history, auction);
  });
  if (fills.length === 0 && !history.rfrs.some((auction) => isDue(history, auction) && auction.sent.length > 0))
    return { untested: "No due RFR was answered." };
  const total = sumOfEdges(fills);
  const inAll = `The fills in due auctions had an edge of ${formatMoney(total)} in all.`;
  const worst = fills.reduce(
    (lowest, fill) => (lowest && edgeInCents(lowest) <= edgeInCents(fill) ? lowest : fill),
    fills[0],
  );
  const failures = (total < 0n && worst ? [worst] : []).map(({ auctionId, side, quantity, price, ...fill }) => ({
    graded: auctionWithId(history, auctionId) ?? null,
    summary: `The worst was in ${auctionId}, to ${side} ${quantity} at ${formatPrice(price)}: ${formatMoney(edgeInCents({ side, quantity, price, market: fill.market }))}.`,
  }));
  return { failures, passed: inAll, failed: () => inAll };
}

/** The responses that were live at `time` with less edge than `minEdge` against the mid at that time. */
export function liveBelowEdge(history: History, auction: AuctionLog, time: Micros, minEdge: Cents): ResponseChange[] {
  const mid = midAt(history, auction.legs, time);
  return liveAt(auction, time).filter((response) => isUnder(edgeAgainst(auction, response, mid), minEdge));
}

/**
 * Catches a response that a move took below the minimum edge, and that was still live after the reaction time. Returns
 * undefined if no move tested the firm. A move within the reaction time of the auction's end is no test.
 */
function leftStale(history: History, auction: AuctionLog): Failure[] | undefined {
  const minEdge = minEdgeOf(history.setup.options);
  const endedAt = auction.outcome?.endedAt ?? auction.at;
  let isTested = false;
  for (const movedAt of movesBetween(history, auction.legs, auction.at, endedAt - toMicros(ALLOWED_MS.react) - 1)) {
    const [before, after] = [midAt(history, auction.legs, movedAt - 1), midAt(history, auction.legs, movedAt)];
    const taken = liveAt(auction, movedAt - 1).filter(
      (change) =>
        isUnder(edgeAgainst(auction, change, after), minEdge) &&
        !isUnder(edgeAgainst(auction, change, before), minEdge),
    );
    isTested ||= taken.length > 0;
    const leftAt = (time: Micros): ResponseChange | undefined =>
      liveBelowEdge(history, auction, time, minEdge).find(({ orderId }) =>
        taken.some((change) => change.orderId === orderId),
      );
    const due = movedAt + toMicros(ALLOWED_MS.react);
    const left = leftAt(due);
    if (left === undefined || after === null) continue;
    const withShare = due + toMicros(stalledMs(history, movedAt, endedAt));
    const summary = `${formatMs(msInto(auction, { at: movedAt }))} into ${auction.id} the mid moved to ${formatMid(after)}, and the response at ${formatPrice(left.price)} was still live ${ALLOWED_MS.react} ms later.`;
    return [{ graded: auction, summary, sandboxCaused: withShare >= endedAt || leftAt(withShare) === undefined }];
  }
  return isTested ? [] : undefined;
}

export function pullsStale(history: IndexedHistory): Finding {
  const tested = history.rfrs.filter(({ changes }) => changes.length > 0).map((auction) => leftStale(history, auction));
  if (tested.every((failures) => failures === undefined))
    return { untested: "No move took a live response under the least edge." };
  return {
    failures: tested.flatMap((failures) => failures ?? []),
    passed: `Each response that a move took under the least edge was cancelled or repriced within ${ALLOWED_MS.react} ms.`,
    failed: (count) =>
      `In ${plural(count, "auction")}, a response was left standing after the mid had moved through it.`,
  };
}
