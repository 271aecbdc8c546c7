// The checks that a single-leg paired order must pass to start an auction [971.1NY(b)].
import { nationalBestPrice, type Series } from "../market/instrument.js";
import { Refusal } from "../market/refusal.js";
import { improve, opposite } from "../market/side.js";
import { type Cents, formatPrice, type Micros } from "../market/units.js";
import { finalPrice, type PairedOrder, type Range } from "./auction.js";
import type { StartConditions } from "./life-cycle.js";
import { checkAgainstRange, checkTerms } from "./pair-checks.js";
import { PARAGRAPHS } from "./paragraphs.js";
import { isSmallOrder, type StartingMarket, startingMarket, startingRange } from "./range.js";

function spread(bid: Cents, offer: Cents): string {
  return `${formatPrice(bid)} to ${formatPrice(offer)}`;
}

function checkMarket(series: Series, pair: PairedOrder, { buy, sell }: StartingMarket): Refusal | undefined {
  if (sell.national === undefined) {
    return new Refusal("NO_MARKET", "971.1NY(b)(1)", `${series.id} has no offer here or away, so there is no range.`);
  }
  if (buy.national !== undefined && buy.national > sell.national) {
    return new Refusal("NBBO_CROSSED", "971.1NY(b)(9)", `The NBBO is crossed: ${spread(buy.national, sell.national)}.`);
  }
  if (isSmallOrder(pair.quantity) && buy.exchange !== undefined && sell.exchange === buy.exchange + 1) {
    const detail = `The BBO is one cent wide (${spread(buy.exchange, sell.exchange)}), so an auction needs 50 contracts or more.`;
    return new Refusal("BBO_ONE_CENT_WIDE", "971.1NY(b)(6)(A)", detail);
  }
  return undefined;
}

function checkOneCentNbbo(pair: PairedOrder, market: StartingMarket, range: Range): Refusal | undefined {
  const nbb = market.buy.national;
  const nbo = market.sell.national;
  if (!isSmallOrder(pair.quantity) || nbb === undefined || nbo !== nbb + 1) return undefined;
  const needed = improve(opposite(pair.side), pair.side === "buy" ? nbo : nbb, 1);
  const guaranteed = finalPrice(pair.side, pair.guarantee, range);
  if (guaranteed === needed) return undefined;
  return new Refusal(
    "NBBO_ONE_CENT_WIDE",
    "971.1NY(b)(6)(B)",
    `The NBBO is one cent wide (${spread(nbb, nbo)}), so an order for fewer than 50 contracts must be ` +
      `guaranteed at ${formatPrice(needed)}, not ${formatPrice(guaranteed)}.`,
  );
}

export function checkSingleLegStart(series: Series, pair: PairedOrder, now: Micros): StartConditions | Refusal {
  const market = startingMarket(series);
  const range = startingRange(pair, market);
  return (
    checkTerms(series, pair, now) ??
    checkMarket(series, pair, market) ??
    checkAgainstRange(pair, range, PARAGRAPHS.series) ??
    checkOneCentNbbo(pair, market, range) ?? {
      range,
      legMarkets: null,
      market: { buy: nationalBestPrice(series, "buy") ?? null, sell: nationalBestPrice(series, "sell") ?? null },
    }
  );
}
