// Splits a complex trade's net price into a price for each leg.
import { assert } from "../assert.js";
import type { LegMarket } from "../market/leg.js";
import type { Side } from "../market/side.js";
import type { Cents } from "../market/units.js";
import { derivedBbo } from "./derived-bbo.js";

export interface LegTrade {
  readonly series: string;
  /** The side that the strategy's buyer takes in this leg. */
  readonly side: Side;
  readonly quantity: number;
  readonly price: Cents;
}

/** The price that the buyer pays for one unit. Dividing first keeps the sum below 2^53. */
function netPrice(trades: readonly LegTrade[], units: number): Cents {
  let net = 0;
  for (const { side, quantity, price } of trades) net += (quantity / units) * (side === "buy" ? price : -price);
  return net;
}

/**
 * Leg trades for `units` of a strategy at `price`, which must lie within the Derived BBO of `markets`.
 *
 * Each leg starts at the price that it contributes to the Derived bid, and moves across the same fraction of its
 * spread, rounded down. The rounding leaves the net price short, so legs with room in their spread move one more cent,
 * largest ratio first. If the shortfall is less than a leg's ratio, only that many of its contracts move. That leg then
 * trades at two prices, and the sum is exact.
 */
export function priceLegs(markets: readonly LegMarket[], price: Cents, units: number): LegTrade[] {
  const derived = derivedBbo(markets);
  const width = BigInt(Math.max(1, derived.sell - derived.buy));
  let missing = price - derived.buy;
  // BigInt, since the product can pass 2^53 at the largest prices and ratios.
  const excess = BigInt(missing);
  const legs = markets.map((market) => {
    const cents = Number((excess * BigInt(market.offer - market.bid)) / width);
    missing -= cents * market.ratio;
    return { market, cents, raised: 0 };
  });
  const withRoom = legs
    .filter(({ market, cents }) => cents < market.offer - market.bid)
    .sort((first, second) => second.market.ratio - first.market.ratio);
  for (const leg of withRoom) {
    if (leg.market.ratio > missing) continue;
    leg.raised = leg.market.ratio;
    missing -= leg.raised;
  }
  const split = withRoom.find((leg) => leg.raised === 0);
  if (split) split.raised = missing;
  const trades = legs.flatMap(({ market: { series, side, ratio, bid, offer }, cents, raised }) => {
    const at = (crossed: Cents, contracts: number): LegTrade[] =>
      contracts === 0
        ? []
        : [{ series, side, quantity: contracts * units, price: side === "buy" ? bid + crossed : offer - crossed }];
    return [...at(cents, ratio - raised), ...at(cents + 1, raised)];
  });
  assert(netPrice(trades, units) === price, "the legs add up to the net price");
  return trades;
}
