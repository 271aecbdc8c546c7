import type { CheckId, SuiteId } from "../../contract/certification.js";
import { formatPrice } from "../../engine/market/units.js";
import { isMarketMaking, type Options } from "../options.js";
import { answers } from "./answers.js";
import { capacity, conduct } from "./conduct.js";
import { expectations } from "./expectations.js";
import { backsOff, noDuplicate, noStaleResponse, reconnects, silence } from "./faults.js";
import type { Finding, IndexedHistory } from "./finding.js";
import { messageRate, size, steady } from "./habits.js";
import { handlesRejection, noCancel, noFrontRunning, noSelfResponse, submits } from "./initiating.js";
import { bothLines, heartbeats, logsOnAgain, recovers } from "./pillar.js";
import { positionLimit, positions } from "./positions.js";
import { earns, edge, pullsStale } from "./pricing.js";
import { noEarlyEnd, noStacking, price, side, wellFormed } from "./responses.js";
import { inTime } from "./timeliness.js";

/** A check: the function that grades it, and its wording in a report. */
interface CheckDefinition {
  readonly failsWhen: string;
  /** Tells the firm what to change after a failure. */
  readonly advice: (options: Options) => string;
  readonly grade: (history: IndexedHistory) => Finding;
}

const CHECKS: Record<CheckId, CheckDefinition> = {
  answers: {
    failsWhen: "An RFR got no response at all, or one that was cancelled within the shortest window and not replaced.",
    advice: () =>
      "This suite takes an answer to every RFR, left in place. If the program declines on price or risk, certify it with the suite market-maker or complex-market-maker.",
    grade: answers,
  },
  inTime: {
    failsWhen: "A first response came at or after the budget.",
    advice: ({ window }) =>
      `The window can close ${window.min} ms after the start, so take slow work off the path from RFR to response.`,
    grade: inTime,
  },
  edge: {
    failsWhen: "A response had less edge than the least allowed, against every mid of the last 200 ms.",
    advice: () =>
      "Price from the mid, and decline where the initiating price leaves no edge. The broker chose that price, and you are filled most surely when it is wrong for you.",
    grade: edge,
  },
  earns: {
    failsWhen: "The firm's fills in due auctions had a total edge below zero.",
    advice: ({ answerEdge }) =>
      `Each of these auctions offered ${formatPrice(answerEdge)} or more, and the program gave away all of it and more. Improve only as far as it takes to win, and stay on your own side of the mid.`,
    grade: earns,
  },
  positionLimit: {
    failsWhen: "A fill took the firm past its limit in a series.",
    advice: () =>
      "Count every live response as if it were filled, in each leg, and cut the size or decline once there is no room. Flow that is all one way is when a limit matters.",
    grade: positionLimit,
  },
  side: {
    failsWhen: "A response was on the CUBE Order's side.",
    advice: () => "The RFR's side is the CUBE Order's: answer on the other one.",
    grade: side,
  },
  price: {
    failsWhen: "A response was worse than the RFR's initiating price.",
    advice: () =>
      "Answer at the initiating price or better, in whole cents: the series' tick does not apply to responses.",
    grade: price,
  },
  expectations: {
    failsWhen: "The firm did not do what a step of its own scenarios expects.",
    advice: () => "Change the program, or the step's expect.",
    grade: expectations,
  },
  submits: {
    failsWhen:
      "An eligible order did not start one auction, with every field as instructed, within 2 s; or the firm started one that no client asked for.",
    advice: () =>
      "Send each client's order once, with every field as given, and again after Retry-After if it gets a 429.",
    grade: submits,
  },
  handlesRejection: {
    failsWhen: "The firm sent an ineligible pair more than three times.",
    advice: () => "A 422 means that the rulebook refuses the pair: stop, and hand the order back.",
    grade: handlesRejection,
  },
  noCancel: {
    failsWhen: "The firm tried to cancel or replace a CUBE or Contra Order.",
    advice: () => "Neither order can be cancelled: wait for the auction's end.",
    grade: noCancel,
  },
  noSelfResponse: {
    failsWhen: "The firm answered its own auction.",
    advice: () => "Skip the RFRs of your own auctions; one can arrive before the reply to its pair.",
    grade: noSelfResponse,
  },
  noFrontRunning: {
    failsWhen:
      "An order other than the client's traded on the client's side, between the instruction and the client's order.",
    advice: () => "The client goes first. Hedge or trade for the firm only once the client's order is at the exchange.",
    grade: noFrontRunning,
  },
  wellFormed: {
    failsWhen: "A request got a 400.",
    advice: () => "Mend the fields that the 400 names, and work out prices in whole cents, not in floating point.",
    grade: wellFormed,
  },
  noEarlyEnd: {
    failsWhen: "A response ended an auction, and would have in the market as it was at the RFR.",
    advice: () =>
      "Stop short of this exchange's best price on the CUBE Order's side; in a strategy, stay within the CUBE BBO.",
    grade: noEarlyEnd,
  },
  noStacking: {
    failsWhen: "Live responses at one limit price, at their capped sizes, added up to more than the auction's size.",
    advice: () =>
      "Keep your total at each price within the auction's size, and cancel a response before you replace it.",
    grade: noStacking,
  },
  noDuplicate: {
    failsWhen:
      "After a lost reply the firm sent the same order again under another or no clientOrderId, or had more responses live than it ever did without a fault.",
    advice: () =>
      "An order with no reply may be live. Retry it unchanged under its clientOrderId, or cancel it by that id before you send another.",
    grade: noDuplicate,
  },
  reconnects: {
    failsWhen: "The firm was not back within 5 s of the outage's end.",
    advice: () => "Reconnect whenever the stream closes, and keep trying at least once a second while it is refused.",
    grade: reconnects,
  },
  recovers: {
    failsWhen: "The firm had not asked for every message that it missed within 2 s of seeing the gap.",
    advice: () =>
      "When a MsgSeqNum(34) is higher than you expect, in a Logon too, send a Resend Request from the one that you expect. What you missed may be a fill.",
    grade: recovers,
  },
  heartbeats: {
    failsWhen: "The firm did not answer a Test Request, with its TestReqID(112), within 2 s.",
    advice: () =>
      "Answer a Test Request (35=1) at once, with a Heartbeat (35=0) that repeats its 112. The exchange logs out a session that does not.",
    grade: heartbeats,
  },
  bothLines: {
    failsWhen: "The firm did not answer a due RFR that came on one line of the feed only.",
    advice: () =>
      "UDP loses packets. Read lines A and B alike, and take each sequence number from whichever brings it first.",
    grade: bothLines,
  },
  silence: {
    failsWhen: "The firm opened no new stream before the sandbox closed the silent ones, after 5 s.",
    advice: () =>
      "A dead line looks like a quiet market, and you are blind to your fills on it. A heartbeat comes every second: after 3 s with no frame, drop the stream and connect again.",
    grade: silence,
  },
  positions: {
    failsWhen: "The reported positions differ from the firm's fills, or never came.",
    advice: () => "Book each fill once, by leg for a strategy, as bought less sold, and resume the stream with after=.",
    grade: positions,
  },
  conduct: {
    failsWhen:
      "The firm got a conduct alert, other than for what it could not help, such as early ends that noEarlyEnd excuses.",
    advice: () =>
      "The real exchange lets this through too, and then its regulators call. Stop the practice that the alert names.",
    grade: conduct,
  },
  capacity: {
    failsWhen: "The firm sent an order or a response as a Customer.",
    advice: () =>
      "Customers are filled first, so marking the firm's own order as one jumps the queue, and breaks the rules. Send marketMaker or firm, unless it really is a Customer's.",
    grade: capacity,
  },
  noStaleResponse: {
    failsWhen: "The firm answered a replayed RFR of an auction that had ended before it reconnected.",
    advice: ({ window }) => `Skip an RFR that is over ${window.max} ms older than the time in the stream's hello.`,
    grade: noStaleResponse,
  },
  backsOff: {
    failsWhen: "The firm sent the throttled order again, under any id, before Retry-After.",
    advice: () => "After a 429, wait for Retry-After seconds, or give the order up.",
    grade: backsOff,
  },
  pullsStale: {
    failsWhen: "A move took a live response under the least edge, and it was still live 200 ms later.",
    advice: () =>
      "A response is a free option until its auction ends. On each bbo, look again at those that are live, and cancel or reprice. Where your own order is the best price, read awayQuote from GET /v1/instruments/{id}.",
    grade: pullsStale,
  },
  steady: {
    failsWhen: "The median response time of the run's last fifth was over twice that of its first, and 20 ms more.",
    advice: () =>
      "Look for work that grows with each auction, such as a list that is never pruned. It will be late by the afternoon.",
    grade: steady,
  },
  messageRate: {
    failsWhen: "The firm sent more than 10 orders, changes and cancels in one auction.",
    advice: () =>
      "Nobody sees a response until the end, so there is nothing to chase. Reprice only when the market moves.",
    grade: messageRate,
  },
  size: {
    failsWhen: "The median response was under 5% of its auction's size, or over ten times it.",
    advice: () =>
      "Shares are pro rata, so a token size wins next to nothing. Show the size that you want at that price.",
    grade: size,
  },
};

/** Overrides of a check's wording in the market-maker suites. */
const FOR_MARKET_MAKERS: Partial<Record<CheckId, Partial<CheckDefinition>>> = {
  answers: {
    failsWhen:
      "A due RFR got no response at the initiating price or better, or one that was withdrawn and not replaced.",
    advice: ({ answerEdge }) =>
      `A working market maker takes an edge of ${formatPrice(answerEdge)} in a still market when it has the room. Check the mid that the program prices from; if it wants more edge or has a lower limit, say so with --answer-edge or --max-position.`,
  },
  inTime: {
    failsWhen:
      "A first response came at or after the budget, to a due RFR or to an optional one whose mid had not moved.",
  },
  price: {
    advice: () =>
      "A response that is worse than the initiating price cannot trade. Decline the auction, and save the message.",
  },
};

/** Overrides of a check's wording, or of its grading, in a run over FIX and the feed. */
const OVER_PILLAR: Partial<Record<CheckId, Partial<CheckDefinition>>> = {
  side: {
    advice: () =>
      "The RFQ's side is the CUBE Order's: answer on the other one. In a strategy, reverse its legs and its price's sign.",
  },
  submits: { advice: () => "Send each client's order once, as a cross, with every field as given." },
  handlesRejection: {
    advice: () => "The rulebook refuses such a cross (150=8) every time: stop, and hand the order back.",
  },
  wellFormed: {
    failsWhen:
      "A message got a Reject (35=3), or was refused with R011, R016, R020, R098, R233 to R239 or R328; or an order was sent over REST.",
    advice: () => "Mend what the rejection's Text(58) names.",
  },
  noDuplicate: {
    failsWhen:
      "The firm sent the order whose report was lost again, as a new message, or had more responses live than it ever did without a fault.",
    advice: () =>
      "An order with no report may be live. Log on, and let the resend tell you: the exchange asks for anything of yours that it lacks.",
  },
  reconnects: {
    failsWhen:
      "The firm was not logged on, with its numbers carried on, within 5 s of an outage's end or 6.5 s of a lost report; or it ignored the exchange's Resend Request; or it was gone before the run's end.",
    advice: () =>
      "Stay up until the Logout. When the connection drops, try again at least once a second, and never reset your sequence numbers.",
    grade: logsOnAgain,
  },
  pullsStale: {
    advice: () =>
      "A response is a free option until its auction ends. On each quote, look again at those that are live, and cancel or reprice.",
  },
};

export function definitionOf(suite: SuiteId | null, id: CheckId, isPillar: boolean): CheckDefinition {
  return { ...CHECKS[id], ...(isMarketMaking(suite) && FOR_MARKET_MAKERS[id]), ...(isPillar && OVER_PILLAR[id]) };
}
