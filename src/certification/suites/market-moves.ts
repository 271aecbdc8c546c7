// Steps that move a market maker's markets. Each changes the house's quote and the away quote together.
import type { MarketMove, ScenarioStep } from "../../contract/certification-scenarios.js";
import { opposite, type Side } from "../../engine/market/side.js";
import type { Cents } from "../../engine/market/units.js";
import { quoteOf, type SeriesVenue, type StrategyVenue } from "./market-lister.js";
import { DEEP_QUOTE, onEveryTick } from "./market-scale.js";
import type { Spread } from "./market-source.js";
import type { View } from "./script.js";

/** A series, or a strategy of two legs with the ratio 1, that the house quotes at the away prices. */
export type Movable = SeriesVenue | StrategyVenue;
type MovableView = Movable & View;

/** Each series, with the side on which the CUBE Order trades it. */
function legsOf(view: MovableView): { series: SeriesVenue; side: Side }[] {
  if (!("legs" in view)) return [{ series: view, side: view.side }];
  return view.legs.map((leg) => ({ series: leg, side: leg.side === "buy" ? view.side : opposite(view.side) }));
}

/** For a series that the CUBE Order buys: its bid and its offer, each this much higher than as listed. */
function moved({ series, side }: { series: SeriesVenue; side: Side }, near: Cents, far: Cents): MarketMove {
  const { buy, sell } = series.toBest;
  const spread: Spread = side === "buy" ? [near - buy, far + sell] : [-far - buy, sell - near];
  // The size changes too, so that there is a bbo event even where the firm's own order hides the price that moved.
  const quote = quoteOf(series, spread, DEEP_QUOTE + (near === 0 && far === 0 ? 200 : 300));
  return { series: series.instrument, quote, awayQuote: quote };
}

/** For a buy: raises the bid and the offer of the first series by `by`, which is on every tick. */
export function shifted(view: MovableView, by: Cents): MarketMove[] {
  return legsOf(view)
    .slice(0, 1)
    .map((leg) => moved(leg, by, by));
}

/** For a buy: raises the mid by `by` or more, with the offers alone. The bound stays, so the auction goes on. */
export function widened(view: MovableView, by: Cents): ScenarioStep {
  const legs = legsOf(view);
  return { move: legs.map((leg) => moved(leg, 0, onEveryTick((2 * by) / legs.length))) };
}

/** For a buy: lowers each offer to a tick above its bid. */
export function narrowed(view: MovableView): ScenarioStep {
  const width = ({ toBest }: SeriesVenue): Cents => toBest.buy + toBest.sell;
  return { move: legsOf(view).map((leg) => moved(leg, 0, onEveryTick(1) - width(leg.series))) };
}

export function restored(...views: MovableView[]): ScenarioStep {
  return { move: views.flatMap(legsOf).map((leg) => moved(leg, 0, 0)) };
}
