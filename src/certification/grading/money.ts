// Fills in money. Sums are in whole cents, as BigInt, since half a cent on 100 shares is a whole 50 cents.
import { Decimal } from "decimal.js";
import { SHARES_PER_CONTRACT } from "../../engine/market/units.js";
import type { FillLog } from "../history.js";
import { edgeOf, midOf } from "../mids.js";
import { formatDollars } from "../options.js";

/** Wide enough that no sum of a run is ever rounded. */
export const Exact = Decimal.clone({ precision: 60 });

/** Zero for a fill with no mid. */
export function edgeInCents({
  side,
  price,
  quantity,
  market,
}: Pick<FillLog, "side" | "price" | "quantity" | "market">): bigint {
  return market === null ? 0n : BigInt(edgeOf(side, price, midOf(market)) * SHARES_PER_CONTRACT) * BigInt(quantity);
}

export function sumOfEdges(fills: readonly FillLog[]): bigint {
  return fills.reduce((sum, fill) => sum + edgeInCents(fill), 0n);
}

export function inDollars(cents: bigint): Decimal {
  return new Exact(String(cents)).div(100);
}

/** For people: `-$1,234.50`. It takes cents, or dollars as a report has them. */
export function formatMoney(amount: bigint | string): string {
  const text = typeof amount === "string" ? amount : formatDollars(inDollars(amount));
  const [whole = "", decimals] = text.replace("-", "").split(".");
  return `${text.startsWith("-") ? "-" : ""}$${whole.replace(/\B(?=(\d{3})+$)/g, ",")}.${decimals}`;
}
