// Plays plain commands on the real engine.
import type { AuctionRecord } from "../../../src/engine/auction/auction.js";
import type { Changes, EngineEvent } from "../../../src/engine/events.js";
import { Exchange } from "../../../src/engine/exchange.js";
import type { Order } from "../../../src/engine/market/order.js";
import { NO_QUOTE } from "../../../src/engine/market/quote.js";
import { Refusal } from "../../../src/engine/market/refusal.js";
import { emptySnapshot } from "../../../src/engine/snapshot.js";
import type { Command, Effect, Setup } from "./commands.js";

export const START = 1_800_000_000_000_000;
const msOf = (time: number) => (time - START) / 1000;

export class Driver {
  exchange: Exchange;
  /** Every order and auction there has been: the engine forgets those that have ended. */
  readonly orders = new Map<string, Order>();
  readonly auctions = new Map<string, AuctionRecord>();
  /** What the last command did. */
  changes: Changes;
  readonly drawWindowMs: (auctionNumber: number) => number;

  constructor(
    readonly setup: Setup,
    sliceSize?: number,
  ) {
    this.drawWindowMs = (number) => setup.windowsMs[(number - 1) % setup.windowsMs.length];
    this.exchange = new Exchange(emptySnapshot(START), this.drawWindowMs, sliceSize);
    for (const series of setup.series)
      this.exchange.listSeries({ ...series, status: "open", away: NO_QUOTE }, "silent");
    for (const legs of setup.strategies) this.exchange.listStrategy("LISTER", legs);
    this.changes = this.exchange.takeChanges();
  }

  run(command: Command): Effect[] {
    const result = this.send(command);
    this.changes = this.exchange.takeChanges();
    for (const order of this.changes.orders) this.orders.set(order.id, order);
    for (const record of this.changes.auctions) this.auctions.set(record.terms.id, record);
    const effects = this.changes.events.flatMap((event) => effectOf(event) ?? []);
    // The engine returns the refusal of a cancel or a change, but emits no event for it.
    if (result instanceof Refusal && ["cancel", "modify", "replace"].includes(command.do)) {
      effects.push({ at: msOf(this.exchange.now), what: "rejected", code: result.code, rule: result.rule });
    }
    return effects;
  }

  private send(command: any) {
    const { exchange } = this;
    const { firm, side, quantity, price, capacity, buy, sell } = command;
    const instrument = command.instrument && exchange.listings.get(command.instrument);
    const terms = { clientOrderId: null, side, quantity, price, capacity };
    const find = (id: string) => exchange.openOrders.get(id) ?? this.orders.get(id)!;
    const order = find(command.order);
    switch (command.do as Command["do"]) {
      case "pair": {
        const { allOrNone, customerNotified, contraCapacity, allocationPercent } = command;
        const guarantee = { kind: command.guarantee, price: command.contraPrice, allocationPercent };
        return exchange.submitPair(firm, instrument, {
          ...terms,
          allOrNone,
          customerNotified,
          contraCapacity,
          guarantee,
        });
      }
      case "gtx": {
        const record = exchange.runningAuctions.get(command.auction)?.record ?? this.auctions.get(command.auction)!;
        return exchange.submitResponse(firm, record, terms);
      }
      case "order":
        return exchange.submitOrder(firm, instrument, {
          ...terms,
          timeInForce: command.timeInForce,
          routable: command.noRoute ? false : undefined,
          displayQuantity: command.show,
          allOrNone: command.allOrNone,
        });
      case "quote":
        return exchange.submitQuote(firm, instrument, { buy, sell });
      case "away":
        return exchange.setAwayQuote(instrument, { buy, sell });
      case "status": {
        const closesAt = command.closesInMs === null ? null : exchange.now + command.closesInMs * 1000;
        return exchange.setStatus(instrument, command.status, closesAt);
      }
      case "cancel":
        return exchange.cancel(order);
      case "modify":
        return exchange.modify(order, { price, quantity });
      case "replace":
        return exchange.replace(order, { clientOrderId: null, price, quantity });
      case "cancelAll":
        return exchange.cancelAll(command.orders.map(find), command.reason);
      case "wait":
        return exchange.advanceTo(exchange.now + Math.round(command.ms * 1000));
      case "stopServer":
        return exchange.haltAuctions();
    }
  }
}

function effectOf(event: EngineEvent): Effect | undefined {
  const at = msOf(event.time);
  switch (event.type) {
    case "orderRejected":
      return { at, what: "rejected", code: event.refusal.code, rule: event.refusal.rule };
    case "rfr": {
      const { id: auction, instrument, startingBound: bound, initiatingPrice: worstPrice } = event.terms;
      return { at, what: "started", instrument, auction, bound, worstPrice };
    }
    case "auctionEnded":
      return { at, what: "ended", auction: event.terms.id, reason: event.outcome.reason };
    case "orderModified": {
      const { kind, id: order, openQuantity: open } = event.order;
      return kind === "order" ? { at, what: "reduced", order, open } : undefined;
    }
    case "orderCancelled":
      return { at, what: "cancelled", order: event.order.id, quantity: event.quantity, reason: event.reason };
    case "trade": {
      const { quantity, price, auction, legs } = event.execution;
      const parties = { instrument: event.taker.instrument, taker: event.taker.id, maker: event.maker.id };
      const why = { reason: auction?.reason ?? null, rule: auction?.rule };
      return { at, what: "trade", ...parties, quantity, price, ...why, legs: legs ?? undefined };
    }
    case "fill": {
      const { quantity, price, venue } = event.execution;
      const { id: order, instrument } = event.order;
      return venue === "away" ? { at, what: "routed", instrument, order, quantity, price } : undefined;
    }
  }
}
