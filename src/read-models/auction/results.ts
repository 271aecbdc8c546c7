// Explains an order's result in an auction. Its firm reads this, so the words reveal only the firm's own fills and the
// public tape.

import type { Participation } from "../../contract/auctions.js";
import { assert } from "../../engine/assert.js";
import type { AuctionOutcome, AuctionTerms, FillReason, Interest } from "../../engine/auction/auction.js";
import { PAST_RANGE_WORDS } from "../../engine/auction/pair-checks.js";
import { type CancelReason, isCancelledByFirm } from "../../engine/market/order.js";
import { isMoreAggressive } from "../../engine/market/side.js";
import { type Cents, formatPrice } from "../../engine/market/units.js";

export type OrderResult = Pick<Participation, "filledQuantity" | "filledAfterQuantity" | "result" | "explanation">;

interface Award {
  readonly price: Cents;
  readonly reason: FillReason;
  readonly quantity: number;
}

/** By order id, what each step that considered the order gave it, even if that was nothing. */
export type Awards = ReadonlyMap<string, readonly Award[]>;

const REASONS: Record<FillReason, string> = {
  marketOrder: "a market order trades first",
  customerPriority: "Customer priority",
  autoMatch: "auto-match",
  guarantee: "the Contra's guarantee",
  proRata: "pro rata share",
  remainder: "the remainder, to the Contra",
  allOrNone: "all or none, to the Contra",
};

export const PENDING: OrderResult = { filledQuantity: 0, result: "pending", explanation: "the auction is running" };

export function awardsOf({ steps }: AuctionOutcome): Awards {
  const awards = new Map<string, Award[]>();
  for (const { price, reason, shares } of steps) {
    for (const { orderId, quantity } of shares)
      awards.set(orderId, [...(awards.get(orderId) ?? []), { price, reason, quantity }]);
  }
  return awards;
}

function unfilled(result: OrderResult["result"], explanation: string): OrderResult {
  return { filledQuantity: 0, result, explanation };
}

function filled(awards: readonly Award[], size: number): OrderResult | undefined {
  const won = awards.filter(({ quantity }) => quantity > 0);
  const filledQuantity = won.reduce((sum, { quantity }) => sum + quantity, 0);
  if (filledQuantity === 0) return undefined;
  const explanation = won
    .map(({ price, reason, quantity }) => `${quantity} at ${formatPrice(price)}: ${REASONS[reason]}`)
    .join("; ");
  return { filledQuantity, result: filledQuantity === size ? "filled" : "partlyFilled", explanation };
}

const CANCELLED_WHOLE =
  "the AON order was cancelled: a Customer was in the auction, and there was too little size to fill it";

/** Explains why an order at `price` got nothing. */
function passedOver(terms: AuctionTerms, { steps }: AuctionOutcome, price: Cents): OrderResult {
  const last = steps.at(-1);
  if (last === undefined) return unfilled("allOrNone", CANCELLED_WHOLE);
  if (isMoreAggressive(terms.side, price, last.price))
    return unfilled("outbid", `outbid at ${formatPrice(last.price)}`);
  if (last.reason === "allOrNone") {
    return unfilled(
      "allOrNone",
      `the AON order traded whole at ${formatPrice(last.price)}: better prices could not fill all of it`,
    );
  }
  return unfilled("outranked", `orders with priority at ${formatPrice(price)} took all that was left`);
}

export function resultOf(
  terms: AuctionTerms,
  outcome: AuctionOutcome,
  awards: Awards,
  interest: Interest,
): OrderResult {
  const own = awards.get(interest.orderId) ?? [];
  const result = filled(own, interest.size);
  if (result) return result;
  if (interest.source === "gtx" && !interest.isResponse) {
    const past = PAST_RANGE_WORDS[terms.side].worstPrice;
    return isMoreAggressive(terms.side, interest.workingPrice, terms.initiatingPrice)
      ? unfilled("outsideRange", `${past} the initiating price ${formatPrice(terms.initiatingPrice)}`)
      : unfilled("outsideRange", `${past} the range, which the leg markets had narrowed`);
  }
  const wasShared = own.some(({ reason }) => reason === "proRata" || terms.kind === "strategy");
  return wasShared
    ? unfilled("outranked", "pro rata share rounded down to 0")
    : passedOver(terms, outcome, interest.workingPrice);
}

/** The result of a GTX order that its firm cancelled or replaced `atMs` into the auction. */
export function withdrawnResult(reason: CancelReason, atMs: number): OrderResult {
  assert(isCancelledByFirm(reason), "only a firm's own cancel withdraws a response");
  if (reason === "replaced") return unfilled("withdrawn", `replaced by its firm after ${atMs} ms`);
  if (reason === "disconnected") return unfilled("withdrawn", `cancelled after ${atMs} ms, as its firm disconnected`);
  return unfilled("withdrawn", `cancelled by its firm after ${atMs} ms`);
}

export function cubeResult(terms: AuctionTerms, { steps }: AuctionOutcome): OrderResult {
  const awards = steps.map(({ price, reason, shares }) => ({
    price,
    reason,
    quantity: shares.reduce((sum, share) => sum + share.quantity, 0),
  }));
  return filled(awards, terms.quantity) ?? unfilled("allOrNone", CANCELLED_WHOLE);
}

export function contraResult(terms: AuctionTerms, outcome: AuctionOutcome, awards: Awards): OrderResult {
  return (
    filled(awards.get(terms.contraOrderId) ?? [], terms.quantity) ?? passedOver(terms, outcome, outcome.finalPrice)
  );
}
