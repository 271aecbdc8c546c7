// The single-leg range of permissible executions [971.1NY(b)(1)].
import { tradingLimit } from "../book/collar.js";
import type { Series } from "../market/instrument.js";
import { isCustomer } from "../market/order.js";
import { bestOf, improve, leastAggressive, mostAggressive, opposite, type Side } from "../market/side.js";
import type { Cents } from "../market/units.js";
import type { AuctionTerms, PairedOrder, Range } from "./auction.js";

const MIN_PRICE: Cents = 1;

export function isSmallOrder(quantity: number): boolean {
  return quantity < 50;
}

export interface MarketSide {
  /** The BB or BO. */
  readonly exchange: Cents | undefined;
  /** The NBB or NBO. */
  readonly national: Cents | undefined;
  readonly customerAtBest: boolean;
}

export type StartingMarket = Readonly<Record<Side, MarketSide>>;

/** A collared order counts one collar past its display price [(b)(1)(D)]. */
function startingSide(series: Series, side: Side): MarketSide {
  const collared = [...series.book.collared].filter((order) => order.side === side);
  let exchange = series.book.bestPrice(side);
  for (const order of collared) exchange = bestOf(side, exchange, tradingLimit(order));
  const level = exchange === undefined ? undefined : series.book.displayed[side].at(exchange);
  const customerAtBest =
    (level !== undefined && level.customers.size > 0) ||
    collared.some((order) => isCustomer(order) && tradingLimit(order) === exchange);
  return { exchange, national: bestOf(side, exchange, series.away[side]?.price), customerAtBest };
}

export function startingMarket(series: Series): StartingMarket {
  return { buy: startingSide(series, "buy"), sell: startingSide(series, "sell") };
}

/**
 * The bound that the book sets. For a buy it is the BB, or a cent more if the CUBE Order is small [(b)(1)(B)] or a
 * Customer bids at the BB [(b)(1)(A)].
 */
function bookBound(side: Side, quantity: number, best: Cents | undefined, customerAtBest: boolean): Cents | undefined {
  if (best === undefined) return undefined;
  return isSmallOrder(quantity) || customerAtBest ? improve(side, best, 1) : best;
}

export function startingRange(pair: PairedOrder, market: StartingMarket): Range {
  const { side, quantity } = pair;
  const same = market[side];
  const other = market[opposite(side)];
  let worstPrice = leastAggressive(side, pair.price, other.national);
  if (isSmallOrder(quantity) && other.exchange !== undefined) {
    worstPrice = leastAggressive(side, worstPrice, improve(opposite(side), other.exchange, 1));
  }
  const bound = bestOf(side, same.national, bookBound(side, quantity, same.exchange, same.customerAtBest));
  return { bound: bound ?? MIN_PRICE, worstPrice };
}

/**
 * The bound follows this exchange's same-side book [(b)(1)(C)]. For a buy it never falls below the starting bound, and
 * never rises above the initiating price.
 */
export function movedRange(series: Series, terms: AuctionTerms): Range {
  const { side, initiatingPrice } = terms;
  const best = series.book.displayed[side].best();
  const fromBook = bookBound(side, terms.quantity, best?.price, best !== undefined && best.customers.size > 0);
  const bound = leastAggressive(side, initiatingPrice, mostAggressive(side, terms.startingBound, fromBook));
  return { bound, worstPrice: initiatingPrice };
}
