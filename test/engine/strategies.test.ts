import fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as canonical from "../../src/engine/complex/canonical-legs.js";
import { priceLegs } from "../../src/engine/complex/leg-prices.js";
import { rootOf } from "../../src/engine/market/instrument.js";
import { type Leg, type Side, sum } from "./support/commands.js";
import { Driver } from "./support/driver.js";
import { runs } from "./support/flows.js";
import { checkLegTrades } from "./support/leg-checks.js";

const call = (strike: number, root = "XYZ") => `${root}270115C${String(strike * 1000).padStart(8, "0")}`;
const canonicalLegs = (legs) => canonical.canonicalLegs(legs, rootOf);
const buy = (ratio: number, series: string): Leg => ({ series, side: "buy", ratio });
const sell = (ratio: number, series: string): Leg => ({ series, side: "sell", ratio });
const bought = (count: number) => Array.from({ length: count }, (_, i) => buy(1, call(50 + i)));

describe("the canonical form", () => {
  test("sorts the legs by symbol", () => {
    expect(canonicalLegs([sell(2, call(55)), buy(1, call(60)), buy(1, call(50))])).toEqual({
      legs: [buy(1, call(50)), sell(2, call(55)), buy(1, call(60))],
      inverted: false,
    });
  });

  test("turns a strategy over so that its first leg is bought", () => {
    expect(canonicalLegs([buy(3, call(55)), sell(1, call(50))])).toEqual({
      legs: [buy(1, call(50)), sell(3, call(55))],
      inverted: true,
    });
  });

  test("takes twelve legs, and ratios that share a factor only in pairs", () => {
    const legs = [buy(6, call(50)), buy(10, call(55)), buy(15, call(60))];
    expect(canonicalLegs(bought(12))).toEqual({ legs: bought(12), inverted: false });
    expect(canonicalLegs(legs)).toEqual({ legs, inverted: false });
  });

  test.each([
    ["one leg", bought(1), /2 to 12 legs; this one has 1\..*send its symbol/],
    ["thirteen legs", bought(13), /this one has 13\..*several strategies/],
    ["a repeated series", [buy(1, call(50)), sell(2, call(50))], /XYZ270115C00050000 .*Send each series once/],
    ["two underlyings", [buy(1, call(50)), sell(1, call(50, "XY"))], /\(XYZ, XY\).*one strategy for each/],
    ["ratios 2:4", [buy(2, call(50)), sell(4, call(55))], /Send 1:2, and multiply the order's quantity by 2/],
    ["ratios 1:4", [buy(1, call(50)), sell(4, call(55))], /wider than three to one.*such as 1:3/],
    ["ratios 7:2", [buy(7, call(50)), sell(2, call(55))], /wider than three to one.*such as 3:1/],
  ])("refuses %s, and says what to send instead", (_, legs, advice) => {
    expect(canonicalLegs(legs)).toMatchObject({ code: "INVALID_STRATEGY", detail: expect.stringMatching(advice) });
  });
});

describe("leg prices", () => {
  const market = fc.record({
    side: fc.constantFrom<Side>("buy", "sell"),
    ratio: fc.oneof(fc.integer({ min: 1, max: 3 }), fc.integer({ min: 1, max: 999 })),
    bid: fc.oneof(fc.integer({ min: 1, max: 300 }), fc.integer({ min: 1, max: 5_000_000 })),
    width: fc.oneof(fc.integer({ min: 0, max: 3 }), fc.integer({ min: 0, max: 4_999_999 })),
  });

  test("are whole cents inside each leg's BBO that add up exactly, for any ratios", () => {
    const legs = fc.array(market, { minLength: 2, maxLength: 12, size: "max" });
    const units = fc.integer({ min: 1, max: 999_999 });
    const property = fc.property(legs, fc.maxSafeNat(), fc.boolean(), units, (drawn, offset, fromBid, quantity) => {
      const markets = drawn.map((leg, i) => ({ ...leg, series: `L${i}`, offer: leg.bid + leg.width }));
      const bid = sum(markets.map((leg) => leg.ratio * (leg.side === "buy" ? leg.bid : -leg.offer)));
      const width = sum(markets.map((leg) => leg.ratio * leg.width));
      const price = fromBid ? bid + (offset % (width + 1)) : bid + width - (offset % (width + 1));
      checkLegTrades(markets, markets, { legs: priceLegs(markets, price, quantity), price, quantity });
    });
    fc.assert(property, runs(3000));
  });

  test("split a leg where no one price for each would add up", () => {
    // 2a − 3b = 0.48 has no solution in whole cents with a from 1.00 to 1.01 and b from 0.50 to 0.51.
    const markets = [
      { ...buy(2, "A"), bid: 100, offer: 101 },
      { ...sell(3, "B"), bid: 50, offer: 51 },
    ];
    expect(priceLegs(markets, 48, 10)).toEqual([
      { series: "A", side: "buy", quantity: 20, price: 100 },
      { series: "B", side: "sell", quantity: 20, price: 51 },
      { series: "B", side: "sell", quantity: 10, price: 50 },
    ]);
  });
});

/** Moves series L0 and counts the reads of each strategy's fields. S1 holds L0; `others` more do not. */
function readsWhenOneSeriesMoves(others: number) {
  const series = Array.from({ length: others + 2 }, (_, i) => ({ id: `L${i}`, ticks: "allPenny" as const }));
  const strategies = series.slice(1).map(({ id }, i) => [buy(1, series[i].id), sell(1, id)]);
  const driver = new Driver({ series, strategies, windowsMs: [600] });
  const quote = (instrument: string, bid: number) =>
    driver.run({
      do: "quote",
      firm: "Q",
      instrument,
      buy: { price: bid, quantity: 9 },
      sell: { price: 120, quantity: 9 },
    });
  for (const { id } of series) quote(id, 100);
  const reads = strategies.map(() => 0);
  for (const [i, strategy] of driver.exchange.listings.strategies.entries()) {
    driver.run({
      do: "order",
      firm: "X",
      instrument: strategy.id,
      side: "sell",
      quantity: 1,
      price: -15,
      capacity: "firm",
    });
    for (const [field, value] of Object.entries(strategy)) {
      const get = () => {
        reads[i] += 1;
        return value;
      };
      Object.defineProperty(strategy, field, { get, set: () => {} });
    }
  }
  const cancelled = quote("L0", 105).filter(
    (each) => each.what === "cancelled" && each.reason === "wouldTradeWithLegs",
  );
  return { cancelled: cancelled.length, holder: reads[0], others: sum(reads.slice(1)) };
}

test("a change in one series costs the same however many other strategies there are", () => {
  const alone = readsWhenOneSeriesMoves(0);
  expect(alone.holder).toBeGreaterThan(0);
  expect(readsWhenOneSeriesMoves(200)).toEqual({ cancelled: 1, holder: alone.holder, others: 0 });
});
