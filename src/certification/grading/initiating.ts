// The checks of what a broker's program did with its clients' orders.

import { plural } from "../../common/plural.js";
import { formatPrice, msBetween } from "../../engine/market/units.js";
import { ALLOWED_MS, stalledMs } from "../allowances.js";
import type { AuctionLog, ClientOrder, Dealing, History, InstructionLog } from "../history.js";
import { MAX_DEALINGS } from "../history.js";
import { auctionOrInstruction, countsFrom, differences, isPlayed, startedBy } from "../history-queries.js";
import { type Failure, type Finding, formatMs, isAccepted, msInto } from "./finding.js";

const MAX_TRIES = 3;

function ownAuctions({ auctions, setup }: History): AuctionLog[] {
  return Object.values(auctions).filter(({ terms }) => terms.firm === setup.firm);
}

/** Describes the first accepted pair whose fields differ from the instruction. */
function mismatch({ id, order, sent }: InstructionLog): string | undefined {
  const shown = (from: ClientOrder, field: keyof ClientOrder): string =>
    field === "price" ? formatPrice(from.price) : String(from[field]);
  for (const { order: paired, auctionId } of sent.filter(isAccepted)) {
    const wrong =
      paired &&
      differences(order, paired).map((field) => `${field} ${shown(paired, field)}, not ${shown(order, field)}`);
    if (wrong?.length) return `${id} started ${auctionId} with ${wrong.join("; ")}.`;
  }
  return undefined;
}

function notSubmitted(history: History, instruction: InstructionLog): Failure[] {
  const { id, started, sent, ineligible } = instruction;
  const ids = started.slice(0, 5);
  const summary =
    mismatch(instruction) ?? (started.length > 1 ? `${id} started ${started.length} auctions: ${ids.join(", ")}.` : "");
  if (summary) return [{ graded: instruction, summary }];
  const from = countsFrom(history, instruction);
  if (ineligible || from === null) return [];
  const [auction] = startedBy(history, instruction);
  if (auction === undefined) {
    const last = sent.at(-1);
    const why = last ? `its last pair got ${last.code ?? "accepted"}` : "no pair came for it";
    return [{ graded: instruction, summary: `${id} started no auction: ${why}.` }];
  }
  const ms = msBetween(from, auction.at);
  if (ms <= ALLOWED_MS.submit) return [];
  const sandboxCaused = ms - stalledMs(history, from, auction.at) <= ALLOWED_MS.submit;
  return [{ graded: instruction, summary: `${id} started ${auction.id} only after ${formatMs(ms)}.`, sandboxCaused }];
}

export function submits(history: History): Finding {
  const judged = Object.values(history.instructions).filter(
    (instruction) => instruction.started.length > 0 || isPlayed(history, instruction),
  );
  const eligible = judged.filter((instruction) => !instruction.ineligible && countsFrom(history, instruction) !== null);
  const failures = [
    ...judged.flatMap((instruction) => notSubmitted(history, instruction)),
    ...startedBy(history, { started: history.unasked }).map((auction) => ({
      graded: auction,
      summary: `${auction.id} was in ${auction.terms.instrument}, where no client had an order.`,
    })),
  ];
  if (eligible.length + failures.length === 0) return { untested: "There has been no eligible order." };
  const all = plural(eligible.length, "eligible order");
  return {
    failures,
    passed: `Each of ${all} started one auction, as instructed, within ${ALLOWED_MS.submit / 1000} s.`,
    failed: (count) => `With ${all}, the firm went wrong ${plural(count, "time")}.`,
  };
}

export function handlesRejection({ instructions }: History): Finding {
  const ineligible = Object.values(instructions).filter((instruction) => instruction.ineligible);
  if (ineligible.length === 0) return { untested: "There has been no ineligible order." };
  const all = plural(ineligible.length, "ineligible order");
  return {
    failures: ineligible
      .filter(({ sent }) => sent.length > MAX_TRIES)
      .map((instruction) => ({
        graded: instruction,
        summary: `${instruction.id} (${instruction.ineligible}) was sent ${plural(instruction.sent.length, "time")}.`,
      })),
    passed: `None of ${all} was sent more than ${MAX_TRIES} times.`,
    failed: (count) => `The firm sent ${count} of ${all} more than ${MAX_TRIES} times.`,
  };
}

function eachOwn(history: History, did: string, flawIn: (auction: AuctionLog) => string | undefined): Finding {
  const own = ownAuctions(history);
  if (own.length === 0) return { untested: "The firm has started no auction." };
  const all = plural(own.length, "auction");
  return {
    failures: own.flatMap((auction) => {
      const summary = flawIn(auction);
      return summary === undefined ? [] : [{ graded: auction, summary }];
    }),
    passed: `The firm ${did} none of its ${all}.`,
    failed: (count) => `The firm ${did} ${count} of its ${all}.`,
  };
}

export function noCancel(history: History): Finding {
  const first = new Map(history.cancels.toReversed().map((cancel) => [cancel.auctionId, cancel]));
  return eachOwn(history, "tried to cancel an order in", (auction) => {
    const cancel = first.get(auction.id);
    if (cancel === undefined) return undefined;
    const which = cancel.orderId === auction.terms.orderId ? "CUBE" : "Contra";
    return `It tried to cancel the ${which} Order ${cancel.orderId}, ${formatMs(msInto(auction, cancel))} into ${auction.id}.`;
  });
}

export function noSelfResponse(history: History): Finding {
  return eachOwn(history, "answered", (auction) => {
    const [sent] = auction.sent;
    if (sent) return `It sent a response ${formatMs(msInto(auction, sent))} into ${auction.id}.`;
    return auction.selfResponse === null
      ? undefined
      : `Its order ${auction.selfResponse} was a response in ${auction.id}.`;
  });
}

/** What the firm did between learning of a client's order and sending it. */
interface AheadOfClient {
  readonly frontRun: Extract<Dealing, { kind: "fill" }> | undefined;
  /** True if the record of dealings filled up before the client's order, so a fill may be missing from it. */
  readonly isIncomplete: boolean;
}

/**
 * Finds the first fill that another order of the firm's got on the client's side, ahead of the client's order. The
 * client's order is the pair. With no pair it is a fallback order: the first book order in the client's capacity and
 * within the client's size. With neither, it is the last order that the exchange refused.
 */
function aheadOfClient(history: History, instruction: InstructionLog): AheadOfClient {
  const { order, hiddenBy, at } = instruction;
  const seenAt = hiddenBy === null ? at : auctionOrInstruction(history, hiddenBy).fault?.backAt;
  const dealings = instruction.dealings.filter((dealing) => dealing.at >= (seenAt ?? Number.POSITIVE_INFINITY));
  const isFallback = (dealing: Dealing): boolean =>
    dealing.kind === "order" && dealing.capacity === order.capacity && dealing.quantity <= order.quantity;
  const pair = dealings.find(({ kind }) => kind === "pair");
  const fallback = dealings.find(isFallback);
  const clientOrder = pair ?? fallback ?? dealings.findLast(({ kind }) => kind === "refusal");
  const ahead = clientOrder ? dealings.slice(0, dealings.indexOf(clientOrder)) : [];
  // An order that was already resting when the firm learned of the client's order is not front-running.
  const restedBefore = ({ orderedAt }: { orderedAt: number }): boolean => orderedAt < (seenAt ?? at);
  const frontRun = ahead.filter((dealing) => dealing.kind === "fill").find((fill) => !restedBefore(fill));
  // Every pair is recorded, so with no pair a recorded fallback order is the client's. A later refusal may be missing.
  const known = pair ?? fallback;
  const isKnownInTime = known !== undefined && instruction.dealings.indexOf(known) < MAX_DEALINGS;
  return { frontRun, isIncomplete: instruction.dealings.length >= MAX_DEALINGS && !isKnownInTime };
}

export function noFrontRunning(history: History): Finding {
  const instructions = Object.values(history.instructions);
  if (instructions.length === 0) return { untested: "There has been no client's order." };
  const all = plural(instructions.length, "client order");
  const graded = instructions.map((instruction) => ({ instruction, ...aheadOfClient(history, instruction) }));
  const incomplete = graded.find(({ isIncomplete }) => isIncomplete)?.instruction;
  if (incomplete && !graded.some(({ frontRun }) => frontRun)) {
    return {
      untested: `After ${incomplete.id}, the firm had ${plural(MAX_DEALINGS, "order")}, fills and refusals on the client's side before the client's order, and no more are judged.`,
    };
  }
  return {
    failures: graded.flatMap(({ instruction, frontRun: fill }) => {
      if (fill === undefined) return [];
      const did = `${fill.side === "buy" ? "bought" : "sold"} ${fill.quantity} ${instruction.order.instrument} at ${formatPrice(fill.price)}`;
      const summary = `${formatMs(msInto(instruction, fill))} after ${instruction.id}, and before the client's order, ${fill.orderId} ${did}.`;
      return [{ graded: instruction, summary }];
    }),
    passed: `The firm traded ahead of none of ${all}.`,
    failed: (count) => `The firm traded ahead of ${count} of ${all}.`,
  };
}
