/** A price in whole cents. Only a strategy's price may be zero or negative. */
export type Cents = number;

export const MAX_PRICE: Cents = 9_999_999;

export const SHARES_PER_CONTRACT = 100;

/** An instant, in whole microseconds since 1970. */
export type Micros = number;

export const MICROS_PER_MS = 1000;

export function formatPrice(price: Cents): string {
  const size = Math.abs(price);
  const cents = size % 100;
  return `${price < 0 ? "-" : ""}${(size - cents) / 100}.${cents < 10 ? "0" : ""}${cents}`;
}

export function msBetween(from: Micros, to: Micros): number {
  return (to - from) / MICROS_PER_MS;
}
