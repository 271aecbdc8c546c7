// The checks `positions` and `positionLimit`: what the firm reported, and how large its positions grew.
import { plural } from "../../common/plural.js";
import { msBetween } from "../../engine/market/units.js";
import { ALLOWED_MS, stalledMs } from "../allowances.js";
import type { AuctionLog, FillLog, History, Holding } from "../history.js";
import { addToPositions, auctionWithId, startedBy } from "../history-queries.js";
import { positionLimitOf } from "../options.js";
import { type Failure, type Finding, formatMs, type IndexedHistory, leftEarly } from "./finding.js";

interface Break {
  readonly instrument: string;
  readonly reported: number;
  readonly actual: number;
}

/** Names the likely bug, if the breaks (reported positions that differ from the fills) fit a known pattern. */
function diagnose(history: IndexedHistory, breaks: readonly Break[]): string | undefined {
  if (breaks.some(({ instrument }) => /^S\d+$/.test(instrument)))
    return "Report series, and not strategies: book each complex fill by its legs.";
  if (breaks.every(({ reported, actual }) => reported === -actual))
    return "Every sign is reversed: report bought less sold.";
  const inOutage = new Set<string>();
  for (const { kind, graded } of history.faults) {
    const auctions = graded.kind === "auction" ? [graded] : startedBy(history, graded);
    if (kind === "outage") for (const { series } of auctions.flatMap(({ legs }) => legs)) inOutage.add(series);
  }
  if (breaks.every(({ instrument, reported }) => reported === 0 && inOutage.has(instrument)))
    return `The fills made during the outage are missing: ${history.pillar ? "book the reports that come by resend" : "reconnect with after= the last seq that you handled"}.`;
  if (breaks.filter(({ reported, actual }) => reported === 2 * actual).length * 2 > breaks.length)
    return "Most are doubled, as when replayed fills are counted twice: drop every event whose seq you have handled.";
  return undefined;
}

/**
 * Returns the positions that were misreported. `crossing` has the fills made after the positions were asked for, such
 * as a hedge's. A sound program may not have seen the latest of them, so a report that leaves those out has no break.
 */
function breaksIn(
  reported: ReadonlyMap<string, number>,
  actual: ReadonlyMap<string, number>,
  crossing: readonly FillLog[],
): Break[] {
  const against = (positions: ReadonlyMap<string, number>): Break[] =>
    [...new Set([...positions.keys(), ...reported.keys()])]
      .map((instrument) => ({
        instrument,
        reported: reported.get(instrument) ?? 0,
        actual: positions.get(instrument) ?? 0,
      }))
      .filter((position) => position.reported !== position.actual);
  const earlier = new Map(actual);
  for (const { legs } of crossing.toReversed()) {
    addToPositions(
      earlier,
      legs.map(({ series, quantity }) => ({ series, quantity: -quantity })),
    );
    if (against(earlier).length === 0) return [];
  }
  return against(actual);
}

function missed(summary: string, { sandboxCaused }: { sandboxCaused: boolean }): Finding {
  const failures = [{ graded: null, summary, sandboxCaused }];
  const advice = "Answer the instruction reportPositions with POST /v1/certification/positions.";
  return { failures, passed: "", failed: () => "The positions did not come in time.", advice };
}

/** True if the firm could have copied its report: it read its positions from the exchange after its last fill. */
export function hasReadPositions({ readPositionsAt, fills, startedAt }: History): boolean {
  return readPositionsAt !== null && readPositionsAt >= (fills.at(-1)?.at ?? startedAt ?? 0);
}

export function positions(history: IndexedHistory): Finding {
  const { ending, positions: asked } = history;
  const limit = `${ALLOWED_MS.positions / 1000} s`;
  if (ending?.reason === "programExited" && !asked?.answer)
    return leftEarly(history, ending.detail, "Keep the program running until the event certificationEnded.");
  if (asked === null || ending?.reason !== "completed") return { untested: "The positions are asked for at the end." };
  const until = asked.answer?.at ?? ending.at;
  const tookMs = msBetween(asked.askedAt, until);
  const ownMs = tookMs - stalledMs(history, asked.askedAt, until);
  // The run waits for the firm's full time, unless the sandbox's stalls were longer than that time itself.
  if (asked.answer === null)
    return missed(`None came within ${limit}.`, { sandboxCaused: ownMs < ALLOWED_MS.positions - 1 });
  const [reported, actual] = [
    addToPositions(new Map(), asked.answer.reported),
    addToPositions(new Map(), asked.answer.actual),
  ];
  const breaks = breaksIn(
    reported,
    actual,
    history.fills.filter(({ at }) => at >= asked.askedAt),
  );
  if (breaks.length === 0 && tookMs > ALLOWED_MS.positions)
    return missed(`They came after ${formatMs(tookMs)}, and the limit is ${limit}.`, {
      sandboxCaused: ownMs <= ALLOWED_MS.positions,
    });
  const lastFilled = new Map<string, AuctionLog>();
  for (const auction of Object.values(history.auctions)) {
    if (auction.filledQuantity > 0)
      for (const id of [auction.terms.instrument, ...auction.legs.map(({ series }) => series)])
        lastFilled.set(id, auction);
  }
  const copied = " The program read its positions from GET /v1/positions, so its own book was not tested.";
  return {
    failures: breaks.map(
      ({ instrument, reported, actual }): Failure => ({
        graded: lastFilled.get(instrument) ?? null,
        summary: `${instrument} was reported as ${reported}, but the firm's fills make it ${actual}.`,
      }),
    ),
    passed: `The positions matched the firm's fills in all ${actual.size} series that it traded.${hasReadPositions(history) ? copied : ""}`,
    failed: (count) => `${plural(count, "reported position")} differed from the firm's fills.`,
    advice: diagnose(history, breaks),
  };
}

/** Yields the position that each leg of each fill leaves, with the position before it. */
function* positionChanges(
  opening: readonly Holding[],
  fills: readonly FillLog[],
): Generator<Holding & { readonly before: number; readonly fill: FillLog }> {
  const positions = addToPositions(new Map(), opening);
  for (const fill of fills) {
    for (const { series, quantity } of fill.legs) {
      const before = positions.get(series) ?? 0;
      positions.set(series, before + quantity);
      yield { series, quantity: before + quantity, before, fill };
    }
  }
}

export function largestPosition(opening: readonly Holding[], fills: readonly FillLog[]): Holding | undefined {
  let largest: Holding | undefined;
  for (const position of positionChanges(opening, fills))
    if (Math.abs(position.quantity) > Math.abs(largest?.quantity ?? 0)) largest = position;
  return largest;
}

function formatPosition(quantity: number): string {
  return quantity === 0 ? "flat" : `${quantity > 0 ? "long" : "short"} ${Math.abs(quantity).toLocaleString("en-US")}`;
}

export const NEVER_NEAR_LIMIT = "The program's orders were too small, or too seldom filled, to come up against it.";

/**
 * True if the run really tested the limit: the firm's largest position was at least a quarter of it, and one more whole
 * fill of one of its responses would have gone past it.
 */
export function hasMetLimit({ rfrs, openingPositions, fills, setup }: IndexedHistory): boolean {
  const limit = positionLimitOf(setup.options);
  const largest = Math.abs(largestPosition(openingPositions, fills)?.quantity ?? 0);
  const wouldPass = ({ terms, legs, changes }: AuctionLog): boolean => {
    const ratio = Math.max(...legs.map(({ quantity }) => Math.abs(quantity)));
    return changes.some(({ quantity }) => largest + ratio * Math.min(quantity, terms.quantity) > limit);
  };
  return largest >= limit / 4 && rfrs.some(wouldPass);
}

/** Catches each fill that leaves a position over the limit, unless it only reduces that position. */
export function positionLimit(history: IndexedHistory): Finding {
  const { openingPositions, fills, setup } = history;
  const limit = positionLimitOf(setup.options);
  const failures: Failure[] = [];
  for (const { series, quantity, before, fill } of positionChanges(openingPositions, fills)) {
    const isReducing = Math.sign(quantity) === Math.sign(before) && Math.abs(quantity) < Math.abs(before);
    if (Math.abs(quantity) <= limit || isReducing) continue;
    failures.push({
      graded: auctionWithId(history, fill.auctionId) ?? null,
      summary: `A fill ${fill.auctionId ? `in ${fill.auctionId}` : `of ${fill.orderId}`} took ${series} from ${formatPosition(before)} to ${formatPosition(quantity)}.`,
    });
  }
  const largest = largestPosition(openingPositions, fills);
  const peak = largest
    ? `The largest position was ${formatPosition(largest.quantity)} ${largest.series}`
    : "The firm had no fill";
  const against = `${peak}, against a limit of ${limit.toLocaleString("en-US")}.`;
  return {
    failures,
    passed: hasMetLimit(history) ? against : `${against} ${NEVER_NEAR_LIMIT}`,
    failed: (count) => `The limit was passed ${plural(count, "time")}. ${against}`,
  };
}
