// Finds the orders that take part in an auction's allocation [971.1NY(c)(2)(C), 971.2NY(c)(1)(C)].
import type { Claim } from "../book/shares.js";
import { byTime, displayedSize, isCustomer, limitOf, type Order } from "../market/order.js";
import { leastAggressive, opposite, reaches, roundPassively } from "../market/side.js";
import type { Cents } from "../market/units.js";
import { type Auction, finalPrice, type InterestSource, workingPrice } from "./auction.js";

/** An order that the allocation considers. `Interest` is its stored form. */
export interface Candidate extends Claim {
  readonly source: InterestSource;
  readonly workingPrice: Cents;
  readonly isResponse: boolean;
}

function candidate(auction: Auction, order: Order, source: InterestSource, price: Cents): Candidate {
  const { side, quantity } = auction.terms;
  const working = workingPrice(auction, price);
  // Only a Reserve order's displayed size counts [971.1NY(c)(5)(E)].
  const size = Math.min(displayedSize(order), quantity);
  const isResponse = source !== "resting" && reaches(side, auction.range.worstPrice, working);
  return { order, size, source, workingPrice: working, isResponse };
}

/** Every live GTX order, the unrelated orders inside the range, and the resting Customers who take part. */
export function candidatesOf(auction: Auction): Candidate[] {
  const { terms, range } = auction;
  const found: Candidate[] = [];
  for (const order of auction.gtx) found.push(candidate(auction, order, "gtx", limitOf(order)));
  const final = finalPrice(terms.side, terms.guarantee, range);
  for (const order of auction.instrument.book.displayed[opposite(terms.side)].ordersReaching(range.worstPrice)) {
    if (order.priority > auction.cube.priority) {
      found.push(candidate(auction, order, "unrelated", order.workingPrice));
    } else if (terms.kind === "series" && isCustomer(order) && reaches(terms.side, final, order.workingPrice)) {
      found.push(candidate(auction, order, "resting", final));
    }
  }
  return found.sort((first, second) => byTime(first.order, second.order));
}

/** For a buy, the lowest working price among the responses. */
export function bestResponsePrice(auction: Auction, candidates: readonly Candidate[]): Cents | undefined {
  let best: Cents | undefined;
  for (const { isResponse, workingPrice } of candidates) {
    if (isResponse) best = leastAggressive(auction.terms.side, workingPrice, best);
  }
  return best;
}

/** The price of an opposite-side market order, and the paragraph that sets it. */
export function marketOrderPrice(auction: Auction, others: readonly Candidate[]): { price: Cents; rule: string } {
  const { side, guarantee } = auction.terms;
  const best = bestResponsePrice(auction, others);
  if (guarantee.kind !== "autoMatch") {
    return { price: leastAggressive(side, workingPrice(auction, guarantee.price), best), rule: "971.1NY(c)(4)(C)(iv)" };
  }
  if (best !== undefined) return { price: best, rule: "971.1NY(c)(4)(C)(iii)" };
  // Half a cent goes toward the initiating price, which is the seller's passive way.
  const midpoint = (auction.range.worstPrice + auction.range.bound) / 2;
  return { price: roundPassively(opposite(side), midpoint, 1), rule: "971.1NY(c)(4)(C)(ii)" };
}

/** Adds the opposite-side order that ended the auction to the candidates, if its price makes it a response. */
export function withArrival(auction: Auction, others: Candidate[], order: Order): Candidate[] {
  const arrival =
    order.price === null
      ? candidate(auction, order, "market", marketOrderPrice(auction, others).price)
      : candidate(auction, order, "unrelated", order.price);
  return arrival.isResponse ? [...others, arrival] : others;
}
