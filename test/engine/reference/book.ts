// The book, routing, Reserve, AON and collars.
import { other, sign, sum } from "../support/commands.js";
import {
  bookSide,
  cancel,
  displayed,
  highest,
  type LegMarkets,
  nationalBest,
  type Order,
  proRata,
  reaches,
  resting,
  type State,
  seriesOf,
  trade,
} from "./state.js";

export function onTick(ticks: string, price: number) {
  if (ticks === "standard") return price % (price < 300 ? 5 : 10) === 0;
  if (ticks === "penny") return price < 300 || price % 5 === 0;
  return true;
}

/** Trades with `makers`, who all stand at one price, oldest first. */
export function tradeAtOnePrice(state: State, taker: Order, makers: Order[], legMarkets?: LegMarkets) {
  const give = (maker: Order, quantity: number) =>
    trade(state, [taker, maker], Math.min(quantity, taker.open), maker.restsAt!, null, legMarkets);
  const others = makers.filter((maker) => !maker.customer);
  for (const maker of makers) if (maker.customer) give(maker, displayed(maker));
  const shares = proRata(taker.open, others.map(displayed));
  for (const [i, maker] of others.entries()) give(maker, shares[i]);
  // If the taker still wants more, every display is gone and all that is open is hidden.
  for (const maker of makers) give(maker, maker.open);
}

/** Trades as an arriving order, with the book as far as the away quote allows, and with that quote if routable. */
function take(state: State, order: Order, limit: number | null) {
  const series = seriesOf(state, order.instrument);
  const accepts = (price: number) => limit === null || reaches(order.side, limit, price);
  while (order.open > 0 && !order.killed) {
    const makers = bookSide(state, series.id, other(order.side)).filter((maker) => accepts(maker.restsAt!));
    const price = highest(other(order.side), ...makers.map((maker) => maker.restsAt));
    const away = series.away[other(order.side)];
    if (price !== null && (away === null || reaches(order.side, away.price, price))) {
      const there = makers.filter((maker) => maker.restsAt === price);
      tradeAtOnePrice(state, order, there);
    } else if (order.routable && away !== null && accepts(away.price)) {
      const quantity = Math.min(order.open, away.quantity);
      order.open -= quantity;
      series.away[other(order.side)] =
        quantity === away.quantity ? null : { ...away, quantity: away.quantity - quantity };
      state.out.push({
        at: state.now,
        what: "routed",
        instrument: series.id,
        order: order.id,
        quantity,
        price: away.price,
      });
    } else return;
  }
}

export function locksAway(state: State, order: Order, price: number) {
  const away = seriesOf(state, order.instrument).away[other(order.side)];
  return away !== null && reaches(order.side, price, away.price);
}

function restAt(state: State, order: Order, price: number) {
  const locksBook = bookSide(state, order.instrument, other(order.side)).some((o) =>
    reaches(order.side, price, o.restsAt!),
  );
  if (!order.routable && (order.collar ? locksBook : locksAway(state, order, price)))
    cancel(state, order, "wouldLockAway");
  else order.restsAt = price;
}

function collarWidth(bid: number) {
  if (bid < 200) return 25;
  if (bid <= 500) return 40;
  if (bid <= 1000) return 50;
  return bid <= 2000 ? 80 : 100;
}

/** Displays a collared order one collar beyond `from`, after it has traded up to one collar further. */
function stepFrom(state: State, order: Order, from: number, width: number) {
  let display = from + sign(order.side) * width;
  if (display <= 0) return cancel(state, order, "noLiquidity");
  while (!onTick(seriesOf(state, order.instrument).ticks, display)) display -= sign(order.side);
  order.collar = { width, stepAt: state.now + 1000 };
  take(state, order, display + sign(order.side) * width);
  restAt(state, order, display);
}

/** An order reaches the book of a series. Leftover GTX orders may stand there, but are no part of the NBBO. */
export function place(state: State, order: Order, leftovers: { order: Order; price: number }[] = []) {
  if (order.open === 0) return;
  if (order.allOrNone) {
    order.restsAt = order.limit;
    return;
  }
  const bid = nationalBest(state, order.instrument, "buy");
  const offer = nationalBest(state, order.instrument, "sell");
  for (const leftover of leftovers) leftover.order.restsAt = leftover.price;
  const width = collarWidth(bid ?? 0);
  const wide = offer !== null && offer - (bid ?? 0) > width && (order.side === "buy" || bid !== null);
  if (order.limit === null && !order.ioc && wide) {
    return stepFrom(state, order, order.side === "buy" ? (bid ?? 0) : offer, width);
  }
  take(state, order, order.limit);
  if (order.ioc) cancel(state, order, order.killed ? "fillOrKill" : "immediateOrCancel");
  else if (order.limit === null) cancel(state, order, "noLiquidity");
  else restAt(state, order, order.limit);
}

/** Whether an AON order could be filled whole by the book and by `extra`, without a trade-through. */
export function fillable(state: State, order: Order, extra: { order: Order; price: number }[] = []) {
  const away = seriesOf(state, order.instrument).away[other(order.side)];
  const book = bookSide(state, order.instrument, other(order.side)).map((o) => ({ order: o, price: o.restsAt! }));
  const usable = [...book, ...extra].filter(
    ({ price }) =>
      reaches(order.side, order.limit!, price) && (away === null || reaches(order.side, away.price, price)),
  );
  return sum(usable.map((each) => each.order.open)) >= order.open;
}

function tradesNow(state: State, order: Order) {
  const before = order.open;
  if (order.allOrNone && fillable(state, order)) take(state, order, order.limit);
  if (order.collar) take(state, order, order.restsAt! + sign(order.side) * order.collar.width);
  return order.open < before;
}

export function runWaitingOrders(state: State, id: string) {
  for (const order of resting(state, id)) {
    if (order.open === 0 || !order.collar || order.collar.stepAt > state.now) continue;
    if (order.side === "buy" && nationalBest(state, id, "sell") === null) cancel(state, order, "noLiquidity");
    else stepFrom(state, order, order.restsAt!, order.collar.width);
  }
  while (resting(state, id).some((order) => tradesNow(state, order)));
}
