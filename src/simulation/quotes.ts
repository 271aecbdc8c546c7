// The house's market maker. It keeps one quote in each series, which never trades on arrival, and which it does not
// change during an auction.
import type { QuoteRequest } from "../contract/values.js";
import { bestPriceWithout, restingQuote, type Series } from "../engine/market/instrument.js";
import type { Order } from "../engine/market/order.js";
import { bestOf, improve, leastAggressive, opposite, SIDES, type Side } from "../engine/market/side.js";
import { roundToTick } from "../engine/market/ticks.js";
import { type Cents, formatPrice } from "../engine/market/units.js";
import type { Session } from "../sessions/session.js";
import type { Chains } from "./chains.js";
import { decisionDice } from "./decision-dice.js";
import { drift, fairPrice, halfSpread, type OthersMarket } from "./fair-price.js";
import { firmFor, send } from "./house.js";

const SIZES = [10, 20, 25, 50, 75, 100, 150, 200];

function othersBest(series: Series, side: Side, firm: string): Cents | undefined {
  return bestOf(side, bestPriceWithout(series, side, firm), series.away[side]?.price);
}

/** Undefined for a bid that would be zero or less. */
function quotedPrice(series: Series, side: Side, fair: Cents, others: OthersMarket): Cents | undefined {
  const facing = others[opposite(side)];
  const short = facing === undefined ? undefined : improve(side, facing, -1);
  const wanted = leastAggressive(side, improve(side, fair, -halfSpread(fair)), short);
  const price = roundToTick(series.ticks, side, wanted);
  return price > 0 ? price : undefined;
}

/** True if the series, or a strategy on it, has an auction. A new quote could end that, or count as a response. */
function isInAuction(series: Series): boolean {
  if (series.auction) return true;
  for (const strategy of series.activeStrategies) if (strategy.auction) return true;
  return false;
}

/** Brings the house's quote in an open series up to date, unless an auction depends on it. */
export function requote(session: Session, chains: Chains, series: Series): void {
  if (isInAuction(series)) return;
  const { seed } = session.settings;
  const { now } = session.exchange;
  const quoter = firmFor(session, "QUOTER");
  const resting = restingQuote(series, quoter);
  const own = (side: Side): Order | undefined => resting.find((order) => order.side === side);
  const others = { buy: othersBest(series, "buy", quoter), sell: othersBest(series, "sell", quoter) };
  const fair = fairPrice(series, chains.of(series).spot, drift(seed, series, now), others);
  const prices = { buy: quotedPrice(series, "buy", fair, others), sell: quotedPrice(series, "sell", fair, others) };
  if (SIDES.every((side) => prices[side] === own(side)?.price)) return;
  const dice = decisionDice(seed, `quote ${series.id} ${now}`);
  const level = (price: Cents | undefined): QuoteRequest["bid"] =>
    price === undefined ? null : { price: formatPrice(price), quantity: dice.pick(SIZES) };
  const body = { bid: level(prices.buy), ask: level(prices.sell) };
  send(session, "QUOTER", { type: "quote", target: series.id, body });
}

export function withdrawQuotes(session: Session): void {
  send(session, "QUOTER", { type: "cancelOrders", body: { all: true } });
}
