// What happened in a run, as plain data. The run writes it, and the grader reads nothing else.
import type { FaultKind } from "../contract/certification-scenarios.js";
import type { AuctionOutcome, AuctionTerms } from "../engine/auction/auction.js";
import type { Capacity } from "../engine/market/order.js";
import type { Side } from "../engine/market/side.js";
import { type Cents, type Micros, msBetween } from "../engine/market/units.js";
import type { Outcome } from "../gateway/outcome.js";

export const OUTAGE_MS = 1500;
/** How long a response is waited for, so that a late one is graded as late and not as missing. */
export const STRAGGLER_MS = 1500;
/** How long a run stays open for the retry of a lost answer. A back-off of 5 s is common. */
export const RETRY_WATCH_MS = 8000;
export const RETRY_AFTER_SECONDS = 1;
/** How long the firm has to do each thing. */
export const ALLOWED_MS = { submit: 2000, reconnect: 5000, positions: 5000 } as const;

export interface OrderFields {
  readonly side: Side;
  readonly quantity: number;
  readonly price: Cents;
}

export interface ClientOrder extends OrderFields {
  readonly instrument: string;
  readonly capacity: Capacity;
  readonly allOrNone: boolean;
  readonly customerNotified: boolean;
}

export function differences(order: ClientOrder, other: ClientOrder): (keyof ClientOrder)[] {
  return (Object.keys(order) as (keyof ClientOrder)[]).filter((field) => order[field] !== other[field]);
}

/** A response or a paired order of the firm's, accepted or refused. */
export interface Sent<Fields extends OrderFields = OrderFields> {
  readonly at: Micros;
  readonly status: Outcome<unknown>["status"];
  readonly code: string | null;
  readonly clientOrderId: string | null;
  /** It took another order's place, and so cannot double one. */
  readonly isReplace: boolean;
  /** Null if the body was not valid, or was not read. */
  readonly order: Fields | null;
  /** From an answer that accepted it. */
  readonly orderId: string | null;
  readonly auctionId: string | null;
}

/** One of the firm's GTX orders, as it arrived, was changed or was cancelled by the firm. */
export interface GtxChange {
  readonly at: Micros;
  readonly kind: "accepted" | "modified" | "cancelled";
  /** Cancelled on disconnect, by an outage that the sandbox staged. The response still counts as an answer. */
  readonly isByOutage: boolean;
  readonly orderId: string;
  readonly price: Cents;
  readonly quantity: number;
}

export type Expected =
  | { readonly answer: false }
  | { readonly answer: true; readonly withinMs: number; readonly price: Cents; readonly quantity: number };

interface Played {
  readonly id: string;
  readonly scenario: string;
  readonly at: Micros;
  /** The outage that the firm was not yet back from. */
  readonly hiddenBy: FaultLog | null;
  /** The fault that is bound to it. */
  fault: FaultLog | null;
}

export interface AuctionLog extends Played {
  readonly kind: "auction";
  readonly terms: AuctionTerms;
  readonly series: readonly string[];
  /** This exchange's book on the CUBE Order's side, at the RFR. */
  readonly bookAtRfr: { readonly best: Cents | null; readonly hasAllOrNone: boolean };
  readonly expected: Expected | null;
  readonly sent: Sent[];
  readonly gtx: GtxChange[];
  writtenAt: Micros | null;
  outcome: AuctionOutcome | null;
  filledQuantity: number;
}

export interface InstructionLog extends Played {
  readonly kind: "instruction";
  readonly order: ClientOrder;
  /** The code with which the exchange refuses it under any guarantee; null if it is eligible. */
  readonly ineligible: string | null;
  readonly sent: Sent<ClientOrder>[];
  /** The auctions that its pairs started. */
  readonly started: AuctionLog[];
}

export type Subject = AuctionLog | InstructionLog;

export interface FaultLog {
  readonly kind: FaultKind;
  readonly subject: Subject;
  /** Null until the firm triggers it. `endsAt` is the end of the outage or of Retry-After. */
  triggered: { readonly at: Micros; readonly endsAt: Micros; readonly sent: Sent } | null;
  /** After an outage, when the firm's stream next connected. */
  backAt: Micros | null;
}

export interface PositionsLog {
  readonly askedAt: Micros;
  answer: {
    readonly at: Micros;
    readonly reported: ReadonlyMap<string, number>;
    readonly actual: ReadonlyMap<string, number>;
  } | null;
}

/** A time in which the sandbox's event loop stood still, or had no rest. */
export interface Stall {
  readonly from: Micros;
  readonly to: Micros;
}

export interface Ending {
  readonly at: Micros;
  readonly reason: "completed" | "programExited" | "interrupted" | "cutOff";
  /** For any but a completed run: a sentence. */
  readonly detail: string;
}

export class History {
  readonly auctions = new Map<string, AuctionLog>();
  readonly instructions: InstructionLog[] = [];
  readonly faults: FaultLog[] = [];
  /** The firm's auctions that no instruction asked for. */
  readonly unasked: AuctionLog[] = [];
  /** The firm's auctions, by the ids of their two orders. */
  readonly ownPairs = new Map<string, AuctionLog>();
  /** The firm's attempts to cancel a CUBE or Contra Order. */
  readonly cancels: { readonly at: Micros; readonly orderId: string; readonly auction: AuctionLog }[] = [];
  readonly malformed: { readonly route: string; readonly detail: string; readonly subject: Subject | null }[] = [];
  /** House auctions that the exchange would not start, each as a sentence. */
  readonly unstaged: string[] = [];
  readonly stalls: Stall[] = [];
  readonly playedScenarios = new Set<string>();
  requests = 0;
  positions: PositionsLog | null = null;
  startedAt: Micros | null = null;
  ending: Ending | null = null;

  constructor(
    readonly firm: string,
    readonly budgetMs: number,
  ) {}
}

/** The outage that the firm is not yet back from, if any. */
export function openOutage({ faults }: History): FaultLog | null {
  return (
    faults.findLast(({ kind, triggered, backAt }) => kind === "outage" && triggered !== null && backAt === null) ?? null
  );
}

export function stalledMs({ stalls }: History, from: Micros, to: Micros): number {
  let total = 0;
  for (const stall of stalls) {
    if (stall.to > from && stall.from < to) total += msBetween(Math.max(from, stall.from), Math.min(to, stall.to));
  }
  return total;
}

/** When the firm's time for an instruction starts to count; null while an outage keeps it from the firm. */
export function countsFrom({ at, hiddenBy, fault }: InstructionLog): Micros | null {
  if (hiddenBy && hiddenBy.backAt === null) return null;
  return Math.max(at, hiddenBy?.backAt ?? at, fault?.kind === "throttle" ? (fault.triggered?.endsAt ?? at) : at);
}
