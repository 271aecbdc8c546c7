import { assert } from "../assert.js";
import type { LegMarket } from "../market/leg.js";
import type { Side } from "../market/side.js";
import type { Cents } from "../market/units.js";
import { derivedBbo } from "./derived-bbo.js";

export interface LegTrade {
  readonly series: string;
  /** What the buyer of the strategy does. */
  readonly side: Side;
  readonly quantity: number;
  readonly price: Cents;
}

/** What the buyer pays for one unit. Dividing first keeps the sum below 2^53. */
function netPrice(trades: readonly LegTrade[], units: number): Cents {
  let net = 0;
  for (const { side, quantity, price } of trades) net += (quantity / units) * (side === "buy" ? price : -price);
  return net;
}

/**
 * Leg trades for `units` of a strategy at `price`, which must lie within the Derived BBO of `markets`.
 *
 * Every leg starts where it makes the Derived bid, and crosses the same fraction of its spread, rounded down.
 * What is then missing goes a cent at a time to legs that have room, the largest ratios first. If less than a leg's
 * ratio is missing, only that many of its contracts take the cent: the leg is split, and the sum is still exact.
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
