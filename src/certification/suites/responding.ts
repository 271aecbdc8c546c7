// The scenarios that the two responder suites share. In each, a response at the initiating price is right.

import type { Dice } from "../../common/dice.js";
import { AFTER_FAULT, type Scenario, type ScenarioStep } from "../../contract/certification-scenarios.js";
import type { Cents } from "../../engine/market/units.js";
import type { Options } from "../options.js";
import { ONE_LINE_AUCTIONS, onOneLine, overPillar } from "./over-pillar.js";
import {
  type Case,
  type Contra,
  inSequence,
  type Market,
  pair,
  rival,
  type SidedMarket,
  SPACING_MS,
  scenariosOf,
} from "./script.js";

export const RESPONDER_SCENARIOS = {
  timing: "300 auctions at uneven intervals, over many instruments, on both sides, small and large.",
  burst: "50 auctions at one instant.",
  prices: "Initiating prices that are easy to get wrong, an auction of one contract, and AON.",
  competition: "Rivals, Customers and auto-match, so that the firm is filled whole, in part and not at all.",
  earlyEnds: "Auctions that end within 50 ms, for each reason, each followed by another in the same instrument.",
  outage: "The stream is closed and refused for 1.5 s, while the firm gets a fill and another auction comes and goes.",
  lostAnswer: "A response is accepted, and its connection is then dropped with no answer.",
  throttle: "One response is answered with 429 and Retry-After.",
} as const;

const TIMING_AUCTIONS = 300;
const BURST_AUCTIONS = 50;
/** The size of an auction that triggers a fault. */
const FAULT_SIZE = 100;
const SIZES = [2, 5, 10, 25, 49, 50, 75, FAULT_SIZE, FAULT_SIZE, 250, 500, 1000, 5000];

/** The parts of these scenarios that differ between the single-leg suite and the complex one. */
export interface ResponderInputs {
  /** More than 50 ordinary markets. */
  readonly markets: readonly Market[];
  /** A market in which nothing trades before the outage. */
  readonly fresh: Market;
  /** A Contra that matches at every price. */
  readonly autoMatch: Contra;
  readonly prices: readonly Case[];
  readonly competition: readonly Case[];
  readonly earlyEnds: readonly Case[];
}

/** An auction that `ending` ends `atMs` after its start, and the next one in the same instrument. */
export function endedEarly(
  market: SidedMarket,
  contra: Contra,
  atMs: number,
  ending: (name: string) => ScenarioStep[],
): Case {
  return (name) => [
    { name, auction: pair(market, 100, 0, contra) },
    ...ending(name).map((step) => ({ ...step, after: name, atMs: atMs + (step.atMs ?? 0) })),
    { after: name, atMs: atMs + 20, auction: pair(market, 60, 5) },
  ];
}

function competition(next: () => SidedMarket, autoMatch: Contra): Case[] {
  const among = (quantity: number, contra: Contra, ...rivals: [number, Cents, "customer"?][]): Case => {
    const market = next();
    return (name) => [
      { name, auction: pair(market, quantity, 10, contra) },
      ...rivals.map(([size, offset, capacity]) => rival(market, name, size, offset, capacity ?? "marketMaker")),
    ];
  };
  return [
    among(2000, ["stop", 10]),
    among(100, ["stop", 10], [100, 10], [40, 10]),
    among(100, ["stop", 10], [30, 10, "customer"], [50, 10]),
    among(200, autoMatch, [20, 6], [30, 8, "customer"]),
    among(300, ["autoMatchLimit", 7], [25, 5], [25, 8], [300, 10]),
    among(100, ["stop", 10], [100, -19, "customer"]),
    among(100, ["stop", 4]),
  ];
}

export function responderScenarios(dice: Dice, inputs: ResponderInputs, { pillar }: Options): Scenario[] {
  const { autoMatch } = inputs;
  // The markets are dealt in a fixed order, so each comes round again only long after its last auction has ended.
  const deal = dice.dealer(inputs.markets);
  const next = (): SidedMarket => ({ ...deal(), side: dice.side() });
  const ordinary = (atMs: number): ScenarioStep => {
    const limit = dice.between(0, 19);
    const contra = dice.pick<Contra>([autoMatch, ["stop", limit], ["stop", limit], ["autoMatchLimit", limit - 3]]);
    return { atMs, auction: pair(next(), dice.pick(SIZES), limit, contra) };
  };
  let clock = 100;
  const timing = Array.from({ length: TIMING_AUCTIONS }, () => {
    clock += dice.between(18, 78);
    return ordinary(clock);
  });
  const small = next();
  const large = next();
  const steps: Record<keyof typeof RESPONDER_SCENARIOS, ScenarioStep[]> = {
    timing,
    burst: Array.from({ length: BURST_AUCTIONS }, () => ordinary(0)),
    prices: inSequence([
      ...inputs.prices,
      () => [{ auction: pair(small, 1, 7) }],
      () => [{ auction: { ...pair(large, 500, 13), allOrNone: true, customerNotified: true } }],
    ]),
    competition: inSequence([...competition(next, autoMatch), ...inputs.competition]),
    earlyEnds: inSequence(inputs.earlyEnds, 2 * SPACING_MS),
    outage: [
      { auction: pair({ ...inputs.fresh, side: dice.side() }, FAULT_SIZE, 10, autoMatch), fault: "outage" },
      { after: AFTER_FAULT, atMs: 150, auction: pair(next(), FAULT_SIZE, 10) },
    ],
    lostAnswer: [{ auction: pair(next(), FAULT_SIZE, 10), fault: "lostAnswer" }],
    throttle: [{ auction: pair(next(), FAULT_SIZE, 10), fault: "throttle" }],
  };
  if (!pillar) return scenariosOf(RESPONDER_SCENARIOS, steps);
  const plain = (): ScenarioStep => ({ auction: pair(next(), FAULT_SIZE, 10) });
  return scenariosOf(overPillar(RESPONDER_SCENARIOS), {
    ...steps,
    gap: [{ ...plain(), fault: "gap" }],
    testRequest: [{ ...plain(), fault: "testRequest" }],
    lineLoss: onOneLine(dice, Array.from({ length: ONE_LINE_AUCTIONS }, plain)),
  });
}
