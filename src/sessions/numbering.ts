import type { EventBody } from "../contract/events.js";
import { assert } from "../engine/assert.js";
import { isCancelledByFirm } from "../engine/market/order.js";
import { EVERYONE, type EventRow, type EventTable } from "../store/event-table.js";

/**
 * Who may see an event besides the operator: everyone, or one firm. There is no default, so a new type of event does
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

/** The list that an event is on besides its stream: fills, alerts, or an auction's refused and withdrawn responses. */
function topicOf(event: EventBody): string | null {
  if (event.type === "fill" || event.type === "alert") return event.type;
  const leftAuction =
    event.type === "orderRejected" || (event.type === "orderCancelled" && isCancelledByFirm(event.reason));
  return leftAuction ? (event.auctionId ?? null) : null;
}

/**
 * Assigns each of a session's events its sequence numbers, and makes its stored row. The operator's seq counts every
 * event. A firm's seq counts only the public events and its own, so it reveals nothing about other firms.
 */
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

  /** Returns `lastSeq` frozen at this moment: events that are numbered later do not change it. */
  captureLastSeqs(): (firm: string | null) => number {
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
