// Decides who trades with the CUBE Order [971.1NY(c)(5) and .05; 971.2NY(c)(4) and .04]. Nothing here changes an order:
// `life-cycle.ts` executes the steps.
import { assert } from "../assert.js";
import { addsUpTo, type Claim, type Share, shareByTime, shareProRata, totalSize } from "../book/shares.js";
import { isCustomer } from "../market/order.js";
import { isMoreAggressive, reaches } from "../market/side.js";
import type { Cents } from "../market/units.js";
import { type Auction, allocationPercentOf, type FillReason, finalPrice, workingPrice } from "./auction.js";
import { type AllocationParagraphs, PARAGRAPHS } from "./paragraphs.js";
import { type Candidate, marketOrderPrice } from "./responses.js";

/** An allocation step whose shares refer to live orders. `AllocationStep` is its stored form. */
export interface PlannedStep {
  readonly price: Cents;
  readonly reason: FillReason;
  readonly rule: string;
  readonly remaining: number;
  readonly shares: readonly Share[];
}

export interface Allocation {
  readonly finalPrice: Cents;
  readonly guaranteedPercent: number;
  readonly guaranteedSize: number;
  readonly steps: readonly PlannedStep[];
}

function guaranteedPercent(responseCount: number): number {
  return responseCount === 1 ? 50 : 40;
}

/**
 * The Contra's guarantee in contracts: the rule's percentage, rounded down but at least one contract. If the Contra's
 * `allocationPercent` gives fewer, that applies instead.
 */
export function guaranteedSize(quantity: number, responseCount: number, allocationPercent?: number): number {
  const byRule = Math.max(1, Math.floor((quantity * guaranteedPercent(responseCount)) / 100));
  return allocationPercent === undefined ? byRule : Math.min(byRule, Math.floor((quantity * allocationPercent) / 100));
}

/** Builds one allocation step by step, and counts the contracts that remain. No step takes more than remains. */
class Tally implements Allocation {
  readonly steps: PlannedStep[] = [];
  readonly finalPrice: Cents;
  readonly guaranteedPercent: number;
  readonly guaranteedSize: number;
  readonly rules: AllocationParagraphs;
  readonly responseCount: number;
  remaining: number;
  private contraFilled = 0;

  constructor(
    readonly auction: Auction,
    candidates: readonly Candidate[],
  ) {
    const { side, guarantee, quantity, kind } = auction.terms;
    this.responseCount = candidates.filter((candidate) => candidate.isResponse).length;
    this.finalPrice = finalPrice(side, guarantee, auction.range);
    this.guaranteedPercent = guaranteedPercent(this.responseCount);
    this.guaranteedSize = guaranteedSize(quantity, this.responseCount, allocationPercentOf(guarantee));
    this.rules = PARAGRAPHS[kind].allocation[guarantee.kind];
    this.remaining = quantity;
  }

  /** The contracts that the Contra still needs to reach its guarantee. */
  get guaranteeShortfall(): number {
    return Math.max(0, this.guaranteedSize - this.contraFilled);
  }

  give(price: Cents, reason: FillReason, rule: string, claims: readonly Claim[], share = shareByTime): void {
    if (this.remaining === 0 || claims.length === 0) return;
    const shares = share(this.remaining, claims);
    const given = Math.min(this.remaining, totalSize(claims));
    assert(addsUpTo(given, shares), "a step's shares add up, and none is above its claim");
    this.steps.push({ price, reason, rule, remaining: this.remaining, shares });
    this.remaining -= given;
  }

  giveContra(price: Cents, reason: FillReason, rule: string, size: number): void {
    if (size === 0) return;
    this.contraFilled += Math.min(size, this.remaining);
    this.give(price, reason, rule, [{ order: this.auction.contra, size }]);
  }

  /**
   * Customers share by time, which puts orders that rested before the auction first. In a Complex CUBE they share pro
   * rata.
   */
  giveCustomers(price: Cents, atPrice: readonly Candidate[]): void {
    const { kind } = this.auction.terms;
    const customers = atPrice.filter(({ order }) => isCustomer(order));
    const share = kind === "series" ? shareByTime : shareProRata;
    this.give(price, "customerPriority", PARAGRAPHS[kind].customerPriority, customers, share);
  }

  giveOthers(price: Cents, rule: string, atPrice: readonly Candidate[]): void {
    const others = atPrice.filter(({ order }) => !isCustomer(order));
    this.give(price, "proRata", rule, others, shareProRata);
  }
}

/** True if the Contra's guarantee auto-matches at this price, regardless of how much the Contra has been given. */
function autoMatchesAt(auction: Auction, price: Cents): boolean {
  const { side, guarantee } = auction.terms;
  return guarantee.kind !== "stop" && reaches(side, price, workingPrice(auction, guarantee.price));
}

/** Allocates at one price that is better for the CUBE Order than the final price. */
function allocateBetterPrice(tally: Tally, price: Cents, atPrice: readonly Candidate[]): void {
  const { rules } = tally;
  const size = totalSize(atPrice);
  // At the clean-up price, these orders and a matching Contra would together fill the rest of the CUBE Order.
  const isCleanUp = 2 * size >= tally.remaining;
  let rule = rules.betterPrices;
  tally.giveCustomers(price, atPrice);
  if (autoMatchesAt(tally.auction, price)) {
    const matchesSize = tally.guaranteeShortfall > 0 && !isCleanUp;
    rule = matchesSize ? rules.matching : rules.guarantee;
    if (matchesSize) tally.giveContra(price, "autoMatch", rule, size);
    else tally.giveContra(price, "guarantee", rule, tally.guaranteeShortfall);
  }
  tally.giveOthers(price, rule, atPrice);
}

/** Walks the prices from the best for the CUBE Order to the final price. */
function allocateByPrice(tally: Tally, candidates: readonly Candidate[], withContra: boolean): void {
  const { side } = tally.auction.terms;
  const byPrice = new Map<Cents, Candidate[]>();
  for (const candidate of candidates) {
    const atPrice = byPrice.get(candidate.workingPrice);
    if (atPrice) atPrice.push(candidate);
    else byPrice.set(candidate.workingPrice, [candidate]);
  }
  const levels = [...byPrice].sort(([first], [second]) => (isMoreAggressive(side, first, second) ? 1 : -1));
  const final = tally.finalPrice;
  for (const [price, atPrice] of levels) {
    if (price !== final && tally.remaining > 0) allocateBetterPrice(tally, price, atPrice);
  }
  const atFinal = byPrice.get(final) ?? [];
  const rule = tally.responseCount === 0 ? tally.rules.noResponses : tally.rules.guarantee;
  tally.giveCustomers(final, atFinal);
  if (withContra) tally.giveContra(final, "guarantee", rule, tally.guaranteeShortfall);
  tally.giveOthers(final, rule, atFinal);
  if (withContra) tally.giveContra(final, "remainder", rule, tally.remaining);
}

/** An AON CUBE Order goes whole to the responses, whole to the Contra, or to nobody. */
function allocateAllOrNone(tally: Tally, candidates: readonly Candidate[]): void {
  const { quantity, kind } = tally.auction.terms;
  const betterThanStop = candidates.filter((candidate) => candidate.workingPrice !== tally.finalPrice);
  const hasCustomer = candidates.some(({ order }) => isCustomer(order));
  if (totalSize(hasCustomer ? candidates : betterThanStop) >= quantity) allocateByPrice(tally, candidates, false);
  else if (!hasCustomer) tally.giveContra(tally.finalPrice, "allOrNone", `${PARAGRAPHS[kind].allOrNone}(a)`, quantity);
}

/** `candidates` must be oldest first. A market order that ended the auction is therefore the last. */
export function allocate(auction: Auction, candidates: readonly Candidate[]): Allocation {
  const tally = new Tally(auction, candidates);
  const { side, allOrNone } = auction.terms;
  const eligible = candidates.filter((candidate) => reaches(side, tally.finalPrice, candidate.workingPrice));
  if (allOrNone) {
    allocateAllOrNone(tally, eligible);
    assert(tally.remaining === 0 || tally.steps.length === 0, "an AON CUBE Order is allocated whole or not at all");
    return tally;
  }
  const market = eligible.find((candidate) => candidate.source === "market");
  if (market) {
    const { rule } = marketOrderPrice(auction, candidates.slice(0, -1));
    tally.give(market.workingPrice, "marketOrder", rule, [market]);
  }
  allocateByPrice(tally, market ? eligible.filter((candidate) => candidate !== market) : eligible, true);
  assert(tally.remaining === 0, "all of a CUBE Order is allocated");
  return tally;
}
