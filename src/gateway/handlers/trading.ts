// A firm's new orders, responses, quotes and strategies.
import type { PairAccepted } from "../../contract/auctions.js";
import { formatRange } from "../../contract/format.js";
import type { StrategyRequest } from "../../contract/instruments.js";
import type { Order, QuoteOrders } from "../../contract/orders.js";
import { parseQuote, requirePositive } from "../../contract/parse.js";
import { Problem } from "../../contract/problem.js";
import type { PairedOrder } from "../../engine/auction/auction.js";
import { canonicalLegs } from "../../engine/complex/canonical-legs.js";
import { restingQuote } from "../../engine/market/instrument.js";
import type { OrderTerms } from "../../engine/market/order.js";
import type { Quote } from "../../engine/market/quote.js";
import { Refusal } from "../../engine/market/refusal.js";
import { formatPrice } from "../../engine/market/units.js";
import { viewOrder } from "../../read-models/orders.js";
import { findAuction, findInstrument, findSeries } from "../../sessions/lookups.js";
import type { Command, ResultOf } from "../commands.js";
import { checkTermsForInstrument, orderTerms, pairTerms, responseTerms } from "../order-terms.js";
import { type FirmContext, handler } from "./handler.js";

function checkOpenOrderLimit({ session, exchange, firm }: FirmContext, orders: number): void {
  const limit = session.services.limits.openOrdersPerFirm;
  const openOrders = exchange.account(firm).openOrders.size;
  if (openOrders + orders <= limit) return;
  throw new Problem(
    "LIMIT_EXCEEDED",
    `A firm may have ${limit} open orders, and ${firm} has ${openOrders}. Cancel some first.`,
  );
}

export const startAuction = handler(
  ({ body, contraClientOrderId }: Command<"startAuction">) => ({ ...pairTerms(body), contraClientOrderId }),
  (context: FirmContext, pair: PairedOrder & { instrument: string }): PairAccepted | Refusal => {
    const { session, exchange, firm } = context;
    const instrument = findInstrument(session, pair.instrument);
    if (instrument.kind === "series") {
      requirePositive(pair.price, "/price");
      requirePositive(pair.guarantee.price, "/contra/price");
    }
    checkOpenOrderLimit(context, 2);
    const auction = exchange.submitPair(firm, instrument, pair);
    if (auction instanceof Refusal) return auction;
    const { id: auctionId, orderId, contraOrderId, initiatingPrice, startingBound } = auction.terms;
    const range = formatRange({ bound: startingBound, worstPrice: initiatingPrice });
    return { auctionId, orderId, contraOrderId, initiatingPrice: formatPrice(initiatingPrice), range };
  },
  {
    tag: "pair",
    positionalFields: [
      ...["instrument", "side", "quantity", "price", "capacity", "allOrNone", "customerNotified"],
      ...["contraCapacity", "guarantee.kind", "guarantee.price"],
    ],
  },
);

export const respond = handler(
  ({ target, body }: Command<"respond">) => responseTerms(target, body),
  (context: FirmContext, terms: OrderTerms & { auctionId: string }): Order | Refusal => {
    const { session, exchange, firm } = context;
    const record = findAuction(session, terms.auctionId);
    const { id, kind, startedAt } = record.terms;
    checkTermsForInstrument(kind, terms);
    checkOpenOrderLimit(context, 1);
    const limit = session.services.limits.responsesPerAuction;
    if ((exchange.runningAuctions.get(id)?.gtxCountByFirm.get(firm) ?? 0) >= limit) {
      throw new Problem(
        "LIMIT_EXCEEDED",
        `A firm may have ${limit} live responses in one auction, and ${firm} has that many in ${id}.`,
      );
    }
    const order = exchange.submitResponse(firm, record, terms);
    return order instanceof Refusal ? order : viewOrder(session, order, startedAt);
  },
  { tag: "response", positionalFields: ["auctionId", "side", "quantity", "price", "capacity"] },
);

export const submitOrder = handler(
  ({ body }: Command<"submitOrder">) => orderTerms(body),
  (context: FirmContext, terms: OrderTerms & { instrument: string }): Order | Refusal => {
    const { session, exchange, firm } = context;
    const instrument = findInstrument(session, terms.instrument);
    checkTermsForInstrument(instrument.kind, terms);
    checkOpenOrderLimit(context, 1);
    const order = exchange.submitOrder(firm, instrument, terms);
    return order instanceof Refusal ? order : viewOrder(session, order);
  },
  {
    tag: "order",
    positionalFields: [
      ...["instrument", "side", "quantity", "price", "capacity"],
      ...["timeInForce", "routable", "displayQuantity", "allOrNone"],
    ],
  },
);

export const quote = handler(
  ({ target, body }: Command<"quote">) => ({ symbol: target, sides: parseQuote(body) }),
  (context: FirmContext, { symbol, sides }: { symbol: string; sides: Quote }): QuoteOrders | Refusal => {
    const { session, exchange, firm } = context;
    const series = findSeries(session, symbol, "/symbol");
    checkOpenOrderLimit(
      context,
      Number(sides.buy !== null) + Number(sides.sell !== null) - restingQuote(series, firm).length,
    );
    const orders = exchange.submitQuote(firm, series, sides);
    if (orders instanceof Refusal) return orders;
    const { buy, sell } = orders;
    return { bid: buy && viewOrder(session, buy), ask: sell && viewOrder(session, sell) };
  },
);

export const defineStrategy = handler(
  ({ body }: Command<"defineStrategy">) => body,
  ({ session, exchange, firm }: FirmContext, sent: StrategyRequest): ResultOf<"defineStrategy"> | Refusal => {
    const canonical = canonicalLegs(
      sent.legs.map((leg, index) => ({ ...leg, series: findSeries(session, leg.series, `/legs/${index}/series`).id })),
      exchange.listings.underlyingOf,
    );
    if (canonical instanceof Refusal) return canonical;
    const { legs, inverted } = canonical;
    const known = exchange.listings.findByLegs(legs);
    const limit = session.services.limits.strategiesPerFirm;
    if (!known && exchange.account(firm).strategies >= limit)
      throw new Problem("LIMIT_EXCEEDED", `A firm may define ${limit} strategies in a session, and ${firm} has.`);
    const { id } = known ?? exchange.listStrategy(firm, legs);
    return { definition: { id, legs: [...legs], inverted }, isNew: !known };
  },
);
