// The checks on a book order, a quote, a cancel and a change. Each returns a refusal, or undefined if it passes.
import { blockingSeries, type Instrument, type Series } from "./instrument.js";
import { isHalfOfPair, type Order } from "./order.js";
import type { Quote } from "./quote.js";
import { Refusal } from "./refusal.js";
import { SIDES, type Side } from "./side.js";
import { isOnTick, tickAt } from "./ticks.js";
import { type Cents, formatPrice } from "./units.js";

export interface StatusRules {
  readonly notOpen: string;
  readonly halted: string;
}

const BOOK_RULES: Record<Instrument["kind"], StatusRules> = {
  series: { notOpen: "964NY", halted: "964NY" },
  strategy: { notOpen: "980NY", halted: "980NY" },
};

export function checkStatus(instrument: Instrument, rules = BOOK_RULES[instrument.kind]): Refusal | undefined {
  const series = blockingSeries(instrument);
  if (series === undefined) return undefined;
  const detail = `${series.id} is ${series.status}; new orders and quotes need it to be open.`;
  return series.status === "halted"
    ? new Refusal("SERIES_HALTED", rules.halted, detail)
    : new Refusal("SERIES_NOT_OPEN", rules.notOpen, detail);
}

export function checkTick(series: Pick<Series, "id" | "ticks">, price: Cents | null | undefined): Refusal | undefined {
  if (price === null || price === undefined || isOnTick(series.ticks, price)) return undefined;
  const tick = tickAt(series.ticks, price);
  return new Refusal(
    "PRICE_OFF_TICK",
    "971.1NY(c)(2)(C)(ii)(c)",
    `${formatPrice(price)} is not a multiple of ${formatPrice(tick)}, the tick of ${series.id} at that price, ` +
      `since its ticks are "${series.ticks}". Only CUBE, Contra and GTX orders may be priced in cents here. ` +
      'A series that is listed with "ticks": "allPenny" takes every cent.',
  );
}

export function checkQuote(series: Series, { buy, sell }: Quote): Refusal | undefined {
  return checkStatus(series) ?? checkTick(series, buy?.price) ?? checkTick(series, sell?.price);
}

/** A series' new away quote, and a firm's new quote in that series. If either is left out, it stays as it is. */
export interface Move {
  readonly series: Series;
  readonly away?: Quote | undefined;
  readonly quote?: Quote | undefined;
}

/** An empty quote only withdraws the last one, which is allowed whatever the series' status. */
export function checkMove({ series, quote }: Move): Refusal | undefined {
  return quote?.buy || quote?.sell ? checkQuote(series, quote) : undefined;
}

/** The side that `checkQuote` refuses for its tick: the bid, if both are off it. */
export function sideOffTick(series: Series, quote: Quote): Side | null {
  return SIDES.find((side) => checkTick(series, quote[side]?.price)) ?? null;
}

/** The checks on a cancel. A modify and a replace must pass them too. */
export function checkCancel(order: Order, kind: Instrument["kind"]): Refusal | undefined {
  if (order.status !== "open") {
    const rule = kind === "series" ? "964NY" : "980NY";
    return new Refusal("ORDER_NOT_OPEN", rule, `Order ${order.id} is already ${order.status}.`);
  }
  if (!isHalfOfPair(order)) return undefined;
  return new Refusal(
    "CANNOT_CANCEL",
    kind === "series" ? "971.1NY(c)" : "971.2NY(c)",
    `Order ${order.id} is half of the pair in auction ${order.auctionId}; neither half can be cancelled or changed.`,
  );
}

export function checkModify(order: Order, kind: Instrument["kind"]): Refusal | undefined {
  const refusal = checkCancel(order, kind);
  if (refusal || (order.kind === "gtx" && kind === "strategy")) return refusal;
  return new Refusal(
    "CANNOT_MODIFY",
    kind === "series" ? "971.1NY(c)(2)(C)(i)(d)" : "971.2NY(c)(1)(C)(i)(c)",
    `Only a Complex GTX order can be changed. Cancel ${order.id} and send a new order.`,
  );
}

export function checkReplace(order: Order, kind: Instrument["kind"]): Refusal | undefined {
  const refusal = checkCancel(order, kind);
  if (refusal || order.kind !== "quote") return refusal;
  const detail = `Order ${order.id} is one side of a quote. Send a new quote, which replaces both sides.`;
  return new Refusal("CANNOT_MODIFY", "964NY", detail);
}
