// The reference model is the rulebook written out as plainly as possible: one array of orders, filtered and sorted
// afresh for every question. It shares no code with the engine, and must never be made faster or more like it.
import { type Effect, type Leg, type Level, type PairCommand, type Side, sign, sum } from "../support/commands.js";

export interface Order {
  id: string;
  firm: string;
  kind: "cube" | "contra" | "gtx" | "order" | "quote";
  instrument: string;
  side: Side;
  customer: boolean;
  /** Null for a market order. */
  limit: number | null;
  /** What the firm asked for. */
  size: number;
  open: number;
  /** Time priority: lower is earlier. */
  time: number;
  /** The price at which it stands on the book, or null if it is not there. */
  restsAt: number | null;
  /** An IOC, FOK or NOW order. */
  ioc?: boolean;
  /** A FOK order that could not be filled whole. It arrives like any other, but never trades. */
  killed?: boolean;
  routable?: boolean;
  show?: number;
  allOrNone?: boolean;
  collar?: { width: number; stepAt: number };
  auction?: string;
}

export interface Series {
  id: string;
  ticks: string;
  status: string;
  away: Record<Side, Level>;
  closesAt: number | null;
}

export type LegMarkets = { bid: number; offer: number }[];

export interface Auction {
  id: string;
  instrument: string;
  side: Side;
  pair: PairCommand;
  cube: Order;
  contra: Order;
  endsAt: number;
  initiating: number;
  /** In a series, the bound at the start. In a strategy, the bound as last worked out. */
  bound: number;
  worstPrice: number;
  legMarkets?: LegMarkets;
}

export interface State {
  now: number;
  series: Series[];
  strategies: { id: string; legs: Leg[] }[];
  /** Every order ever accepted. */
  orders: Order[];
  /** Running auctions, oldest first. */
  auctions: Auction[];
  auctionCount: number;
  arrivals: number;
  windowsMs: number[];
  out: Effect[];
}

export const seriesOf = (state: State, id: string) => state.series.find((series) => series.id === id)!;
export const legsOf = (state: State, id: string) => state.strategies.find((strategy) => strategy.id === id)?.legs;
export const auctionIn = (state: State, id: string) => state.auctions.find((auction) => auction.instrument === id);
export const oldestFirst = (orders: Order[]) => [...orders].sort((a, b) => a.time - b.time);
export const displayed = (order: Order) => Math.min(order.open, order.show ?? Infinity);

/** Whether an order on `side` with this limit would accept `price`. */
export const reaches = (side: Side, limit: number, price: number) => sign(side) * limit >= sign(side) * price;

/** For a buy, the highest of the prices that exist. */
export function highest(side: Side, ...prices: (number | null | undefined)[]) {
  const present = prices.filter((price) => price !== null && price !== undefined);
  if (present.length === 0) return null;
  return side === "buy" ? Math.max(...present) : Math.min(...present);
}

/** For a buy, the lowest of the prices that exist. */
export const lowest = (side: Side, ...prices: (number | null | undefined)[]) =>
  highest(side === "buy" ? "sell" : "buy", ...prices);

export const plus = (price: number | null, cents: number) => (price === null ? null : price + cents);

export const resting = (state: State, instrument: string) =>
  oldestFirst(state.orders.filter((o) => o.instrument === instrument && o.open > 0 && o.restsAt !== null));

export const bookSide = (state: State, instrument: string, side: Side) =>
  resting(state, instrument).filter((order) => order.side === side && !order.allOrNone);

export const best = (state: State, instrument: string, side: Side) =>
  highest(side, ...bookSide(state, instrument, side).map((order) => order.restsAt));

export const nationalBest = (state: State, instrument: string, side: Side) =>
  highest(side, best(state, instrument, side), seriesOf(state, instrument).away[side]?.price);

export function bestLevel(state: State, instrument: string, side: Side): Level {
  const price = best(state, instrument, side);
  const there = bookSide(state, instrument, side).filter((order) => order.restsAt === price);
  return price === null ? null : { price, quantity: sum(there.map(displayed)) };
}

export function accept(state: State, terms: Omit<Order, "id" | "time" | "restsAt" | "size">, size = terms.open): Order {
  const id = `${terms.firm}-${state.orders.filter((order) => order.firm === terms.firm).length + 1}`;
  const order = { ...terms, id, size, time: ++state.arrivals, restsAt: null };
  state.orders.push(order);
  return order;
}

export function cancel(state: State, order: Order, reason: string) {
  if (order.open > 0)
    state.out.push({ at: state.now, what: "cancelled", order: order.id, quantity: order.open, reason });
  order.open = 0;
}

export function trade(
  state: State,
  [taker, maker]: [Order, Order],
  quantity: number,
  price: number,
  reason: string | null,
  legMarkets?: LegMarkets,
) {
  if (quantity === 0) return;
  taker.open -= quantity;
  maker.open -= quantity;
  const { instrument } = taker;
  const parties = { taker: taker.id, maker: maker.id };
  state.out.push({ at: state.now, what: "trade", instrument, ...parties, quantity, price, reason, legMarkets });
}

/** Size pro rata. `sizes` are oldest first. */
export function proRata(contracts: number, sizes: number[]) {
  const total = sum(sizes);
  if (total <= contracts) return sizes;
  const shares = sizes.map((size) => Math.floor((contracts * size) / total));
  const remainder = (i: number) => (contracts * sizes[i]) % total;
  const queue = sizes.map((_, i) => i).sort((a, b) => remainder(b) - remainder(a) || sizes[b] - sizes[a] || a - b);
  for (const i of queue.slice(0, contracts - sum(shares))) shares[i] += 1;
  return shares;
}
