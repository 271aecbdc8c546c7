// Works out what a column holds from the heading that its vendor gave it.
import { type QuoteField, type QuoteName, readQuoteName } from "./quote-names.js";

export interface Heading extends Omit<QuoteName, "field"> {
  /** `size` is a size with no side named. `data` is a usual column that is not read, such as the strike. */
  readonly field: QuoteField | "size" | "underlying" | "symbol" | "data" | "other";
  /** The heading's letters and digits, in lower case. */
  readonly name: string;
}

/** Longer text is no heading, and is not searched. */
export const MAX_HEADING_LENGTH = 100;

/** What pandas and spreadsheets add to a repeated heading: Bid.1, Bid_2, Bid (2). */
const REPEAT_MARK = /(\.\d|[_ ]\d| ?\(\d\))$/;
const SYMBOL = /^((occ|osi|opra|option|options|contract|local)*(symbol|ticker|name|id|code)?s?|calls|puts)$/;
const UNDERLYING = /^(underlying|underlier|undl?)(asset)?(symbol|ticker|sym)?$/;
const SIZE = /^(size|siz|sz|qty|quantity)$/;
const DATA =
  /^((strike|last|mid|mark|close|theo)(price|sale|trade)?|price|net|change|chg|vol|volume|oi|openint(erest)?|iv|impliedvol(atility)?|delta|gamma|theta|vega|(expiry|expiration|exp)(date)?|date)$/;
/** Matches a name whose side is one letter, such as Alpaca's `bp` and `as`, or `bsize`. */
const TERSE = /(?<=^|\.|quote[_ ]?)([ab])(p|s|_?(?:size|siz|sz|qty))$/i;

/**
 * Spells out a terse name. A two-letter one is spelled out only if the table `hasTerse` names: on its own, `bs` is more
 * likely to be a Black-Scholes price than a bid size.
 */
function spellOut(cell: string, hasTerse: boolean): string {
  return cell.replace(TERSE, (whole: string, side: string, part: string) => {
    if (part.length === 1 && !hasTerse) return whole;
    return ` current ${/b/i.test(side) ? "bid" : "ask"} ${/p/i.test(part) ? "price" : "size"}`;
  });
}

/**
 * True if the table uses two-letter names. In capitals it must have a pair of them, since BP and AP are tickers too.
 */
function usesTerseNames(texts: readonly string[]): boolean {
  const found = new Set(texts.map((text) => TERSE.exec(text)?.[0]));
  const has = (name: string): boolean => [...found].some((one) => one?.toLowerCase() === name);
  return found.has("bp") || found.has("ap") || (has("bp") && has("ap")) || (has("bs") && has("as"));
}

function plainField(name: string): Heading["field"] {
  if (UNDERLYING.test(name)) return "underlying";
  if (SIZE.test(name)) return "size";
  if (DATA.test(name)) return "data";
  return name.length > 2 && SYMBOL.test(name) ? "symbol" : "other";
}

export function readHeadings(cells: readonly string[]): Heading[] {
  const texts = cells.map((cell) => (cell.length > MAX_HEADING_LENGTH ? "" : cell.trim().replace(REPEAT_MARK, "")));
  const hasTerse = usesTerseNames(texts);
  return texts.map((text) => {
    const name = text.toLowerCase().replace(/[^a-z\d]+/g, "");
    const quote = readQuoteName(spellOut(text, hasTerse));
    return quote ? { ...quote, field: quote.field ?? "other", name } : { field: plainField(name), name };
  });
}

export function columnsWhere(headings: readonly Heading[], test: (heading: Heading) => boolean): number[] {
  const columns: number[] = [];
  for (const [column, heading] of headings.entries()) if (test(heading)) columns.push(column);
  return columns;
}

/** True if the column is, or may be, a bid or an ask. */
export function namesPrice({ field, mayBe = [] }: Heading): boolean {
  return field === "bid" || field === "ask" || mayBe.includes("bid") || mayBe.includes("ask");
}
