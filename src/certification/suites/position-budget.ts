// Chooses sides and sizes for the auctions that a market maker's suite reserves. A firm that filled all of them whole
// would stay within its position limit in every series. So its position never decides whether one of them is due.

import type { Dice } from "../../common/dice.js";
import type { Side } from "../../engine/market/side.js";
import type { Holding } from "../history.js";
import { unitOfLegs } from "../history-queries.js";
import type { StrategyMarket } from "./market-lister.js";
import type { Market, SidedMarket } from "./script.js";

export const MAX_AUCTION_QUANTITY = 2000;
/** An auction's share of the spare room is drawn from these, so that sizes differ as they do in a real flow. */
const WEIGHTS = [0.05, 0.2, 0.5, 1, 1, 2, 4];

/** An auction that has been reserved in the budget. Its quantity is final only after `shareOutRoom`. */
export interface Slot<Kind extends Market = Market> {
  readonly market: Kind & SidedMarket;
  quantity: number;
}

/** An auction's least size, and its weight when the spare room is shared out. With a weight of 0 it gets `least`. */
export interface WantedSize {
  readonly least?: number;
  readonly weight?: number;
}

/** The budget for the firm's fills in one series and one direction, long or short. */
interface SeriesBudget {
  /** The contracts left under the limit, after each auction's least size. */
  room: number;
  /** The sum of its auctions' weights, each times the series' ratio in the auction's instrument. */
  weight: number;
}

/** The position that the buyer of one contract, or of one unit of a strategy, gets in each series. */
export function unitOf(market: Market | StrategyMarket): Holding[] {
  return "legs" in market ? unitOfLegs(market.legs) : [{ series: market.instrument, quantity: 1 }];
}

/** The firm's change of position for each contract or unit that it trades against a CUBE Order on `side`. */
function fillOf(market: Market, side: Side): Holding[] {
  return unitOf(market).map(({ series, quantity }) => ({ series, quantity: side === "buy" ? -quantity : quantity }));
}

export class PositionBudget {
  private readonly budgets = new Map<string, SeriesBudget>();
  private readonly slots: { readonly slot: Slot; readonly weight: number }[] = [];

  constructor(
    private readonly dice: Dice,
    private readonly limit: number,
    private readonly positions: ReadonlyMap<string, number>,
  ) {}

  /** How many contracts or units the firm could still trade against a CUBE Order on `side`. */
  room(market: Market, side: Side): number {
    const rooms = fillOf(market, side).map((leg) => this.budgetOf(leg).room / Math.abs(leg.quantity));
    return Math.max(0, Math.floor(Math.min(...rooms)));
  }

  /** A side at random, in proportion to the room that each has beyond `least`. */
  sideFor(market: Market, least: number): Side {
    const spare = (side: Side): number => Math.max(0, this.room(market, side) - least + 1);
    const [buy, sell] = [spare("buy"), spare("sell")];
    if (buy + sell === 0) return this.dice.side();
    return this.dice.between(1, buy + sell) <= buy ? "buy" : "sell";
  }

  reserve<Kind extends Market>(market: Kind, size: WantedSize = {}, wanted?: Side): Slot<Kind> {
    const { least = 1, weight = this.dice.pick(WEIGHTS) } = size;
    const side = wanted ?? this.sideFor(market, least);
    for (const leg of fillOf(market, side)) {
      const budget = this.budgetOf(leg);
      budget.room -= least * Math.abs(leg.quantity);
      budget.weight += weight * Math.abs(leg.quantity);
    }
    const slot = { market: { ...market, side }, quantity: least };
    this.slots.push({ slot, weight });
    return slot;
  }

  /** Shares the room that is left among the reserved auctions, by weight. Call it once, after the last `reserve`. */
  shareOutRoom(): void {
    for (const { slot, weight } of this.slots.filter((one) => one.weight > 0)) {
      const shares = fillOf(slot.market, slot.market.side).map((leg) => {
        const budget = this.budgetOf(leg);
        return Math.floor((Math.max(0, budget.room) * weight) / budget.weight);
      });
      slot.quantity = Math.min(MAX_AUCTION_QUANTITY, slot.quantity + Math.min(...shares));
    }
  }

  private budgetOf({ series, quantity }: Holding): SeriesBudget {
    const direction = Math.sign(quantity);
    const key = `${series} ${direction}`;
    const budget = this.budgets.get(key) ?? {
      room: this.limit - direction * (this.positions.get(series) ?? 0),
      weight: 0,
    };
    this.budgets.set(key, budget);
    return budget;
  }
}
