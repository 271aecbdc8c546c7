import type { EventBody } from "../contract/events.js";
import { isCancelledByFirm } from "../engine/market/order.js";
import { EVERYONE, type EventRow, type EventTable } from "../store/event-table.js";

/** The lists that an event is found on besides its stream. */
function topicOf(event: EventBody): string | null {
  if (event.type === "fill" || event.type === "alert") return event.type;
  const leftAuction =
    event.type === "orderRejected" || (event.type === "orderCancelled" && isCancelledByFirm(event.reason));
  return leftAuction ? (event.auctionId ?? null) : null;
}

/** Gives events their numbers. A firm's seq counts the public events and its own, so it shows no one else's. */
export class Numbering {
  private total: number;
  private publicCount: number;
  private readonly own: Map<string, number>;

  constructor(events: EventTable, session: number, firms: Iterable<string>) {
    const counts = events.counts(session);
    this.total = counts.total;
    this.publicCount = counts.public;
    this.own = new Map([...firms].map((firm) => [firm, events.ownCount(session, firm)]));
  }

  /** A null `firm` is the operator. */
  lastSeq(firm: string | null): number {
    return firm === null ? this.total : this.publicCount + (this.own.get(firm) ?? 0);
  }

  next(event: EventBody): EventRow {
    const audience = "firm" in event ? event.firm : EVERYONE;
    let own = 0;
    if (audience === EVERYONE) this.publicCount += 1;
    else {
      own = (this.own.get(audience) ?? 0) + 1;
      this.own.set(audience, own);
    }
    const { publicCount } = this;
    return {
      seq: ++this.total,
      audience,
      audienceSeq: publicCount + own,
      publicCount,
      topic: topicOf(event),
      body: JSON.stringify(event),
    };
  }
}
