// Trading Collars (a Model of 967NY: see docs/choices.md). A market order that meets a wide market rests at a display
// price, which steps toward the other side once a second.
import { nationalBestPrice, type Series } from "../market/instrument.js";
import type { Order } from "../market/order.js";
import { improve, roundPassively, type Side } from "../market/side.js";
import { tickAt } from "../market/ticks.js";
import type { Cents, Micros } from "../market/units.js";

export const COLLAR_STEP_INTERVAL: Micros = 1_000_000;

function collarWidth(nbb: Cents): Cents {
  if (nbb < 200) return 25;
  if (nbb <= 500) return 40;
  if (nbb <= 1000) return 50;
  return nbb <= 2000 ? 80 : 100;
}

/** For a buy: one collar above `price`, rounded down to the tick. */
export function stepFrom(series: Series, side: Side, price: Cents, width: Cents): Cents {
  const stepped = improve(side, price, width);
  return roundPassively(side, stepped, tickAt(series.ticks, stepped));
}

/** Collars a day market order that meets a market wider than one collar. */
export function applyCollar(series: Series, order: Order, now: Micros): void {
  if (order.price !== null || order.timeInForce !== "day") return;
  const nbo = nationalBestPrice(series, "sell");
  const nbb = nationalBestPrice(series, "buy") ?? 0;
  const width = collarWidth(nbb);
  if (nbo === undefined || nbo - nbb <= width || (order.side === "sell" && nbb === 0)) return;
  order.collar = { width, nextStepAt: now + COLLAR_STEP_INTERVAL };
  order.workingPrice = stepFrom(series, order.side, order.side === "buy" ? nbb : nbo, width);
}

/** The price up to which an order trades: for a collared one, one collar past its display price. */
export function tradingLimit(order: Order): Cents {
  return order.collar ? improve(order.side, order.workingPrice, order.collar.width) : order.workingPrice;
}
