// Which strategy the house's next Complex CUBE is in.

import type { Dice } from "../common/dice.js";
import { SIMULATION_LIMITS } from "../contract/simulation.js";
import { canonicalLegs } from "../engine/complex/canonical-legs.js";
import type { Leg, Series, Strategy } from "../engine/market/instrument.js";
import { Refusal } from "../engine/market/refusal.js";
import type { Micros } from "../engine/market/units.js";
import { toMicros } from "../sessions/clock.js";
import type { ExchangeView, Session } from "../sessions/session.js";
import { type Chains, placeOf } from "./chains.js";
import { firmPlaying, send } from "./house.js";

/** Ratios by leg, below zero where it is sold. Spreads, straddles and butterflies. */
const PLAIN_SHAPES = [
  [1, -1],
  [1, -1],
  [1, 1],
  [1, -2, 1],
];
const RATIO_SHAPES = [
  [1, 2],
  [2, 3],
  [1, 3],
].flatMap(([few = 1, many = 1]) => [
  [few, -many],
  [many, -few],
  [few, many],
  [many, few],
]);

const REST = toMicros(1500);
const RESTS_APART = 8;

/**
 * Overlapping complex auctions could hold a leg's quote still for ever. So each series takes its turn to stay out
 * of new ones, for longer than any window.
 */
function canBeLeg(series: Series, now: Micros): boolean {
  return series.status === "open" && Math.floor(now / REST) % RESTS_APART !== series.number % RESTS_APART;
}

/** Neighbours in one underlying, starting anywhere. */
function drawLegs({ listings, now }: ExchangeView, chains: Chains, dice: Dice): readonly Leg[] | undefined {
  const first = dice.pick(chains.open);
  const { open } = chains.of(first);
  const shape = dice.pick(dice.chance(70) ? PLAIN_SHAPES : RATIO_SHAPES);
  if (shape.length > open.length) return undefined;
  const place = placeOf(open, first);
  const legs: Leg[] = [];
  for (const [index, ratio] of shape.entries()) {
    const series = open[(place + index) % open.length];
    if (series === undefined || !canBeLeg(series, now)) return undefined;
    legs.push({ series: series.id, side: ratio > 0 ? "buy" : "sell", ratio: Math.abs(ratio) });
  }
  const canonical = canonicalLegs(legs, listings.underlyingOf);
  return canonical instanceof Refusal ? undefined : canonical.legs;
}

/** One draw, which may come to nothing. Once the house has defined its share, it keeps to those that are listed. */
export function drawStrategy(session: Session, chains: Chains, dice: Dice): Strategy | undefined {
  const { exchange } = session;
  const { listings, now } = exchange;
  if (exchange.account(firmPlaying(session, "BROKER")).strategies >= SIMULATION_LIMITS.strategies) {
    const listed = dice.pick(listings.strategies);
    return listed.legSeries.every((series) => canBeLeg(series, now)) ? listed : undefined;
  }
  const legs = drawLegs(exchange, chains, dice);
  if (legs === undefined) return undefined;
  if (!listings.findByLegs(legs)) send(session, "BROKER", { type: "defineStrategy", body: { legs: [...legs] } });
  return listings.findByLegs(legs);
}
