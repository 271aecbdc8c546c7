// Trading as principal with one's own agency order before it has been exposed to the market for long enough [935NY].
import type { EngineEvent } from "../engine/events.js";
import type { Order } from "../engine/market/order.js";
import { formatPrice, msBetween } from "../engine/market/units.js";
import type { Session } from "../sessions/session.js";
import { raise } from "./alert.js";

function isPrincipal({ capacity }: Order): boolean {
  return capacity === "firm" || capacity === "marketMaker";
}

function isAgency({ capacity }: Order): boolean {
  return capacity === "customer" || capacity === "professional";
}

export function checkExposure(session: Session, trade: Extract<EngineEvent, { type: "trade" }>): void {
  const { execution, taker, maker } = trade;
  if (execution.auction !== null || taker.firm !== maker.firm) return;
  if (!(isPrincipal(taker) && isAgency(maker)) && !(isAgency(taker) && isPrincipal(maker))) return;
  // A resting AON or collared order can take from later orders, so the taker may be the earlier of the two.
  const [earlier, later] = taker.priority < maker.priority ? [taker, maker] : [maker, taker];
  const restedMs = msBetween(earlier.arrivedAt, trade.time);
  const { exposureMs } = session.settings.conduct;
  if (restedMs >= exposureMs) return;
  raise(session, {
    firm: taker.firm,
    kind: "exposureViolation",
    rule: "935NY",
    detail:
      `${later.id} (${later.capacity}) traded ${execution.quantity} at ${formatPrice(execution.price)} with the same ` +
      `firm's ${earlier.id} (${earlier.capacity}), which had rested for ${restedMs} ms of the ${exposureMs} required.`,
    evidence: { orderIds: [earlier.id, later.id], auctionIds: [], tradeId: execution.tradeId },
  });
}
