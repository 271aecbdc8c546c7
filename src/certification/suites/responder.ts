import type { Dice } from "../../common/dice.js";
import type { ScenarioStep } from "../../contract/certification-scenarios.js";
import { opposite, SIDES } from "../../engine/market/side.js";
import type { Cents } from "../../engine/market/units.js";
import type { World } from "./market-lister.js";
import { HALF_SPREAD, ORDINARY, type Spread } from "./market-source.js";
import { endedEarly, responderScenarios } from "./responding.js";
import type { RoundTerms } from "./rounds.js";
import { type Case, farSideBest, order, pair, type Script, sameSideBest, type View } from "./script.js";

const BEHIND_AWAY: Spread = [-HALF_SPREAD - 10, HALF_SPREAD + 10];

function prices(world: World): Case[] {
  const one = (view: View, quantity: number, limit: number): Case => {
    return () => [{ auction: pair(view, quantity, limit) }];
  };
  return SIDES.flatMap((side) => [
    // Just short of a tick of 0.05 and of 0.10, and just past one: any rounding but the safe one goes wrong.
    one({ ...world.list(120, ORDINARY, ORDINARY, "standard"), side }, 100, 14),
    one({ ...world.list(430, ORDINARY, ORDINARY, "standard"), side }, 20, 9),
    one({ ...world.list(560, ORDINARY, ORDINARY, "penny"), side }, 60, 11),
    // A locked away quote leaves a range of one price.
    one({ ...world.list(207, [0, 0]), side }, 100, 0),
    one({ ...world.list(29, [null, 11]), side }, 30, 0),
    // The initiating price is the far side of the NBBO, and not the client's limit.
    () => {
      const view = { ...world.list(world.anyMid(), ORDINARY), side };
      return [{ auction: pair(view, 80, farSideBest(view) + 15, ["autoMatch"]) }];
    },
  ]);
}

/** Of `singleLegEndings`, the one that moves the mid, for 10 ms. */
export const MID_MOVING_ENDING = 3;

/** Steps that end a single-leg auction, for each reason but `newAuction`. `aboveLimit` is on a tick, inside the market. */
export function singleLegEndings(view: View, name: string, aboveLimit: Cents = 10): ScenarioStep[][] {
  const { instrument: series, side } = view;
  const ioc = { timeInForce: "ioc" } as const;
  const resting = `${name}Order`;
  return [
    [{ status: { series, status: "halted" } }, { atMs: 10, status: { series, status: "open" } }],
    [order(view, side, 20, farSideBest(view), ioc)],
    [order(view, opposite(side), 20, sameSideBest(view), ioc)],
    [
      { ...order(view, side, 10, aboveLimit), name: resting },
      { atMs: 10, cancel: resting },
    ],
    [order(view, opposite(side), 10, -10, { allOrNone: true }), order(view, side, 10, -10)],
  ];
}

/** The last two come before any response can, since an order that reaches one ends the auction for another reason. */
export const ENDING_MS = [25, 30, 20, 0, 0];

export function buildResponder(dice: Dice, world: World, { options }: RoundTerms): Script {
  const books = [ORDINARY, ORDINARY, BEHIND_AWAY, undefined];
  const venues = Array.from({ length: 60 }, (_, index) => world.list(world.anyMid(), ORDINARY, books[index % 4]));
  const quoted = (): View => ({ ...world.list(world.anyMid(), ORDINARY, ORDINARY), side: dice.side() });
  const earlyEnds = ENDING_MS.map((atMs, index) => {
    const view = quoted();
    return endedEarly(view, ["stop", 0], atMs, (name) => singleLegEndings(view, name)[index] ?? []);
  });
  const atTheBound: View = { ...world.list(world.anyMid(), ORDINARY), side: dice.side() };
  return world.script(
    responderScenarios(
      dice,
      {
        venues,
        fresh: world.list(world.anyMid(), ORDINARY),
        autoMatch: ["autoMatch"],
        prices: prices(world),
        // Any response that improves on this one works at the bound, and so is filled at a better price than its own.
        competition: [() => [{ auction: pair(atTheBound, 100, sameSideBest(atTheBound)) }]],
        // With nothing else to end it, the next auction does.
        earlyEnds: [...earlyEnds, endedEarly(quoted(), ["stop", 0], 10, () => [])],
      },
      options,
    ),
  );
}
