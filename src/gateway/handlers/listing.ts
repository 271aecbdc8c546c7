// Listing series one by one: at a session's creation, or later by its operator.

import type { SeriesRequest, Series as SeriesView } from "../../contract/instruments.js";
import { canonicalId, parseAwayQuote, parseQuote } from "../../contract/parse.js";
import { invalid, Problem } from "../../contract/problem.js";
import { checkNewSymbol, type HasRoot, parseSymbol } from "../../contract/symbols.js";
import { assert } from "../../engine/assert.js";
import { createSeries, type Listing, rootOf, type Series } from "../../engine/market/instrument.js";
import { checkQuote } from "../../engine/market/order-checks.js";
import { NO_QUOTE, type Quote } from "../../engine/market/quote.js";
import { Refusal } from "../../engine/market/refusal.js";
import { DEFAULT_TICKS } from "../../engine/market/ticks.js";
import { formatSeries } from "../../read-models/instruments.js";
import { HOUSE, houseFirm } from "../../sessions/firms.js";
import type { Session } from "../../sessions/session.js";
import type { Command } from "../commands.js";
import { handler, type OperatorContext } from "./handler.js";

export interface QuotedListing extends Listing {
  /** The house's quote. */
  readonly quote: Quote;
}

/** Finds now whatever the exchange would refuse in the house's quote, so that a bad request lists nothing. */
function checkHouseQuote(listing: QuotedListing, path: string): void {
  const trial = createSeries({ ...listing, number: 0, underlying: "", closesAt: null });
  const refusal = checkQuote(trial, listing.quote);
  if (refusal) throw invalid(`${path}/quote`, `is refused with ${refusal.code}: ${refusal.detail.replace(/\.$/, "")}`);
}

export function parseListing(body: SeriesRequest, path = ""): QuotedListing {
  const listing = {
    id: parseSymbol(body.symbol, `${path}/symbol`),
    underlying: body.underlying && canonicalId(body.underlying),
    ticks: body.ticks ?? DEFAULT_TICKS,
    status: body.status ?? "open",
    away: parseAwayQuote(body.awayQuote ?? {}, `${path}/awayQuote`),
    quote: body.quote ? parseQuote(body.quote, `${path}/quote`) : NO_QUOTE,
  };
  if (body.quote) checkHouseQuote(listing, path);
  return listing;
}

/** `quote` must come from `parseListing`, which has checked that the exchange will accept it. */
export function placeHouseQuote({ session, exchange }: OperatorContext, series: Series, quote: Quote): void {
  if (quote.buy === null && quote.sell === null) return;
  const placed = exchange.submitQuote(houseFirm(session, HOUSE), series, quote);
  assert(!(placed instanceof Refusal), "a house quote that was checked is accepted");
}

export function rootsOf(session: Session): HasRoot {
  let roots: Set<string> | undefined;
  return (root) => {
    roots ??= new Set(session.exchange.listings.series.map(({ id }) => rootOf(id)));
    return roots.has(root);
  };
}

export function checkRoomForSeries(session: Session, more: number): void {
  const limit = session.services.limits.seriesPerSession;
  const listed = session.exchange.listings.series.length;
  if (listed + more <= limit) return;
  const detail = `A session may have ${limit} series. This one has ${listed}, and the request would add ${more}.`;
  throw new Problem("LIMIT_EXCEEDED", detail);
}

export const addSeries = handler(
  ({ body }: Command<"addSeries">) => parseListing(body),
  (context: OperatorContext, listing: QuotedListing): SeriesView => {
    const { session, exchange } = context;
    if (exchange.listings.find(listing.id))
      throw new Problem("ALREADY_EXISTS", `This session already has ${listing.id}.`);
    checkNewSymbol(listing.id, "/symbol", rootsOf(session));
    checkRoomForSeries(session, 1);
    const series = exchange.listSeries(listing, "announced");
    placeHouseQuote(context, series, listing.quote);
    return formatSeries(series);
  },
);
