// The house's broker. It sends only pairs that the rulebook accepts, and never in an instrument with a running auction.

import type { Dice } from "../common/dice.js";
import type { PairRequest } from "../contract/auctions.js";
import type { PairedOrder, Range } from "../engine/auction/auction.js";
import { checkSingleLegStart } from "../engine/auction/eligibility.js";
import { MIN_AON_CONTRACTS } from "../engine/auction/pair-checks.js";
import { checkComplexStart } from "../engine/complex/eligibility.js";
import { type Instrument, seriesOf } from "../engine/market/instrument.js";
import { Refusal } from "../engine/market/refusal.js";
import { anyPrice, improve, opposite, SIDES, type Side } from "../engine/market/side.js";
import { formatPrice, type Micros } from "../engine/market/units.js";
import type { Session } from "../sessions/session.js";
import type { Chains } from "./chains.js";
import { send } from "./house.js";
import { requote } from "./quotes.js";
import { drawStrategy } from "./strategies.js";

const COMPLEX_PERCENT = 25;
/** How many series, and how many strategies, are tried for one auction, however many the session has. */
const MAX_TRIES = 12;

/** Whether the Contra leaves the final price at the initiating price, or stops the order at a better one. */
export type FinalPrice = "initiating" | "improved";

/**
 * Mostly small, with a long tail. The least is 3, since orders of 1 or 2 are guaranteed over 40%, and a run of them is
 * order splitting [971.1NY.02(c)].
 */
function drawQuantity(dice: Dice): number {
  const roll = dice.between(1, 100);
  if (roll <= 35) return dice.between(3, 10);
  if (roll <= 65) return dice.between(11, 49);
  if (roll <= 93) return 10 * dice.between(5, 25);
  return 50 * dice.between(6, 20);
}

/** The range that a pair with no limit would get, by the exchange's own checks. */
function widestRange(instrument: Instrument, side: Side, quantity: number, now: Micros): Range | undefined {
  const pair: PairedOrder = {
    clientOrderId: null,
    side,
    quantity,
    price: anyPrice(side),
    capacity: "customer",
    allOrNone: false,
    customerNotified: false,
    contraCapacity: "firm",
    guarantee: { kind: "autoMatchLimit", price: anyPrice(opposite(side)) },
  };
  const opening =
    instrument.kind === "series"
      ? checkSingleLegStart(instrument, pair, now)
      : checkComplexStart(instrument, pair, now);
  return opening instanceof Refusal || !Number.isFinite(opening.range.worstPrice) ? undefined : opening.range;
}

function drawPair(instrument: Instrument, finalPrice: FinalPrice, now: Micros, dice: Dice): PairRequest | undefined {
  const side = dice.pick(SIDES);
  const quantity = drawQuantity(dice);
  const range = widestRange(instrument, side, quantity, now);
  if (range === undefined) return undefined;
  const width = Math.abs(range.worstPrice - range.bound);
  const inside = dice.chance(60) ? 0 : dice.between(0, Math.floor(width / 3));
  const better = Math.min(width, inside + dice.between(1, Math.max(1, Math.floor(width / 3))));
  const priceAt = (cents: number): string => formatPrice(improve(side, range.worstPrice, -cents));
  const order = { instrument: instrument.id, side, quantity, price: priceAt(inside) };
  if (finalPrice === "improved") {
    const allOrNone = quantity >= MIN_AON_CONTRACTS && dice.chance(50);
    return { ...order, allOrNone, customerNotified: allOrNone, contra: { guarantee: "stop", price: priceAt(better) } };
  }
  if (dice.chance(50)) return { ...order, contra: { guarantee: "stop", price: order.price } };
  if (instrument.kind === "series" && dice.chance(70)) return { ...order, contra: { guarantee: "autoMatch" } };
  return { ...order, contra: { guarantee: "autoMatchLimit", price: priceAt(better) } };
}

/**
 * Starts one auction, single-leg or complex at random. If no instrument of that kind can take one, it tries the other
 * kind. Returns false if both fail.
 */
export function startAuction(session: Session, chains: Chains, finalPrice: FinalPrice, dice: Dice): boolean {
  const { open } = chains;
  if (open.length === 0) return false;
  const startIn = (instrument: Instrument | undefined): boolean => {
    if (instrument === undefined || instrument.auction) return false;
    for (const series of seriesOf(instrument)) requote(session, chains, series);
    const pair = drawPair(instrument, finalPrice, session.exchange.now, dice);
    return pair !== undefined && send(session, "BROKER", { type: "startAuction", body: pair });
  };
  const first = dice.between(0, open.length - 1);
  // With few series, try each in order. With many, pick at random, or runs of neighbours would soon be busy together.
  const singleLeg = (attempt: number): Instrument | undefined =>
    open.length <= MAX_TRIES ? open[(first + attempt) % open.length] : dice.pick(open);
  const complex = (): Instrument | undefined => drawStrategy(session, chains, dice);
  for (const draw of dice.chance(COMPLEX_PERCENT) ? [complex, singleLeg] : [singleLeg, complex]) {
    for (let attempt = 0; attempt < MAX_TRIES; attempt++) if (startIn(draw(attempt))) return true;
  }
  return false;
}
