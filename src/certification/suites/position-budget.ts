// Sides and sizes for the auctions of a market maker's suite, such that whole fills in all of them would keep the
// firm within its limit in every series. So its position never has a say in whether one of them is due.

import type { Dice } from "../../common/dice.js";
import type { Side } from "../../engine/market/side.js";
import type { Holding } from "../history.js";
import { unitOfLegs } from "../history-queries.js";
import type { StrategyVenue } from "./market-lister.js";
import type { Venue, View } from "./script.js";

export const LARGEST_AUCTION = 2000;
/** Shares of the limit, so that sizes differ as they do in a real flow. */
const WEIGHTS = [0.05, 0.2, 0.5, 1, 1, 2, 4];

/** An auction's place in the budget. Its quantity is final once the budget is settled. */
export interface Slot<Instrument extends Venue = Venue> {
  readonly view: Instrument & View;
  quantity: number;
}

/** How large an auction must be at least, and its share of what is then left. With a weight of 0 it has just `least`. */
export interface Size {
  readonly least?: number;
  readonly weight?: number;
}

/** One series and one direction of the firm's fills. */
interface Account {
  /** Contracts left, after each auction's least size. */
  room: number;
  /** The weights of its auctions, times their ratios. */
  weight: number;
}

/** What the buyer of one contract or unit gets. */
export function unitOf(venue: Venue | StrategyVenue): Holding[] {
  return "legs" in venue ? unitOfLegs(venue.legs) : [{ series: venue.instrument, quantity: 1 }];
}

/** What the firm would get for each contract or unit that it traded against a CUBE Order on `side`. */
function fillOf(venue: Venue, side: Side): Holding[] {
  return unitOf(venue).map(({ series, quantity }) => ({ series, quantity: side === "buy" ? -quantity : quantity }));
}

export class PositionBudget {
  private readonly accounts = new Map<string, Account>();
  private readonly slots: { readonly slot: Slot; readonly weight: number }[] = [];

  constructor(
    private readonly dice: Dice,
    private readonly limit: number,
    private readonly positions: ReadonlyMap<string, number>,
  ) {}

  /** In contracts or units, against a CUBE Order on `side`. */
  room(venue: Venue, side: Side): number {
    const rooms = fillOf(venue, side).map((leg) => this.accountOf(leg).room / Math.abs(leg.quantity));
    return Math.max(0, Math.floor(Math.min(...rooms)));
  }

  /** A side at random, in proportion to the room that each has beyond `least`. */
  sideFor(venue: Venue, least: number): Side {
    const spare = (side: Side): number => Math.max(0, this.room(venue, side) - least + 1);
    const [buy, sell] = [spare("buy"), spare("sell")];
    if (buy + sell === 0) return this.dice.side();
    return this.dice.between(1, buy + sell) <= buy ? "buy" : "sell";
  }

  reserve<Instrument extends Venue>(venue: Instrument, size: Size = {}, wanted?: Side): Slot<Instrument> {
    const { least = 1, weight = this.dice.pick(WEIGHTS) } = size;
    const side = wanted ?? this.sideFor(venue, least);
    for (const leg of fillOf(venue, side)) {
      const account = this.accountOf(leg);
      account.room -= least * Math.abs(leg.quantity);
      account.weight += weight * Math.abs(leg.quantity);
    }
    const slot = { view: { ...venue, side }, quantity: least };
    this.slots.push({ slot, weight });
    return slot;
  }

  /** Shares out the room that is left. */
  settle(): void {
    for (const { slot, weight } of this.slots.filter((one) => one.weight > 0)) {
      const shares = fillOf(slot.view, slot.view.side).map((leg) => {
        const account = this.accountOf(leg);
        return Math.floor((Math.max(0, account.room) * weight) / account.weight);
      });
      slot.quantity = Math.min(LARGEST_AUCTION, slot.quantity + Math.min(...shares));
    }
  }

  private accountOf({ series, quantity }: Holding): Account {
    const direction = Math.sign(quantity);
    const key = `${series} ${direction}`;
    const account = this.accounts.get(key) ?? {
      room: this.limit - direction * (this.positions.get(series) ?? 0),
      weight: 0,
    };
    this.accounts.set(key, account);
    return account;
  }
}
