// Breaking up an order to gain a larger guarantee [971.1NY.02(c), 971.2NY.01(c)].
import { plural } from "../common/plural.js";
import { present } from "../engine/assert.js";
import { guaranteedSize } from "../engine/auction/allocation.js";
import { type AuctionTerms, allocationPercentOf } from "../engine/auction/auction.js";
import type { Session } from "../sessions/session.js";
import { commentary, raise } from "./alert.js";
import { evidenceOf, type Incident, type Incidents, spanMs } from "./incidents.js";

/** Stored as JSON, like any incident. */
interface AuctionStart extends Incident {
  readonly quantity: number;
  readonly allocationPercent?: number | undefined;
}

/** The 40% guarantee, which applies unless there is exactly one response. `allocationPercent` may lower it. */
function guaranteeOf(quantity: number, allocationPercent?: number): number {
  return guaranteedSize(quantity, 0, allocationPercent);
}

/**
 * The shortest run of the latest auctions, `count` or more, whose guarantees add up to more than one order of their
 * total size would get. Earlier auctions that lose by rounding cannot hide such a run.
 */
function gainingRun(recent: readonly AuctionStart[], count: number): readonly AuctionStart[] | undefined {
  let total = 0;
  let guarantees = 0;
  for (let length = 1; length <= recent.length; length++) {
    const { quantity, allocationPercent } = present(recent[recent.length - length], "a recent auction");
    total += quantity;
    guarantees += guaranteeOf(quantity, allocationPercent);
    if (length >= count && guarantees > guaranteeOf(total)) return recent.slice(-length);
  }
  return undefined;
}

export function checkSplitting(session: Session, incidents: Incidents, terms: AuctionTerms): void {
  const { firm, instrument, side, quantity } = terms;
  const allocationPercent = allocationPercentOf(terms.guarantee);
  // A split takes at least two auctions, whatever the setting.
  const count = Math.max(2, session.settings.conduct.splittingCount);
  const found = incidents.add<AuctionStart>(
    {
      stateKey: `conduct splitting ${firm} ${instrument} ${side}`,
      withinMs: session.settings.conduct.splittingWithinMs,
      // A gaining run of 2 × count auctions or more has a shorter part that gains, which is found by itself.
      maxIncidents: 2 * count - 2,
      find: (recent) => gainingRun(recent, count),
    },
    { time: terms.startedAt, auctionId: terms.id, orderIds: [terms.orderId], quantity, allocationPercent },
  );
  if (!found) return;
  const total = found.reduce((sum, start) => sum + start.quantity, 0);
  const guarantees = found.reduce((sum, start) => sum + guaranteeOf(start.quantity, start.allocationPercent), 0);
  raise(session, {
    firm,
    kind: "orderSplitting",
    rule: commentary(terms, "c"),
    detail:
      `${firm} started ${found.length} auctions to ${side} ${instrument} within ${spanMs(found)} ms. Their guarantees ` +
      `add up to ${guarantees} contracts; one order for all ${total} would have had ${plural(guaranteeOf(total), "contract")}.`,
    evidence: evidenceOf(found),
  });
}
