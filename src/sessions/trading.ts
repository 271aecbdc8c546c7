// A firm's commands, with the API's own bodies. HTTP, the simulation and certification all come through here.
import type { PairAccepted, PairRequest, ResponseRequest } from "../contract/auctions.js";
import { formatOrder, formatRange } from "../contract/format.js";
import type { StrategyDefinition, StrategyRequest } from "../contract/instruments.js";
import type { OrderChange, OrderRequest, Order as OrderView, QuoteOrders } from "../contract/orders.js";
import { canonicalId, parsePrice, parseQuote, requirePositive } from "../contract/parse.js";
import { invalid, Problem } from "../contract/problem.js";
import type { QuoteRequest } from "../contract/values.js";
import type { Auction } from "../engine/auction/auction.js";
import { canonicalLegs } from "../engine/complex/canonical-legs.js";
import { restingQuote } from "../engine/market/instrument.js";
import type { Order } from "../engine/market/order.js";
import type { Refusal } from "../engine/market/refusal.js";
import { formatPrice, type Micros } from "../engine/market/units.js";
import { type Answer, answer, once } from "./answers.js";
import type { Trader } from "./caller.js";
import { findAuction, findInstrument, findOrder, findSeries } from "./lookups.js";
import { checkSuits, orderTerms, pairTerms, responseTerms } from "./order-terms.js";
import type { Session } from "./session.js";

export function viewOrder(session: Session, order: Order, auctionStart?: Micros): OrderView {
  return formatOrder(order, session.exchange.workingPriceOf(order), auctionStart);
}

function answerOrder(status: number, session: Session, result: Order | Refusal, auctionStart?: Micros): Answer {
  return answer(status, result, (order) => JSON.stringify(viewOrder(session, order, auctionStart)));
}

function checkRoom({ session, firm }: Trader, orders: number): void {
  const limit = session.services.limits.openOrdersPerFirm;
  const { openOrders } = session.exchange.account(firm);
  if (openOrders + orders <= limit) return;
  throw new Problem(
    "LIMIT_EXCEEDED",
    `A firm may have ${limit} open orders, and ${firm} has ${openOrders}. Cancel some first.`,
  );
}

function pairJson({ terms }: Auction): string {
  const { id: auctionId, orderId, contraOrderId, initiatingPrice, startingBound } = terms;
  const range = formatRange(startingBound, initiatingPrice);
  const accepted = { auctionId, orderId, contraOrderId, initiatingPrice: formatPrice(initiatingPrice), range };
  return JSON.stringify(accepted satisfies PairAccepted);
}

export function submitPair(trader: Trader, body: PairRequest): Answer {
  const { session, firm } = trader;
  const pair = pairTerms(body);
  const { side, quantity, price, capacity, allOrNone, customerNotified, contraCapacity, guarantee } = pair;
  const cube = [canonicalId(body.instrument), side, quantity, price, capacity, allOrNone, customerNotified];
  return once(trader, pair.clientOrderId, ["pair", ...cube, contraCapacity, guarantee.kind, guarantee.price], () => {
    const instrument = findInstrument(session, body.instrument);
    if (instrument.kind === "series") {
      requirePositive(price, "/price");
      requirePositive(guarantee.price, "/contra/price");
    }
    checkRoom(trader, 2);
    return answer(201, session.exchange.submitPair(firm, instrument, pair), pairJson);
  });
}

export function submitResponse(trader: Trader, auctionId: string, body: ResponseRequest): Answer {
  const { session, firm } = trader;
  const terms = responseTerms(body);
  const request = ["response", canonicalId(auctionId), terms.side, terms.quantity, terms.price, terms.capacity];
  return once(trader, terms.clientOrderId, request, () => {
    const record = findAuction(session, auctionId);
    const { id, kind, startedAt } = record.terms;
    checkSuits(kind, terms);
    checkRoom(trader, 1);
    const limit = session.services.limits.responsesPerAuction;
    if ((session.exchange.runningAuctions.get(id)?.gtxCountByFirm.get(firm) ?? 0) >= limit) {
      throw new Problem(
        "LIMIT_EXCEEDED",
        `A firm may have ${limit} live responses in one auction, and ${firm} has that many in ${id}.`,
      );
    }
    return answerOrder(201, session, session.exchange.submitResponse(firm, record, terms), startedAt);
  });
}

export function submitOrder(trader: Trader, body: OrderRequest): Answer {
  const { session, firm } = trader;
  const terms = orderTerms(body);
  const { side, quantity, price, capacity, timeInForce, routable, displayQuantity, allOrNone } = terms;
  const request = [
    "order",
    canonicalId(body.instrument),
    side,
    quantity,
    price,
    capacity,
    timeInForce,
    routable,
    displayQuantity,
    allOrNone,
  ];
  return once(trader, terms.clientOrderId, request, () => {
    const instrument = findInstrument(session, body.instrument);
    checkSuits(instrument.kind, terms);
    checkRoom(trader, 1);
    return answerOrder(201, session, session.exchange.submitOrder(firm, instrument, terms));
  });
}

export function cancelOrder({ session, firm, at }: Trader, orderId: string): Answer {
  return session.execute(
    (exchange) => answerOrder(200, session, exchange.cancel(findOrder(session, firm, orderId))),
    at,
  );
}

export function modifyOrder({ session, firm, at }: Trader, orderId: string, body: OrderChange): Answer {
  if (body.price === undefined && body.quantity === undefined)
    throw invalid("", "must have a new price, a new quantity or both");
  const change = {
    price: body.price === undefined ? undefined : parsePrice(body.price, "/price"),
    quantity: body.quantity,
  };
  return session.execute(
    (exchange) => answerOrder(200, session, exchange.modify(findOrder(session, firm, orderId), change)),
    at,
  );
}

export function submitQuote(trader: Trader, symbol: string, body: QuoteRequest): Answer {
  const { session, firm, at } = trader;
  const quote = parseQuote(body);
  return session.execute((exchange) => {
    const series = findSeries(session, symbol, "/symbol");
    const replaced = restingQuote(series, firm).length;
    checkRoom(trader, Number(quote.buy !== null) + Number(quote.sell !== null) - replaced);
    return answer(200, exchange.submitQuote(firm, series, quote), ({ buy, sell }) => {
      const sides: QuoteOrders = { bid: buy && viewOrder(session, buy), ask: sell && viewOrder(session, sell) };
      return JSON.stringify(sides);
    });
  }, at);
}

export function defineStrategy({ session, firm, at }: Trader, body: StrategyRequest): Answer {
  return session.execute((exchange) => {
    const canonical = canonicalLegs(
      body.legs.map((leg, index) => ({ ...leg, series: findSeries(session, leg.series, `/legs/${index}/series`).id })),
      exchange.listings.underlyingOf,
    );
    const known = "legs" in canonical ? exchange.listings.findByLegs(canonical.legs) : undefined;
    return answer(known ? 200 : 201, canonical, ({ legs, inverted }) => {
      const limit = session.services.limits.strategiesPerFirm;
      if (!known && exchange.account(firm).strategies >= limit) {
        throw new Problem("LIMIT_EXCEEDED", `A firm may define ${limit} strategies in a session, and ${firm} has.`);
      }
      const { id } = known ?? exchange.listStrategy(firm, legs);
      return JSON.stringify({ id, legs: [...legs], inverted } satisfies StrategyDefinition);
    });
  }, at);
}
