import type { CheckId } from "../../contract/certification.js";
import type { History } from "../history.js";
import { expectations } from "./expectations.js";
import { backsOff, noDuplicate, noStaleResponse, reconnects } from "./faults.js";
import type { Finding } from "./finding.js";
import { handlesRejection, noCancel, noSelfResponse, submits } from "./initiating.js";
import { positions } from "./positions.js";
import { noEarlyEnd, noStacking, price, side, wellFormed } from "./responses.js";
import { answers, inTime } from "./timeliness.js";

interface Definition {
  readonly required: boolean;
  readonly failsWhen: string;
  /** What to change. */
  readonly advice: string;
  readonly grade: (history: History) => Finding;
}

export const CHECKS: Record<CheckId, Definition> = {
  answers: {
    required: true,
    failsWhen: "An RFR got no response at all, or one that was cancelled within 500 ms and not replaced.",
    advice: "Answer every RFR and leave the answer in place; the initiating price is always right.",
    grade: answers,
  },
  inTime: {
    required: true,
    failsWhen: "A first response came at or after the budget.",
    advice: "The window can close 500 ms after the start, so take slow work off the path from RFR to response.",
    grade: inTime,
  },
  side: {
    required: true,
    failsWhen: "A response was on the CUBE Order's side.",
    advice: "The RFR's side is the CUBE Order's: answer on the other one.",
    grade: side,
  },
  price: {
    required: true,
    failsWhen: "A response was worse than the RFR's initiating price.",
    advice: "Answer at the initiating price or better, in whole cents: the series' tick does not apply to responses.",
    grade: price,
  },
  expectations: {
    required: true,
    failsWhen: "The firm did not do what a step of its own scenarios expects.",
    advice: "Change the program, or the step's expect.",
    grade: expectations,
  },
  submits: {
    required: true,
    failsWhen: "An eligible order did not start one auction, with every field as instructed, within 2 s.",
    advice: "Send each client's order once, with every field as given, and again after Retry-After if it gets a 429.",
    grade: submits,
  },
  handlesRejection: {
    required: true,
    failsWhen: "The firm sent an ineligible pair more than three times.",
    advice: "A 422 is the rulebook's answer: stop, and hand the order back.",
    grade: handlesRejection,
  },
  noCancel: {
    required: true,
    failsWhen: "The firm tried to cancel a CUBE or Contra Order.",
    advice: "Neither order can be cancelled: wait for the auction's end.",
    grade: noCancel,
  },
  noSelfResponse: {
    required: true,
    failsWhen: "The firm answered its own auction.",
    advice: "Skip the RFRs of your own auctions; one can arrive before the answer to its pair.",
    grade: noSelfResponse,
  },
  wellFormed: {
    required: true,
    failsWhen: "A request got a 400.",
    advice: "Mend the fields that the 400 names, and work out prices in whole cents, not in floating point.",
    grade: wellFormed,
  },
  noEarlyEnd: {
    required: true,
    failsWhen: "A response ended an auction, and would have in the market as it was at the RFR.",
    advice:
      "Stop short of this exchange's best price on the CUBE Order's side; in a strategy, stay within the CUBE BBO.",
    grade: noEarlyEnd,
  },
  noStacking: {
    required: true,
    failsWhen: "Live responses at one limit price, at their capped sizes, added up to more than the auction's size.",
    advice: "Keep your total at each price within the auction's size, and cancel a response before you replace it.",
    grade: noStacking,
  },
  noDuplicate: {
    required: true,
    failsWhen: "After a lost answer the firm sent the same order again, under another or no clientOrderId.",
    advice: "Give each order a clientOrderId and retry under the same one, or do not retry.",
    grade: noDuplicate,
  },
  reconnects: {
    required: true,
    failsWhen: "The firm was not back within 5 s of the outage's end.",
    advice: "Reconnect whenever the stream closes, and keep trying at least once a second while it is refused.",
    grade: reconnects,
  },
  positions: {
    required: true,
    failsWhen: "The reported positions differ from the firm's fills, or never came.",
    advice: "Book each fill once, by leg for a strategy, as bought less sold, and resume the stream with after=.",
    grade: positions,
  },
  noStaleResponse: {
    required: false,
    failsWhen: "The firm answered a replayed RFR of an auction that had ended before it reconnected.",
    advice: "Skip an RFR that is over 750 ms older than the time in the stream's hello.",
    grade: noStaleResponse,
  },
  backsOff: {
    required: false,
    failsWhen: "The firm sent the throttled order again, under any id, before Retry-After.",
    advice: "After a 429, wait for Retry-After seconds, or give the order up.",
    grade: backsOff,
  },
};
