// Matches an arriving order against a book (a Model of 964NY: see docs/choices.md).

import { assert } from "../assert.js";
import type { Ledger } from "../ledger.js";
import type { Instrument, Series } from "../market/instrument.js";
import { byTime, displayedSize, type Order } from "../market/order.js";
import { leastAggressive, opposite, reaches, type Side } from "../market/side.js";
import type { Cents } from "../market/units.js";
import type { Level } from "./ladder.js";
import { addsUpTo, type Claim, type Share, shareByTime, shareProRata } from "./shares.js";

/**
 * Shares contracts at one price: first displayed Customer size by time, then other displayed size pro rata, then hidden
 * Reserve size by time.
 */
function shareLevel(level: Level, contracts: number): Share[] {
  level.restoreTimeOrder();
  let shares: Share[] = [];
  let left = contracts;
  for (const order of level.customers) {
    const size = displayedSize(order);
    const quantity = Math.min(left, size);
    shares.push({ order, size, quantity });
    left -= quantity;
    if (left === 0) return shares;
  }
  const others: Claim[] = [];
  for (const order of level.others) others.push({ order, size: displayedSize(order) });
  shares = shares.concat(shareProRata(left, others));
  if (contracts <= level.displayed || level.open === level.displayed) return shares;
  const hidden = level
    .orders()
    .sort(byTime)
    .map((order) => ({ order, size: order.openQuantity - displayedSize(order) }));
  return shares.concat(shareByTime(contracts - level.displayed, hidden));
}

/** True if an order on `side` would find `quantity` on the book within `limit`. Hidden Reserve size counts. */
export function bookCanFill(instrument: Instrument, side: Side, limit: Cents, quantity: number): boolean {
  let lacking = quantity;
  for (const level of instrument.book.displayed[opposite(side)].reaching(limit)) {
    if (lacking <= 0) break;
    lacking -= level.open;
  }
  return lacking <= 0;
}

/** Trades `order` with the opposite side, best price first, as far as `limit`. A FOK order takes all or nothing. */
export function sweep(ledger: Ledger, instrument: Instrument, order: Order, limit: Cents): void {
  if (order.timeInForce === "fok" && !bookCanFill(instrument, order.side, limit, order.openQuantity)) return;
  const ladder = instrument.book.displayed[opposite(order.side)];
  while (order.openQuantity > 0) {
    const level = ladder.best();
    if (level === undefined || !reaches(order.side, limit, level.price)) return;
    const shares = shareLevel(level, order.openQuantity);
    assert(addsUpTo(Math.min(order.openQuantity, level.open), shares), "a price level's shares add up");
    for (const share of shares) {
      if (share.quantity > 0) ledger.trade(instrument, order, share.order, level.price, share.quantity, null);
    }
  }
}

/** The worst price at which `order` may trade here without trading through the away quote. */
export function protectedLimit(series: Series, order: Order, limit: Cents): Cents {
  return leastAggressive(order.side, limit, series.away[opposite(order.side)]?.price);
}

/**
 * Trades with the book as far as the away price. A routable order then takes the away quote, and then the rest of the
 * book within `limit`.
 */
export function tradeInSeries(ledger: Ledger, series: Series, order: Order, limit: Cents): void {
  sweep(ledger, series, order, protectedLimit(series, order, limit));
  const away = series.away[opposite(order.side)];
  if (order.openQuantity === 0 || !order.routable || away === null || !reaches(order.side, limit, away.price)) return;
  ledger.route(series, order, away);
  sweep(ledger, series, order, limit);
}

/** Puts an auction's leftover GTX orders on the book while `trade` runs, so that one arriving order can take them. */
export function withLeftoversOnBook(instrument: Instrument, leftovers: readonly Order[], trade: () => void): void {
  for (const order of leftovers) instrument.book.add(order);
  trade();
  for (const order of leftovers) if (order.resting) instrument.book.remove(order);
}
