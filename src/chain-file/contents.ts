// What the CSV and JSON readers find in a file, before any of it is checked, and the helpers that both use.
import { CHAIN_LIMITS } from "../contract/chain.js";
import { Problem } from "../contract/problem.js";

/** One series' cells, as text. A cell is undefined where the file has no such column. */
export interface RawSeries {
  readonly line: number;
  readonly symbol: string;
  readonly bid?: string | undefined;
  readonly ask?: string | undefined;
  readonly bidSize?: string | undefined;
  readonly askSize?: string | undefined;
  /** The cells that may name the underlying, likeliest first. Some vendors put its price there instead. */
  readonly underlyings?: readonly string[] | undefined;
  /** The cells under headings such as `symbol`, which may or may not name the underlying. */
  readonly tickers?: readonly string[] | undefined;
  /** Set if the cells cannot be trusted: why the row is skipped. */
  readonly skipCause?: string | undefined;
}

export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
  /** Set if the cells cannot be trusted: why the row is skipped. */
  readonly skipCause?: string;
}

/** A title, a heading or a key. */
export interface Label {
  readonly line: number;
  readonly text: string;
}

export interface Contents {
  readonly rawSeries: readonly RawSeries[];
  /** Every title, heading and key. They are found lazily, since most files never need them. */
  readonly labels: Iterable<Label>;
  /** True if the format leaves no doubt that a lone point, as in 1.150, is a decimal point. */
  readonly usesDecimalPoint: boolean;
  /** True if the file is one of Cboe's quote tables, which has one underlying but does not give its ticker. */
  readonly isQuoteTable: boolean;
}

/** The problem for a file that cannot be loaded at all. `detail` is a whole sentence. */
export function unreadable(detail: string): Problem {
  return new Problem("INVALID_REQUEST", detail);
}

export function checkRowCount(rows: number): void {
  if (rows <= CHAIN_LIMITS.rows) return;
  throw new Problem("PAYLOAD_TOO_LARGE", `A chain file may have ${CHAIN_LIMITS.rows} rows, and this one has more.`);
}

export function checkColumnCount(columns: number, line: number): void {
  if (columns <= CHAIN_LIMITS.columns) return;
  throw unreadable(`A row or a record may have ${CHAIN_LIMITS.columns} columns, and that of line ${line} has more.`);
}

export function checkHeadingCount(cells: number): void {
  if (cells <= CHAIN_LIMITS.headingCells) return;
  const limit = `${CHAIN_LIMITS.headingCells} titles and headings`;
  throw new Problem("PAYLOAD_TOO_LARGE", `A chain file may have ${limit}, and this one has more.`);
}

const NUMBER = /^[-+$]?[.,]?\d[\d.,]*$/;

export function isNumber(cell: string): boolean {
  return NUMBER.test(cell);
}

/** Polygon puts `O:` before a symbol, some brokers a dot or a dash, and spreadsheets an apostrophe. */
const VENDOR_PREFIX = /^(O:|[.'-])/i;
/** Some vendors pad the root with dashes or underscores in place of spaces. */
const ROOT_PADDING = /(?<=[A-Z\d])[_-]+(?=\d{6}[CP]\d{8}$)/i;
/** Looser than a valid symbol, so that a row with a malformed one is still found, and skipped with its cause. */
const SYMBOL_LIKE = /^\s*(O:|[.'-])?[A-Z][A-Z0-9./]{0,7}[\s_-]*\d{6}[CP]\d{8}\s*$/i;

export function looksLikeSymbol(cell: string): boolean {
  return cell.length >= 16 && cell.length <= 64 && SYMBOL_LIKE.test(cell);
}

/** A symbol's cell without its prefix and padding. */
export function bareSymbol(cell: string): string {
  const symbol = cell.replace(/\s/g, "").replace(VENDOR_PREFIX, "").toUpperCase();
  const rootEnd = symbol.charAt(symbol.length - 16);
  return rootEnd === "-" || rootEnd === "_" ? symbol.replace(ROOT_PADDING, "") : symbol;
}
