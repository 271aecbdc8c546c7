import type { SeriesRequest } from "../contract/instruments.js";
import { EXAMPLE_SECOND_SERIES, EXAMPLE_SERIES, type QuoteRequest } from "../contract/values.js";
import { houseFirm } from "./firms.js";
import type { Session } from "./session.js";
import { submitQuote } from "./trading.js";

export const DEFAULT_FIRMS = ["BROKER", "MM1", "MM2"];

function quote(bid: string, ask: string): QuoteRequest {
  return { bid: { price: bid, quantity: 100 }, ask: { price: ask, quantity: 100 } };
}

// The house quotes outside the away quote. So the away quote alone sets a single-leg range, and strategies still
// have a Derived BBO.
const MARKETS: readonly { series: SeriesRequest; house: QuoteRequest }[] = [
  {
    series: { symbol: EXAMPLE_SERIES, ticks: "penny", awayQuote: quote("1.00", "1.20") },
    house: quote("0.95", "1.25"),
  },
  {
    series: { symbol: EXAMPLE_SECOND_SERIES, ticks: "penny", awayQuote: quote("0.50", "0.60") },
    house: quote("0.45", "0.65"),
  },
  {
    series: { symbol: "XYZ270115P00050000", ticks: "standard", awayQuote: quote("2.10", "2.30") },
    house: quote("2.05", "2.35"),
  },
  {
    series: { symbol: "ABC270115C00100000", ticks: "allPenny", awayQuote: quote("4.80", "5.00") },
    house: quote("4.75", "5.05"),
  },
];

export const DEFAULT_SERIES = MARKETS.map(({ series }) => series);

export function quoteDefaultSeries(session: Session): void {
  const firm = houseFirm(session, "HOUSE");
  for (const { series, house } of MARKETS) submitQuote({ session, firm }, series.symbol, house);
}
