// The `initiator` suite. Each client's order has a series of its own, and its limit is its initiating price. So any
// guarantee that the rule allows starts the auction, and the suite grades the firm's handling and not its pricing.

import type { Dice } from "../../common/dice.js";
import { AFTER_FAULT, type ScenarioStep } from "../../contract/certification-scenarios.js";
import { SIDES } from "../../engine/market/side.js";
import type { Cents } from "../../engine/market/units.js";
import type { MarketLister } from "./market-lister.js";
import { ORDINARY, type Spread } from "./market-source.js";
import { overPillar } from "./over-pillar.js";
import { singleLegEndings } from "./responder.js";
import type { RoundTerms } from "./rounds.js";
import {
  type Case,
  inSequence,
  pair,
  priceAt,
  rival,
  type Script,
  type SidedMarket,
  sameSideBest,
  scenariosOf,
} from "./script.js";

export const INITIATOR_SCENARIOS = {
  sizes: "Orders of 1 to 5,000 contracts, on both sides and in every capacity.",
  markets: "Markets that are one cent wide, locked, wide, and with no bid.",
  allOrNone: "AON orders, for a Customer who has had the notice and for a Professional.",
  ineligible: "Orders that the market makes ineligible, whatever the guarantee.",
  rivals: "Rivals and Customers who take most of the order.",
  earlyEnds: "Auctions that end within 50 ms, for each reason.",
  outage: "The stream is closed and refused for 1.5 s, while the firm gets fills and another client's order arrives.",
  lostAnswer: "A pair is accepted, and its connection is then dropped with no answer.",
  throttle: "One pair is answered with 429 and Retry-After.",
} as const;

type Instruction = NonNullable<ScenarioStep["instruct"]>;

const ONE_CENT: Spread = [0, 1];

function clientOrder(
  market: SidedMarket,
  quantity: number,
  limit: Cents,
  more: Partial<Instruction> = {},
): Instruction {
  return { instrument: market.instrument, side: market.side, quantity, price: priceAt(market, limit), ...more };
}

/** One client's order after another, with no rivals. */
function alone(...orders: Instruction[]): ScenarioStep[] {
  return inSequence(orders.map((instruct) => () => [{ instruct }]));
}

/**
 * Rivals respond at the bound, where no guarantee can shut them out. So the fills of the firm's CUBE Order and of its
 * Contra do not cancel out.
 */
function contested(market: SidedMarket, quantity: number, ...sizes: [number, "customer" | "marketMaker"][]): Case {
  return (name) => [
    { name, instruct: clientOrder(market, quantity, 10) },
    ...sizes.map(([size, capacity]) => rival(market, name, size, sameSideBest(market), capacity)),
  ];
}

function unusualMarkets(lister: MarketLister): ScenarioStep[] {
  const at = (side: SidedMarket["side"], away: Spread, book?: Spread): SidedMarket => ({
    ...lister.list(150, away, book, "penny"),
    side,
  });
  return alone(
    // Under 50 contracts in a market one cent wide, the order must be guaranteed a cent inside the far side.
    clientOrder(at("buy", ONE_CENT), 20, 0),
    clientOrder(at("sell", ONE_CENT), 49, -1),
    clientOrder(at("buy", ONE_CENT, ONE_CENT), 50, 1),
    clientOrder(at("sell", [0, 0]), 75, 0),
    clientOrder(at("sell", [-100, 100], [-110, 110]), 10, 37),
    clientOrder(at("buy", [null, 20]), 60, 3),
  );
}

function ineligible(lister: MarketLister, next: () => SidedMarket): ScenarioStep[] {
  const halted = next();
  const at = (away: Spread, book?: Spread): SidedMarket => ({ ...lister.list(150, away, book, "penny"), side: "buy" });
  const underTheBid = (market: SidedMarket): Instruction => clientOrder(market, 100, sameSideBest(market) - 5);
  return [
    { status: { series: halted.instrument, status: "halted" } },
    ...alone(
      clientOrder(at(ONE_CENT, ONE_CENT), 10, 1),
      underTheBid(next()),
      clientOrder(at([5, -5]), 100, 5),
      clientOrder(at([-20, null]), 100, 0),
      clientOrder(halted, 100, 10),
    ),
  ];
}

function earlyEnds(quoted: () => SidedMarket): ScenarioStep[] {
  const ended = (ending: (market: SidedMarket, name: string) => ScenarioStep[]): Case => {
    const market = quoted();
    return (name) => [
      { name, instruct: clientOrder(market, 100, 0) },
      ...ending(market, name).map((step) => ({ ...step, after: name, atMs: 20 + (step.atMs ?? 0) })),
    ];
  };
  const cases = [0, 1, 2, 3, 4].map((index) => ended((market, name) => singleLegEndings(market, name)[index] ?? []));
  return inSequence([...cases, ended((market) => [{ auction: pair(market, 60, 5) }])]);
}

export function buildInitiator(dice: Dice, lister: MarketLister, { options }: RoundTerms): Script {
  const newMarket = (book?: Spread): SidedMarket => ({
    ...lister.list(lister.anyMid(), ORDINARY, book),
    side: dice.side(),
  });
  const capacity = dice.dealer(["customer", "customer", "professional", "brokerDealer", "firm"] as const);
  const sizes = [1, dice.between(2, 48), 49, 50, dice.between(51, 499), 500, 5000].flatMap((quantity) =>
    SIDES.map((side) =>
      clientOrder({ ...newMarket(ORDINARY), side }, quantity, dice.between(0, 19), { capacity: capacity() }),
    ),
  );
  const withFault = (fault: ScenarioStep["fault"]): ScenarioStep[] =>
    contested(newMarket(), 100, [30, "marketMaker"])("order").map((step) =>
      step.instruct ? { ...step, fault } : step,
    );
  return lister.script(
    scenariosOf(options.pillar ? overPillar(INITIATOR_SCENARIOS, "pairs") : INITIATOR_SCENARIOS, {
      sizes: alone(...dice.shuffled(sizes)),
      markets: unusualMarkets(lister),
      allOrNone: alone(
        clientOrder(newMarket(), 500, 12, { allOrNone: true, customerNotified: true }),
        clientOrder(newMarket(), dice.between(501, 2000), 7, { allOrNone: true, capacity: "professional" }),
      ),
      ineligible: ineligible(lister, newMarket),
      rivals: inSequence([
        contested(newMarket(), 100, [100, "marketMaker"], [100, "marketMaker"]),
        contested(newMarket(), 200, [170, "customer"], [50, "marketMaker"]),
        contested(newMarket(), 30, [30, "customer"]),
        contested(newMarket(), 1000, [900, "marketMaker"]),
      ]),
      earlyEnds: earlyEnds(() => newMarket(ORDINARY)),
      outage: [...withFault("outage"), { after: AFTER_FAULT, atMs: 300, instruct: clientOrder(newMarket(), 100, 10) }],
      lostAnswer: withFault("lostAnswer"),
      ...(options.pillar
        ? { gap: withFault("gap"), testRequest: withFault("testRequest") }
        : { throttle: withFault("throttle") }),
    }),
  );
}
