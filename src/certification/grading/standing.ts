// Classifies each RFR. Its "standing" is due (the firm must answer it), optional (the firm may decline), excused (the
// firm had no fair chance) or not graded.
import type { Standing, StandingReason } from "../../contract/certification-figures.js";
import { present } from "../../engine/assert.js";
import { leastAggressive, opposite } from "../../engine/market/side.js";
import { formatPrice, type Micros } from "../../engine/market/units.js";
import { toMicros } from "../../sessions/clock.js";
import { ALLOWED_MS } from "../allowances.js";
import type { AuctionLog, Expected, History, Holding } from "../history.js";
import { addToPositions } from "../history-queries.js";
import { edgeOf, marketAt, midAt, movesBetween } from "../mids.js";
import { isMarketMaking, type Options, positionLimitOf } from "../options.js";
import { liveAt } from "./live-responses.js";

const REACT_MICROS = toMicros(ALLOWED_MS.react);

const STANDING_OF: Record<StandingReason, Standing> = {
  due: "due",
  tooLittleEdge: "optional",
  unusualMarket: "optional",
  midMoved: "optional",
  overLimit: "optional",
  legsMovedThrough: "optional",
  byExpectation: "optional",
  endedEarly: "excused",
  hidden: "excused",
  throttled: "excused",
  own: "notGraded",
  notAsked: "notGraded",
  unfinished: "notGraded",
  notStarted: "notGraded",
};

export function standingOf(reason: StandingReason): Standing {
  return STANDING_OF[reason];
}

export function describeReason(reason: StandingReason, options: Options, mayDecline: boolean): string {
  const [edge, limit] = [formatPrice(options.answerEdge), positionLimitOf(options).toLocaleString("en-US")];
  return {
    due: mayDecline
      ? `An edge of ${edge} or more, in a still, two-sided market, within ${limit} contracts`
      : "Every RFR that is in no other row",
    tooLittleEdge: `The initiating price had less edge than ${edge}`,
    unusualMarket: "AON, or a market that was one-sided, locked or crossed",
    midMoved: "The mid moved just before or during the auction",
    overLimit: `A whole fill could have taken a position past ${limit} contracts`,
    legsMovedThrough: "The legs moved through the response",
    byExpectation: "The step's expect allows or demands a decline or a withdrawal",
    endedEarly: "The scenario ended it early",
    hidden: options.pillar ? "A fault had closed the firm's FIX connection" : "An outage or a silence hid it",
    throttled: "The response was throttled",
    own: "The firm started it",
    notAsked: "Another firm started it, and a broker owes no response",
    unfinished: "The run ended first",
    notStarted: "It was planned, and the firm's own orders kept it from starting",
  }[reason];
}

/**
 * Why the firm had no fair chance to answer, if it had none. An early end that the firm itself caused is no excuse, so
 * a program cannot dodge an RFR by ending its auction.
 */
export function excuseOf({ setup }: History, { outcome, hiddenBy, fault }: AuctionLog): StandingReason | undefined {
  if (hiddenBy !== null) return "hidden";
  if (fault?.kind === "throttle" && fault.triggered) return "throttled";
  return outcome && outcome.reason !== "timer" && outcome.endedBy?.firm !== setup.firm ? "endedEarly" : undefined;
}

/**
 * When the mid first moved against the firm's best live response, leaving it a negative edge. A sound program may then
 * cancel or reprice. Until the firm has responded, the initiating price stands in for its response. Outside the
 * market-maker suites this applies only to strategies.
 */
export function movedThroughAt(history: History, auction: AuctionLog, from: Micros, until: Micros): Micros | undefined {
  const { terms, legs, sent } = auction;
  if (terms.kind !== "strategy" && !isMarketMaking(history.setup.gradedAs)) return undefined;
  return movesBetween(history, legs, from, until).find((time) => {
    const [before, after] = [midAt(history, legs, time - 1), midAt(history, legs, time)];
    const live = liveAt(auction, time - 1);
    if (before === null || after === null || (live.length === 0 && (sent[0]?.at ?? time) < time)) return false;
    const best = live.reduce(
      (price, change) => leastAggressive(terms.side, price, change.price),
      terms.initiatingPrice,
    );
    const side = opposite(terms.side);
    return edgeOf(side, best, after) < Math.min(0, edgeOf(side, best, before));
  });
}

/** The change in the firm's positions if it alone filled the whole auction. */
function wholeFill({ terms, legs }: AuctionLog): Holding[] {
  const units = terms.side === "buy" ? -terms.quantity : terms.quantity;
  return legs.map(({ series, quantity }) => ({ series, quantity: quantity * units }));
}

/**
 * Decides whether a whole fill of an auction would keep the firm within its position limit. If not, a sound market
 * maker may decline. It books fills as it goes, so it must be asked about the auctions in order.
 */
class Exposure {
  private readonly positions: Map<string, number>;
  /** The fills booked so far, by auction id and then by series. */
  private readonly booked = new Map<string, Map<string, number>>();
  private nextFill = 0;
  private oldest = 0;

  constructor(
    private readonly history: History,
    private readonly rfrs: readonly AuctionLog[],
  ) {
    this.positions = addToPositions(new Map(), history.openingPositions);
  }

  isWithinLimit(auction: AuctionLog, index: number): boolean {
    this.bookFillsBefore(auction);
    const limit = positionLimitOf(this.history.setup.options);
    const others = this.overlapping(auction, index);
    return wholeFill(auction).every(({ series, quantity }) => {
      const direction = Math.sign(quantity);
      const alone = (this.positions.get(series) ?? 0) + quantity;
      let worst = alone;
      for (const other of others) {
        const whole = wholeFill(other).find((leg) => leg.series === series)?.quantity ?? 0;
        // Assume the worst of each overlapping auction. The firm may be reserving room for one that adds to the
        // position, and may not yet know of a fill that reduces it.
        worst += Math.sign(whole) === direction ? whole : -(this.booked.get(other.id)?.get(series) ?? 0);
      }
      return Math.abs(alone) <= limit && direction * worst <= limit;
    });
  }

  private bookFillsBefore({ ordinal }: AuctionLog): void {
    for (;;) {
      const fill = this.history.fills[this.nextFill];
      if (fill === undefined || fill.auctionsStarted >= ordinal) return;
      this.nextFill += 1;
      addToPositions(this.positions, fill.legs);
      const { auctionId: id } = fill;
      if (id !== null) this.booked.set(id, addToPositions(this.booked.get(id) ?? new Map(), fill.legs));
    }
  }

  /**
   * The other auctions that share a series with this one, and that the firm could think were open: they were running,
   * had ended within the reaction time, or had started by the time that this RFR was written.
   */
  private overlapping(auction: AuctionLog, index: number): AuctionLog[] {
    const { rfrs } = this;
    const isKnownOver = (other?: AuctionLog): boolean =>
      (other?.outcome?.endedAt ?? auction.at) <= auction.at - REACT_MICROS;
    while (isKnownOver(rfrs[this.oldest])) this.oldest += 1;
    let end = index + 1;
    while ((rfrs[end]?.at ?? Number.POSITIVE_INFINITY) <= (auction.writtenAt ?? auction.at)) end += 1;
    const sharesSeries = ({ legs }: AuctionLog): boolean =>
      legs.some((leg) => auction.legs.some(({ series }) => series === leg.series));
    return rfrs
      .slice(this.oldest, end)
      .filter((other) => other !== auction && !isKnownOver(other) && sharesSeries(other));
  }
}

/** Why a sound market maker might decline this auction. Undefined if it has no reason to. */
function whyDeclinable(
  history: History,
  auction: AuctionLog,
  isWithinLimit: () => boolean,
): StandingReason | undefined {
  const { terms, legs, at } = auction;
  const { answerEdge, window } = history.setup.options;
  const isOrderly = ({ series }: Holding): boolean => {
    const { bid, ask } = marketAt(history, series, at);
    return bid !== null && ask !== null && bid < ask;
  };
  if (terms.allOrNone || !legs.every(isOrderly)) return "unusualMarket";
  const mid = present(midAt(history, legs, at), "a two-sided market's mid");
  if (edgeOf(opposite(terms.side), terms.initiatingPrice, mid) < answerEdge) return "tooLittleEdge";
  if (movesBetween(history, legs, at - REACT_MICROS, at + toMicros(window.min) - 1).length > 0) return "midMoved";
  return isWithinLimit() ? undefined : "overLimit";
}

/**
 * True if a step's `expect` lets the firm decline or withdraw. An `expect` with only `minEdge` does not, provided that
 * the initiating price has that edge throughout the shortest window.
 */
function isOptionalByExpectation(
  history: History,
  { terms, legs, at }: AuctionLog,
  { answer, withdrawnByMs, minEdge }: Expected,
): boolean {
  if (answer === "forbidden" || withdrawnByMs !== null) return true;
  if (answer !== "optional" || minEdge === null) return false;
  const times = [at, ...movesBetween(history, legs, at, at + toMicros(history.setup.options.window.min) - 1)];
  return times.some((time) => {
    const mid = midAt(history, legs, time);
    return mid === null || edgeOf(opposite(terms.side), terms.initiatingPrice, mid) < minEdge;
  });
}

/** Returns the reason for each auction's standing, by auction id. */
export function reasonsFor(history: History): Map<string, StandingReason> {
  const { firm, gradedAs, options } = history.setup;
  const all = Object.values(history.auctions);
  const rfrs = all.filter(({ terms }) => terms.firm !== firm);
  const exposure = new Exposure(history, rfrs);
  const reasonFor = (auction: AuctionLog, index: number): StandingReason => {
    const { expected, outcome, at } = auction;
    const excuse = excuseOf(history, auction);
    if (excuse || outcome === null) return excuse ?? "unfinished";
    if (expected && isOptionalByExpectation(history, auction, expected)) return "byExpectation";
    if (isMarketMaking(gradedAs))
      return whyDeclinable(history, auction, () => exposure.isWithinLimit(auction, index)) ?? "due";
    const until = Math.min(outcome.endedAt, at + toMicros(options.window.min) - 1);
    return movedThroughAt(history, auction, at, until) === undefined ? "due" : "legsMovedThrough";
  };
  const reasons = new Map<string, StandingReason>(all.map(({ id }) => [id, "own"]));
  for (const [index, auction] of rfrs.entries()) reasons.set(auction.id, reasonFor(auction, index));
  return reasons;
}
