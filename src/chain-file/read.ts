// Reads an option chain from a file, as a vendor or a spreadsheet saved it. `docs/chains.md` lists the formats.

import { Pacer, type YieldQueue } from "../common/pacer.js";
import { CHAIN_LIMITS, type ChainWarning } from "../contract/chain.js";
import { LIMITS } from "../contract/limits.js";
import { Problem } from "../contract/problem.js";
import { type HasRoot, newSymbolFault, symbolFault } from "../contract/symbols.js";
import { rootOf } from "../engine/market/instrument.js";
import { type PriceLevel, type Quote, sameQuote } from "../engine/market/quote.js";
import { type Ticks, ticksFitting } from "../engine/market/ticks.js";
import { formatPrice } from "../engine/market/units.js";
import { bareSymbol, type Contents, looksLikeSymbol, type RawSeries, unreadable } from "./contents.js";
import { readCsv } from "./csv.js";
import { decodeChain } from "./decode.js";
import { readJson } from "./json.js";
import { NumberReader, RowFault } from "./numbers.js";
import { Underlyings } from "./underlyings.js";
import { checkPricesWereRead } from "./unread-prices.js";

const SLICE_MS = 2;
const DEFAULT_SIZE = 10;

/** JSON starts with a bracket. The next character tells it from a CSV title or heading such as [QUOTE_DATE]. */
const JSON_START = /^\s*(\/\/[^\n]*\n\s*){0,20}(\{\s*["}]|\[\s*[[\]{"])/;

export interface ChainSeries {
  readonly symbol: string;
  readonly underlying: string;
  /** The coarsest ticks that fit every price of the series' root. Undefined if the root has no price at all. */
  readonly ticks: Ticks | undefined;
  readonly quote: Quote;
}

export interface ChainFile {
  /** The usable series, in the file's order. There is at least one. */
  readonly series: readonly ChainSeries[];
  /** False if the file only lists contracts, with no column for a bid or an ask. */
  readonly hasQuotes: boolean;
  readonly skipped: number;
  readonly warnings: ChainWarning[];
}

export interface ReadOptions {
  readonly maxSeries?: number;
  readonly hasRoot?: HasRoot;
  readonly yields?: YieldQueue;
}

function readSide(raw: RawSeries, name: "bid" | "ask", numbers: NumberReader): PriceLevel | RowFault | null {
  const price = numbers.price(raw[name] ?? "", name, raw.line);
  if (price instanceof RowFault) return price;
  if (price === 0) return null;
  const sizeCell = raw[`${name}Size`];
  const size = sizeCell ? numbers.size(sizeCell, `${name} size`, raw.line) : 0;
  return size instanceof RowFault ? size : { price, quantity: size || DEFAULT_SIZE };
}

function readQuote(raw: RawSeries, numbers: NumberReader): Quote | RowFault {
  const buy = readSide(raw, "bid", numbers);
  if (buy instanceof RowFault) return buy;
  const sell = readSide(raw, "ask", numbers);
  if (sell instanceof RowFault) return sell;
  if (!buy || !sell || buy.price <= sell.price) return { buy, sell };
  return new RowFault(
    `The quote is crossed: the bid ${formatPrice(buy.price)} is above the ask ${formatPrice(sell.price)}.`,
  );
}

function readSymbol({ symbol: cell, skipCause }: RawSeries, hasRoot: HasRoot | undefined): string | RowFault {
  if (skipCause) return new RowFault(skipCause);
  if (cell === "") return new RowFault("The row has no symbol.");
  const symbol = bareSymbol(cell);
  const cause = symbolFault(symbol, cell) ?? newSymbolFault(symbol, hasRoot);
  return cause ? new RowFault(`The symbol ${cause}.`) : symbol;
}

/** False if the row only names a series, as in a list of contracts. */
function hasPriceCells({ bid, ask }: RawSeries): boolean {
  return bid !== undefined || ask !== undefined;
}

async function checkSeries(contents: Contents, options: ReadOptions, pacer: Pacer): Promise<ChainFile> {
  const { maxSeries = LIMITS.seriesPerSession, hasRoot } = options;
  const numbers = new NumberReader(contents.usesDecimalPoint);
  let hasQuotes = false;
  await pacer.each(contents.rawSeries, (raw) => {
    const { bid, ask, bidSize, askSize, skipCause } = raw;
    hasQuotes ||= hasPriceCells(raw);
    if (!skipCause) for (const cell of [bid, ask, bidSize, askSize]) numbers.learn(cell);
  });

  const found = new Map<string, { readonly raw: RawSeries; readonly quote: Quote }>();
  const ticks = new Map<string, Ticks>();
  const underlyings = new Underlyings();
  const addSeries = (raw: RawSeries): RowFault | undefined => {
    const symbol = readSymbol(raw, hasRoot);
    if (symbol instanceof RowFault) return symbol;
    const quote = readQuote(raw, numbers);
    if (quote instanceof RowFault) return quote;
    const first = found.get(symbol);
    const root = rootOf(symbol);
    // A row that only names a series is no repeat of a row that quotes it. The quote wins, whichever comes first.
    if (first && hasPriceCells(first.raw) === hasPriceCells(raw)) {
      const how = sameQuote(first.quote, quote) ? "" : " with another quote, which is the one that stands";
      return new RowFault(`${symbol} is repeated: it is on line ${first.raw.line}${how}.`);
    }
    underlyings.add(root, raw);
    if (first && !hasPriceCells(raw)) return undefined;
    if (found.set(symbol, { raw, quote }).size > maxSeries)
      throw new Problem("LIMIT_EXCEEDED", `A session may have ${maxSeries} series, and the file has more.`);
    for (const level of [quote.buy, quote.sell])
      if (level) ticks.set(root, ticksFitting(ticks.get(root) ?? "standard", level.price));
    return undefined;
  };
  const warnings: ChainWarning[] = [];
  let skipped = 0;
  await pacer.each(contents.rawSeries, (raw) => {
    const fault = addSeries(raw);
    if (fault && ++skipped <= CHAIN_LIMITS.warnings) warnings.push({ line: raw.line, cause: fault.cause });
  });

  const series: ChainSeries[] = [];
  const byRoot = underlyings.byRoot(contents.isQuoteTable);
  await pacer.each(found, ([symbol, { quote }]) => {
    const root = rootOf(symbol);
    series.push({ symbol, underlying: byRoot.get(root) ?? root, ticks: ticks.get(root), quote });
  });
  return { series, hasQuotes, skipped, warnings };
}

function noSeries({ rawSeries }: Contents, [first]: readonly ChainWarning[]): Problem {
  if (first && rawSeries.some(({ symbol, skipCause }) => skipCause || looksLikeSymbol(symbol)))
    return unreadable(`No row of the file can be used. Line ${first.line}: ${first.cause}`);
  const example = first ? ` Line ${first.line}: ${first.cause}` : "";
  const forms = "It must be JSON, or CSV with commas, semicolons or tabs.";
  return unreadable(`The file has no column of OCC symbols such as XYZ270115C00050000. ${forms}${example}`);
}

/** Reads the file in slices. Throws a Problem that names the cause if the file as a whole cannot be used. */
export async function readChain(file: Buffer, options: ReadOptions = {}): Promise<ChainFile> {
  const text = await decodeChain(file);
  if (!/\S/.test(text)) throw unreadable("The file is empty. Send the chain file itself as the body.");
  const pacer = new Pacer(SLICE_MS, options.yields);
  const isJson = JSON_START.test(text);
  try {
    const contents = await (isJson ? readJson : readCsv)(text, pacer);
    const chain = await checkSeries(contents, options, pacer);
    if (chain.series.length === 0) throw noSeries(contents, chain.warnings);
    await checkPricesWereRead(contents, pacer);
    return chain;
  } catch (error) {
    if (isJson || /[\r\n]/.test(text) || !(error instanceof Problem) || error.code !== "INVALID_REQUEST") throw error;
    throw unreadable(
      `${error.message} The file is all one line: with curl, use --data-binary, since -d drops line ends.`,
    );
  }
}
