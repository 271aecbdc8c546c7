// Loading an option chain into a session: its series, its quotes as the away quotes, and the house's quotes.
import { type ChainSeries, readChain } from "../../chain-file/read.js";
import { Pacer } from "../../common/pacer.js";
import { CHAIN_LIMITS, type ChainLoaded } from "../../contract/chain.js";
import { Problem } from "../../contract/problem.js";
import { bestPriceWithout, restingQuote, rootOf, type Series } from "../../engine/market/instrument.js";
import { NO_QUOTE, type PriceLevel, type Quote, sameQuote } from "../../engine/market/quote.js";
import { improve, leastAggressive, opposite, type Side } from "../../engine/market/side.js";
import { DEFAULT_TICKS, finerTicks, roundToTick } from "../../engine/market/ticks.js";
import { type Cents, MAX_PRICE } from "../../engine/market/units.js";
import { HOUSE, houseFirm } from "../../sessions/firms.js";
import { findSeries } from "../../sessions/lookups.js";
import type { Session } from "../../sessions/session.js";
import type { OperatorContext } from "./handler.js";
import { addToRoot, type ListedRoot } from "./listed-roots.js";
import { checkRoomForSeries, rootsOf } from "./listing.js";

/** Storing a slice takes about twice as long as running it. */
const SLICE_MS = 4;

/**
 * One side of the house's quote. It is a tick behind the away price, so that the away quote alone sets a single-leg
 * range, or at that price if there is none behind it. It stays short of the book's orders, so a load trades with none.
 */
function houseLevel(series: Series, side: Side, away: Quote, house: string): PriceLevel | null {
  const level = away[side];
  if (level === null || series.status !== "open") return null;
  const isPrice = (price: Cents): boolean => price > 0 && price <= MAX_PRICE;
  const behind = (price: Cents | undefined): Cents | undefined =>
    price === undefined ? undefined : roundToTick(series.ticks, side, improve(side, price, -1));
  const other = opposite(side);
  let price = behind(level.price) ?? level.price;
  if (!isPrice(price)) price = level.price;
  for (const facing of [away[other]?.price, bestPriceWithout(series, other, house)])
    price = leastAggressive(side, price, behind(facing));
  return isPrice(price) ? { price, quantity: level.quantity } : null;
}

function standingQuote(series: Series, firm: string): Quote {
  const quote: Record<Side, PriceLevel | null> = { buy: null, sell: null };
  for (const { side, workingPrice, openQuantity } of restingQuote(series, firm))
    quote[side] = { price: workingPrice, quantity: openQuantity };
  return quote;
}

function updateMarket(
  { session, exchange }: OperatorContext,
  series: Series,
  { ticks, quote: away }: ChainSeries,
): void {
  if (ticks) exchange.refineTicks(series, ticks);
  const house = houseFirm(session, HOUSE);
  const quote = { buy: houseLevel(series, "buy", away, house), sell: houseLevel(series, "sell", away, house) };
  if (!sameQuote(quote, standingQuote(series, house))) exchange.moveMarkets(house, [{ series, away, quote }]);
  else if (!sameQuote(away, series.away)) exchange.setAwayQuote(series, away);
}

/** Lists or updates one series, and returns true if it is new. A file with no prices changes no quote. */
function loadSeries(session: Session, row: ChainSeries, hasQuotes: boolean): boolean {
  const { symbol: id, underlying, ticks = DEFAULT_TICKS } = row;
  return session.execute((exchange) => {
    const listed = exchange.listings.find(id);
    if (listed === undefined) checkRoomForSeries(session, 1);
    const series =
      listed ?? exchange.listSeries({ id, underlying, ticks, status: "open", away: NO_QUOTE }, "announced");
    if (hasQuotes && series.kind === "series") updateMarket({ session, exchange }, series, row);
    return listed === undefined;
  });
}

/** If a root's series share their ticks and the file needs finer ones, refines them all, even those not in the file. */
async function refineRoots(
  session: Session,
  roots: ReadonlyMap<string, ListedRoot>,
  rows: readonly ChainSeries[],
  pacer: Pacer,
): Promise<void> {
  for (const { symbol, ticks } of rows) {
    const root = roots.get(rootOf(symbol));
    if (ticks === undefined || root?.ticks === undefined || finerTicks(root.ticks, ticks) === root.ticks) continue;
    root.ticks = ticks;
    await pacer.each(root.symbols, (id) =>
      session.execute((exchange) => exchange.refineTicks(findSeries(session, id, ""), ticks)),
    );
  }
}

function withRootTerms(row: ChainSeries, roots: ReadonlyMap<string, ListedRoot>): ChainSeries {
  const root = roots.get(rootOf(row.symbol));
  return root ? { ...row, underlying: root.underlying ?? row.underlying, ticks: root.ticks ?? row.ticks } : row;
}

function partlyLoaded(problem: Problem, stored: number, total: number): Problem {
  const cause =
    problem.code === "STORAGE_UNAVAILABLE" ? "The server could not write to its database." : problem.message;
  const detail = `${cause} The first ${stored} of the file's ${total} series were loaded; sending it again loads the rest.`;
  return new Problem(problem.code, detail, problem.extra);
}

async function loadInSlices(session: Session, file: Buffer): Promise<ChainLoaded> {
  const { limits, yields } = session.services;
  const maxSeries = limits.seriesPerSession;
  const { series, hasQuotes, skipped, warnings } = await readChain(file, {
    maxSeries,
    hasRoot: rootsOf(session),
    yields,
  });
  const pacer = new Pacer(SLICE_MS, yields);
  let unlisted = 0;
  await pacer.each(series, ({ symbol }) => {
    if (!session.exchange.listings.find(symbol)) unlisted += 1;
  });
  checkRoomForSeries(session, unlisted);
  const roots = new Map<string, ListedRoot>();
  await pacer.each([...session.exchange.listings.series], (listed) => addToRoot(roots, listed));
  await refineRoots(session, roots, series, pacer);
  let added = 0;
  let stored = 0;
  try {
    for (const [index, row] of series.entries()) {
      if (session.mustWait()) await session.ready();
      if (loadSeries(session, withRootTerms(row, roots), hasQuotes)) added += 1;
      if (!pacer.isSliceOver && index < series.length - 1) continue;
      await session.committed();
      stored = index + 1;
      await pacer.nextSlice();
    }
  } catch (error) {
    throw error instanceof Problem && stored > 0 ? partlyLoaded(error, stored, series.length) : error;
  }
  return { added, updated: series.length - added, skipped, warnings };
}

/** Checks the whole file before it loads any of it, and resolves once all is on disk. Loads run one by one. */
export function loadChain(session: Session, file: Buffer): Promise<ChainLoaded> {
  const limit = CHAIN_LIMITS.loadsPerSession;
  if (session.chainLoads.size >= limit)
    throw new Problem("LIMIT_EXCEEDED", `A session may have ${limit} chains waiting to load, and this one has.`);
  return session.chainLoads.run(() => loadInSlices(session, file)).finally(session.hold());
}
