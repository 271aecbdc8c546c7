// The checks of a run over FIX and the feed: how the firm kept up its FIX session, and whether it read both feed lines.

import { plural } from "../../common/plural.js";
import { FEED_LINES } from "../../contract/feed.js";
import { type Micros, msBetween } from "../../engine/market/units.js";
import { toMicros } from "../../sessions/clock.js";
import { ALLOWED_MS, reconnectAllowedMs, stalledMs } from "../allowances.js";
import { dropsFixConnection } from "../fault-kinds.js";
import type { AuctionLog } from "../history.js";
import { isPlayed, isTriggered, type StagedFault } from "../history-queries.js";
import { gradableDue, sandboxDelayTest } from "./answers.js";
import { eachFault, FAULT_NAMES, type Triggered } from "./faults.js";
import { type Failure, type Finding, formatMs, type IndexedHistory, leftEarly } from "./finding.js";
import { missedInWords } from "./fix-evidence.js";

/** A timer can fire this much early. */
const SLACK_MS = 1;

/**
 * Returns a failure if something that was due within `ms` of `from` came late, or never. Stalls extend the run's wait,
 * but only to twice `ms`. So something that never came is excused if the stalls took more than half of that time.
 */
function lateOrNever(
  history: IndexedHistory,
  { from, ms, cameAt }: { from: Micros; ms: number; cameAt: Micros | null },
  failure: (tookMs: number | null) => Failure,
): Failure[] {
  if (cameAt === null)
    return [{ ...failure(null), sandboxCaused: stalledMs(history, from, from + toMicros(2 * ms)) > ms + SLACK_MS }];
  const tookMs = msBetween(from, cameAt);
  return tookMs <= ms ? [] : [{ ...failure(tookMs), sandboxCaused: tookMs - stalledMs(history, from, cameAt) <= ms }];
}

function whyGone({ ending, pillar, awayIn }: IndexedHistory): string | undefined {
  if (ending?.reason === "programExited") return ending.detail;
  const isGone = ending?.reason === "completed" && !pillar?.isLoggedOn && awayIn === null;
  return isGone ? "It had closed its connection, and was not logged on at the end of the run." : undefined;
}

/** The check `reconnects`, over FIX. */
export function logsOnAgain(history: IndexedHistory): Finding {
  const gone = whyGone(history);
  if (gone) return leftEarly(history, gone);
  const drops = history.faults.filter(({ kind }) => dropsFixConnection(kind));
  if (drops.length === 0 && !history.pillar?.isLoggedOn) return { untested: "The firm was not logged on." };
  if (drops.length === 0)
    return { failures: [], passed: "The firm was logged on at the end. No connection was dropped.", failed: () => "" };
  const isOpen = (fault: StagedFault): boolean =>
    isTriggered(fault) && (fault.backAt === null || Boolean(fault.owesResend)) && !isPlayed(history, fault.graded);
  const words = {
    passed: ({ kind, triggered, backAt }: Triggered): string =>
      `The firm was logged on again ${formatMs(msBetween(triggered.endsAt, backAt ?? triggered.endsAt))} after the ${kind === "outage" ? "outage's end" : "drop"}, with its numbers carried on.`,
    failed: "The firm was not back in time, with its numbers carried on.",
  };
  const finding = eachFault(history, ["outage", "lostAnswer"], words, (fault) => {
    const { kind, graded, triggered, backAt } = fault;
    if (isOpen(fault)) return [];
    if (fault.owesResend && backAt !== null)
      return lateOrNever(history, { from: backAt, ms: ALLOWED_MS.reconnect, cameAt: null }, () => ({
        graded,
        summary: `After the drop in ${graded.id} its Logon's MsgSeqNum(34) was ahead, and it never answered our Resend Request, so all that it sent was dropped. Send those messages again, or a Sequence Reset with 123=Y.`,
      }));
    const ms = reconnectAllowedMs(kind);
    return lateOrNever(history, { from: triggered.endsAt, ms, cameAt: backAt }, (tookMs) => {
      const back = tookMs === null ? "never logged on again" : `logged on ${formatMs(tookMs)} after it could have`;
      return {
        graded,
        summary: `Its connection was dropped during ${graded.id}, and it ${back}. It had ${ms / 1000} s.`,
      };
    });
  });
  return unlessOpen(finding, drops.find(isOpen));
}

/** Turns a pass into untested while the firm's time to recover from a fault is not up. A failure still stands. */
function unlessOpen(finding: Finding, open: StagedFault | undefined): Finding {
  if (open === undefined || "untested" in finding || finding.failures.length > 0) return finding;
  return { untested: `The firm has not been through the ${FAULT_NAMES[open.kind]} of ${open.graded.id}.` };
}

/** Grades each fault by the firm's reply to its prompt. `summary` is given the reply's delay, or null if none came. */
function eachPrompt(
  history: IndexedHistory,
  kinds: Parameters<typeof eachFault>[1],
  words: { readonly passed: (slowestMs: number, prompts: number) => string; readonly failed: string },
  summary: (fault: Triggered, tookMs: number | null) => string,
): Finding {
  const faults = history.faults.filter(isTriggered).filter(({ kind }) => kinds.includes(kind));
  const isOpen = ({ graded, prompt, backAt }: Triggered): boolean => {
    if (prompt === undefined) return backAt === null;
    return prompt.seenAt === null || (prompt.answeredAt === null && !isPlayed(history, graded));
  };
  const times = faults.flatMap(({ prompt }) =>
    prompt?.seenAt && prompt.answeredAt ? msBetween(prompt.seenAt, prompt.answeredAt) : [],
  );
  const passed = (): string => words.passed(Math.max(0, ...times), times.length);
  const finding = eachFault(history, kinds, { passed, failed: words.failed }, (fault) => {
    const { graded, prompt } = fault;
    if (!prompt?.seenAt || isOpen(fault)) return [];
    const due = { from: prompt.seenAt, ms: ALLOWED_MS.replyToPrompt, cameAt: prompt.answeredAt };
    return lateOrNever(history, due, (tookMs) => ({ graded, summary: summary(fault, tookMs) }));
  });
  const isEmpty = "failures" in finding && finding.failures.length + times.length === 0 && !faults.some(isOpen);
  return isEmpty ? { untested: "The firm missed no message." } : unlessOpen(finding, faults.find(isOpen));
}

export function recovers(history: IndexedHistory): Finding {
  const words = {
    passed: (slowestMs: number, gaps: number): string =>
      `In ${plural(gaps, "gap")}, the firm asked for all that it had missed, within ${formatMs(slowestMs)}.`,
    failed: "The firm did not ask in time for messages that it had missed.",
  };
  return eachPrompt(history, ["gap", "outage", "lostAnswer"], words, ({ kind, graded, prompt }, tookMs) => {
    const { first = 0, last = 0, unasked = 0 } = prompt?.missed ?? {};
    const missed = `In the ${FAULT_NAMES[kind]} of ${graded.id} it missed ${missedInWords({ first, last, unasked })}`;
    if (tookMs !== null) return `${missed}, and asked only ${formatMs(tookMs)} after it could see that.`;
    return `${missed}, and never asked${unasked > last - first ? "" : ` for ${unasked} of them`}.`;
  });
}

export function heartbeats(history: IndexedHistory): Finding {
  const words = {
    passed: (slowestMs: number): string => `The firm answered the Test Request within ${formatMs(slowestMs)}.`,
    failed: `The firm did not answer a Test Request within ${ALLOWED_MS.replyToPrompt / 1000} s.`,
  };
  return eachPrompt(history, ["testRequest"], words, ({ prompt }, tookMs) =>
    tookMs === null
      ? `No Heartbeat came with 112=${prompt?.testReqId}.`
      : `The Heartbeat with 112=${prompt?.testReqId} came after ${formatMs(tookMs)}.`,
  );
}

/** Catches a program that reads only one feed line. Any response shows that the RFR was seen; other checks grade it. */
export function bothLines(history: IndexedHistory): Finding {
  const due = gradableDue(history).filter(({ droppedFrom }) => droppedFrom);
  const isSandboxCaused = sandboxDelayTest(history);
  const failures = due
    .filter(({ sent }) => sent.length === 0)
    .map((auction) => ({
      graded: auction,
      summary: `${auction.id} was lost on line ${auction.droppedFrom}, and got no response.`,
      sandboxCaused: isSandboxCaused(auction),
    }));
  const lostOn = (line: string, auctions: readonly AuctionLog[] = due): number =>
    auctions.filter((auction) => auction.droppedFrom === line).length;
  // A pass needs a due RFR lost on each line that the run drops from, or a program that reads one line could pass.
  const untried = FEED_LINES.find((line) => lostOn(line) === 0 && (due.length === 0 || lostOn(line, history.rfrs) > 0));
  if (untried && failures.length === 0) return { untested: `No due RFR has been lost on line ${untried}.` };
  const all = `${plural(due.length, "due RFR")} that came on one line only`;
  return {
    failures,
    passed: `The firm answered all ${all}: ${lostOn("B")} on A, and ${lostOn("A")} on B.`,
    failed: (count) => `${count} of ${all} got no response.`,
  };
}
