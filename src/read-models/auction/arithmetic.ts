// Explains each step of an allocation in words and figures, for a caller who may see the whole auction.

import { plural } from "../../common/plural.js";
import type { AllocationStep as StepView } from "../../contract/auctions.js";
import { present } from "../../engine/assert.js";
import {
  type AllocationStep,
  type AuctionOutcome,
  type AuctionTerms,
  allocationPercentOf,
} from "../../engine/auction/auction.js";
import { firmOf } from "../../engine/market/order.js";
import { formatPrice } from "../../engine/market/units.js";

/** A step's `arithmetic` sentence describes at most this many orders. Its `shares` lists them all. */
const MAX_DESCRIBED_SHARES = 8;

export function allocatedQuantity(step: AllocationStep): number {
  return step.shares.reduce((sum, { quantity }) => sum + quantity, 0);
}

/** The size claimed in a step that has one order: the Contra, or a market order. */
function soleClaim(step: AllocationStep): number {
  return present(step.shares[0], "the step's order").size;
}

function describeShares(step: AllocationStep, describe: (share: AllocationStep["shares"][number]) => string): string {
  const more = step.shares.length - MAX_DESCRIBED_SHARES;
  return step.shares.slice(0, MAX_DESCRIBED_SHARES).map(describe).join("; ") + (more > 0 ? `; and ${more} more` : "");
}

function describeProRata(step: AllocationStep): string {
  const { remaining } = step;
  const total = step.shares.reduce((sum, { size }) => sum + size, 0);
  if (total <= remaining) return `${total} offered and ${remaining} to fill, so each is filled whole`;
  return describeShares(step, ({ orderId, size, quantity }) => {
    const floor = Math.floor((remaining * size) / total);
    return `${orderId}: floor(${remaining} × ${size} / ${total}) = ${floor}${quantity > floor ? ", + 1 by largest remainder" : ""}`;
  });
}

function describeGuarantee(terms: AuctionTerms, outcome: AuctionOutcome, step: AllocationStep): string {
  const responses = outcome.interest.filter(({ isResponse }) => isResponse).length;
  const { guaranteedPercent, guaranteedSize } = outcome;
  const lacking = soleClaim(step);
  const byRule = `max(1, floor(${guaranteedPercent}% × ${terms.quantity}))`;
  const asked = allocationPercentOf(terms.guarantee);
  const size =
    asked === undefined
      ? `${byRule} = ${guaranteedSize}`
      : `the smaller of the rule's ${byRule} and the Contra's floor(${asked}% × ${terms.quantity}), which is ${guaranteedSize}`;
  const matched = lacking < guaranteedSize ? `, less ${guaranteedSize - lacking} already matched` : "";
  const capped = step.remaining < lacking ? `; only ${step.remaining} remain` : "";
  return `with ${plural(responses, "response")} the guarantee is ${size}${matched}${capped}`;
}

function arithmeticOf(terms: AuctionTerms, outcome: AuctionOutcome, step: AllocationStep): string {
  const quantity = allocatedQuantity(step);
  switch (step.reason) {
    case "marketOrder":
      return `the market order goes first: min(${soleClaim(step)}, ${step.remaining}) = ${quantity}`;
    case "customerPriority":
      return terms.kind === "strategy"
        ? `Customers first, pro rata: ${describeProRata(step)}`
        : `Customers first, by time: ${describeShares(step, (share) => `${share.orderId}: ${share.quantity} of ${share.size}`)}`;
    case "autoMatch": {
      const first = outcome.steps.find(({ price, reason }) => price === step.price && reason !== "marketOrder");
      const { remaining } = present(first, "the first step at an auto-match price");
      return `the Contra matches the ${quantity} offered here: 2 × ${quantity} is less than the ${remaining} left on reaching ${formatPrice(step.price)}`;
    }
    case "guarantee":
      return describeGuarantee(terms, outcome, step);
    case "proRata":
      return describeProRata(step);
    case "remainder":
      return `the Contra takes the rest: ${terms.quantity} − ${terms.quantity - quantity} = ${quantity}`;
    case "allOrNone":
      return `the responses better than the stop add up to less than ${terms.quantity}, so the Contra takes all`;
  }
}

export function viewAllocation(terms: AuctionTerms, outcome: AuctionOutcome): StepView[] {
  return outcome.steps.map((step) => ({
    price: formatPrice(step.price),
    reason: step.reason,
    rule: step.rule,
    remaining: step.remaining,
    quantity: allocatedQuantity(step),
    arithmetic: arithmeticOf(terms, outcome, step),
    shares: step.shares.map((share) => ({ ...share, firm: firmOf(share.orderId) })),
  }));
}
