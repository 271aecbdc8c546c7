// Builds a failure's timeline. It holds only what is public or the firm's own, so it can be shown during the run.
import type { Evidence } from "../../contract/certification.js";
import type { Moment } from "../../contract/certification-figures.js";
import { formatPrice, type Micros, msBetween } from "../../engine/market/units.js";
import { toMicros } from "../../sessions/clock.js";
import type { AuctionLog, AuctionOrInstruction, FaultLog, History, Sent } from "../history.js";
import { faultOf, isTriggered, startedBy } from "../history-queries.js";
import { formatMid, midAt, movesBetween } from "../mids.js";
import type { Entry, Failure } from "./finding.js";
import { fixFaultEntries, messagesAbout, messagesAround } from "./fix-evidence.js";

/** The limit for each kind of entry in one timeline. */
const MOST_ENTRIES = 8;
/** A move of the mid is shown from this long before the auction. */
const LOOK_BACK_MS = 1500;

function requests(sent: readonly Sent[], noun: string): Entry[] {
  return sent.slice(0, MOST_ENTRIES).map(({ at, order, clientOrderId, code }, index): Entry => {
    const terms = order ? `: ${order.side} ${order.quantity} at ${formatPrice(order.price)}` : "";
    const id = clientOrderId === null ? "" : `, as ${JSON.stringify(clientOrderId)}`;
    const more =
      index === MOST_ENTRIES - 1 && sent.length > MOST_ENTRIES ? `; then ${sent.length - MOST_ENTRIES} more` : "";
    return { at, kind: "request", text: `${noun}${terms}${id} (${code ?? "accepted"})${more}` };
  });
}

function faults(history: History, fault: FaultLog | null): Entry[] {
  if (!fault || !isTriggered(fault)) return [];
  if (history.pillar) return fixFaultEntries(fault);
  const { kind, triggered, backAt, closedAt } = fault;
  const entry = (at: Micros, text: string): Entry => ({ at, kind: "fault", text });
  if (kind === "lostAnswer") return [entry(triggered.at, "The connection is dropped, with no answer")];
  if (kind === "throttle") return [entry(triggered.endsAt, "Retry-After has passed")];
  const back = backAt === null ? [] : [entry(backAt, "The firm reconnects")];
  if (kind === "silence") {
    const closed = closedAt === null ? [] : [entry(closedAt, "The sandbox closes the silent stream")];
    return [entry(triggered.at, "The stream goes silent"), ...closed, ...back];
  }
  return [
    entry(triggered.at, "The stream is closed"),
    entry(triggered.endsAt, "The stream is available again"),
    ...back,
  ];
}

function moves(history: History, { legs, at, outcome }: AuctionLog): Entry[] {
  const shown = (time: Micros): string => {
    const mid = midAt(history, legs, time);
    return mid === null ? "none" : formatMid(mid);
  };
  const times = movesBetween(
    history,
    legs,
    at - toMicros(LOOK_BACK_MS),
    (outcome?.endedAt ?? Number.POSITIVE_INFINITY) - 1,
  );
  return times
    .filter((time) => shown(time - 1) !== shown(time))
    .slice(-MOST_ENTRIES)
    .map((time) => ({ at: time, kind: "market", text: `The mid moves from ${shown(time - 1)} to ${shown(time)}` }));
}

function ofAuction(history: History, auction: AuctionLog): Entry[] {
  const { id, at, terms, writtenAt, outcome, filledQuantity } = auction;
  const rfr = `${terms.side} ${terms.quantity} ${terms.instrument} at ${formatPrice(terms.initiatingPrice)}`;
  const mid = midAt(history, auction.legs, at);
  const text = `${id} starts: ${rfr}${terms.allOrNone ? ", AON" : ""}${mid === null ? "" : `; the mid is ${formatMid(mid)}`}`;
  const entries: Entry[] = [{ at, kind: "start", text }, ...moves(history, auction)];
  const lines = auction.droppedFrom ? `, but is lost on line ${auction.droppedFrom}` : "";
  const written = history.pillar ? `The RFR is sent on the feed${lines}` : "The RFR is written to the stream";
  if (writtenAt !== null && (history.pillar || !auction.hiddenBy))
    entries.push({ at: writtenAt, kind: "published", text: written });
  entries.push(...requests(auction.sent, "Response"));
  for (const change of auction.changes.filter(({ kind }) => kind !== "accepted").slice(0, MOST_ENTRIES)) {
    const what =
      change.kind === "modified" ? `changed to ${change.quantity} at ${formatPrice(change.price)}` : "cancelled";
    entries.push({ at: change.at, kind: "request", text: `${change.orderId} is ${what}` });
  }
  for (const cancel of history.cancels.filter((one) => one.auctionId === id).slice(0, MOST_ENTRIES))
    entries.push({ at: cancel.at, kind: "request", text: `The firm tries to cancel ${cancel.orderId}` });
  if (outcome) {
    const text = `${id} ends (${outcome.reason}); the firm's orders traded ${filledQuantity}`;
    entries.push({ at: outcome.endedAt, kind: "end", text });
  }
  return entries;
}

function entriesOf(history: History, subject: AuctionOrInstruction): Entry[] {
  if (subject.kind === "auction") return ofAuction(history, subject);
  const { id, at, order, sent } = subject;
  const text = `Instruction ${id}: ${order.side} ${order.quantity} ${order.instrument} at ${formatPrice(order.price)}`;
  const auctions = startedBy(history, subject)
    .slice(0, 2)
    .flatMap((auction) => ofAuction(history, auction));
  return [
    { at, kind: "start", text },
    ...requests(sent, "Pair"),
    ...auctions.filter(({ kind }) => kind !== "published"),
  ];
}

function momentsOf(entries: Entry[], from: Micros): Moment[] {
  return entries
    .sort((first, second) => first.at - second.at)
    .map(({ at, kind, text }) => ({ atMs: msBetween(from, at), kind, text }));
}

function storyOf(history: History, subject: AuctionOrInstruction): Entry[] {
  return [...entriesOf(history, subject), ...faults(history, subject.fault ?? faultOf(history, subject.hiddenBy))];
}

export function timelineOf(history: History, subject: AuctionOrInstruction): Moment[] {
  return momentsOf(storyOf(history, subject), subject.at);
}

/** FIX messages are added only after the run, because the report so far is polled often and must stay small. */
function failureTimeline(history: History, { subject, fix }: Failure): Moment[] {
  if (subject === null) return fix && history.ending ? momentsOf(messagesAround(history, fix), fix.at) : [];
  const story = storyOf(history, subject);
  return momentsOf(history.ending ? [...story, ...messagesAbout(history, subject, story)] : story, subject.at);
}

export function auctionIdOf({ subject }: Failure): string | undefined {
  return subject?.kind === "instruction" ? subject.started[0] : subject?.id;
}

export function evidenceOf(history: History, failure: Failure): Evidence {
  const { subject, summary } = failure;
  return {
    auctionId: auctionIdOf(failure) ?? null,
    instructionId: subject?.kind === "instruction" ? subject.id : null,
    scenario: history.ending && subject ? subject.scenario : null,
    summary,
    timeline: failureTimeline(history, failure),
  };
}
