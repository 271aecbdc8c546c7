// The facts about one ended auction that the statistics count. "Note 94" and "note 95", here and in the rest of this
// folder, are notes of the SEC's 2014 order approving Rule 971.1NY. They list the figures that the exchange must
// report.

import type { Counterparty, Ender, SizeClass } from "../contract/statistics.js";
import { present } from "../engine/assert.js";
import type { AuctionTerms, Interest } from "../engine/auction/auction.js";
import { isSmallOrder } from "../engine/auction/range.js";
import { opposite, type Side } from "../engine/market/side.js";
import type { Cents } from "../engine/market/units.js";
import type { EndedAuction } from "./scope.js";

export interface AuctionTrade {
  /** The order that met the CUBE Order; null for the Contra Order. */
  readonly interest: Interest | null;
  readonly price: Cents;
  readonly quantity: number;
  /** The price improvement over the NBBO at the auction's start; null for a sale into a market with no bid. */
  readonly improvement: Cents | null;
}

export function sizeClassOf(quantity: number): SizeClass {
  return isSmallOrder(quantity) ? "under50" : "from50";
}

/** For a buy: how far `price` is below `reference`. */
export function improvementOver(side: Side, reference: Cents, price: Cents): Cents {
  return side === "buy" ? reference - price : price - reference;
}

export function spreadOf({ market }: AuctionTerms): Cents | null {
  return market.buy === null || market.sell === null ? null : market.sell - market.buy;
}

export function tradesOf({ terms, outcome }: EndedAuction): AuctionTrade[] {
  const interestById = new Map(outcome.interest.map((interest) => [interest.orderId, interest]));
  const interestOf = (orderId: string): Interest | null =>
    orderId === terms.contraOrderId ? null : present(interestById.get(orderId), "an allocated order's interest");
  const best = terms.market[opposite(terms.side)];
  return outcome.steps.flatMap(({ price, shares }) => {
    const improvement = best === null ? null : improvementOver(terms.side, best, price);
    return shares
      .filter(({ quantity }) => quantity > 0)
      .map(({ orderId, quantity }) => ({ interest: interestOf(orderId), price, quantity, improvement }));
  });
}

export function contractsOf(trades: readonly AuctionTrade[]): number {
  return trades.reduce((sum, { quantity }) => sum + quantity, 0);
}

/** The SEC's six kinds of counterparty overlap, so the first that fits is taken [note 94, item 13]. */
export function counterpartyOf(terms: AuctionTerms, { interest }: AuctionTrade): Counterparty {
  if (interest === null) return "initiator";
  const { source, capacity, firm } = interest;
  if (source === "unrelated" || source === "market") return "unrelated";
  if (capacity === "customer" || capacity === "professional") return capacity;
  if (firm === terms.firm) return "initiator";
  return capacity === "marketMaker" ? "marketMaker" : "other";
}

/** The number of firms with a response, or with a resting Customer order that took part [note 95, item D]. */
export function participantsOf({ outcome }: EndedAuction): number {
  const taking = outcome.interest.filter(({ isResponse, source }) => isResponse || source === "resting");
  return new Set(taking.map(({ firm }) => firm)).size;
}

/** Whose order ended the auction, or null if no order did [note 95, items (a) and (c)]. */
export function enderOf({ terms, outcome }: EndedAuction, trades: readonly AuctionTrade[]): Ender | null {
  const firm = outcome.endedBy?.firm;
  if (firm === undefined) return null;
  if (firm === terms.firm) return "initiator";
  return trades.some(({ interest }) => interest?.firm === firm) ? "participant" : "other";
}
