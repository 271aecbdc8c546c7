// The check `answers`: did each due RFR get a response that stayed live? An auction's actual window plays no part.
import { plural } from "../../common/plural.js";
import { opposite, reaches } from "../../engine/market/side.js";
import { type Cents, formatPrice, msBetween } from "../../engine/market/units.js";
import { toMicros } from "../../sessions/clock.js";
import { STRAGGLER_MS, sandboxShareMs, stalledMs } from "../allowances.js";
import type { AuctionLog, History, ResponseChange, SentOrder } from "../history.js";
import { edgeOf, formatMid, midAt } from "../mids.js";
import { type Failure, type Finding, type IndexedHistory, isAccepted, isDue, median, msInto } from "./finding.js";

/**
 * The share of planned auctions that may fail to start in a market-maker suite. A sound market maker rests orders on
 * the book, and these sometimes put a client's limit outside the auction's range.
 */
const MAX_UNSTAGED_SHARE = 0.03;

/**
 * True if the order never reached the auction, through the firm's own mistake, so it does not answer the RFR. Rnnn and
 * 35=3 come from the FIX door. R308 is the exception: it is a real response that came after the auction's end.
 */
function neverReachedAuction({ code }: SentOrder): boolean {
  return /^(CLIENT_ORDER_ID_REUSED|LIMIT_EXCEEDED|NOT_EXPECTED|R(?!308)\d{3}|35=3)$/.test(code ?? "");
}

function canTrade({ terms }: AuctionLog, price: Cents): boolean {
  return reaches(terms.side, terms.initiatingPrice, price);
}

/**
 * The firm's withdrawals in the auction's first `ms`. A cancel that a staged fault caused is not one. In a market-maker
 * suite a change to a price that cannot trade is one, because `price` is only advisory there and would not fail it.
 */
function withdrawalsWithin({ mayDecline }: IndexedHistory, auction: AuctionLog, ms: number): ResponseChange[] {
  return auction.changes.filter((change) => {
    const isPricedOut = mayDecline && change.kind === "modified" && !canTrade(auction, change.price);
    return (isPricedOut || (change.kind === "cancelled" && !change.isByFault)) && msInto(auction, change) < ms;
  });
}

/**
 * A market maker's orders and price changes that could trade in the auction, in time order. An idempotent retry is
 * dropped, so that it cannot revive an order that was withdrawn.
 */
function tradeableOffers(auction: AuctionLog): SentOrder[] {
  const firsts = new Map<string | number, SentOrder>();
  for (const sent of auction.sent)
    if (!firsts.has(sent.orderId ?? sent.number)) firsts.set(sent.orderId ?? sent.number, sent);
  const repriced = auction.changes.flatMap(({ kind, at, orderId, price }): SentOrder[] => {
    const first = kind === "modified" ? firsts.get(orderId) : undefined;
    return first?.order ? [{ ...first, at, order: { ...first.order, price } }] : [];
  });
  return [...firsts.values(), ...repriced]
    .filter(({ order }) => order && order.side !== auction.terms.side && canTrade(auction, order.price))
    .sort((first, second) => first.at - second.at);
}

/**
 * Returns the first response that counts as answering the RFR. One that the firm withdrew within `ms` does not, which
 * catches a program that responds and cancels at once. `ms` defaults to the shortest window, whatever the budget,
 * because a response that is gone by then can never trade. A refused response counts if it reached the auction and was
 * not sent before the last withdrawal: other checks grade its lateness, side and price.
 */
export function answerTo(
  history: IndexedHistory,
  auction: AuctionLog,
  ms = history.setup.options.window.min,
): SentOrder | undefined {
  const withdrawals = withdrawalsWithin(history, auction, ms);
  const goneAt = new Map(
    withdrawals.map(({ orderId, kind, at }) => [orderId, kind === "cancelled" ? Number.POSITIVE_INFINITY : at]),
  );
  const lastWithdrawal = withdrawals.at(-1)?.at ?? 0;
  return (history.mayDecline ? tradeableOffers(auction) : auction.sent).find((sent) =>
    isAccepted(sent)
      ? sent.at > (goneAt.get(sent.orderId ?? "") ?? 0)
      : sent.at >= lastWithdrawal && !neverReachedAuction(sent),
  );
}

/** For a market maker, a sentence that states the edge that it passed up. Otherwise empty. */
function whyDue(history: IndexedHistory, { terms, legs, at }: AuctionLog): string {
  const mid = midAt(history, legs, at);
  if (!history.mayDecline || mid === null) return "";
  const side = opposite(terms.side);
  const edge = formatMid(edgeOf(side, terms.initiatingPrice, mid));
  return ` The firm could ${side} ${terms.quantity} at ${formatPrice(terms.initiatingPrice)} against a mid of ${formatMid(mid)}, for an edge of ${edge}.`;
}

function refusedOnBook({ id, refusedOnBook: code }: AuctionLog): string {
  const hint =
    code === "PRICE_OFF_TICK" ? " Only a GTX order may be off the tick: round toward the client, or send one." : "";
  return `The order or quote that would have answered ${id} was refused with ${code}.${hint}`;
}

function unanswered(history: IndexedHistory, auction: AuctionLog): Failure {
  const { min, max } = history.setup.options.window;
  const last = auction.sent.at(-1);
  const cancel = withdrawalsWithin(history, auction, min).at(-1);
  if (last && neverReachedAuction(last)) {
    const what = cancel ? "The replacement for a cancelled response" : "The response";
    const advice = last.code === "CLIENT_ORDER_ID_REUSED" ? " Give each order a clientOrderId of its own." : "";
    return {
      graded: auction,
      summary: `${what} to ${auction.id} was refused with ${last.code}, so it never reached the auction.${advice}`,
    };
  }
  if (cancel === undefined) {
    const sent = last?.order ? `${last.order.side} at ${formatPrice(last.order.price)}` : `one that got ${last?.code}`;
    return {
      graded: auction,
      summary: `${auction.id} got no response that could trade, only ${sent}.${whyDue(history, auction)}`,
    };
  }
  // A sound program may drop its replacement once it has seen the auction end. Excuse it if the sandbox's stalls after
  // the cancel used up the rest of the shortest window.
  const sandboxCaused = msInto(auction, cancel) + stalledMs(history, cancel.at, auction.at + toMicros(max)) >= min;
  const what = cancel.kind === "cancelled" ? "cancelled" : "priced out of the auction";
  const summary = `The response to ${auction.id} was ${what} within ${min} ms, and not replaced.${whyDue(history, auction)}`;
  return { graded: auction, summary, sandboxCaused };
}

/**
 * Returns a test of whether the sandbox's delay could explain a missing response. A sound program may skip an RFR whose
 * auction it knows to be over. The test is true if the sandbox's share, plus the program's median response time,
 * reaches the shortest window. A median at or over the budget is left out, so that being slow earns no excuse.
 */
export function sandboxDelayTest(history: IndexedHistory): (auction: AuctionLog) => boolean {
  const { budgetMs, window } = history.setup.options;
  const middle =
    median(history.rfrs.flatMap((auction) => auction.sent.slice(0, 1).map((sent) => msInto(auction, sent)))) ?? 0;
  const usual = middle < budgetMs ? middle : 0;
  return (auction) => usual + sandboxShareMs(history, auction, auction.at + toMicros(window.max)) >= window.min;
}

/** An untested finding if too many planned auctions did not start, so that a firm cannot pass by blocking them. */
export function unstaged({ unstaged: [first, ...rest], setup }: History, allowedShare = 0): Finding | undefined {
  if (first === undefined || rest.length + 1 <= allowedShare * setup.planned) return undefined;
  const cause = "The firm's own orders may have changed the market";
  return { untested: `${plural(rest.length + 1, "planned auction")} could not start. ${cause}: ${first}` };
}

/**
 * The due auctions that can be graded. Unless the run completed, this leaves out the newest unanswered ones, because
 * their responses may still be on the way.
 */
export function gradableDue(history: IndexedHistory): AuctionLog[] {
  const newest = history.ending?.reason === "completed" ? Number.POSITIVE_INFINITY : (history.rfrs.at(-1)?.at ?? 0);
  return history.rfrs.filter(
    (auction) => isDue(history, auction) && (auction.sent.length > 0 || msBetween(auction.at, newest) > STRAGGLER_MS),
  );
}

/** Specific advice for when all the failures have one cause that the check's usual advice would miss. */
function adviceFor({ pillar, rfrs, malformed }: IndexedHistory, failures: readonly Failure[]): string | undefined {
  const auctions = failures.flatMap(({ graded }) => (graded?.kind === "auction" ? graded : []));
  if (auctions.every(({ refusedOnBook }) => refusedOnBook)) return "Only an order that the book accepts is a response.";
  if (pillar === undefined) return undefined;
  if (auctions.every(({ sent }) => sent.length > 0 && sent.every(neverReachedAuction)))
    return "Mend what the rejection's Text(58) names.";
  // A program whose orders were malformed has read the feed, even if none of them could be tied to an auction.
  if (malformed.length > 0) return "Some messages were malformed, so first mend what the check wellFormed names.";
  return rfrs.every(({ sent }) => sent.length === 0)
    ? "Nothing at all was answered. Bind the feed's addresses before the Logon: the start of day, which names the instruments, is sent only once. If the program does that, check that its FIX engine started with an empty store."
    : undefined;
}

export function answers(history: IndexedHistory): Finding {
  // Leave to `bothLines` an unanswered RFR that was sent on only one feed line, because that needs a different fix.
  const hasBothLines = history.setup.checks.includes("bothLines");
  const gradable = gradableDue(history);
  const due = gradable.filter(({ droppedFrom, sent }) => !(hasBothLines && droppedFrom) || sent.length > 0);
  const isSandboxCaused = sandboxDelayTest(history);
  const failures = due
    .filter((auction) => answerTo(history, auction) === undefined)
    .map((auction): Failure => {
      if (auction.sent.length > 0) return unanswered(history, auction);
      return auction.refusedOnBook
        ? { graded: auction, summary: refusedOnBook(auction) }
        : {
            graded: auction,
            summary: `${auction.id} got no response.${whyDue(history, auction)}`,
            sandboxCaused: isSandboxCaused(auction),
          };
    });
  const notStarted = failures.length === 0 ? unstaged(history, history.mayDecline ? MAX_UNSTAGED_SHARE : 0) : undefined;
  if (notStarted || due.length === 0) return notStarted ?? { untested: "No due auction has run its full window." };
  const refused = due.filter(({ sent }) => !sent.some(isAccepted));
  const example = refused[0] && `${refused[0].id}: ${refused[0].sent[0]?.code}`;
  const note = example ? ` In ${refused.length} of them every response was refused (${example}).` : "";
  const aside =
    gradable.length > due.length ? ` That leaves out ${gradable.length - due.length} that bothLines counts.` : "";
  return {
    failures,
    passed: `All ${plural(due.length, "due RFR")} got a response.${aside}${note}`,
    failed: (count) => `${count} of ${plural(due.length, "due RFR")} got no answer.`,
    advice: adviceFor(history, failures),
  };
}
