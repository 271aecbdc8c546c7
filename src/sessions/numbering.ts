import type { EventBody } from "../contract/events.js";
import { assert } from "../engine/assert.js";
import { isCancelledByFirm } from "../engine/market/order.js";
import { EVERYONE, type EventRow, type EventTable } from "../store/event-table.js";

/**
 * Who may see an event beside the operator: everyone, or one firm. There is no default, so a new type of event does
 * not compile until it is named here.
 */
function audienceOf(event: EventBody): string {
  switch (event.type) {
    case "rfr":
    case "auctionEnded":
    case "trade":
    case "bbo":
    case "seriesStatus":
      return EVERYONE;
    case "orderAccepted":
    case "orderModified":
    case "orderRejected":
    case "fill":
    case "orderCancelled":
    case "alert":
    case "instruction":
    case "certificationEnded":
      assert(Boolean(event.firm), "a private event names its firm");
      return event.firm;
  }
}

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

  /** Gives each stream's last seq as it is now, whatever is numbered later. */
  mark(): (firm: string | null) => number {
    const { total, publicCount } = this;
    const own = new Map(this.own);
    return (firm) => (firm === null ? total : publicCount + (own.get(firm) ?? 0));
  }

  next(event: EventBody): EventRow {
    const audience = audienceOf(event);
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
