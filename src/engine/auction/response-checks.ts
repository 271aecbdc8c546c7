import { Refusal } from "../market/refusal.js";
import { opposite, type Side } from "../market/side.js";
import { type Micros, msBetween } from "../market/units.js";
import type { AuctionRecord } from "./auction.js";
import { PARAGRAPHS } from "./paragraphs.js";

/** Returns the refusal, if any, for a GTX order that responds to this auction. Lateness is checked first. */
export function checkResponse({ terms, outcome }: AuctionRecord, side: Side, now: Micros): Refusal | undefined {
  const rules = PARAGRAPHS[terms.kind];
  if (outcome) {
    const lateByMs = msBetween(outcome.endedAt, now);
    const detail =
      `Auction ${terms.id} ended (${outcome.reason}) after ${msBetween(terms.startedAt, outcome.endedAt)} ms; ` +
      `this response was ${lateByMs} ms late.`;
    return new Refusal("AUCTION_ENDED", rules.window, detail, lateByMs);
  }
  if (side !== terms.side) return undefined;
  const detail = `The CUBE Order in auction ${terms.id} is a ${side}, so a response must be a ${opposite(side)}.`;
  return new Refusal("GTX_WRONG_SIDE", rules.gtxSide, detail);
}
