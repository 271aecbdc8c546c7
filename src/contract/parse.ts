// Values from the wire to the engine's units. Each names the field's path when it refuses one.
import { Decimal } from "decimal.js";
import type { Quote } from "../engine/market/quote.js";
import { type Cents, HIGHEST_PRICE } from "../engine/market/units.js";
import { invalid, quoted } from "./problem.js";
import type { QuoteRequest } from "./values.js";

const DECIMAL = /^[+-]?(\d{1,40}(\.\d{0,40})?|\.\d{1,40})$/;
const OCC_SYMBOL = /^[A-Z][A-Z0-9]{0,5}(\d\d)(\d\d)(\d\d)[CP]\d{8}$/;

const MOST_REMEMBERED = 10_000;
/** A market repeats a few prices over and over, and decimal.js is slow beside the rest of a command. */
const remembered = new Map<string | number, Cents>();

/** Never rounds: a fraction of a cent is refused. */
export function parsePrice(sent: string | number, path: string): Cents {
  let cents = remembered.get(sent);
  if (cents !== undefined) return cents;
  cents = toCents(sent, path);
  if (remembered.size === MOST_REMEMBERED) remembered.clear();
  if (String(sent).length <= 16) remembered.set(sent, cents);
  return cents;
}

function toCents(sent: string | number, path: string): Cents {
  const text = typeof sent === "string" ? sent.trim() : sent;
  if (typeof text === "string" ? !DECIMAL.test(text) : !Number.isFinite(text)) {
    throw invalid(path, `must be a price in dollars, such as "1.15", not ${quoted(sent)}`);
  }
  const dollars = new Decimal(text);
  if (dollars.decimalPlaces() > 2) throw invalid(path, `must be in whole cents, not ${quoted(sent)}`);
  const cents = dollars.times(100).toNumber();
  if (Math.abs(cents) > HIGHEST_PRICE) throw invalid(path, `must be within ±99,999.99, not ${quoted(sent)}`);
  return cents === 0 ? 0 : cents;
}

export function requirePositive(price: Cents | null, path: string): void {
  if (price !== null && price <= 0)
    throw invalid(path, "must be above zero; only a strategy's price can be zero or less");
}

export function parseQuote(sent: QuoteRequest, path = ""): Quote {
  const side = (name: "bid" | "ask"): Quote["buy"] => {
    const level = sent[name];
    if (!level) return null;
    const price = parsePrice(level.price, `${path}/${name}/price`);
    if (price <= 0) throw invalid(`${path}/${name}/price`, `must be above zero; for no ${name}, send "${name}": null`);
    return { price, quantity: level.quantity };
  };
  return { buy: side("bid"), sell: side("ask") };
}

/** Ids and symbols are taken in any letter case, and symbols with their padding. */
export function canonicalId(sent: string): string {
  return sent.replaceAll(" ", "").toUpperCase();
}

export function parseSymbol(sent: string, path: string): string {
  const symbol = canonicalId(sent);
  const [year, month, day] = OCC_SYMBOL.exec(symbol)?.slice(1).map(Number) ?? [];
  if (year === undefined || month === undefined || day === undefined) {
    const form = "root, expiry as YYMMDD, C or P, strike times 1,000 in 8 digits";
    throw invalid(path, `must be an OCC symbol such as XYZ270115C00050000 (${form}), not ${quoted(sent)}`);
  }
  if (new Date(Date.UTC(2000 + year, month - 1, day)).getUTCMonth() !== month - 1) {
    throw invalid(path, `has an expiry that is no date: ${symbol.slice(-15, -9)} in ${symbol} is read as YYMMDD`);
  }
  return symbol;
}
