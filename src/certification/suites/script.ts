// What the built-in suites are written with. They speak of a buy, in cents from a market's middle.
import { createHash } from "node:crypto";
import { uniformInt } from "pure-rand/distribution/uniformInt";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import type { Step } from "../../contract/certification-scenarios.js";
import type { QuoteRequest } from "../../contract/values.js";
import type { Capacity } from "../../engine/market/order.js";
import { improve, opposite, SIDES, type Side } from "../../engine/market/side.js";
import { type Cents, formatPrice } from "../../engine/market/units.js";

export class Dice {
  private readonly generator: ReturnType<typeof xoroshiro128plus>;

  /** Hashed, so that what the firm sees of the run says nothing of the seed, which also draws the windows. */
  constructor(seed: number) {
    this.generator = xoroshiro128plus(createHash("sha256").update(`suite ${seed}`).digest().readInt32BE());
  }

  between(low: number, high: number): number {
    return uniformInt(this.generator, low, high);
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.between(0, items.length - 1)] as Item;
  }

  side(): Side {
    return this.pick(SIDES);
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const left = [...items];
    return items.flatMap(() => left.splice(this.between(0, left.length - 1), 1));
  }

  /** Deals the items round and round, in one random order. */
  dealer<Item>(items: readonly Item[]): () => Item {
    const order = this.shuffled(items);
    let dealt = 0;
    return () => order[dealt++ % order.length] as Item;
  }
}

/** An instrument, and the middle of its market. */
export interface Venue {
  readonly instrument: string;
  readonly mid: Cents;
}

/** A venue, seen from the side of a CUBE Order. */
export interface View extends Venue {
  readonly side: Side;
}

export function priceAt({ mid, side }: View, offset: Cents): string {
  return formatPrice(improve(side, mid, offset));
}

export function twoSided(bid: Cents | null, ask: Cents | null, quantity: number): QuoteRequest {
  const level = (price: Cents | null): QuoteRequest["bid"] =>
    price === null ? null : { price: formatPrice(price), quantity };
  return { bid: level(bid), ask: level(ask) };
}

type Pair = NonNullable<Step["auction"]>;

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
export function rival(view: View, auction: string, quantity: number, offset: Cents, capacity: Capacity): Step {
  const response = { auction, side: opposite(view.side), quantity, price: priceAt(view, offset), capacity };
  return { after: auction, atMs: capacity === "customer" ? 20 : 10, firm: "RIVAL", response };
}

/** An unrelated order. `side` is its own. */
export function order(
  view: View,
  side: Side,
  quantity: number,
  offset: Cents,
  more: Partial<NonNullable<Step["order"]>> = {},
): Step {
  return {
    firm: "OTHER",
    order: { instrument: view.instrument, side, quantity, price: priceAt(view, offset), ...more },
  };
}
