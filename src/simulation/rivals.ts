// The house's responders. They see the market and the RFR, but no guarantee, window or other response.

import type { Auction, AuctionTerms } from "../engine/auction/auction.js";
import { bestOf, improve, isMoreAggressive, mostAggressive, opposite } from "../engine/market/side.js";
import { type Cents, formatPrice, type Micros } from "../engine/market/units.js";
import { TimerHeap } from "../engine/timer-heap.js";
import { toMicros } from "../sessions/clock.js";
import type { Session } from "../sessions/session.js";
import { decisionDice } from "./decision-dice.js";
import { send } from "./house.js";

/** A rival responds no closer than this to the auction's start, or to its earliest end. */
const MARGIN_MS = 10;
/**
 * The share of auctions in which rivals may improve the price. In the others, a firm that responds at the initiating
 * price gets a share however many rivals there are.
 */
const CONTESTED_PERCENT = 50;
const MAX_IMPROVEMENT_CENTS: Cents = 5;

interface PlannedResponse {
  readonly terms: AuctionTerms;
  readonly rival: number;
}

/**
 * The best price at which a response cannot end the auction. For a CUBE Order to buy, it is above the best bid and
 * above any AON bid that the response could fill [971.1NY(c)(4)].
 */
function safeBound({ terms: { side }, instrument, range }: Auction): Cents {
  const { book } = instrument;
  const resting = bestOf(side, book.bestPrice(side), book.allOrNone[side].best()?.price);
  return mostAggressive(side, range.bound, resting === undefined ? undefined : improve(side, resting, 1));
}

/** Plans and sends the rivals' responses. The plan follows from the seed, so it is rebuilt on load and never stored. */
export class Rivals {
  private readonly planned = new TimerHeap<PlannedResponse>();

  constructor(
    private readonly session: Session,
    private readonly count: number,
  ) {
    for (const { terms } of session.exchange.runningAuctions.values()) this.plan(terms);
  }

  nextDue(): Micros {
    return this.planned.next();
  }

  /** Plans each rival's response for a random time within the session's shortest window, so that none is late. */
  plan(terms: AuctionTerms): void {
    if (this.count === 0) return;
    const { settings, exchange } = this.session;
    // The decision's name seeds the dice, so it must not change.
    const dice = decisionDice(settings.seed, `turns ${terms.id}`);
    for (let rival = 1; rival <= this.count; rival++) {
      const at = terms.startedAt + dice.between(toMicros(MARGIN_MS), toMicros(settings.windowMs.min - MARGIN_MS));
      if (at > exchange.now) this.planned.set({ terms, rival }, at);
    }
  }

  runDue(): void {
    const { exchange } = this.session;
    const due = this.planned.takeDue(exchange.now);
    due.sort((first, second) => first.terms.number - second.terms.number || first.rival - second.rival);
    for (const { terms, rival } of due) {
      const auction = exchange.runningAuctions.get(terms.id);
      if (auction) this.respond(auction, rival);
    }
  }

  private respond(auction: Auction, rival: number): void {
    const { session } = this;
    const { seed } = session.settings;
    const { id, side, quantity } = auction.terms;
    const { worstPrice } = auction.range;
    const bound = safeBound(auction);
    if (isMoreAggressive(side, bound, worstPrice)) return;
    const dice = decisionDice(seed, `response ${id} ${rival}`);
    const contested = decisionDice(seed, `contest ${id}`).chance(CONTESTED_PERCENT);
    const room = Math.min(MAX_IMPROVEMENT_CENTS, Math.ceil(Math.abs(worstPrice - bound) / 2));
    const response = {
      side: opposite(side),
      price: formatPrice(improve(side, worstPrice, contested ? -dice.between(0, room) : 0)),
      quantity: Math.ceil((quantity * dice.pick([10, 25, 25, 50, 50, 100])) / 100),
    };
    send(session, `RIVAL${rival}`, { type: "respond", target: id, body: response });
  }
}
