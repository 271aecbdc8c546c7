// Works out what a heading with "bid", "ask" or "offer" in it means, from the other whole words in it.

export type QuoteSide = "bid" | "ask";
export type QuoteField = QuoteSide | "bidSize" | "askSize";

export interface QuoteName {
  /** What the column holds, if the name leaves no doubt. */
  readonly field?: QuoteField | undefined;
  /** True for a name such as `Live Bid`, which gives way to a plain `Bid`. */
  readonly isQualified?: boolean;
  /** What the column might hold, if the name has an unknown word or both sides. */
  readonly mayBe?: readonly QuoteField[];
  /** The sides that the name mentions. The file has prices for them, in this column or in another. */
  readonly mentions?: readonly QuoteSide[];
  /** C or P, if the name says that the column belongs to the call or to the put. */
  readonly right?: "C" | "P" | undefined;
}

const VOCABULARY = {
  bid: "bid nbb",
  ask: "ask offer ofr nbo",
  call: "call calls c",
  put: "put puts p",
  price: "price prc px",
  size: "size sizes siz sz quantity qty volume amount",
  plain: "best national nbbo bbo top l1 00 last latest closing close eod market quote quotes option opt raw usd s",
  qualifier:
    "live realtime indicative current delayed inside composite consolidated cf ed " +
    "attributes properties fields data details payload snapshot prices pricing book",
  /** Words for a price that is not the option's current one, or is not in dollars. */
  otherPrice: "open opening high highest low lowest prev previous prior stock spot cents",
  /** Before the side, as in `Exchange Bid`, these qualify a price. After it, the column names an exchange. */
  exchange: "exchange exch venue",
  noPrice:
    "spread time timestamp date datetime updated cond condition iv vol volatility greeks delta gamma theta vega " +
    "change chg pct percent ratio count fmt",
  underlying: "underlying underlier und undl",
} as const;
type Kind = keyof typeof VOCABULARY | "unknown";

const KINDS: ReadonlyMap<string, Kind> = new Map(
  Object.entries(VOCABULARY).flatMap(([kind, words]) => words.split(" ").map((word) => [word, kind as Kind] as const)),
);
/** Matches a known word, longest first. Single letters are left out, since they would match parts of unknown words. */
const KNOWN_WORD = new RegExp(
  [...KINDS.keys()]
    .filter((word) => word.length > 1)
    .sort((first, second) => second.length - first.length)
    .join("|"),
  "g",
);
const MAY_HAVE_SIDE = /bid|ask|offer|ofr|nb[bo]/i;
const SIDE_IN_WORD = /(bid|ask|offer|^ofr|ofr$)/;
const ORDINARY_WORD = /^(tasks?|(bit)?masks?|baskets?|alaska|forbid\w*)$/;
const SIGNS: Readonly<Record<string, string>> = { "%": " pct ", "#": " count ", "¢": " cents " };

/** Splits known words that are run together, such as `callbidsize`. */
function splitWord(word: string): string[] {
  if (KINDS.has(word) || ORDINARY_WORD.test(word)) return [word];
  const known = word.match(KNOWN_WORD) ?? [];
  if (known.join("") === word) return known;
  const pieces = word.split(SIDE_IN_WORD).filter(Boolean);
  return pieces.length > 1 ? pieces.flatMap(splitWord) : pieces;
}

function wordsOf(name: string): string[] {
  const spaced = name
    .replace(/real\W?time/i, " realtime ")
    .replace(/[%#¢]/g, (sign) => SIGNS[sign] ?? "")
    .replace(/([a-z])([A-Z])/g, "$1 $2");
  return (spaced.toLowerCase().match(/[a-z\d]+/g) ?? []).flatMap(splitWord);
}

function kindsOf(words: readonly string[]): Kind[] {
  const kinds = words.map((word): Kind => KINDS.get(word) ?? "unknown");
  const sideAt = kinds.findIndex((kind) => kind === "bid" || kind === "ask");
  const best = kinds[sideAt] === "bid" ? "highest" : "lowest";
  return kinds.map((kind, index) => {
    if (kind === "exchange") return index < sideAt ? "qualifier" : "noPrice";
    return words[index] === best ? "qualifier" : kind;
  });
}

/** True if a cell only says which part of a quote a column holds, as `Size` does under `Bid`. */
export function isSubheading(cell: string): boolean {
  const kinds = kindsOf(wordsOf(cell));
  return kinds.length > 0 && kinds.every((kind) => kind !== "unknown" && kind !== "call" && kind !== "put");
}

/** Undefined if the name has no side of an option's quote in it. */
export function readQuoteName(name: string): QuoteName | undefined {
  if (!MAY_HAVE_SIDE.test(name)) return undefined;
  const kinds = kindsOf(wordsOf(name));
  const has = (kind: Kind): boolean => kinds.includes(kind);
  const mentions = (["bid", "ask"] as const).filter(has);
  if (mentions.length === 0 || has("underlying")) return undefined;
  if (kinds.at(-1) === "noPrice" && !has("price")) return {};
  if (has("noPrice") || has("otherPrice")) return { mentions };
  const fields = mentions.map((side): QuoteField => (has("size") ? `${side}Size` : side));
  if (has("unknown") || fields.length > 1) return { mayBe: fields, mentions };
  const right = has("call") ? "C" : has("put") ? "P" : undefined;
  // A name from JSON has [] where its path goes through an array of one item.
  return { field: fields[0], isQualified: has("qualifier") || name.includes("[]"), mentions, right };
}
