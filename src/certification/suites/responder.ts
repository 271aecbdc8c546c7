// The `responder` suite: the shared responder scenarios, in single series.
import type { Dice } from "../../common/dice.js";
import type { ScenarioStep } from "../../contract/certification-scenarios.js";
import { opposite, SIDES } from "../../engine/market/side.js";
import type { Cents } from "../../engine/market/units.js";
import type { MarketLister } from "./market-lister.js";
import { HALF_SPREAD, ORDINARY, type Spread } from "./market-source.js";
import { endedEarly, responderScenarios } from "./responding.js";
import type { RoundTerms } from "./rounds.js";
import { type Case, farSideBest, order, pair, type Script, type SidedMarket, sameSideBest } from "./script.js";

const BEHIND_AWAY: Spread = [-HALF_SPREAD - 10, HALF_SPREAD + 10];

function prices(lister: MarketLister): Case[] {
  const auctionCase = (market: SidedMarket, quantity: number, limit: number): Case => {
    return () => [{ auction: pair(market, quantity, limit) }];
  };
  return SIDES.flatMap((side) => [
    // Just short of a tick of 0.05 and of 0.10, and just past one: any rounding but the safe one goes wrong.
    auctionCase({ ...lister.list(120, ORDINARY, ORDINARY, "standard"), side }, 100, 14),
    auctionCase({ ...lister.list(430, ORDINARY, ORDINARY, "standard"), side }, 20, 9),
    auctionCase({ ...lister.list(560, ORDINARY, ORDINARY, "penny"), side }, 60, 11),
    // A locked away quote leaves a range of one price.
    auctionCase({ ...lister.list(207, [0, 0]), side }, 100, 0),
    auctionCase({ ...lister.list(29, [null, 11]), side }, 30, 0),
    // The initiating price is the far side of the NBBO, and not the client's limit.
    () => {
      const market = { ...lister.list(lister.anyMid(), ORDINARY), side };
      return [{ auction: pair(market, 80, farSideBest(market) + 15, ["autoMatch"]) }];
    },
  ]);
}

/** The index in `singleLegEndings` of the ending that moves the mid. It does so for 10 ms. */
export const MID_MOVING_ENDING = 3;

/**
 * One list of steps for each reason that ends a single-leg auction early, except `newAuction`. `aboveLimit` is an
 * offset past the CUBE Order's limit, on a tick and inside the market.
 */
export function singleLegEndings(market: SidedMarket, name: string, aboveLimit: Cents = 10): ScenarioStep[][] {
  const { instrument: series, side } = market;
  const ioc = { timeInForce: "ioc" } as const;
  const resting = `${name}Order`;
  return [
    [{ status: { series, status: "halted" } }, { atMs: 10, status: { series, status: "open" } }],
    [order(market, side, 20, farSideBest(market), ioc)],
    [order(market, opposite(side), 20, sameSideBest(market), ioc)],
    [
      { ...order(market, side, 10, aboveLimit), name: resting },
      { atMs: 10, cancel: resting },
    ],
    [order(market, opposite(side), 10, -10, { allOrNone: true }), order(market, side, 10, -10)],
  ];
}

/**
 * When each of `singleLegEndings` starts, from its auction's start. The last two come before any response can, since an
 * order that reaches a response ends the auction for a different reason.
 */
export const ENDING_MS = [25, 30, 20, 0, 0];

export function buildResponder(dice: Dice, lister: MarketLister, { options }: RoundTerms): Script {
  const books = [ORDINARY, ORDINARY, BEHIND_AWAY, undefined];
  const markets = Array.from({ length: 60 }, (_, index) => lister.list(lister.anyMid(), ORDINARY, books[index % 4]));
  const quoted = (): SidedMarket => ({ ...lister.list(lister.anyMid(), ORDINARY, ORDINARY), side: dice.side() });
  const earlyEnds = ENDING_MS.map((atMs, index) => {
    const market = quoted();
    return endedEarly(market, ["stop", 0], atMs, (name) => singleLegEndings(market, name)[index] ?? []);
  });
  const atTheBound: SidedMarket = { ...lister.list(lister.anyMid(), ORDINARY), side: dice.side() };
  return lister.script(
    responderScenarios(
      dice,
      {
        markets,
        fresh: lister.list(lister.anyMid(), ORDINARY),
        autoMatch: ["autoMatch"],
        prices: prices(lister),
        // This auction starts at its bound. A response that improves on that price works at the bound, and so is filled
        // at a better price than its own.
        competition: [() => [{ auction: pair(atTheBound, 100, sameSideBest(atTheBound)) }]],
        // With nothing else to end it, the next auction does.
        earlyEnds: [...earlyEnds, endedEarly(quoted(), ["stop", 0], 10, () => [])],
      },
      options,
    ),
  );
}
