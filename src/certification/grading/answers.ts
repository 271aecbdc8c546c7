// Whether each due RFR got a response that stood. The window that an auction happened to have plays no part.
import { plural } from "../../common/plural.js";
import { opposite, reaches } from "../../engine/market/side.js";
import { type Cents, formatPrice, msBetween } from "../../engine/market/units.js";
import { toMicros } from "../../sessions/clock.js";
import { STRAGGLER_MS, shareMs, stalledMs } from "../allowances.js";
import type { AuctionLog, History, ResponseChange, Sent } from "../history.js";
import { edgeOf, formatMid, midAt } from "../mids.js";
import { type Failure, type Finding, type IndexedHistory, isAccepted, isDue, median, msInto } from "./finding.js";

/** A market maker also rests orders on the book, which now and then leave a client's limit outside the range. */
const UNSTAGED_SHARE = 0.03;

/**
 * These are the firm's own doing, and the exchange never saw that order. A code such as R011, or 35=3, is the FIX door's
 * own refusal, of which only R308 is a response: one that came after the end.
 */
function reachedNothing({ code }: Sent): boolean {
  return /^(CLIENT_ORDER_ID_REUSED|LIMIT_EXCEEDED|NOT_EXPECTED|R(?!308)\d{3}|35=3)$/.test(code ?? "");
}

function canTrade({ terms }: AuctionLog, price: Cents): boolean {
  return reaches(terms.side, terms.initiatingPrice, price);
}

/** A market maker's check `price` is not required, so there a change to a price that cannot trade is a withdrawal too. */
function withdrawalsWithin({ mayDecline }: IndexedHistory, auction: AuctionLog, ms: number): ResponseChange[] {
  return auction.changes.filter((change) => {
    const isPricedOut = mayDecline && change.kind === "modified" && !canTrade(auction, change.price);
    return (isPricedOut || (change.kind === "cancelled" && !change.isByFault)) && msInto(auction, change) < ms;
  });
}

/** A market maker's requests and changes that offer a price which can trade, in order. A retry repeats none. */
function tradeableOffers(auction: AuctionLog): Sent[] {
  const firsts = new Map<string | number, Sent>();
  for (const sent of auction.sent)
    if (!firsts.has(sent.orderId ?? sent.number)) firsts.set(sent.orderId ?? sent.number, sent);
  const repriced = auction.changes.flatMap(({ kind, at, orderId, price }): Sent[] => {
    const first = kind === "modified" ? firsts.get(orderId) : undefined;
    return first?.order ? [{ ...first, at, order: { ...first.order, price } }] : [];
  });
  return [...firsts.values(), ...repriced]
    .filter(({ order }) => order && order.side !== auction.terms.side && canTrade(auction, order.price))
    .sort((first, second) => first.at - second.at);
}

/**
 * The first response that still counts: one that the firm withdrew within `ms` does not. By default that is the
 * shortest window, whatever the budget, since a response that is gone by then can never trade.
 */
export function answerTo(
  history: IndexedHistory,
  auction: AuctionLog,
  ms = history.setup.options.window.min,
): Sent | undefined {
  const withdrawals = withdrawalsWithin(history, auction, ms);
  const goneAt = new Map(
    withdrawals.map(({ orderId, kind, at }) => [orderId, kind === "cancelled" ? Number.POSITIVE_INFINITY : at]),
  );
  const lastWithdrawal = withdrawals.at(-1)?.at ?? 0;
  return (history.mayDecline ? tradeableOffers(auction) : auction.sent).find((sent) =>
    isAccepted(sent)
      ? sent.at > (goneAt.get(sent.orderId ?? "") ?? 0)
      : sent.at >= lastWithdrawal && !reachedNothing(sent),
  );
}

/** What a market maker passed up. */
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

function unanswered(history: IndexedHistory, subject: AuctionLog): Failure {
  const { min, max } = history.setup.options.window;
  const last = subject.sent.at(-1);
  const cancel = withdrawalsWithin(history, subject, min).at(-1);
  if (last && reachedNothing(last)) {
    const what = cancel ? "The replacement for a cancelled response" : "The response";
    const advice = last.code === "CLIENT_ORDER_ID_REUSED" ? " Give each order a clientOrderId of its own." : "";
    return {
      subject,
      summary: `${what} to ${subject.id} was refused with ${last.code}, so it never reached the auction.${advice}`,
    };
  }
  if (cancel === undefined) {
    const sent = last?.order ? `${last.order.side} at ${formatPrice(last.order.price)}` : `one that got ${last?.code}`;
    return {
      subject,
      summary: `${subject.id} got no response that could trade, only ${sent}.${whyDue(history, subject)}`,
    };
  }
  // A program may drop a replacement once it has seen the end, which our stall may have brought it to.
  const ours = msInto(subject, cancel) + stalledMs(history, cancel.at, subject.at + toMicros(max)) >= min;
  const what = cancel.kind === "cancelled" ? "cancelled" : "priced out of the auction";
  const summary = `The response to ${subject.id} was ${what} within ${min} ms, and not replaced.${whyDue(history, subject)}`;
  return { subject, summary, ours };
}

/**
 * A sound program may skip an RFR whose auction it knows to be over. Gives a test for whether our own delay, on top
 * of the program's usual time, could have made it so.
 */
export function heldUpByUs(history: IndexedHistory): (auction: AuctionLog) => boolean {
  const { budgetMs, window } = history.setup.options;
  const middle = median(history.rfrs.flatMap((one) => one.sent.slice(0, 1).map((sent) => msInto(one, sent)))) ?? 0;
  const usual = middle < budgetMs ? middle : 0;
  return (auction) => usual + shareMs(history, auction, auction.at + toMicros(window.max)) >= window.min;
}

export function unstaged({ unstaged: [first, ...rest], setup }: History, allowedShare = 0): Finding | undefined {
  if (first === undefined || rest.length + 1 <= allowedShare * setup.planned) return undefined;
  const cause = "The firm's own orders may have changed the market";
  return { untested: `${plural(rest.length + 1, "planned auction")} could not start. ${cause}: ${first}` };
}

/** The due auctions, but for the newest of a run that is not complete, whose responses may be on their way. */
export function settledDue(history: IndexedHistory): AuctionLog[] {
  const newest = history.ending?.reason === "completed" ? Number.POSITIVE_INFINITY : (history.rfrs.at(-1)?.at ?? 0);
  return history.rfrs.filter(
    (one) => isDue(history, one) && (one.sent.length > 0 || msBetween(one.at, newest) > STRAGGLER_MS),
  );
}

/** Where the failures all have one cause, which the check's usual advice would miss. */
function adviceFor({ pillar, rfrs }: IndexedHistory, failures: readonly Failure[]): string | undefined {
  const auctions = failures.flatMap(({ subject }) => (subject?.kind === "auction" ? subject : []));
  if (auctions.every(({ refusedOnBook }) => refusedOnBook)) return "Only an order that the book accepts is a response.";
  if (pillar === undefined) return undefined;
  if (auctions.every(({ sent }) => sent.length > 0 && sent.every(reachedNothing)))
    return "Mend what the answer's Text(58) names.";
  return rfrs.every(({ sent }) => sent.length === 0)
    ? "Nothing at all was answered. Bind the feed's addresses before the Logon: the start of day, which names the instruments, is sent only once."
    : undefined;
}

export function answers(history: IndexedHistory): Finding {
  // A program that missed an RFR which was on one line only has another thing to mend, and `bothLines` says what.
  const hasBothLines = history.setup.checks.includes("bothLines");
  const settled = settledDue(history);
  const due = settled.filter(({ droppedFrom, sent }) => !(hasBothLines && droppedFrom) || sent.length > 0);
  const isOurs = heldUpByUs(history);
  const failures = due
    .filter((auction) => answerTo(history, auction) === undefined)
    .map((subject): Failure => {
      if (subject.sent.length > 0) return unanswered(history, subject);
      return subject.refusedOnBook
        ? { subject, summary: refusedOnBook(subject) }
        : { subject, summary: `${subject.id} got no response.${whyDue(history, subject)}`, ours: isOurs(subject) };
    });
  const gap = failures.length === 0 ? unstaged(history, history.mayDecline ? UNSTAGED_SHARE : 0) : undefined;
  if (gap || due.length === 0) return gap ?? { untested: "No due auction has run its full window." };
  const refused = due.filter(({ sent }) => !sent.some(isAccepted));
  const example = refused[0] && `${refused[0].id}: ${refused[0].sent[0]?.code}`;
  const note = example ? ` In ${refused.length} of them every response was refused (${example}).` : "";
  const aside =
    settled.length > due.length ? ` That leaves out ${settled.length - due.length} that bothLines counts.` : "";
  return {
    failures,
    passed: `All ${plural(due.length, "due RFR")} got a response.${aside}${note}`,
    failed: (count) => `${count} of ${plural(due.length, "due RFR")} got no answer.`,
    advice: adviceFor(history, failures),
  };
}
