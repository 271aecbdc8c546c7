// Builds a failure's timeline. It holds only what is public or the firm's own, so it can be shown during the run.
import type { Evidence } from "../../contract/certification.js";
import type { Moment } from "../../contract/certification-figures.js";
import { formatPrice, type Micros, msBetween } from "../../engine/market/units.js";
import { toMicros } from "../../sessions/clock.js";
import type { AuctionLog, AuctionOrInstruction, FaultLog, History, SentOrder } from "../history.js";
import { faultOf, isTriggered, startedBy } from "../history-queries.js";
import { formatMid, midAt, movesBetween } from "../mids.js";
import type { Failure, TimelineEntry } from "./finding.js";
import { fixFaultEntries, messagesAbout, messagesAround } from "./fix-evidence.js";

/** The limit for each kind of entry in one timeline. */
const MAX_ENTRIES = 8;
/** A move of the mid is shown from this long before the auction. */
const LOOK_BACK_MS = 1500;

function requests(sent: readonly SentOrder[], noun: string): TimelineEntry[] {
  return sent.slice(0, MAX_ENTRIES).map(({ at, order, clientOrderId, code }, index): TimelineEntry => {
    const terms = order ? `: ${order.side} ${order.quantity} at ${formatPrice(order.price)}` : "";
    const id = clientOrderId === null ? "" : `, as ${JSON.stringify(clientOrderId)}`;
    const more =
      index === MAX_ENTRIES - 1 && sent.length > MAX_ENTRIES ? `; then ${sent.length - MAX_ENTRIES} more` : "";
    return { at, kind: "request", text: `${noun}${terms}${id} (${code ?? "accepted"})${more}` };
  });
}

function faults(history: History, fault: FaultLog | null): TimelineEntry[] {
  if (!fault || !isTriggered(fault)) return [];
  if (history.pillar) return fixFaultEntries(fault);
  const { kind, triggered, backAt, closedAt } = fault;
  const entry = (at: Micros, text: string): TimelineEntry => ({ at, kind: "fault", text });
  if (kind === "lostAnswer") return [entry(triggered.at, "The connection is dropped, with no reply")];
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

function moves(history: History, { legs, at, outcome }: AuctionLog): TimelineEntry[] {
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
    .slice(-MAX_ENTRIES)
    .map((time) => ({ at: time, kind: "market", text: `The mid moves from ${shown(time - 1)} to ${shown(time)}` }));
}

function ofAuction(history: History, auction: AuctionLog): TimelineEntry[] {
  const { id, at, terms, writtenAt, outcome, filledQuantity } = auction;
  const rfr = `${terms.side} ${terms.quantity} ${terms.instrument} at ${formatPrice(terms.initiatingPrice)}`;
  const mid = midAt(history, auction.legs, at);
  const text = `${id} starts: ${rfr}${terms.allOrNone ? ", AON" : ""}${mid === null ? "" : `; the mid is ${formatMid(mid)}`}`;
  const entries: TimelineEntry[] = [{ at, kind: "start", text }, ...moves(history, auction)];
  const lines = auction.droppedFrom ? `, but is lost on line ${auction.droppedFrom}` : "";
  const written = history.pillar ? `The RFR is sent on the feed${lines}` : "The RFR is written to the stream";
  if (writtenAt !== null && (history.pillar || !auction.hiddenBy))
    entries.push({ at: writtenAt, kind: "published", text: written });
  entries.push(...requests(auction.sent, "Response"));
  for (const change of auction.changes.filter(({ kind }) => kind !== "accepted").slice(0, MAX_ENTRIES)) {
    const what =
      change.kind === "modified" ? `changed to ${change.quantity} at ${formatPrice(change.price)}` : "cancelled";
    entries.push({ at: change.at, kind: "request", text: `${change.orderId} is ${what}` });
  }
  for (const cancel of history.cancels.filter(({ auctionId }) => auctionId === id).slice(0, MAX_ENTRIES))
    entries.push({ at: cancel.at, kind: "request", text: `The firm tries to cancel ${cancel.orderId}` });
  if (outcome) {
    const text = `${id} ends (${outcome.reason}); the firm's orders traded ${filledQuantity}`;
    entries.push({ at: outcome.endedAt, kind: "end", text });
  }
  return entries;
}

function entriesOf(history: History, graded: AuctionOrInstruction): TimelineEntry[] {
  if (graded.kind === "auction") return ofAuction(history, graded);
  const { id, at, order, sent } = graded;
  const text = `Instruction ${id}: ${order.side} ${order.quantity} ${order.instrument} at ${formatPrice(order.price)}`;
  const auctions = startedBy(history, graded)
    .slice(0, 2)
    .flatMap((auction) => ofAuction(history, auction));
  return [
    { at, kind: "start", text },
    ...requests(sent, "Pair"),
    ...auctions.filter(({ kind }) => kind !== "published"),
  ];
}

function momentsOf(entries: TimelineEntry[], from: Micros): Moment[] {
  return entries
    .sort((first, second) => first.at - second.at)
    .map(({ at, kind, text }) => ({ atMs: msBetween(from, at), kind, text }));
}

function entriesWithFault(history: History, graded: AuctionOrInstruction): TimelineEntry[] {
  return [...entriesOf(history, graded), ...faults(history, graded.fault ?? faultOf(history, graded.hiddenBy))];
}

export function timelineOf(history: History, graded: AuctionOrInstruction): Moment[] {
  return momentsOf(entriesWithFault(history, graded), graded.at);
}

/** FIX messages are added only after the run, because the report so far is polled often and must stay small. */
function failureTimeline(history: History, { graded, fix }: Failure): Moment[] {
  if (graded === null) return fix && history.ending ? momentsOf(messagesAround(history, fix), fix.at) : [];
  const timeline = entriesWithFault(history, graded);
  return momentsOf(history.ending ? [...timeline, ...messagesAbout(history, graded, timeline)] : timeline, graded.at);
}

export function auctionIdOf({ graded }: Failure): string | undefined {
  return graded?.kind === "instruction" ? graded.started[0] : graded?.id;
}

export function evidenceOf(history: History, failure: Failure): Evidence {
  const { graded, summary } = failure;
  return {
    auctionId: auctionIdOf(failure) ?? null,
    instructionId: graded?.kind === "instruction" ? graded.id : null,
    scenario: history.ending && graded ? graded.scenario : null,
    summary,
    timeline: failureTimeline(history, failure),
  };
}
