// What happened in a run. It is plain data, in which one entry names another by its id, and it is stored as JSON.
// The run writes it, and the grader reads nothing else.
import type { AlertEvent } from "../contract/alerts.js";
import type { ChainReport, CheckId, Report, SuiteId } from "../contract/certification.js";
import type { FaultKind } from "../contract/certification-scenarios.js";
import type { FeedLine } from "../contract/feed.js";
import type { AuctionOutcome, AuctionTerms } from "../engine/auction/auction.js";
import type { Capacity, OrderKind } from "../engine/market/order.js";
import type { Side } from "../engine/market/side.js";
import type { Cents, Micros } from "../engine/market/units.js";
import type { Outcome } from "../gateway/outcome.js";
import type { Options } from "./options.js";

/** What a run plays, and what it is graded on. */
export interface Setup {
  readonly suite: Report["suite"];
  /** The suite whose checks apply; null for a scenario file that names none. */
  readonly gradedAs: SuiteId | null;
  readonly firm: string;
  readonly seed: number;
  readonly options: Options;
  /** Those that the scenarios put to the test. */
  readonly checks: readonly CheckId[];
  /** Those of one round, and those that the option `only` left out. */
  readonly scenarios: readonly { readonly id: string; readonly description: string }[];
  readonly leftOut: readonly string[];
  /** Auctions and client orders, over all rounds. */
  readonly planned: number;
  readonly chain?: ChainReport | undefined;
  readonly label?: string | undefined;
  readonly command?: string | undefined;
}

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

/** A response or a paired order of the firm's, accepted or refused. */
export interface Sent<Fields extends OrderFields = OrderFields> {
  /** Unique in the run. */
  readonly number: number;
  readonly at: Micros;
  /** `rejected` is the stored word for a request that met a problem, and so never reached the rulebook. */
  readonly status: "accepted" | "refused" | "rejected";
  readonly code: string | null;
  readonly clientOrderId: string | null;
  /** It took another order's place, and so cannot double one. */
  readonly isReplace: boolean;
  /** By FIX, where each message is a new order, whatever its ClOrdID. */
  readonly isByFix?: true;
  /** Null if the body was not valid, or was not read. */
  readonly order: Fields | null;
  /** From an answer that accepted it. */
  readonly orderId: string | null;
  readonly auctionId: string | null;
}

/** A step in the life of an accepted response, while its auction ran. It may be a GTX order, a day order or a quote. */
export interface ResponseChange {
  readonly at: Micros;
  /** `cancelled` is by the firm, and `lapsed` by the exchange, as for `wouldLockAway`. */
  readonly kind: "accepted" | "modified" | "cancelled" | "lapsed";
  /** Cancelled because of a fault that the sandbox staged. The response still counts as an answer. */
  readonly isByFault: boolean;
  /** A quote side that only renews one which rested at such a price before the auction, with no more size. */
  readonly isRefresh?: true;
  readonly orderId: string;
  readonly price: Cents;
  /** Null if it was outside the range. */
  readonly workingPrice: Cents | null;
  readonly quantity: number;
}

/** What a step of a scenario file demands. A null `withinMs` is the run's budget. */
export interface Expected {
  readonly answer:
    | "forbidden"
    | "optional"
    | { readonly withinMs: number | null; readonly price: Cents; readonly quantity: number };
  readonly withdrawnByMs: number | null;
  readonly minEdge: Cents | null;
}

/** Something in a FIX session that calls for an answer: a gap in our sequence numbers, or a Test Request. */
export interface Prompt {
  /** Of a gap: its numbers, and how many of them the firm has not asked for. */
  readonly missed?: { readonly first: number; readonly last: number; unasked: number };
  readonly testReqId?: string;
  /** When it was written to the firm. For a gap, that is when the message after it was. */
  seenAt: Micros | null;
  answeredAt: Micros | null;
}

export interface FaultLog {
  readonly kind: FaultKind;
  /** Null until the firm triggers it. `endsAt` is the planned end of the outage, the silence or Retry-After. */
  triggered: { readonly at: Micros; readonly endsAt: Micros; readonly sent: Sent } | null;
  /** After a fault that cut the firm off, when it next opened a stream, or over FIX logged on. */
  backAt: Micros | null;
  /** When the sandbox closed the silent streams, if it had to. */
  closedAt: Micros | null;
  prompt?: Prompt;
  /** From a Logon that was ahead until the firm answers our Resend Request. Meanwhile its new messages are dropped. */
  owesResend?: boolean;
}

export type TriggeredFault = FaultLog & { readonly triggered: NonNullable<FaultLog["triggered"]> };

/** The scenario that is being played. `scenarioNumber` counts from 1, through all rounds. */
export interface Place {
  readonly scenario: string;
  readonly scenarioNumber: number;
}

interface Played extends Place {
  readonly id: string;
  readonly at: Micros;
  /** The subject whose outage or silence the firm was not yet back from. */
  readonly hiddenBy: string | null;
  /** The fault that is bound to it. */
  fault: FaultLog | null;
}

/** Contracts of one series, with sold ones below zero. */
export interface Holding {
  readonly series: string;
  readonly quantity: number;
}

export interface AuctionLog extends Played {
  readonly kind: "auction";
  /** Its place among the run's auctions, from 1. */
  readonly ordinal: number;
  readonly terms: AuctionTerms;
  /** What the buyer of one contract or unit gets. */
  readonly legs: readonly Holding[];
  /** This exchange's book on the CUBE Order's side, at the RFR. */
  readonly bookAtRfr: { readonly best: Cents | null; readonly hasAllOrNone: boolean };
  expected: Expected | null;
  readonly sent: Sent[];
  readonly changes: ResponseChange[];
  /** The firm's orders, changes and cancels for it, accepted or refused. */
  messages: number;
  /** The code with which the book refused an order or a quote that was priced as a response. */
  refusedOnBook?: string;
  /** The line of the feed that its RFR was left off. */
  droppedFrom?: FeedLine;
  /** To the stream, or in a run over the exchange's own wires to the feed. */
  writtenAt: Micros | null;
  outcome: Pick<AuctionOutcome, "reason" | "endedAt" | "endedBy"> | null;
  /** In the firm's own auction: an order of its own that was a response at the end. */
  selfResponse: string | null;
  filledQuantity: number;
}

/** Something that the firm did in a client's instrument after the instruction. They are kept in order. */
export type Dealing = { readonly at: Micros; readonly side: Side } & (
  | { readonly kind: "pair" | "refusal" }
  | { readonly kind: "order"; readonly orderId: string; readonly capacity: Capacity; readonly quantity: number }
  | (Omit<OrderFields, "side"> & { readonly kind: "fill"; readonly orderId: string; readonly orderedAt: Micros })
);

export interface InstructionLog extends Played {
  readonly kind: "instruction";
  readonly order: ClientOrder;
  /** The code with which the exchange refuses it under any guarantee; null if it is eligible. */
  readonly ineligible: string | null;
  readonly sent: Sent<ClientOrder>[];
  /** The auctions that its pairs started. */
  readonly started: string[];
  readonly dealings: Dealing[];
}

export type AuctionOrInstruction = AuctionLog | InstructionLog;

/** The NBBO without the graded firm's orders. */
export interface Market {
  readonly bid: Cents | null;
  readonly ask: Cents | null;
}

export interface MarketChange extends Market {
  readonly at: Micros;
}

export interface FillLog extends OrderFields {
  readonly at: Micros;
  /** How many of the run's auctions had started. */
  readonly auctionsStarted: number;
  readonly orderId: string;
  readonly orderKind: OrderKind;
  readonly instrument: string;
  /** Of the allocation, or of the GTX order. */
  readonly auctionId: string | null;
  /** Null unless it was allocated against a CUBE Order. */
  readonly initiatingPrice: Cents | null;
  /** One entry for each series. */
  readonly legs: readonly Holding[];
  /** Before the command that made it; null if there was no mid. A strategy's is worked out from its legs'. */
  readonly market: { readonly bid: Cents; readonly ask: Cents } | null;
}

/** What a program traded, and of how much. */
export interface Trading {
  readonly fills: readonly FillLog[];
  readonly auctions: { readonly answered: number; readonly filled: number };
  /** In the auctions that it answered. */
  readonly contracts: { readonly offered: number; readonly allocated: number };
}

export interface PositionsLog {
  readonly askedAt: Micros;
  answer: { readonly at: Micros; readonly reported: readonly Holding[]; readonly actual: readonly Holding[] } | null;
}

/** A time in which the sandbox's event loop stood still, or had no rest. */
export interface Stall {
  readonly from: Micros;
  readonly to: Micros;
}

/** What only a run over FIX and the feed has. */
export interface PillarLog {
  /** When the feed's start of day was complete. */
  dayStartedAt: Micros | null;
  /** Now, or at the run's end. */
  isLoggedOn: boolean;
  /** In order of time, and with no password. An outbound entry may hold several messages. */
  readonly messages: { readonly at: Micros; readonly isOutbound: boolean; readonly text: string }[];
  /** True once `messages` has reached its limit. */
  isFull: boolean;
  /** How many of our messages the firm has answered with a Reject. */
  rejectsFromFirm: number;
  /** True once its token has been used to read auctions over REST. */
  hasReadAuctions: boolean;
}

export interface Malformed {
  readonly route: string;
  readonly detail: string;
  readonly subjectId: string | null;
  /** Of a FIX message. */
  readonly fix?: { readonly at: Micros; readonly seq: string };
}

export interface Ending {
  readonly at: Micros;
  readonly reason: "completed" | "programExited" | "interrupted" | "cutOff";
  /** For any but a completed run: a sentence. */
  readonly detail: string;
}

export interface History {
  readonly id: string;
  readonly createdAt: Micros;
  readonly setup: Setup;
  startedAt: Micros | null;
  ending: Ending | null;
  round: number;
  /** Scenarios played to their end, and auctions and client orders done, over all rounds. */
  scenariosPlayed: number;
  done: number;
  auctionsStarted: number;
  /** These two are by id, in order of time. */
  readonly auctions: Record<string, AuctionLog>;
  readonly instructions: Record<string, InstructionLog>;
  /** The subjects that have a fault. */
  readonly faulted: string[];
  /** The subject whose outage or silence the firm is not yet back from. */
  awayIn: string | null;
  /** By series, in order of time. The first entry is the market at the start. */
  readonly markets: Record<string, MarketChange[]>;
  /** From what the firm traded before its stream first connected. */
  openingPositions: readonly Holding[];
  readonly fills: FillLog[];
  /** What the reference program did, round by round. */
  readonly reference: Trading[];
  /** The firm's auctions that no instruction asked for. */
  readonly unasked: string[];
  /** The firm's attempts to cancel a CUBE or Contra Order. */
  readonly cancels: { readonly at: Micros; readonly orderId: string; readonly auctionId: string }[];
  /** Requests that fail the check wellFormed, and those that were sent as a Customer. */
  readonly malformed: Malformed[];
  readonly asCustomer: { readonly route: string; readonly subjectId: string | null }[];
  /** House auctions that the exchange would not start, each as a sentence. */
  readonly unstaged: string[];
  /** In order of time, and apart. */
  readonly stalls: Stall[];
  /** The firm's first alerts, and the count of them all. */
  alerts: readonly AlertEvent[];
  alertCount: number;
  requests: number;
  positions: PositionsLog | null;
  /** When the firm last read its positions from the exchange. */
  readPositionsAt: Micros | null;
  pillar?: PillarLog;
}

export function emptyHistory(id: string, createdAt: Micros, setup: Setup): History {
  return {
    id,
    createdAt,
    setup,
    startedAt: null,
    ending: null,
    round: 1,
    scenariosPlayed: 0,
    done: 0,
    auctionsStarted: 0,
    auctions: {},
    instructions: {},
    faulted: [],
    awayIn: null,
    markets: {},
    openingPositions: [],
    fills: [],
    reference: [],
    unasked: [],
    cancels: [],
    malformed: [],
    asCustomer: [],
    unstaged: [],
    stalls: [],
    alerts: [],
    alertCount: 0,
    requests: 0,
    positions: null,
    readPositionsAt: null,
  };
}

/** A command's outcome, in the words that a history stores. */
export function statusOf({ status }: Outcome<unknown>): Sent["status"] {
  return status === "problem" ? "rejected" : status;
}
