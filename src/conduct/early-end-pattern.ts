// A pattern of ending auctions early [971.1NY.02(b), 971.2NY.01(b)].
import { plural } from "../common/plural.js";
import type { AuctionOutcome, AuctionTerms } from "../engine/auction/auction.js";
import type { Session } from "../sessions/session.js";
import { commentary, raise } from "./alert.js";
import { evidenceOf, type Incidents, repeated, spanMs } from "./incidents.js";

export function checkEarlyEnd(
  session: Session,
  incidents: Incidents,
  terms: AuctionTerms,
  { endedBy, endedAt }: AuctionOutcome,
): void {
  // Orders, quotes and GTX orders count. A paired order, which has no id yet, does not.
  if (!endedBy?.orderId) return;
  const { firm, orderId } = endedBy;
  const { earlyEndCount, earlyEndWithinMs } = session.settings.conduct;
  const pattern = repeated(`conduct earlyEnd ${firm}`, earlyEndCount, earlyEndWithinMs);
  const found = incidents.add(pattern, { time: endedAt, auctionId: terms.id, orderIds: [orderId] });
  if (!found) return;
  raise(session, {
    firm,
    kind: "earlyEndPattern",
    rule: commentary(terms, "b"),
    detail: `${firm}'s orders or quotes ended ${plural(found.length, "auction")} early within ${spanMs(found)} ms.`,
    evidence: evidenceOf(found),
  });
}
