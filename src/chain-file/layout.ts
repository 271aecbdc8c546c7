// Works out which price and size columns of a table belong to each of its columns of symbols.
import { quoted } from "../contract/problem.js";
import { bareSymbol, looksLikeSymbol, type RawSeries, unreadable } from "./contents.js";
import type { Header } from "./header.js";
import { columnsWhere, type Heading } from "./headings.js";
import type { QuoteField } from "./quote-names.js";
import { sizesBeside, unnamedSizes } from "./sizes.js";
import { candidateColumns } from "./underlyings.js";

type QuoteColumns = { readonly [Field in QuoteField]?: number | undefined };

/** Column numbers, by field. */
export interface Layout extends QuoteColumns {
  readonly symbol: number;
  readonly underlyings?: readonly number[];
  readonly tickers?: readonly number[];
  /** C or P, if the headings give the prices to calls only or to puts only. */
  readonly right?: string | undefined;
}

const FIELD_NAMES: Record<QuoteField, string> = { bid: "bid", ask: "ask", bidSize: "bid size", askSize: "ask size" };
const MAX_COLUMNS_IN_MESSAGE = 4;

function rightOf(symbol: string): string {
  return symbol.charAt(symbol.length - 9).toUpperCase();
}

/** Finds the columns that hold symbols by what is in them, since vendors name them in too many ways. */
export class SymbolColumns {
  /** For each column that has symbols, their rights: C for calls, P for puts. */
  readonly rights = new Map<number, Set<string>>();
  private hasTwoSeriesInRow = false;

  /** Records which of the row's cells are symbols. Returns true if any is. */
  addRow(cells: readonly string[]): boolean {
    let first: string | undefined;
    for (const [column, cell] of cells.entries()) {
      if (!looksLikeSymbol(cell)) continue;
      const symbol = bareSymbol(cell);
      first ??= symbol;
      this.hasTwoSeriesInRow ||= symbol !== first;
      this.rights.set(column, (this.rights.get(column) ?? new Set<string>()).add(rightOf(symbol)));
    }
    return first !== undefined;
  }

  /**
   * The symbol column, or the calls' and the puts' columns from left to right. Undefined if the choice is ambiguous.
   */
  choose(): { column: number; right?: string | undefined }[] | undefined {
    const found = [...this.rights].sort(([first], [second]) => first - second);
    const sided = found.map(([column, rights]) => ({ column, right: [...rights].join("") }));
    const rights = sided.map(({ right }) => right).join();
    if (rights === "C,P" || rights === "P,C") return sided;
    // Any further columns only spell the same symbols again.
    return this.hasTwoSeriesInRow ? undefined : sided.slice(0, 1).map(({ column }) => ({ column }));
  }
}

/** Finds a table's price and size columns by their headings. */
export class Columns {
  private readonly headings: readonly Heading[];
  private readonly names: readonly string[];
  private readonly line: number;

  constructor({ headings, cells, line }: Header) {
    this.headings = headings;
    this.names = cells;
    this.line = line;
  }

  /** Throws where it is unclear which price belongs to which series. */
  layouts(symbols: SymbolColumns): Layout[] {
    const chosen = symbols.choose();
    if (chosen === undefined) {
      const columns = this.describe([...symbols.rights.keys()]);
      throw this.ambiguous(`${columns} hold different OCC symbols. Keep one, or one of calls and one of puts.`);
    }
    const underlyings = candidateColumns(this.headings, "underlying");
    const tickers = candidateColumns(this.headings, "symbol").filter((column) => !symbols.rights.has(column));
    return chosen.map(({ column: symbol, right }, position) => {
      const find = (field: QuoteField): number | undefined => this.find(field, right, position, chosen.length);
      const prices = { bid: find("bid"), ask: find("ask") };
      return { symbol, underlyings, tickers, right: this.rightNamed(prices), ...prices, ...this.sizes(prices, find) };
    });
  }

  private sizes({ bid, ask }: QuoteColumns, find: (field: QuoteField) => number | undefined): QuoteColumns {
    const bidSize = bid === undefined ? undefined : find("bidSize");
    const askSize = ask === undefined ? undefined : find("askSize");
    if (bid === undefined || ask === undefined || (bidSize ?? askSize) !== undefined) return { bidSize, askSize };
    const unnamed = unnamedSizes(this.headings);
    const beside = unnamed.length === 0 ? {} : sizesBeside(bid, ask, unnamed);
    if (beside) return beside;
    throw this.ambiguous(`${this.describe(unnamed)} could each be the bid size. Name them "bid size" and "ask size".`);
  }

  /** C or P, if the price's heading says "call" or "put". A letter is not enough: the p of `bid_p` may mean price. */
  private rightNamed({ bid, ask }: QuoteColumns): string | undefined {
    const heading = this.headings[bid ?? ask ?? -1];
    return heading && /call|put/.test(heading.name) ? heading.right : undefined;
  }

  /** The column of `field` for one of the `count` symbol columns. `position` numbers those from the left. */
  private find(field: QuoteField, right: string | undefined, position: number, count: number): number | undefined {
    const all = this.holding(field);
    if (all.length === 0) return this.checkNoneUnclear(field);
    const plain = all.filter((column) => !this.headings[column]?.isQualified);
    const columns = plain.length > 0 ? plain : all;
    const marked = columns.filter((column) => right !== undefined && this.headings[column]?.right === right);
    if (marked.length === 1) return marked[0];
    if (columns.length === count) return columns[position];
    const advice = count === 1 ? "Keep one." : "With a call and a put on each row, there must be one for each.";
    const cause = columns.length === 1 ? "is the only" : "could each be the";
    throw this.ambiguous(`${this.describe(columns)} ${cause} ${FIELD_NAMES[field]}. ${advice}`);
  }

  /** Throws if a heading may or may not be `field`. A load without those prices or sizes would look like a success. */
  private checkNoneUnclear(field: QuoteField): undefined {
    const unclear = columnsWhere(this.headings, ({ mayBe }) => mayBe?.includes(field) === true);
    if (unclear.length === 0) return;
    const name = FIELD_NAMES[field];
    throw this.ambiguous(`${this.describe(unclear)} may or may not be the ${name}. Name the one that is "${name}".`);
  }

  private holding(field: Heading["field"]): number[] {
    return columnsWhere(this.headings, (heading) => heading.field === field);
  }

  private describe(columns: readonly number[]): string {
    const named = columns
      .slice(0, MAX_COLUMNS_IN_MESSAGE)
      .map((column) => (this.names[column] ? `${column + 1} (${quoted(this.names[column])})` : `${column + 1}`));
    return `column${columns.length === 1 ? "" : "s"} ${named.join(" and ")}`;
  }

  private ambiguous(cause: string): Error {
    return unreadable(`The file is ambiguous at line ${this.line}: ${cause}`);
  }
}

function rightFault({ symbol, right }: Layout, cells: readonly string[]): string | undefined {
  const cell = cells[symbol] ?? "";
  if (right === undefined || !looksLikeSymbol(cell) || rightOf(cell) === right) return undefined;
  return right === "C"
    ? "The symbol is a put's, and the prices a call's."
    : "The symbol is a call's, and the prices a put's.";
}

/** The series in a row. A call or a put with an empty symbol is left out, but every row gives at least one series. */
export function rawSeriesOf(layouts: readonly Layout[], line: number, cells: readonly string[]): RawSeries[] {
  const cell = (column: number | undefined): string | undefined =>
    column === undefined ? undefined : (cells[column] ?? "");
  const some = (columns: readonly number[] | undefined): string[] | undefined =>
    columns?.length ? columns.map((column) => cells[column] ?? "") : undefined;
  const present = layouts.filter(({ symbol }) => cells[symbol]);
  return (present.length > 0 ? present : layouts.slice(0, 1)).map((layout) => ({
    line,
    symbol: cells[layout.symbol] ?? "",
    bid: cell(layout.bid),
    ask: cell(layout.ask),
    bidSize: cell(layout.bidSize),
    askSize: cell(layout.askSize),
    underlyings: some(layout.underlyings),
    tickers: some(layout.tickers),
    skipCause: rightFault(layout, cells),
  }));
}
