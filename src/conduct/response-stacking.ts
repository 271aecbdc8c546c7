// A pattern of responses at one price that add up to more than the CUBE Order [971.1NY.02(d), 971.2NY.01(d)].

import { plural } from "../common/plural.js";
import { present } from "../engine/assert.js";
import type { AuctionOutcome, AuctionTerms, Interest } from "../engine/auction/auction.js";
import type { Session } from "../sessions/session.js";
import { commentary, MAX_EVIDENCE_ORDERS, raise } from "./alert.js";
import { evidenceOf, type Incidents, repeated, spanMs } from "./incidents.js";

/**
 * The ids of each firm's responses that share a limit price and add up to more than `quantity`. A single response never
 * does, since its size is capped at `quantity`.
 */
function stacksByFirm(interest: readonly Interest[], quantity: number): Map<string, string[]> {
  const responses = interest.filter(({ isResponse }) => isResponse);
  const keyOf = ({ firm, price }: Interest): string => `${firm} ${price}`;
  const sizes = new Map<string, number>();
  for (const response of responses) sizes.set(keyOf(response), (sizes.get(keyOf(response)) ?? 0) + response.size);
  const stacks = new Map<string, string[]>();
  if (sizes.size === responses.length) return stacks;
  for (const response of responses) {
    if (present(sizes.get(keyOf(response)), "a counted response") <= quantity) continue;
    const orderIds = stacks.get(response.firm) ?? [];
    if (orderIds.length < MAX_EVIDENCE_ORDERS) orderIds.push(response.orderId);
    stacks.set(response.firm, orderIds);
  }
  return stacks;
}

/**
 * Judges only the responses that stand at the auction's end, so withdrawing one and sending another is not stacking.
 */
export function checkStacking(
  session: Session,
  incidents: Incidents,
  terms: AuctionTerms,
  { interest, endedAt }: AuctionOutcome,
): void {
  if (interest.length < 2) return;
  const { stackingCount, stackingWithinMs } = session.settings.conduct;
  for (const [firm, orderIds] of stacksByFirm(interest, terms.quantity)) {
    const pattern = repeated(`conduct stacking ${firm}`, stackingCount, stackingWithinMs);
    const found = incidents.add(pattern, { time: endedAt, auctionId: terms.id, orderIds });
    if (!found) continue;
    raise(session, {
      firm,
      kind: "responseStacking",
      rule: commentary(terms, "d"),
      detail:
        `In ${plural(found.length, "auction")} within ${spanMs(found)} ms, ${firm}'s responses at one price ` +
        "added up to more than the CUBE Order.",
      evidence: evidenceOf(found),
    });
  }
}
