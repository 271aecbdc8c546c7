// What the firm's responses said.
import { plural } from "../../contract/format.js";
import { isMoreAggressive, opposite, reaches } from "../../engine/market/side.js";
import { type Cents, formatPrice } from "../../engine/market/units.js";
import type { AuctionLog, History, OrderFields } from "../history.js";
import { type Finding, rfrsOf } from "./finding.js";

/** Judges each auction that got a response. `fault` says what was wrong with one, if anything. */
function eachAnswered(
  history: History,
  words: { readonly passed: string; readonly failed: string },
  fault: (auction: AuctionLog, orders: OrderFields[]) => string | undefined,
): Finding {
  const answered = rfrsOf(history)
    .map((subject) => ({ subject, orders: subject.sent.flatMap(({ order }) => order ?? []) }))
    .filter(({ orders }) => orders.length > 0);
  if (answered.length === 0) return { untested: "There was no valid response to judge." };
  const all = plural(answered.length, "auction");
  return {
    failures: answered.flatMap(({ subject, orders }) => {
      const summary = fault(subject, orders);
      return summary === undefined ? [] : [{ subject, summary }];
    }),
    passed: `In ${all}, ${words.passed}.`,
    failed: (count) => `In ${count} of ${all}, ${words.failed}.`,
  };
}

export function side(history: History): Finding {
  const words = {
    passed: "every response was opposite the CUBE Order",
    failed: "a response was on the CUBE Order's side",
  };
  return eachAnswered(history, words, ({ id, terms }, orders) =>
    orders.some((order) => order.side === terms.side)
      ? `The CUBE Order in ${id} was a ${terms.side}, and so was the response.`
      : undefined,
  );
}

export function price(history: History): Finding {
  const words = {
    passed: "every response was at the initiating price or better",
    failed: "a response was worse than the initiating price",
  };
  return eachAnswered(history, words, ({ id, terms, gtx }, orders) => {
    // On the wrong side, a price is neither better nor worse. A Complex GTX order can get a new price.
    const prices = [...orders.filter((order) => order.side !== terms.side), ...gtx].map((order) => order.price);
    const worse = prices.find((one) => isMoreAggressive(terms.side, one, terms.initiatingPrice));
    if (worse === undefined) return undefined;
    const by = formatPrice(Math.abs(worse - terms.initiatingPrice));
    return `In ${id} the response to ${opposite(terms.side)} at ${formatPrice(worse)} was ${by} worse than the initiating price, ${formatPrice(terms.initiatingPrice)}.`;
  });
}

/** What a response at this price would have run into in the market as it was at the RFR, if anything. */
function obstacleAtRfr({ terms, bookAtRfr, outcome }: AuctionLog, limit: Cents): string | undefined {
  if (terms.kind === "strategy") {
    const through = isMoreAggressive(terms.side, terms.startingBound, limit);
    return through ? `was through the CUBE BBO, ${formatPrice(terms.startingBound)}` : undefined;
  }
  const { best, hasAllOrNone } = bookAtRfr;
  if (best !== null && reaches(terms.side, best, limit))
    return `reached this exchange's best ${terms.side === "buy" ? "bid" : "offer"}, ${formatPrice(best)}`;
  return hasAllOrNone && outcome?.reason === "allOrNoneFillable" ? "could fill a resting AON order" : undefined;
}

export function noEarlyEnd(history: History): Finding {
  const words = { passed: "no response was priced to end the auction", failed: "a response ended the auction early" };
  return eachAnswered(history, words, (auction) => {
    // Another firm's order is not among these.
    const ender = auction.gtx.findLast(({ orderId }) => orderId === auction.outcome?.endedBy?.orderId);
    const obstacle = ender && obstacleAtRfr(auction, ender.price);
    return obstacle && `The response at ${formatPrice(ender.price)} ended ${auction.id}: it ${obstacle}.`;
  });
}

function stackIn({ id, terms, gtx }: AuctionLog): string | undefined {
  const live = new Map<string, { level: { orders: number; size: number }; size: number }>();
  const levels = new Map<Cents, { orders: number; size: number }>();
  for (const { kind, orderId, price, quantity } of gtx) {
    const before = live.get(orderId);
    if (before) {
      before.level.orders -= 1;
      before.level.size -= before.size;
      live.delete(orderId);
    }
    if (kind === "cancelled") continue;
    const level = levels.get(price) ?? { orders: 0, size: 0 };
    const size = Math.min(quantity, terms.quantity);
    levels.set(price, level);
    live.set(orderId, { level, size });
    level.orders += 1;
    level.size += size;
    if (level.size > terms.quantity)
      return `In ${id}, ${level.orders} live responses at ${formatPrice(price)} added up to ${level.size}, in an auction of ${terms.quantity}.`;
  }
  return undefined;
}

export function noStacking(history: History): Finding {
  const words = {
    passed: "the live responses at one price never exceeded the auction's size",
    failed: "live responses at one price added up to more than the auction's size",
  };
  return eachAnswered(history, words, stackIn);
}

export function wellFormed({ malformed, requests }: History): Finding {
  return {
    failures: malformed.map(({ route, detail, subject }) => ({ subject, summary: `${route} was told: ${detail}` })),
    passed: "No request got a 400.",
    failed: (count) => `${count} of ${plural(requests, "request")} got a 400.`,
  };
}
