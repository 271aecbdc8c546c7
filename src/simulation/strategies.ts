// Chooses the strategy for the house's next Complex CUBE.

import type { Dice } from "../common/dice.js";
import { SIMULATION_LIMITS } from "../contract/simulation.js";
import { canonicalLegs } from "../engine/complex/canonical-legs.js";
import type { Leg, Series, Strategy } from "../engine/market/instrument.js";
import { Refusal } from "../engine/market/refusal.js";
import type { Micros } from "../engine/market/units.js";
import { toMicros } from "../sessions/clock.js";
import type { ExchangeView, Session } from "../sessions/session.js";
import { type Chains, indexIn } from "./chains.js";
import { firmFor, send } from "./house.js";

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

const REST_PERIOD = toMicros(1500);
const PERIODS_PER_CYCLE = 8;

/**
 * Overlapping complex auctions could keep a leg's quote from ever changing. So each series rests for one period of each
 * cycle, in which it joins no new one. A period is longer than any window.
 */
function canBeLeg(series: Series, now: Micros): boolean {
  return (
    series.status === "open" && Math.floor(now / REST_PERIOD) % PERIODS_PER_CYCLE !== series.number % PERIODS_PER_CYCLE
  );
}

/** Draws legs that are neighbours in one underlying's open series, starting at a random one. */
function drawLegs({ listings, now }: ExchangeView, chains: Chains, dice: Dice): readonly Leg[] | undefined {
  const first = dice.pick(chains.open);
  const { open } = chains.of(first);
  const shape = dice.pick(dice.chance(70) ? PLAIN_SHAPES : RATIO_SHAPES);
  if (shape.length > open.length) return undefined;
  const start = indexIn(open, first);
  const legs: Leg[] = [];
  for (const [index, ratio] of shape.entries()) {
    const series = open[(start + index) % open.length];
    if (series === undefined || !canBeLeg(series, now)) return undefined;
    legs.push({ series: series.id, side: ratio > 0 ? "buy" : "sell", ratio: Math.abs(ratio) });
  }
  const canonical = canonicalLegs(legs, listings.underlyingOf);
  return canonical instanceof Refusal ? undefined : canonical.legs;
}

/**
 * Draws one strategy, or undefined if the draw cannot be used. Once the house has defined as many strategies as it may,
 * it picks among those that are listed.
 */
export function drawStrategy(session: Session, chains: Chains, dice: Dice): Strategy | undefined {
  const { exchange } = session;
  const { listings, now } = exchange;
  if (exchange.account(firmFor(session, "BROKER")).strategies >= SIMULATION_LIMITS.strategies) {
    const listed = dice.pick(listings.strategies);
    return listed.legSeries.every((series) => canBeLeg(series, now)) ? listed : undefined;
  }
  const legs = drawLegs(exchange, chains, dice);
  if (legs === undefined) return undefined;
  if (!listings.findByLegs(legs)) send(session, "BROKER", { type: "defineStrategy", body: { legs: [...legs] } });
  return listings.findByLegs(legs);
}
