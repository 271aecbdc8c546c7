// Reads series and strategies, with their current markets.
import { formatLevel, formatQuote, formatTime } from "../contract/format.js";
import { DEPTH_LEVELS, type Instrument, type NetQuote, type Series, type Strategy } from "../contract/instruments.js";
import { DEFAULT_PAGE, type Page } from "../contract/lists.js";
import { canonicalId } from "../contract/parse.js";
import { cubeBbo, derivedBbo, legMarketsOf, type TwoSided } from "../engine/complex/derived-bbo.js";
import * as engine from "../engine/market/instrument.js";
import { formatPrice } from "../engine/market/units.js";
import type { Caller } from "../sessions/caller.js";
import { findInstrument } from "../sessions/lookups.js";
import { badCursor, type PageRequest, pageOf } from "./page.js";

type MarketFields = Pick<Instrument, "id" | "underlying" | "status" | "bbo" | "nbbo" | "depth" | "auctionId">;

function formatMarket(instrument: engine.Instrument): MarketFields {
  const { id, book, published, auction } = instrument;
  return {
    id,
    underlying: engine.underlyingOf(instrument),
    status: engine.blockingSeries(instrument)?.status ?? "open",
    bbo: formatQuote(published.bbo),
    nbbo: formatQuote(published.nbbo),
    depth: {
      bids: book.depth("buy", DEPTH_LEVELS).map(formatLevel),
      asks: book.depth("sell", DEPTH_LEVELS).map(formatLevel),
    },
    auctionId: auction?.terms.id ?? null,
  };
}

export function formatSeries(series: engine.Series): Series {
  return {
    kind: "series",
    ...formatMarket(series),
    symbol: series.id,
    ticks: series.ticks,
    awayQuote: formatQuote(series.away),
    closesAt: series.closesAt === null ? null : formatTime(series.closesAt),
  };
}

function formatNetQuote({ buy, sell }: TwoSided): NetQuote {
  return { bid: { price: formatPrice(buy) }, ask: { price: formatPrice(sell) } };
}

function formatStrategy(strategy: engine.Strategy): Strategy {
  const markets = legMarketsOf(strategy);
  const derived = markets && derivedBbo(markets);
  return {
    kind: "strategy",
    ...formatMarket(strategy),
    legs: [...strategy.legs],
    derivedBbo: derived && formatNetQuote(derived),
    cubeBbo: derived && formatNetQuote(cubeBbo(strategy, derived)),
  };
}

export function formatInstrument(instrument: engine.Instrument): Instrument {
  return instrument.kind === "series" ? formatSeries(instrument) : formatStrategy(instrument);
}

/** Lists the series first, then the strategies. */
export function listInstruments({ session }: Caller, { after, limit = DEFAULT_PAGE }: PageRequest): Page<Instrument> {
  session.flush();
  const { listings } = session.exchange;
  const last = after === undefined ? undefined : listings.find(canonicalId(after));
  if (after !== undefined && !last) throw badCursor(after);
  const seriesSeen = last?.kind === "strategy" ? listings.series.length : (last?.number ?? 0);
  const strategiesSeen = last?.kind === "strategy" ? last.number : 0;
  const series = listings.series.slice(seriesSeen, seriesSeen + limit + 1);
  const strategies = listings.strategies.slice(strategiesSeen, strategiesSeen + limit + 1 - series.length);
  return pageOf([...series, ...strategies].map(formatInstrument), limit, ({ id }) => id);
}

export function readInstrument({ session }: Caller, id: string): Instrument {
  session.flush();
  return formatInstrument(findInstrument(session, id));
}
