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

function isUnder(edge: number | null, least: Cents): edge is number {
  return edge !== null && edge < least;
}

/** The time since the mid's last move, if that was recent and the response's price had enough edge before it. */
function staleForMs(history: History, auction: AuctionLog, change: ResponseChange, least: Cents): number | undefined {
  const moves = movesBetween(history, auction.legs, change.at - toMicros(STALE_WITHIN_MS), change.at);
  const movedAt = moves.at(-1);
  if (movedAt === undefined) return undefined;
  const before = edgeAgainst(auction, change, midAt(history, auction.legs, movedAt - 1));
  return isUnder(before, least) ? undefined : msBetween(movedAt, change.at);
}

export interface ThinResponse {
  readonly summary: string;
  readonly isStale: boolean;
}

/**
 * Returns the first response or change with less edge than `minEdge` against every mid that the firm could have been
 * using. Mids from within the reaction time, plus the sandbox's delay, count too. That protects a sound program whose
 * response crossed a market move in flight.
 */
export function thinResponse(history: History, auction: AuctionLog, least: Cents): ThinResponse | undefined {
  const { id, terms, legs, at, writtenAt } = auction;
  for (const change of auction.changes.filter(isPlacing)) {
    const mid = midAt(history, legs, change.at);
    const edge = edgeAgainst(auction, change, mid);
    if (!isUnder(edge, least) || mid === null || change.workingPrice === null) continue;
    const from = ownTimeBefore(history, change.at, ALLOWED_MS.react + msBetween(at, writtenAt ?? at));
    const earlier = movesBetween(history, legs, from, change.at).map((time) => midAt(history, legs, time - 1));
    if (!earlier.every((old) => isUnder(edgeAgainst(auction, change, old), least))) continue;
    const works = change.workingPrice === change.price ? "" : `, which works at ${formatPrice(change.workingPrice)},`;
    const staleMs = staleForMs(history, auction, change, least);
    const moved = staleMs === undefined ? "" : ` The mid had moved ${formatMs(staleMs)} before.`;
    return {
      summary: `In ${id} the response to ${opposite(terms.side)} at ${formatPrice(change.price)}${works} met a mid of ${formatMid(mid)}: an edge of ${formatMid(edge)}.${moved}`,
      isStale: staleMs !== undefined,
    };
  }
  return undefined;
}

function hasLostSign({ terms, changes }: AuctionLog): boolean {
  return terms.initiatingPrice < 0 && changes.some(({ price }) => price > 0);
}

export function edge(history: IndexedHistory): Finding {
  const least = minEdgeOf(history.setup.options);
  const thin = new Map<AuctionLog, ThinResponse>();
  const words = {
    passed: `every response had an edge of ${formatPrice(least)} or more against the mid`,
    failed: `a response had less edge than ${formatPrice(least)}`,
  };
  const finding = eachAnswered(history, words, (auction) => {
    const found = thinResponse(history, auction, least);
    if (found) thin.set(auction, found);
    return found?.summary;
  });
  if ("untested" in finding) return finding;
  if ([...thin.keys()].every(hasLostSign))
    return {
      ...finding,
      advice:
        "Each of these was a credit, answered as a debit. Keep the sign: a strategy's price can be below zero, and a buyer at +1.30 of something that is worth -1.30 is lifted at once.",
    };
  if ([...thin.values()].every(({ isStale }) => isStale))
    return {
      ...finding,
      advice: `Each of these was a good price in a market that had gone. Keep the mid up to date from every ${history.pillar ? "quote on the feed" : "bbo event"}, and price as you send: a stale quote is what gets picked off.`,
    };
  return finding;
}

export function earns(history: IndexedHistory): Finding {
  const fills = history.fills.filter(({ auctionId }) => {
    const auction = auctionWithId(history, auctionId);
    return auction && isDue(history, auction);
  });
  if (fills.length === 0 && !history.rfrs.some((one) => isDue(history, one) && one.sent.length > 0))
    return { untested: "No due RFR was answered." };
  const total = sumOfEdges(fills);
  const inAll = `The fills in due auctions had an edge of ${formatMoney(total)} in all.`;
  const worst = fills.reduce(
    (least, fill) => (least && edgeInCents(least) <= edgeInCents(fill) ? least : fill),
    fills[0],
  );
  const failures = (total < 0n && worst ? [worst] : []).map(({ auctionId, side, quantity, price, ...fill }) => ({
    subject: auctionWithId(history, auctionId) ?? null,
    summary: `The worst was in ${auctionId}, to ${side} ${quantity} at ${formatPrice(price)}: ${formatMoney(edgeInCents({ side, quantity, price, market: fill.market }))}.`,
  }));
  return { failures, passed: inAll, failed: () => inAll };
}

/** The responses that were live at `time` with less edge than `minEdge` against the mid at that time. */
export function liveUnder(history: History, auction: AuctionLog, time: Micros, least: Cents): ResponseChange[] {
  const mid = midAt(history, auction.legs, time);
  return liveAt(auction, time).filter((response) => isUnder(edgeAgainst(auction, response, mid), least));
}

/**
 * Catches a response that a move took below the minimum edge, and that was still live after the reaction time. Returns
 * undefined if no move tested the firm. A move within the reaction time of the auction's end is no test.
 */
function leftStale(history: History, subject: AuctionLog): Failure[] | undefined {
  const least = minEdgeOf(history.setup.options);
  const endedAt = subject.outcome?.endedAt ?? subject.at;
  let isTested = false;
  for (const movedAt of movesBetween(history, subject.legs, subject.at, endedAt - toMicros(ALLOWED_MS.react) - 1)) {
    const [before, after] = [midAt(history, subject.legs, movedAt - 1), midAt(history, subject.legs, movedAt)];
    const taken = liveAt(subject, movedAt - 1).filter(
      (one) => isUnder(edgeAgainst(subject, one, after), least) && !isUnder(edgeAgainst(subject, one, before), least),
    );
    isTested ||= taken.length > 0;
    const leftAt = (time: Micros): ResponseChange | undefined =>
      liveUnder(history, subject, time, least).find(({ orderId }) => taken.some((one) => one.orderId === orderId));
    const due = movedAt + toMicros(ALLOWED_MS.react);
    const left = leftAt(due);
    if (left === undefined || after === null) continue;
    const withShare = due + toMicros(stalledMs(history, movedAt, endedAt));
    const summary = `${formatMs(msInto(subject, { at: movedAt }))} into ${subject.id} the mid moved to ${formatMid(after)}, and the response at ${formatPrice(left.price)} was still live ${ALLOWED_MS.react} ms later.`;
    return [{ subject, summary, ours: withShare >= endedAt || leftAt(withShare) === undefined }];
  }
  return isTested ? [] : undefined;
}

export function pullsStale(history: IndexedHistory): Finding {
  const tested = history.rfrs.filter(({ changes }) => changes.length > 0).map((one) => leftStale(history, one));
  if (tested.every((failures) => failures === undefined))
    return { untested: "No move took a live response under the least edge." };
  return {
    failures: tested.flatMap((failures) => failures ?? []),
    passed: `Each response that a move took under the least edge was cancelled or repriced within ${ALLOWED_MS.react} ms.`,
    failed: (count) =>
      `In ${plural(count, "auction")}, a response was left standing after the mid had moved through it.`,
  };
}
