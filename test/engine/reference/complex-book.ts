// The Derived BBO, the CUBE BBO and the complex book.
import { type Leg, other, type Side, sign, sum } from "../support/commands.js";
import { tradeAtOnePrice } from "./book.js";
import {
  best,
  bookSide,
  cancel,
  highest,
  type LegMarkets,
  legsOf,
  type Order,
  plus,
  reaches,
  resting,
  type State,
  seriesOf,
} from "./state.js";

export const smallestRatio = (legs: Leg[]) => Math.min(...legs.map((leg) => leg.ratio));

export function legMarkets(state: State, id: string): LegMarkets | undefined {
  const markets = legsOf(state, id)!.map(({ series }) => ({
    bid: best(state, series, "buy") ?? 1,
    offer: best(state, series, "sell"),
  }));
  return markets.some((market) => market.offer === null) ? undefined : (markets as LegMarkets);
}

/** There must be a Derived BBO. */
export function derived(state: State, id: string, side: Side) {
  const markets = legMarkets(state, id)!;
  const legs = legsOf(state, id)!;
  return sum(
    legs.map((leg, i) => sign(leg.side) * leg.ratio * (leg.side === side ? markets[i].bid : markets[i].offer)),
  );
}

export const improvedDerived = (state: State, id: string, side: Side) =>
  derived(state, id, side) + sign(side) * smallestRatio(legsOf(state, id)!);

export const cubeBest = (state: State, id: string, side: Side) =>
  highest(side, plus(best(state, id, side), sign(side)), improvedDerived(state, id, side))!;

export function takeComplex(state: State, order: Order) {
  const id = order.instrument;
  const markets = legMarkets(state, id);
  if (!markets || legsOf(state, id)!.some((leg) => seriesOf(state, leg.series).status !== "open")) return;
  while (order.open > 0 && !order.killed) {
    const makers = bookSide(state, id, other(order.side))
      .filter(({ restsAt }) => reaches(order.side, order.limit!, restsAt!))
      .filter(({ restsAt }) => derived(state, id, "buy") < restsAt! && restsAt! < derived(state, id, "sell"));
    if (makers.length === 0) return;
    const price = highest(other(order.side), ...makers.map((maker) => maker.restsAt));
    const there = makers.filter((maker) => maker.restsAt === price);
    tradeAtOnePrice(state, order, there, markets);
  }
}

const locksLegs = (state: State, order: Order) =>
  reaches(order.side, order.limit!, derived(state, order.instrument, other(order.side)));

export function placeComplex(state: State, order: Order) {
  takeComplex(state, order);
  if (order.ioc) cancel(state, order, order.killed ? "fillOrKill" : "immediateOrCancel");
  else if (locksLegs(state, order)) cancel(state, order, "wouldTradeWithLegs");
  else order.restsAt = order.limit;
}

export function cancelWhatLocksLegs(state: State, id: string) {
  if (!legMarkets(state, id)) return;
  for (const order of resting(state, id)) if (locksLegs(state, order)) cancel(state, order, "wouldTradeWithLegs");
}
