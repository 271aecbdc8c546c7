// Steps that move a market maker's markets. Each changes the house's quote and the away quote together.
import type { MarketMove, ScenarioStep } from "../../contract/certification-scenarios.js";
import { opposite, type Side } from "../../engine/market/side.js";
import type { Cents } from "../../engine/market/units.js";
import { quoteOf, type SeriesMarket, type StrategyMarket } from "./market-lister.js";
import { DEEP_QUOTE_SIZE, onEveryTick } from "./market-scale.js";
import type { Spread } from "./market-source.js";
import type { SidedMarket } from "./script.js";

/**
 * A market that these steps can move: a series, or a strategy of two legs with the ratio 1. The house must quote it at
 * the away prices.
 */
export type Movable = SeriesMarket | StrategyMarket;
type SidedMovable = Movable & SidedMarket;

/** Each series, with the side on which the CUBE Order trades it. */
function legsOf(market: SidedMovable): { series: SeriesMarket; side: Side }[] {
  if (!("legs" in market)) return [{ series: market, side: market.side }];
  return market.legs.map((leg) => ({ series: leg, side: leg.side === "buy" ? market.side : opposite(market.side) }));
}

/** For a series that the CUBE Order buys: sets the bid `near` cents, and the offer `far` cents, above those listed. */
function moved({ series, side }: { series: SeriesMarket; side: Side }, near: Cents, far: Cents): MarketMove {
  const { buy, sell } = series.toBest;
  const spread: Spread = side === "buy" ? [near - buy, far + sell] : [-far - buy, sell - near];
  // The size changes too, so that there is a bbo event even where the firm's own order hides the price that moved.
  const quote = quoteOf(series, spread, DEEP_QUOTE_SIZE + (near === 0 && far === 0 ? 200 : 300));
  return { series: series.instrument, quote, awayQuote: quote };
}

/** For a buy: raises the bid and the offer of the first series by `by`, a multiple of every tick size. */
export function shifted(market: SidedMovable, by: Cents): MarketMove[] {
  return legsOf(market)
    .slice(0, 1)
    .map((leg) => moved(leg, by, by));
}

/** For a buy: raises the mid by `by` or more, with the offers alone. The bound stays, so the auction goes on. */
export function widened(market: SidedMovable, by: Cents): ScenarioStep {
  const legs = legsOf(market);
  return { move: legs.map((leg) => moved(leg, 0, onEveryTick((2 * by) / legs.length))) };
}

/** For a buy: lowers each offer to a tick above its bid. */
export function narrowed(market: SidedMovable): ScenarioStep {
  const width = ({ toBest }: SeriesMarket): Cents => toBest.buy + toBest.sell;
  return { move: legsOf(market).map((leg) => moved(leg, 0, onEveryTick(1) - width(leg.series))) };
}

/** Puts the markets back at their listed prices. */
export function restored(...views: SidedMovable[]): ScenarioStep {
  return { move: views.flatMap(legsOf).map((leg) => moved(leg, 0, 0)) };
}
