// The checks that a complex paired order must pass to start an auction [971.2NY(b)].
import type { PairedOrder, Range } from "../auction/auction.js";
import type { StartConditions } from "../auction/life-cycle.js";
import { checkAgainstRange, checkTerms, PAST_RANGE_WORDS } from "../auction/pair-checks.js";
import { PARAGRAPHS } from "../auction/paragraphs.js";
import type { Strategy } from "../market/instrument.js";
import { Refusal } from "../market/refusal.js";
import { isMoreAggressive, leastAggressive, mostAggressive, opposite, type Side } from "../market/side.js";
import { type Cents, formatPrice, type Micros } from "../market/units.js";
import { cubeBbo, derivedBbo, legMarketsOf, noMarket } from "./derived-bbo.js";

/** A complex stop price past the bound is refused, whereas a single-leg one is repriced to the bound [(b)(1)(A)]. */
function checkStop({ side, guarantee }: PairedOrder, { bound }: Range): Refusal | undefined {
  if (guarantee.kind !== "stop" || !isMoreAggressive(side, bound, guarantee.price)) return undefined;
  const detail = `The stop price ${formatPrice(guarantee.price)} is ${PAST_RANGE_WORDS[side].bound} ${formatPrice(bound)}, the same-side CUBE BBO.`;
  return new Refusal("GUARANTEE_OUTSIDE_RANGE", PARAGRAPHS.strategy.stopPrice, detail);
}

export function checkComplexStart(strategy: Strategy, pair: PairedOrder, now: Micros): StartConditions | Refusal {
  const refusal = checkTerms(strategy, pair, now);
  if (refusal) return refusal;
  const legMarkets = legMarketsOf(strategy);
  if (legMarkets === null) return noMarket(strategy);
  const derived = derivedBbo(legMarkets);
  const cube = cubeBbo(strategy, derived);
  const range = {
    bound: cube[pair.side],
    worstPrice: leastAggressive(pair.side, pair.price, cube[opposite(pair.side)]),
  };
  const best = (side: Side): Cents => mostAggressive(side, derived[side], strategy.book.bestPrice(side));
  return (
    checkAgainstRange(pair, range, PARAGRAPHS.strategy) ??
    checkStop(pair, range) ?? { range, legMarkets, market: { buy: best("buy"), sell: best("sell") } }
  );
}
