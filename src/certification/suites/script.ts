// The helpers with which the built-in suites write their steps. A price is an offset in cents from the market's mid,
// written as if the CUBE Order buys. For a CUBE Order to sell, it is mirrored.
import type { Scenario, ScenarioFile, ScenarioStep } from "../../contract/certification-scenarios.js";
import { present } from "../../engine/assert.js";
import type { Capacity } from "../../engine/market/order.js";
import { improve, opposite, type Side } from "../../engine/market/side.js";
import { type Cents, formatPrice } from "../../engine/market/units.js";

/** One round of a suite. `opening` is played first, whichever scenarios are chosen. */
export interface Script extends ScenarioFile {
  readonly opening: readonly ScenarioStep[];
}

/** An instrument and its prices, as a scenario sees them. The stored form of a series' market is `ListedMarket`. */
export interface Market {
  readonly instrument: string;
  readonly mid: Cents;
  /** The distance from the mid to the best bid and to the best offer. For a strategy, these are its Derived BBO. */
  readonly toBest: Readonly<Record<Side, Cents>>;
}

/** A market, and the side of the CUBE Order in it. The side decides which way offsets count. */
export interface SidedMarket extends Market {
  readonly side: Side;
}

export function priceAt({ mid, side }: SidedMarket, offset: Cents): string {
  return formatPrice(improve(side, mid, offset));
}

/** For a buy: the offset of the best bid. */
export function sameSideBest({ toBest, side }: SidedMarket): Cents {
  return -toBest[side];
}

/** For a buy: the offset of the best offer. */
export function farSideBest({ toBest, side }: SidedMarket): Cents {
  return toBest[opposite(side)];
}

type Pair = NonNullable<ScenarioStep["auction"]>;

/** The Contra's guarantee, with its price as an offset. */
export type Contra = readonly ["stop" | "autoMatchLimit", Cents] | readonly ["autoMatch"];

export function pair(market: SidedMarket, quantity: number, limit: Cents, contra: Contra = ["stop", limit]): Pair {
  const [guarantee, offset] = contra;
  return {
    instrument: market.instrument,
    side: market.side,
    quantity,
    price: priceAt(market, limit),
    contra: offset === undefined ? { guarantee } : { guarantee, price: priceAt(market, offset) },
  };
}

/** A rival's response to the named auction, soon after its start. */
export function rival(
  market: SidedMarket,
  auction: string,
  quantity: number,
  offset: Cents,
  capacity: Capacity,
): ScenarioStep {
  const response = { auction, side: opposite(market.side), quantity, price: priceAt(market, offset), capacity };
  return { after: auction, atMs: capacity === "customer" ? 20 : 10, firm: "RIVAL", response };
}

/** An unrelated order. `side` is the order's own, but `offset` still counts from the CUBE Order's side. */
export function order(
  market: SidedMarket,
  side: Side,
  quantity: number,
  offset: Cents,
  more: Partial<NonNullable<ScenarioStep["order"]>> = {},
): ScenarioStep {
  return {
    firm: "OTHER",
    order: { instrument: market.instrument, side, quantity, price: priceAt(market, offset), ...more },
  };
}

/** The time between the cases of one scenario, so that only `burst` tests many auctions at once. */
export const SPACING_MS = 70;

/** Gives the steps of one case, from a name for its auction. A step with no `after` is timed from the case's start. */
export type Case = (name: string) => ScenarioStep[];

/** The steps of all the cases, whose starts are `spacingMs` apart. */
export function inSequence(cases: readonly Case[], spacingMs = SPACING_MS): ScenarioStep[] {
  return cases.flatMap((stepsOf, index) =>
    stepsOf(`case${index}`).map((step) =>
      step.after ? step : { ...step, atMs: index * spacingMs + (step.atMs ?? 0) },
    ),
  );
}

/** One scenario for each description. `steps` may also hold scenarios that only the other wires play. */
export function scenariosOf(descriptions: Record<string, string>, steps: Record<string, ScenarioStep[]>): Scenario[] {
  return Object.entries(descriptions).map(([id, description]) => ({
    id,
    description,
    steps: present(steps[id], `the steps of ${id}`),
  }));
}
