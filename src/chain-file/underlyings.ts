// The underlying of each root, as far as a file tells it.
import { UNDERLYING } from "../contract/instruments.js";
import type { RawSeries } from "./contents.js";
import { columnsWhere, type Heading } from "./headings.js";

/** The roots of index options that settle in the afternoon or weekly, for files that name no underlying. */
const INDEX_ROOTS: Readonly<Record<string, string>> = { SPXW: "SPX", RUTW: "RUT", NDXP: "NDX", VIXW: "VIX" };

/** Vendors mark an index as ^RUT, _RUT, .RUT, I:RUT or $RUT.X. */
const INDEX_MARKS = /^(I:|[\^_.$])|\.X$/gi;
const NO_TICKER = /^(NULL|NAN|NONE|N\/A|TRUE|FALSE)$/;

function tickerIn(cell: string): string | undefined {
  const ticker = cell.replace(INDEX_MARKS, "").toUpperCase();
  return ticker && UNDERLYING.test(ticker) && !NO_TICKER.test(ticker) ? ticker : undefined;
}

/** How many cells that may name the underlying are kept for each row. */
export const MAX_CANDIDATES = 8;

/** The columns with such a heading, likeliest first: `underlying_symbol` comes before `underlying`. */
export function candidateColumns(headings: readonly Heading[], field: "underlying" | "symbol"): number[] {
  const columns = columnsWhere(headings, (heading) => heading.field === field);
  const rank = (column: number): number => (/sym|ticker/.test(headings[column]?.name ?? "") ? 0 : 1);
  return columns.sort((first, second) => rank(first) - rank(second)).slice(0, MAX_CANDIDATES);
}

export class Underlyings {
  /** The underlying of each root, or undefined if no row has named one. */
  private readonly named = new Map<string, string | undefined>();

  add(root: string, { underlyings, tickers }: RawSeries): void {
    if (this.named.get(root) !== undefined) return;
    const likely = tickers?.map(tickerIn).find((ticker) => ticker && root.startsWith(ticker));
    this.named.set(root, underlyings?.map(tickerIn).find(Boolean) ?? likely);
  }

  /**
   * The underlying of each root. In one of Cboe's quote tables, a root with which all the others begin is their
   * underlying, as SPX is for SPX and SPXW.
   */
  byRoot(isQuoteTable: boolean): Map<string, string> {
    const roots = [...this.named.keys()];
    const stem = roots.reduce((shortest, root) => (root.length < shortest.length ? root : shortest), roots[0] ?? "");
    const hasStem = isQuoteTable && roots.every((root) => root.startsWith(stem));
    return new Map(
      [...this.named].map(([root, named]) => {
        const underlying = named ?? (hasStem ? stem : root);
        return [root, INDEX_ROOTS[underlying] ?? underlying];
      }),
    );
  }
}
