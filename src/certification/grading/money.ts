// Values fills in money. Sums are BigInt whole cents, which is exact because half a cent on 100 shares is 50 cents.
import { Decimal } from "decimal.js";
import { SHARES_PER_CONTRACT } from "../../engine/market/units.js";
import type { FillLog } from "../history.js";
import { edgeOf, midOf } from "../mids.js";
import { formatDollars } from "../options.js";

/** A Decimal with enough precision that no total of a run is rounded. */
export const Exact = Decimal.clone({ precision: 60 });

/** A fill's total edge against the mid. Zero if there was no mid. */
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

/** Formats for display, as `-$1,234.50`. Takes cents as a BigInt, or dollars as a report's decimal string. */
export function formatMoney(amount: bigint | string): string {
  const text = typeof amount === "string" ? amount : formatDollars(inDollars(amount));
  const [whole = "", decimals] = text.replace("-", "").split(".");
  return `${text.startsWith("-") ? "-" : ""}$${whole.replace(/\B(?=(\d{3})+$)/g, ",")}.${decimals}`;
}
