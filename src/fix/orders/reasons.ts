// The reason codes that begin a Text(58), such as R011. The numbers are Pillar's, but the mapping from the sandbox's
// own codes to them is our choice.
import type { Problem } from "../../contract/problem.js";
import type { LegsFault } from "../../engine/complex/canonical-legs.js";
import { blockingSeries, type Instrument } from "../../engine/market/instrument.js";
import type { CancelReason, OrderKind } from "../../engine/market/order.js";
import type { Refusal, RefusalCode } from "../../engine/market/refusal.js";
import type { Outcome } from "../../gateway/outcome.js";
import { textAbout } from "../codec/message-error.js";
import { MAX_TEXT_CHARS } from "../codec/wire.js";
import { label, TAG } from "../dialect/fields.js";

/** Each reason's number, and its description in the manual. */
export const REASONS = {
  idInUse: ["011", "An open order of this login and MPID has that 11"],
  price: ["016", "A price is off the tick or the cent, or out of range"],
  wrongSide: ["019", "`GTX_WRONG_SIDE`"],
  unknownSeries: ["020", "The session has no such series"],
  customerContra: ["038", "`CONTRA_IS_CUSTOMER`"],
  crossIdInUse: ["051", "An open cross of this login and MPID has that 548"],
  halted: ["079", "The series is halted"],
  closed: ["083", "The series is closed"],
  unsupported: ["098", "A tag or a value asks for something that the sandbox lacks, or does not suit the order"],
  requested: ["099", "Cancelled on request, by FIX or REST"],
  immediateRest: ["106", "Cancelled: the rest of an IOC order or a cross"],
  cannotCancel: ["107", "Too late to cancel, or no such order"],
  bulkCancel: ["111", "Cancelled in bulk"],
  other: ["126", "Anything else, such as cancel on disconnect or `LIMIT_EXCEEDED`"],
  noMarket: ["132", "`NO_MARKET`"],
  preopen: ["138", "The series is not yet open"],
  crossedMarket: ["187", "`NBBO_CROSSED`"],
  pair: ["201", "Any other refusal of a pair"],
  repeatedLeg: ["233", "A series is in two legs"],
  notLowestTerms: ["235", "The ratios are not in lowest terms"],
  tooWide: ["236", "The ratios are wider than three to one"],
  legCount: ["239", "Fewer than 2 legs, or more than 12"],
  foreignLogin: ["255", "20025 names another login"],
  cannotReplace: ["263", "Too late to replace, or no such order"],
  range: ["271", "`LIMIT_OUTSIDE_RANGE`, `NO_PERMISSIBLE_RANGE` or `GUARANTEE_OUTSIDE_RANGE`"],
  gtxRest: ["307", "Cancelled: the rest of a GTX order"],
  noAuction: ["308", "No auction is running, or the one in 20041 has ended"],
  unknownAuction: ["328", "20041 names no auction, or another instrument's"],
} as const;

export type Reason = keyof typeof REASONS;

const MAX_ADVICE_CHARS = MAX_TEXT_CHARS - "R000: ".length;

export function reasonCode(reason: Reason): string {
  return `R${REASONS[reason][0]}`;
}

export function reasonText(reason: Reason, words: string): string {
  return `${reasonCode(reason)}: ${words}`;
}

/** Thrown for a valid message whose request is not carried out. The code that throws it has not yet sent a report. */
export class Refused extends Error {
  /** The reason code and a few words, for Text(58). */
  readonly text: string;

  /** `detail` is the full explanation, for the log and the console. */
  constructor(
    readonly reason: Reason,
    words: string,
    detail: string,
  ) {
    super(detail);
    this.text = reasonText(reason, words);
  }
}

/** A refusal that is about one tag. `advise` is given the tag's name, and tells the firm what to change. */
export function refusedFor(reason: Reason, tag: number, advise: (name: string) => string, detail?: string): Refused {
  return new Refused(
    reason,
    textAbout(tag, advise, MAX_ADVICE_CHARS),
    `${advise(label(tag))}${detail === undefined ? "" : `: ${detail}`}.`,
  );
}

const BY_LEGS_FAULT: Readonly<Record<LegsFault["kind"], readonly [Reason, string]>> = {
  legCount: ["legCount", "Send 2 to 12 legs"],
  repeatedLeg: ["repeatedLeg", "Send each series in one leg"],
  underlyings: ["other", "Send legs of one underlying"],
  tooWide: ["tooWide", "Keep the ratios within 3:1"],
  notLowestTerms: ["notLowestTerms", "Send ratios in lowest terms"],
};

export function refusedLegs({ kind, detail }: LegsFault): Refused {
  return new Refused(...BY_LEGS_FAULT[kind], detail);
}

const BY_CODE: Readonly<Partial<Record<RefusalCode, Reason>>> = {
  PRICE_OFF_TICK: "price",
  GTX_WRONG_SIDE: "wrongSide",
  CONTRA_IS_CUSTOMER: "customerContra",
  SERIES_HALTED: "halted",
  NO_MARKET: "noMarket",
  NBBO_CROSSED: "crossedMarket",
  LIMIT_OUTSIDE_RANGE: "range",
  NO_PERMISSIBLE_RANGE: "range",
  GUARANTEE_OUTSIDE_RANGE: "range",
  AUCTION_ENDED: "noAuction",
};

interface Advice {
  readonly tag: number;
  /** Without this, the request's default reason is used. */
  readonly reason?: Reason;
  advise(name: string): string;
}

/** The advice for a value that is valid FIX but fails the gateway's validation, by the name of the command's field. */
const ADVICE_BY_FIELD: Readonly<Record<string, Advice>> = {
  displayQuantity: { tag: TAG.MaxFloor, reason: "unsupported", advise: () => "Send 111<=38, with 40=2 and 59=0" },
  allocationPercent: { tag: TAG.AllocationPct, advise: (name) => `${name} needs 40=2 and 9202=P` },
  ratio: { tag: TAG.LegRatioQty, advise: (name) => `Send a smaller ${name}` },
};

function byRulebook({ code, detail }: Refusal, defaultReason: Reason, instrument: Instrument | undefined): Refused {
  if (code !== "SERIES_NOT_OPEN") return new Refused(BY_CODE[code] ?? defaultReason, code, detail);
  return new Refused(
    instrument && blockingSeries(instrument)?.status === "preopen" ? "preopen" : "closed",
    code,
    detail,
  );
}

function byGateway({ code, message, extra }: Problem, defaultReason: Reason): Refused {
  const error = extra.errors?.[0];
  const advice = ADVICE_BY_FIELD[error?.path.split("/").at(-1) ?? ""];
  if (error === undefined || advice === undefined) return new Refused(defaultReason, code, message);
  const { tag, reason = defaultReason, advise } = advice;
  return new Refused(reason, textAbout(tag, advise, MAX_ADVICE_CHARS), `${label(tag)} ${error.message}.`);
}

/** Returns the result of an accepted command. Throws `Refused` if the outcome is a refusal or a problem. */
export function resultOf<Result>(outcome: Outcome<Result>, defaultReason: Reason, instrument?: Instrument): Result {
  if (outcome.status === "accepted") return outcome.result;
  throw outcome.status === "refused"
    ? byRulebook(outcome.refusal, defaultReason, instrument)
    : byGateway(outcome.problem, defaultReason);
}

export function cancelText(kind: OrderKind, reason: CancelReason): string {
  if (reason === "requested") return reasonText("requested", reason);
  if (kind === "gtx" && reason === "auctionEnded") return reasonText("gtxRest", reason);
  const isRest = kind === "cube" || kind === "contra" || reason === "immediateOrCancel";
  return reasonText(isRest ? "immediateRest" : "other", reason);
}
