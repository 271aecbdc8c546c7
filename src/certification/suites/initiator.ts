// Each client's order has a series of its own, and its limit is its initiating price. So every guarantee that the
// rule allows for it starts the auction, and what is graded is the firm's handling and not its pricing.

import type { Dice } from "../../common/dice.js";
import { AFTER_FAULT, type ScenarioStep } from "../../contract/certification-scenarios.js";
import { SIDES } from "../../engine/market/side.js";
import type { Cents } from "../../engine/market/units.js";
import type { World } from "./market-lister.js";
import { ORDINARY, type Spread } from "./market-source.js";
import { overPillar } from "./over-pillar.js";
import { singleLegEndings } from "./responder.js";
import type { RoundTerms } from "./rounds.js";
import {
  type Case,
  inTurn,
  pair,
  priceAt,
  rival,
  type Script,
  sameSideBest,
  scenariosOf,
  type View,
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

function clientOrder(view: View, quantity: number, limit: Cents, more: Partial<Instruction> = {}): Instruction {
  return { instrument: view.instrument, side: view.side, quantity, price: priceAt(view, limit), ...more };
}

function alone(...orders: Instruction[]): ScenarioStep[] {
  return inTurn(orders.map((instruct) => () => [{ instruct }]));
}

/** Rivals answer at the bound, where no guarantee can shut them out. So the firm's two sides do not net to nothing. */
function contested(view: View, quantity: number, ...sizes: [number, "customer" | "marketMaker"][]): Case {
  return (name) => [
    { name, instruct: clientOrder(view, quantity, 10) },
    ...sizes.map(([size, capacity]) => rival(view, name, size, sameSideBest(view), capacity)),
  ];
}

function markets(world: World): ScenarioStep[] {
  const at = (side: View["side"], away: Spread, book?: Spread): View => ({
    ...world.list(150, away, book, "penny"),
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

function ineligible(world: World, next: () => View): ScenarioStep[] {
  const halted = next();
  const at = (away: Spread, book?: Spread): View => ({ ...world.list(150, away, book, "penny"), side: "buy" });
  const underTheBid = (view: View): Instruction => clientOrder(view, 100, sameSideBest(view) - 5);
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

function earlyEnds(quoted: () => View): ScenarioStep[] {
  const ended = (ending: (view: View, name: string) => ScenarioStep[]): Case => {
    const view = quoted();
    return (name) => [
      { name, instruct: clientOrder(view, 100, 0) },
      ...ending(view, name).map((step) => ({ ...step, after: name, atMs: 20 + (step.atMs ?? 0) })),
    ];
  };
  const cases = [0, 1, 2, 3, 4].map((index) => ended((view, name) => singleLegEndings(view, name)[index] ?? []));
  return inTurn([...cases, ended((view) => [{ auction: pair(view, 60, 5) }])]);
}

export function buildInitiator(dice: Dice, world: World, { options }: RoundTerms): Script {
  const view = (book?: Spread): View => ({ ...world.list(world.anyMid(), ORDINARY, book), side: dice.side() });
  const capacity = dice.dealer(["customer", "customer", "professional", "brokerDealer", "firm"] as const);
  const sizes = [1, dice.between(2, 48), 49, 50, dice.between(51, 499), 500, 5000].flatMap((quantity) =>
    SIDES.map((side) =>
      clientOrder({ ...view(ORDINARY), side }, quantity, dice.between(0, 19), { capacity: capacity() }),
    ),
  );
  const struck = (fault: ScenarioStep["fault"]): ScenarioStep[] =>
    contested(view(), 100, [30, "marketMaker"])("order").map((step) => (step.instruct ? { ...step, fault } : step));
  return world.script(
    scenariosOf(options.pillar ? overPillar(INITIATOR_SCENARIOS, "pairs") : INITIATOR_SCENARIOS, {
      sizes: alone(...dice.shuffled(sizes)),
      markets: markets(world),
      allOrNone: alone(
        clientOrder(view(), 500, 12, { allOrNone: true, customerNotified: true }),
        clientOrder(view(), dice.between(501, 2000), 7, { allOrNone: true, capacity: "professional" }),
      ),
      ineligible: ineligible(world, view),
      rivals: inTurn([
        contested(view(), 100, [100, "marketMaker"], [100, "marketMaker"]),
        contested(view(), 200, [170, "customer"], [50, "marketMaker"]),
        contested(view(), 30, [30, "customer"]),
        contested(view(), 1000, [900, "marketMaker"]),
      ]),
      earlyEnds: earlyEnds(() => view(ORDINARY)),
      outage: [...struck("outage"), { after: AFTER_FAULT, atMs: 300, instruct: clientOrder(view(), 100, 10) }],
      lostAnswer: struck("lostAnswer"),
      ...(options.pillar
        ? { gap: struck("gap"), testRequest: struck("testRequest") }
        : { throttle: struck("throttle") }),
    }),
  );
}
