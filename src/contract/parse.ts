// Parses callers' values into the engine's units. An invalid value throws a Problem that names the field's path.
import { Decimal } from "decimal.js";
import type { PriceLevel, Quote } from "../engine/market/quote.js";
import { type Cents, formatPrice, MAX_PRICE } from "../engine/market/units.js";
import { invalid, quoted } from "./problem.js";
import type { QuoteRequest } from "./values.js";

const DECIMAL = /^[+-]?(\d{1,40}(\.\d{0,40})?|\.\d{1,40})$/;

/**
 * The form in which nearly every price is sent. It is parsed without decimal.js, which is slow beside the rest of a
 * command.
 */
const TWO_DECIMALS = /^\d{1,5}\.\d\d$/;

/** Never rounds: a fraction of a cent is an error. */
export function parsePrice(sent: string | number, path: string): Cents {
  return typeof sent === "string" && TWO_DECIMALS.test(sent) ? Number(sent.replace(".", "")) : toCents(sent, path);
}

function toCents(sent: string | number, path: string): Cents {
  const text = typeof sent === "string" ? sent.trim() : sent;
  if (typeof text === "string" ? !DECIMAL.test(text) : !Number.isFinite(text)) {
    throw invalid(path, `must be a price in dollars, such as "1.15", not ${quoted(sent)}`);
  }
  const dollars = new Decimal(text);
  if (dollars.decimalPlaces() > 2) throw invalid(path, `must be in whole cents, not ${quoted(sent)}`);
  const cents = dollars.times(100).toNumber();
  if (Math.abs(cents) > MAX_PRICE) throw invalid(path, `must be within ±99,999.99, not ${quoted(sent)}`);
  return cents === 0 ? 0 : cents;
}

export function requirePositive(price: Cents | null, path: string): void {
  if (price !== null && price <= 0)
    throw invalid(path, "must be above zero; only a strategy's price can be zero or less");
}

/**
 * Parses the other exchanges' quote, which may be locked or crossed. A side whose price and size are both 0 is missing,
 * as data vendors write it.
 */
export function parseAwayQuote(sent: QuoteRequest, path = ""): Quote {
  const side = (name: "bid" | "ask"): PriceLevel | null => {
    const sentLevel = sent[name];
    if (!sentLevel) return null;
    const level = { price: parsePrice(sentLevel.price, `${path}/${name}/price`), quantity: sentLevel.quantity };
    if (level.price === 0 && level.quantity === 0) return null;
    if (level.price > 0 && level.quantity > 0) return level;
    const field = level.price > 0 ? "quantity" : "price";
    throw invalid(`${path}/${name}/${field}`, `must be above zero; for no ${name}, send "${name}": null`);
  };
  return { buy: side("bid"), sell: side("ask") };
}

/** Parses a firm's own quote, whose bid must be below its ask. */
export function parseQuote(sent: QuoteRequest, path = ""): Quote {
  const quote = parseAwayQuote(sent, path);
  const { buy, sell } = quote;
  if (!buy || !sell || buy.price < sell.price) return quote;
  throw invalid(
    `${path}/bid/price`,
    `must be below the ask, but ${formatPrice(buy.price)} is not below ${formatPrice(sell.price)}`,
  );
}

const CANONICAL = /^[A-Z0-9-]*$/;

/** Normalises an id or a symbol. Callers may send them in any letter case, and symbols with their OCC padding. */
export function canonicalId(sent: string): string {
  return CANONICAL.test(sent) ? sent : sent.replaceAll(" ", "").toUpperCase();
}
