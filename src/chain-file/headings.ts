// What a column holds, by the names that vendors give it.

export type QuoteField = "bid" | "ask" | "bidSize" | "askSize";

export interface Heading {
  /** `unclear` names a bid or an ask, in a way that may or may not mean its price. */
  readonly field: QuoteField | "unclearBid" | "unclearAsk" | "underlying" | "symbol" | "other";
  /** C or P, if the heading says that it belongs to the call or to the put. */
  readonly right?: "C" | "P" | undefined;
}

const SIDE = /^(.*?)(bid|ask|offer)(.*)$/;
/** Words that may stand beside `bid` or `ask` without changing what it means. */
const PLAIN =
  /^(price|prc|px|best|national|nbbo|bbo|top|l1|00|last|latest|closing|close|eod|market|quotes?|option|opt|raw|usd|s)*$/;
const SIZE = /size|sz|quantity|qty|volume|amount/;
const NO_PRICE =
  /bid|ask|offer|spread|underlying|stock|spot|time|date|exch|venue|cond|iv|vol|delta|gamma|change|chg|count|fmt|open|high|low|prev/;
/** What pandas and spreadsheets add to a repeated heading: Bid.1, Bid_2, Bid (2). */
const REPEAT_MARK = /(\.\d|[_ ]\d| ?\(\d\))$/;
const RIGHTS: Readonly<Record<string, Heading["right"]>> = {
  c: "C",
  call: "C",
  calls: "C",
  p: "P",
  put: "P",
  puts: "P",
};

const SYMBOL = /^((occ|osi|opra|option|options|contract|local)*(symbol|ticker|name|id|code)?s?|calls|puts)$/;
const UNDERLYING = /^(underlying|underlier|undl?)(asset)?(symbol|ticker|sym)?$/;
/** Alpaca's names. On its own, `bs` is more likely to be a Black-Scholes price. */
const TERSE: Readonly<Record<string, QuoteField>> = { bp: "bid", ap: "ask", bs: "bidSize", as: "askSize" };
const TERSE_NAME = /^(?:(?:latest|last)?quote)?([ab][ps])$/;

function wordsOf(heading: string): string[] {
  const spaced = heading
    .trim()
    .replace(REPEAT_MARK, "")
    .replace(/([a-z])([A-Z])/g, "$1 $2");
  return spaced.toLowerCase().match(/[a-z\d]+/g) ?? [];
}

function quoteField(words: readonly string[]): Heading["field"] | undefined {
  const [, before, side, after] = SIDE.exec(words.join("")) ?? [];
  if (side === undefined) return undefined;
  const name = side === "bid" ? "bid" : "ask";
  const rest = `${before}${after}`;
  if (PLAIN.test(rest)) return name;
  if (PLAIN.test(rest.replace(SIZE, ""))) return `${name}Size`;
  if (NO_PRICE.test(rest) || SIZE.test(rest) || !words.some((word) => word.startsWith(side))) return "other";
  return name === "bid" ? "unclearBid" : "unclearAsk";
}

function readHeading(words: readonly string[], hasTerse: boolean): Heading {
  const name = words.join("");
  const isRight = (word: string): boolean => Object.hasOwn(RIGHTS, word);
  const field = quoteField(words.filter((word) => !isRight(word)));
  if (field) return { field, right: RIGHTS[words.find(isRight) ?? ""] };
  const terse = hasTerse ? TERSE[TERSE_NAME.exec(name)?.[1] ?? ""] : undefined;
  if (terse) return { field: terse };
  if (UNDERLYING.test(name)) return { field: "underlying" };
  return { field: name.length > 2 && SYMBOL.test(name) ? "symbol" : "other" };
}

/** Longer text is no heading, and is not searched. */
const MAX_HEADING_LENGTH = 100;

export function readHeadings(cells: readonly string[]): Heading[] {
  const all = cells.map((cell) => (cell.length > MAX_HEADING_LENGTH ? [] : wordsOf(cell)));
  const hasTerse = all.some((words) => /^[ab]p$/.test(TERSE_NAME.exec(words.join(""))?.[1] ?? ""));
  return all.map((words) => readHeading(words, hasTerse));
}

export function namesPrice({ field }: Heading): boolean {
  return field === "bid" || field === "ask" || field === "unclearBid" || field === "unclearAsk";
}
