// The checks on a paired order that 971.1NY and 971.2NY share. The first check that fails refuses both orders.
import { type Instrument, seriesOf } from "../market/instrument.js";
import { checkStatus } from "../market/order-checks.js";
import { Refusal } from "../market/refusal.js";
import { isMoreAggressive, type Side } from "../market/side.js";
import { formatPrice, type Micros, msBetween } from "../market/units.js";
import type { PairedOrder, Range } from "./auction.js";
import { PARAGRAPHS, type Paragraphs } from "./paragraphs.js";

const FINAL_SECOND_MS = 1000;
export const MIN_AON_CONTRACTS = 500;

/** The word that a message uses for a price past each end of the range, by the CUBE Order's side. */
export const PAST_RANGE_WORDS: Record<Side, { bound: string; worstPrice: string }> = {
  buy: { bound: "below", worstPrice: "above" },
  sell: { bound: "above", worstPrice: "below" },
};

function checkFinalSecond(instrument: Instrument, now: Micros, rules: Paragraphs): Refusal | undefined {
  for (const series of seriesOf(instrument)) {
    if (series.closesAt === null || msBetween(now, series.closesAt) > FINAL_SECOND_MS) continue;
    const detail = `${series.id} closes in ${msBetween(now, series.closesAt)} ms; no auction starts in the final second.`;
    return new Refusal("FINAL_SECOND", rules.finalSecond, detail);
  }
  return undefined;
}

function checkContra(instrument: Instrument, pair: PairedOrder, rules: Paragraphs): Refusal | undefined {
  if (pair.contraCapacity === "customer") {
    return new Refusal("CONTRA_IS_CUSTOMER", rules.contra, "The Contra Order may have any capacity but customer.");
  }
  if (instrument.kind === "strategy" && pair.guarantee.kind === "autoMatch") {
    const detail = "A Complex CUBE Order is guaranteed by stop or autoMatchLimit. Send one of them, with a price.";
    return new Refusal("AUTO_MATCH_NOT_ALLOWED", "971.2NY(b)(1)", detail);
  }
  return undefined;
}

function checkAllOrNone(instrument: Instrument, pair: PairedOrder, rules: Paragraphs): Refusal | undefined {
  if (!pair.allOrNone) return undefined;
  const contracts = pair.quantity * (instrument.kind === "strategy" ? instrument.smallestRatio : 1);
  if (contracts < MIN_AON_CONTRACTS) {
    const where = instrument.kind === "strategy" ? " in its smallest leg" : "";
    const detail = `An AON CUBE Order needs at least ${MIN_AON_CONTRACTS} contracts${where}; this one has ${contracts}.`;
    return new Refusal("AON_TOO_SMALL", rules.allOrNone, detail);
  }
  if (pair.guarantee.kind !== "stop") {
    const detail = `An AON CUBE Order must be guaranteed by stop, not by ${pair.guarantee.kind}.`;
    return new Refusal("AON_NEEDS_STOP", rules.allOrNone, detail);
  }
  if (pair.capacity === "customer" && !pair.customerNotified) {
    const detail = "A Customer must have the written notice about AON CUBE Orders. Say so with customerNotified: true.";
    return new Refusal("AON_NOTICE_MISSING", `${rules.allOrNone}(d)`, detail);
  }
  return undefined;
}

/** The checks that need no prices. */
export function checkTerms(instrument: Instrument, pair: PairedOrder, now: Micros): Refusal | undefined {
  const rules = PARAGRAPHS[instrument.kind];
  return (
    checkStatus(instrument, rules) ??
    checkFinalSecond(instrument, now, rules) ??
    checkContra(instrument, pair, rules) ??
    checkAllOrNone(instrument, pair, rules)
  );
}

export function checkAgainstRange(pair: PairedOrder, range: Range, rules: Paragraphs): Refusal | undefined {
  const { side, guarantee } = pair;
  const pastBound = (price: number): string =>
    `${formatPrice(price)} is ${PAST_RANGE_WORDS[side].bound} ${formatPrice(range.bound)}, the bound of the permissible range.`;
  if (isMoreAggressive(side, range.bound, pair.price)) {
    return new Refusal("LIMIT_OUTSIDE_RANGE", rules.limit, `The limit ${pastBound(pair.price)}`);
  }
  if (isMoreAggressive(side, range.bound, range.worstPrice)) {
    return new Refusal("NO_PERMISSIBLE_RANGE", rules.range, `The initiating price ${pastBound(range.worstPrice)}`);
  }
  if (guarantee.price !== null && isMoreAggressive(side, guarantee.price, range.worstPrice)) {
    return new Refusal(
      "GUARANTEE_OUTSIDE_RANGE",
      guarantee.kind === "stop" ? rules.stopPrice : rules.autoMatchLimitPrice,
      `The ${guarantee.kind} price ${formatPrice(guarantee.price)} is ${PAST_RANGE_WORDS[side].worstPrice} ` +
        `the initiating price ${formatPrice(range.worstPrice)}.`,
    );
  }
  return undefined;
}
