// Turns engine events into the events that callers get. Hidden facts are dropped here: no event names the other party
// to a trade, or an auction's window, and no public event has a stop price.
import type { AuctionTerms } from "../engine/auction/auction.js";
import type { EngineEvent, Execution } from "../engine/events.js";
import type { Leg } from "../engine/market/instrument.js";
import { opposite, type Side } from "../engine/market/side.js";
import { formatPrice, msBetween } from "../engine/market/units.js";
import type { EventBody, FillEvent, RfrEvent } from "./events.js";
import { formatOrderWithHeader, formatQuote, formatTime } from "./format.js";

type Of<Type extends EngineEvent["type"]> = Extract<EngineEvent, { type: Type }>;

export function formatRfr(terms: AuctionTerms, legs: readonly Leg[] | null): Omit<RfrEvent, "seq" | "time" | "type"> {
  const { id: auctionId, instrument, side, quantity, allOrNone } = terms;
  const initiatingPrice = formatPrice(terms.initiatingPrice);
  return { auctionId, instrument, side, quantity, initiatingPrice, allOrNone, legs: legs ? [...legs] : undefined };
}

function formatLegs({ legs }: Execution, side: Side): FillEvent["legs"] {
  return legs?.map((leg) => ({
    series: leg.series,
    side: side === "buy" ? leg.side : opposite(leg.side),
    quantity: leg.quantity,
    price: formatPrice(leg.price),
  }));
}

function formatTrade({ execution, taker }: Of<"trade">, time: string): EventBody {
  const terms = execution.auction?.record.terms;
  return {
    time,
    type: "trade",
    tradeId: execution.tradeId,
    instrument: taker.instrument,
    price: formatPrice(execution.price),
    quantity: execution.quantity,
    condition: terms ? "stopped" : "regular",
    auctionId: terms?.id,
    executionTime: terms && formatTime(terms.startedAt),
  };
}

function formatFill(fill: Of<"fill">, time: string): EventBody {
  const { execution, order } = fill;
  const terms = execution.auction?.record.terms;
  return {
    time,
    type: "fill",
    firm: order.firm,
    tradeId: execution.tradeId,
    orderId: order.id,
    clientOrderId: fill.clientOrderId,
    kind: order.kind,
    instrument: order.instrument,
    side: order.side,
    price: formatPrice(execution.price),
    quantity: execution.quantity,
    orderQuantity: fill.orderQuantity,
    filledQuantity: fill.filledQuantity,
    openQuantity: fill.openQuantity,
    venue: execution.venue,
    auctionId: terms?.id,
    executionTime: terms && formatTime(terms.startedAt),
    reason: execution.auction?.reason,
    rule: execution.auction?.rule,
    legs: formatLegs(execution, order.side),
  };
}

export function formatEvent(event: EngineEvent): EventBody {
  const time = formatTime(event.time);
  switch (event.type) {
    case "rfr":
      return { time, type: "rfr", ...formatRfr(event.terms, event.legs) };
    case "auctionEnded": {
      const { id: auctionId, instrument, startedAt } = event.terms;
      const { reason, endedAt } = event.outcome;
      return { time, type: "auctionEnded", auctionId, instrument, reason, durationMs: msBetween(startedAt, endedAt) };
    }
    case "trade":
      return formatTrade(event, time);
    case "fill":
      return formatFill(event, time);
    case "bbo":
      return {
        time,
        type: "bbo",
        instrument: event.instrument,
        bbo: formatQuote(event.bbo),
        nbbo: formatQuote(event.nbbo),
        customerQuantity: { bid: event.customerQuantity.buy, ask: event.customerQuantity.sell },
      };
    case "seriesStatus":
      return { time, type: "seriesStatus", instrument: event.instrument, status: event.status };
    case "orderAccepted":
      return formatOrderWithHeader(time, event.type, event.order, event.order.workingPrice);
    case "orderModified":
      return formatOrderWithHeader(time, event.type, event.order, event.order.workingPrice);
    case "orderRejected": {
      const { firm, clientOrderId, instrument } = event;
      const { code, rule, detail, lateByMs } = event.refusal;
      const auctionId = event.auctionId ?? undefined;
      const side = event.side ?? undefined;
      return {
        time,
        type: "orderRejected",
        firm,
        clientOrderId,
        instrument,
        side,
        auctionId,
        code,
        rule,
        detail,
        lateByMs,
      };
    }
    case "orderCancelled": {
      const { firm, id: orderId, clientOrderId, kind, instrument, side } = event.order;
      const { quantity, reason } = event;
      const auctionId = event.order.auctionId ?? undefined;
      return {
        time,
        type: "orderCancelled",
        firm,
        orderId,
        clientOrderId,
        kind,
        instrument,
        side,
        auctionId,
        quantity,
        reason,
      };
    }
  }
}
