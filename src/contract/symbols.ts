// OCC symbols: a root, the expiry as YYMMDD, C or P, and the strike times 1,000 in 8 digits.
import { rootOf } from "../engine/market/instrument.js";
import { canonicalId } from "./parse.js";
import { invalid, quoted } from "./problem.js";

const OCC_SYMBOL = /^[A-Z][A-Z0-9]{0,5}(\d\d)(\d\d)(\d\d)[CP]\d{8}$/;

/**
 * Explains why `symbol` is not an OCC symbol, in words that follow the field's name. Undefined if it is one. `sent` is
 * the symbol as its sender wrote it.
 */
export function symbolFault(symbol: string, sent: string): string | undefined {
  const [year, month, day] = OCC_SYMBOL.exec(symbol)?.slice(1).map(Number) ?? [];
  if (year === undefined || month === undefined || day === undefined) {
    const form = "root, expiry as YYMMDD, C or P, strike times 1,000 in 8 digits";
    return `must be an OCC symbol such as XYZ270115C00050000 (${form}), not ${quoted(sent)}`;
  }
  if (new Date(Date.UTC(2000 + year, month - 1, day)).getUTCMonth() === month - 1) return undefined;
  return `has an expiry that is no date: ${symbol.slice(-15, -9)} in ${symbol} is read as YYMMDD`;
}

export function parseSymbol(sent: string, path: string): string {
  const symbol = canonicalId(sent);
  const reason = symbolFault(symbol, sent);
  if (reason) throw invalid(path, reason);
  return symbol;
}

/** Tells whether a session has series of a root already. */
export type HasRoot = (root: string) => boolean;

/**
 * Explains why a well-formed OCC symbol may not be listed as a new series. Undefined if it may. This check is separate
 * because stored sessions and stored scenario files may hold such symbols, and those must still load.
 */
export function newSymbolFault(symbol: string, hasRoot: HasRoot = () => false): string | undefined {
  const root = rootOf(symbol);
  if (/(19|20)$/.test(root) && !hasRoot(root)) {
    const meant = root.slice(0, -2) + symbol.slice(-15);
    return `has a year of four digits, which would make its root ${root}. Write the expiry as YYMMDD: ${meant}`;
  }
  return symbol.endsWith("00000000") ? `has a strike of 0: the last 8 digits of ${symbol}` : undefined;
}

export function checkNewSymbol(sent: string, path: string, hasRoot?: HasRoot): void {
  const reason = newSymbolFault(parseSymbol(sent, path), hasRoot);
  if (reason) throw invalid(path, reason);
}

/** Checks the `series` of a new session or scenario file. */
export function checkNewSymbols(series: readonly { readonly symbol: string }[]): void {
  for (const [index, { symbol }] of series.entries()) checkNewSymbol(symbol, `/series/${index}/symbol`);
}
