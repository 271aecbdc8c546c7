import assert from "node:assert/strict";
import { type Leg, sign, sum, type Trade } from "./commands.js";

/** Everything that the rulebook promises about the leg trades of a complex fill. */
export function checkLegTrades(
  legs: Leg[],
  markets: { bid: number; offer: number }[],
  fill: Pick<Trade, "legs" | "price" | "quantity">,
) {
  const trades = fill.legs!;
  for (const [i, leg] of legs.entries()) {
    const own = trades.filter((trade) => trade.series === leg.series);
    assert.equal(sum(own.map((trade) => trade.quantity)), leg.ratio * fill.quantity, "contracts in the leg");
    assert.ok(own.length === 1 || (own.length === 2 && Math.abs(own[0].price - own[1].price) === 1), "neighbours");
    for (const { side, quantity, price } of own) {
      assert.equal(side, leg.side);
      assert.ok(Number.isInteger(quantity) && quantity > 0, "whole contracts");
      assert.ok(Number.isInteger(price) && price >= 1, "whole cents");
      assert.ok(markets[i].bid <= price && price <= markets[i].offer, "inside the leg's BBO");
    }
  }
  const paid = trades.reduce((total, t) => total + BigInt(sign(t.side) * t.price) * BigInt(t.quantity), 0n);
  assert.equal(paid, BigInt(fill.price) * BigInt(fill.quantity), "the legs add up to the net price");
}
