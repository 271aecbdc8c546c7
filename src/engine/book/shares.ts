// The two ways to share contracts among orders: by time and pro rata. Both expect the orders oldest first.
import type { Order } from "../market/order.js";

/** An order, and the most contracts that it can take. */
export interface Claim {
  readonly order: Order;
  readonly size: number;
}

/** A claim, and the contracts that it was given. */
export interface Share extends Claim {
  quantity: number;
}

export function totalSize(claims: readonly Claim[]): number {
  let total = 0;
  for (const claim of claims) total += claim.size;
  return total;
}

/** True if the shares total exactly `contracts`, and each is between 0 and its claim's size. */
export function addsUpTo(contracts: number, shares: readonly Share[]): boolean {
  let total = 0;
  for (const { size, quantity } of shares) {
    if (quantity < 0 || quantity > size) return false;
    total += quantity;
  }
  return total === contracts;
}

export function shareByTime(contracts: number, claims: readonly Claim[]): Share[] {
  let left = contracts;
  return claims.map(({ order, size }) => {
    const quantity = Math.min(left, size);
    left -= quantity;
    return { order, size, quantity };
  });
}

/**
 * Size pro rata (a Model of 964NY(b)(3)): each order gets floor(contracts × size / total size). The contracts left go
 * one each to the largest remainders; a tie goes to the larger size, then the earlier order.
 */
export function shareProRata(contracts: number, claims: readonly Claim[]): Share[] {
  const total = totalSize(claims);
  if (total <= contracts || claims.length === 1) return shareByTime(contracts, claims);
  let left = contracts;
  const shares = claims.map(({ order, size }) => {
    const quantity = Math.floor((contracts * size) / total);
    left -= quantity;
    return { order, size, quantity, remainder: contracts * size - quantity * total };
  });
  if (left === 0) return shares;
  // The sort is stable, so the last tie is broken by time.
  const ranked = shares.slice().sort((first, second) => second.remainder - first.remainder || second.size - first.size);
  for (const share of ranked.slice(0, left)) share.quantity += 1;
  return shares;
}
