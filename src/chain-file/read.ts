// An option chain, from a file as its vendor or a spreadsheet saved it. `docs/chains.md` says what is read.

import { Pacer, type YieldQueue } from "../common/pacer.js";
import { CHAIN_LIMITS, type ChainWarning } from "../contract/chain.js";
import { LIMITS } from "../contract/limits.js";
import { Problem } from "../contract/problem.js";
import { type HasRoot, newSymbolFault, symbolFault } from "../contract/symbols.js";
import { rootOf } from "../engine/market/instrument.js";
import { type PriceLevel, type Quote, sameQuote } from "../engine/market/quote.js";
import { type Ticks, ticksFitting } from "../engine/market/ticks.js";
import { formatPrice } from "../engine/market/units.js";
import { readCsv } from "./csv.js";
import { decodeChain } from "./decode.js";
import { bareSymbol, type Contents, type Entry, looksLikeSymbol, unreadable } from "./entry.js";
import { readJson } from "./json.js";
import { NumberReader, RowFault } from "./numbers.js";
import { Underlyings } from "./underlyings.js";
import { checkPricesWereRead } from "./unread-prices.js";

const SLICE_MS = 2;
const DEFAULT_SIZE = 10;

/** A bracket, and then what JSON would have and a title line or a heading such as [QUOTE_DATE] would not. */
const JSON_START = /^\s*(\/\/[^\n]*\n\s*){0,20}(\{\s*["}]|\[\s*[[\]{"])/;

export interface ChainSeries {
  readonly symbol: string;
  readonly underlying: string;
  /** The coarsest that all the prices of its root fit. Undefined if the root has no price at all. */
  readonly ticks: Ticks | undefined;
  readonly quote: Quote;
}

export interface ChainFile {
  /** In the file's order; at least one. */
  readonly series: readonly ChainSeries[];
  /** False for a mere list of contracts. */
  readonly hasQuotes: boolean;
  readonly skipped: number;
  readonly warnings: ChainWarning[];
}

export interface ReadOptions {
  readonly maxSeries?: number;
  readonly hasRoot?: HasRoot;
  readonly yields?: YieldQueue;
}

function readSide(entry: Entry, name: "bid" | "ask", numbers: NumberReader): PriceLevel | RowFault | null {
  const price = numbers.price(entry[name] ?? "", name, entry.line);
  if (price instanceof RowFault) return price;
  if (price === 0) return null;
  const sizeCell = entry[`${name}Size`];
  const size = sizeCell ? numbers.size(sizeCell, `${name} size`, entry.line) : 0;
  return size instanceof RowFault ? size : { price, quantity: size || DEFAULT_SIZE };
}

function readQuote(entry: Entry, numbers: NumberReader): Quote | RowFault {
  const buy = readSide(entry, "bid", numbers);
  if (buy instanceof RowFault) return buy;
  const sell = readSide(entry, "ask", numbers);
  if (sell instanceof RowFault) return sell;
  if (!buy || !sell || buy.price <= sell.price) return { buy, sell };
  return new RowFault(
    `The quote is crossed: the bid ${formatPrice(buy.price)} is above the ask ${formatPrice(sell.price)}.`,
  );
}

function readSymbol({ symbol: cell, fault }: Entry, hasRoot: HasRoot | undefined): string | RowFault {
  if (fault) return new RowFault(fault);
  if (cell === "") return new RowFault("The row has no symbol.");
  const symbol = bareSymbol(cell);
  const cause = symbolFault(symbol, cell) ?? newSymbolFault(symbol, hasRoot);
  return cause ? new RowFault(`The symbol ${cause}.`) : symbol;
}

/** False for a mere mention of a series, as in a list of contracts. */
function hasPriceCells({ bid, ask }: Entry): boolean {
  return bid !== undefined || ask !== undefined;
}

async function checkEntries(contents: Contents, options: ReadOptions, pacer: Pacer): Promise<ChainFile> {
  const { maxSeries = LIMITS.seriesPerSession, hasRoot } = options;
  const numbers = new NumberReader(contents.usesDecimalPoint);
  let hasQuotes = false;
  await pacer.each(contents.entries, (entry) => {
    const { bid, ask, bidSize, askSize, fault } = entry;
    hasQuotes ||= hasPriceCells(entry);
    if (!fault) for (const cell of [bid, ask, bidSize, askSize]) numbers.learn(cell);
  });

  const found = new Map<string, { readonly entry: Entry; readonly quote: Quote }>();
  const ticks = new Map<string, Ticks>();
  const underlyings = new Underlyings();
  const take = (entry: Entry): RowFault | undefined => {
    const symbol = readSymbol(entry, hasRoot);
    if (symbol instanceof RowFault) return symbol;
    const quote = readQuote(entry, numbers);
    if (quote instanceof RowFault) return quote;
    const first = found.get(symbol);
    const root = rootOf(symbol);
    // A mention gives way to the series' quote, whichever comes first.
    if (first && hasPriceCells(first.entry) === hasPriceCells(entry)) {
      const how = sameQuote(first.quote, quote) ? "" : " with another quote, which is the one that stands";
      return new RowFault(`${symbol} is repeated: it is on line ${first.entry.line}${how}.`);
    }
    underlyings.see(root, entry);
    if (first && !hasPriceCells(entry)) return undefined;
    if (found.set(symbol, { entry, quote }).size > maxSeries)
      throw new Problem("LIMIT_EXCEEDED", `A session may have ${maxSeries} series, and the file has more.`);
    for (const level of [quote.buy, quote.sell])
      if (level) ticks.set(root, ticksFitting(ticks.get(root) ?? "standard", level.price));
    return undefined;
  };
  const warnings: ChainWarning[] = [];
  let skipped = 0;
  await pacer.each(contents.entries, (entry) => {
    const fault = take(entry);
    if (fault && ++skipped <= CHAIN_LIMITS.warnings) warnings.push({ line: entry.line, cause: fault.cause });
  });

  const series: ChainSeries[] = [];
  const byRoot = underlyings.byRoot(contents.isQuoteTable);
  await pacer.each(found, ([symbol, { quote }]) => {
    const root = rootOf(symbol);
    series.push({ symbol, underlying: byRoot.get(root) ?? root, ticks: ticks.get(root), quote });
  });
  return { series, hasQuotes, skipped, warnings };
}

function noSeries({ entries }: Contents, [first]: readonly ChainWarning[]): Problem {
  if (first && entries.some(({ symbol, fault }) => fault || looksLikeSymbol(symbol)))
    return unreadable(`No row of the file can be used. Line ${first.line}: ${first.cause}`);
  const example = first ? ` Line ${first.line}: ${first.cause}` : "";
  const forms = "It must be JSON, or CSV with commas, semicolons or tabs.";
  return unreadable(`The file has no column of OCC symbols such as XYZ270115C00050000. ${forms}${example}`);
}

/** Works in slices. Throws a Problem that names the cause if the file as a whole cannot be used. */
export async function readChain(file: Buffer, options: ReadOptions = {}): Promise<ChainFile> {
  const text = await decodeChain(file);
  if (!/\S/.test(text)) throw unreadable("The file is empty. Send the chain file itself as the body.");
  const pacer = new Pacer(SLICE_MS, options.yields);
  const isJson = JSON_START.test(text);
  try {
    const contents = await (isJson ? readJson : readCsv)(text, pacer);
    const chain = await checkEntries(contents, options, pacer);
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
