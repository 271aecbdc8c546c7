// One firm's record in auctions. Every figure follows from public events and the firm's own.
import type { OrderCancelledEvent, OrderRejectedEvent } from "../contract/events.js";
import type { Scorecard } from "../contract/statistics.js";
import { orderNumberOf } from "../engine/market/order.js";
import type { Micros } from "../engine/market/units.js";
import { contractsOf, tradesOf } from "./auction-facts.js";
import { ImprovementSum, percent, TimingSum } from "./measures.js";
import type { EndedAuction, Scope } from "./scope.js";
import type { SessionReader } from "./session-reader.js";

const BUCKET_ENDS_MS = [1, 2, 5, 10, 20, 50, 100, 200, 500];

interface Attempts {
  /** When the firm's first response arrived, if one did in time. */
  readonly firstAt: Micros | undefined;
  readonly late: boolean;
}

/** The firm's attempts to respond to one auction. A GTX order counts even if it was outside the range, or withdrawn. */
async function attemptsOf(reader: SessionReader, { terms, outcome }: EndedAuction): Promise<Attempts> {
  const standing = outcome.interest.filter(
    ({ firm, source, isResponse }) => firm === reader.firm && (isResponse || source === "gtx"),
  );
  const orderIds = standing.map(({ orderId }) => orderId);
  let late = false;
  for await (const { body } of reader.events(terms.id)) {
    const event: OrderCancelledEvent | OrderRejectedEvent = JSON.parse(body);
    if (event.type === "orderCancelled") orderIds.push(event.orderId);
    else late ||= event.code === "AUCTION_ENDED";
    // A late response means that the auction has ended, so no withdrawal can follow.
    if (late) break;
  }
  if (orderIds.length === 0) return { firstAt: undefined, late };
  // The auction's record has only a changed order's last arrival, so the time comes from the order itself.
  const first = orderIds.reduce((one, other) => (orderNumberOf(one) < orderNumberOf(other) ? one : other));
  return { firstAt: reader.order(first).acceptedAt, late };
}

/** `reader` must be a reader for `firm`. */
export async function scorecardOf(reader: SessionReader, scope: Scope, firm: string): Promise<Scorecard> {
  const rfrs = { seen: 0, answered: 0, won: 0, late: 0 };
  const initiated = { auctions: 0, contracts: 0, contraContracts: 0 };
  const given = new ImprovementSum();
  const received = new ImprovementSum();
  const responseTimes = new TimingSum((fromMs) => BUCKET_ENDS_MS.find((end) => end > fromMs) ?? 2 * fromMs);
  let contracts = 0;
  for await (const auction of scope.auctions(reader)) {
    if (auction === "running") continue;
    if (auction.terms.firm === firm) {
      const trades = tradesOf(auction);
      initiated.auctions += 1;
      initiated.contracts += contractsOf(trades);
      initiated.contraContracts += contractsOf(trades.filter(({ interest }) => interest === null));
      received.addTrades(trades);
      continue;
    }
    const { firstAt, late } = await attemptsOf(reader, auction);
    rfrs.seen += 1;
    if (late) rfrs.late += 1;
    if (firstAt === undefined) continue;
    rfrs.answered += 1;
    responseTimes.add(firstAt - auction.terms.startedAt);
    const won = tradesOf(auction).filter(({ interest }) => interest?.firm === firm && interest.isResponse);
    if (won.length > 0) rfrs.won += 1;
    contracts += contractsOf(won);
    given.addTrades(won);
  }
  return {
    scope: scope.view(reader.asOf),
    firm,
    rfrs: { ...rfrs, percentAnswered: percent(rfrs.answered, rfrs.seen), percentWon: percent(rfrs.won, rfrs.answered) },
    contracts,
    improvementGiven: given.view(),
    responseTimes: responseTimes.view(),
    initiated: { ...initiated, improvement: received.view() },
  };
}
