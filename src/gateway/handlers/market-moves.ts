// Moving the house's quotes and the away quotes of several series at once.
import type { MarketMove } from "../../contract/certification-scenarios.js";
import type { Series } from "../../contract/instruments.js";
import { parseAwayQuote, parseQuote } from "../../contract/parse.js";
import { checkMove, type Move } from "../../engine/market/order-checks.js";
import type { Refusal } from "../../engine/market/refusal.js";
import { formatSeries } from "../../read-models/instruments.js";
import { HOUSE, houseFirm } from "../../sessions/firms.js";
import { findSeries } from "../../sessions/lookups.js";
import type { Command } from "../commands.js";
import { handler, type OperatorContext } from "./handler.js";

type Parsed = Omit<Move, "series"> & { readonly symbol: string };

function parseMove({ series, awayQuote, quote }: MarketMove, index: number): Parsed {
  return {
    symbol: series,
    away: awayQuote && parseAwayQuote(awayQuote, `/${index}/awayQuote`),
    quote: quote && parseQuote(quote, `/${index}/quote`),
  };
}

export const moveMarkets = handler(
  ({ body }: Command<"moveMarkets">) => body.map(parseMove),
  ({ session, exchange }: OperatorContext, parsed: readonly Parsed[]): Series[] | Refusal => {
    const moves = parsed.map(({ symbol, ...quotes }, index) => ({
      series: findSeries(session, symbol, `/${index}/series`),
      ...quotes,
    }));
    const refusal = moves.map(checkMove).find((one) => one !== undefined);
    if (refusal) return refusal;
    exchange.moveMarkets(houseFirm(session, HOUSE), moves);
    return moves.map(({ series }) => formatSeries(series));
  },
);
