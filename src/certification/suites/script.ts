// What the built-in suites are written with. They speak of a buy, in cents from a market's middle.
import type { Scenario, ScenarioFile, ScenarioStep } from "../../contract/certification-scenarios.js";
import { present } from "../../engine/assert.js";
import type { Capacity } from "../../engine/market/order.js";
import { improve, opposite, type Side } from "../../engine/market/side.js";
import { type Cents, formatPrice } from "../../engine/market/units.js";

/** One round of a suite. `opening` is played first, whichever scenarios are chosen. */
export interface Script extends ScenarioFile {
  readonly opening: readonly ScenarioStep[];
}

/** An instrument, and the middle of its market. */
export interface Venue {
  readonly instrument: string;
  readonly mid: Cents;
  /** From the middle to the best bid and to the best offer; for a strategy, those of its Derived BBO. */
  readonly toBest: Readonly<Record<Side, Cents>>;
}

/** A venue, seen from the side of a CUBE Order. */
export interface View extends Venue {
  readonly side: Side;
}

export function priceAt({ mid, side }: View, offset: Cents): string {
  return formatPrice(improve(side, mid, offset));
}

/** For a buy: the offset of the best bid. */
export function sameSideBest({ toBest, side }: View): Cents {
  return -toBest[side];
}

/** For a buy: the offset of the best offer. */
export function farSideBest({ toBest, side }: View): Cents {
  return toBest[opposite(side)];
}

type Pair = NonNullable<ScenarioStep["auction"]>;

/** A guarantee; its price is an offset. */
export type Contra = readonly ["stop" | "autoMatchLimit", Cents] | readonly ["autoMatch"];

export function pair(view: View, quantity: number, limit: Cents, contra: Contra = ["stop", limit]): Pair {
  const [guarantee, offset] = contra;
  return {
    instrument: view.instrument,
    side: view.side,
    quantity,
    price: priceAt(view, limit),
    contra: offset === undefined ? { guarantee } : { guarantee, price: priceAt(view, offset) },
  };
}

/** A rival's response to the named auction, soon after its start. */
export function rival(view: View, auction: string, quantity: number, offset: Cents, capacity: Capacity): ScenarioStep {
  const response = { auction, side: opposite(view.side), quantity, price: priceAt(view, offset), capacity };
  return { after: auction, atMs: capacity === "customer" ? 20 : 10, firm: "RIVAL", response };
}

/** An unrelated order. `side` is its own. */
export function order(
  view: View,
  side: Side,
  quantity: number,
  offset: Cents,
  more: Partial<NonNullable<ScenarioStep["order"]>> = {},
): ScenarioStep {
  return {
    firm: "OTHER",
    order: { instrument: view.instrument, side, quantity, price: priceAt(view, offset), ...more },
  };
}

/** Between the cases of one scenario, so that only the burst is a burst. */
export const SPACING_MS = 70;

/** The steps of one case, given a name for its auction. Those with no `after` are timed from the case's start. */
export type Case = (name: string) => ScenarioStep[];

export function inTurn(cases: readonly Case[], spacingMs = SPACING_MS): ScenarioStep[] {
  return cases.flatMap((one, index) =>
    one(`case${index}`).map((step) => (step.after ? step : { ...step, atMs: index * spacingMs + (step.atMs ?? 0) })),
  );
}

/** `steps` may have more scenarios than are described, for other wires. */
export function scenariosOf(descriptions: Record<string, string>, steps: Record<string, ScenarioStep[]>): Scenario[] {
  return Object.entries(descriptions).map(([id, description]) => ({
    id,
    description,
    steps: present(steps[id], `the steps of ${id}`),
  }));
}
