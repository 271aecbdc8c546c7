import type { SeriesRequest } from "../contract/instruments.js";
import { EXAMPLE_SECOND_SERIES, EXAMPLE_SERIES, type QuoteRequest } from "../contract/values.js";

export const DEFAULT_FIRMS = ["BROKER", "MM1", "MM2"];

function quote(bid: string, ask: string): QuoteRequest {
  return { bid: { price: bid, quantity: 100 }, ask: { price: ask, quantity: 100 } };
}

// The house quotes outside the away quote. So the away quote alone sets a single-leg range, and strategies still
// have a Derived BBO.
export const DEFAULT_SERIES: readonly SeriesRequest[] = [
  { symbol: EXAMPLE_SERIES, ticks: "penny", awayQuote: quote("1.00", "1.20"), quote: quote("0.95", "1.25") },
  { symbol: EXAMPLE_SECOND_SERIES, ticks: "penny", awayQuote: quote("0.50", "0.60"), quote: quote("0.45", "0.65") },
  { symbol: "XYZ270115P00050000", ticks: "standard", awayQuote: quote("2.10", "2.30"), quote: quote("2.05", "2.35") },
  { symbol: "ABC270115C00100000", ticks: "allPenny", awayQuote: quote("4.80", "5.00"), quote: quote("4.75", "5.05") },
];
