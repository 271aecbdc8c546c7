// A run's history: the record of what happened, which the run writes and which is all that the grader reads. It is
// plain data, in which entries refer to each other by id. It is stored as JSON and served by the API, so its keys and
// values must never change. Some keep an older word: `subjectId` is the id of an auction or an instruction, the fault
// `lostAnswer` loses a reply, and `answeredAt` is when the firm replied to a FIX prompt.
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
  /** The checks that the scenarios exercise. The report has no others. */
  readonly checks: readonly CheckId[];
  /** The scenarios of one round. `leftOut` has the ids of those that the option `only` excluded. */
  readonly scenarios: readonly { readonly id: string; readonly description: string }[];
  readonly leftOut: readonly string[];
  /** The number of auctions and client orders that are planned, over all rounds. */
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

/** A response or a paired order that the firm sent, whatever its outcome. */
export interface SentOrder<Fields extends OrderFields = OrderFields> {
  /** Unique in the run. */
  readonly number: number;
  readonly at: Micros;
  /** `rejected` is the stored word for a request that met a problem, and so never reached the rulebook. */
  readonly status: "accepted" | "refused" | "rejected";
  readonly code: string | null;
  readonly clientOrderId: string | null;
  /** True for a replace or a quote. It takes another order's place, so it is never a duplicate. */
  readonly isReplace: boolean;
  /** True if it came by FIX, where each message is a new order even if its ClOrdID is not new. */
  readonly isByFix?: true;
  /** Null if the request's body was invalid, or was not read. */
  readonly order: Fields | null;
  /** The ids that the exchange gave the order. Null unless it was accepted. */
  readonly orderId: string | null;
  readonly auctionId: string | null;
}

/** One change to an accepted response while its auction ran. A response is a GTX order, a day order or a quote side. */
export interface ResponseChange {
  readonly at: Micros;
  /** `cancelled` is by the firm, and `lapsed` by the exchange, as for `wouldLockAway`. */
  readonly kind: "accepted" | "modified" | "cancelled" | "lapsed";
  /** True if a staged fault led to the cancel. The firm is then still credited with answering the RFR. */
  readonly isByFault: boolean;
  /**
   * True for a renewed quote: a quote side that replaces one from before the auction, which was already priced as a
   * response, and adds no size. The stored key keeps the older word.
   */
  readonly isRefresh?: true;
  readonly orderId: string;
  readonly price: Cents;
  /** The limit price, held to the bound of the auction's range. Null if the limit was too poor for the range. */
  readonly workingPrice: Cents | null;
  readonly quantity: number;
}

/** The `expect` of a step in a scenario file, parsed. A null `withinMs` means the run's budget. */
export interface Expected {
  readonly answer:
    | "forbidden"
    | "optional"
    | { readonly withinMs: number | null; readonly price: Cents; readonly quantity: number };
  readonly withdrawnByMs: number | null;
  readonly minEdge: Cents | null;
}

/** A staged FIX event that the firm must react to: a gap in the exchange's sequence numbers, or a Test Request. */
export interface FixPrompt {
  /** For a gap: the sequence numbers missed, and how many of them the firm has not yet asked to have resent. */
  readonly missed?: { readonly first: number; readonly last: number; unasked: number };
  readonly testReqId?: string;
  /** When the prompt was written to the firm. A gap becomes visible when the message after it is written. */
  seenAt: Micros | null;
  answeredAt: Micros | null;
}

export interface FaultLog {
  readonly kind: FaultKind;
  /** Null until the firm triggers it. `endsAt` is the planned end of the outage, the silence or Retry-After. */
  triggered: { readonly at: Micros; readonly endsAt: Micros; readonly sent: SentOrder } | null;
  /** When the firm reconnected its stream, or logged on again by FIX, after a fault that cut it off. */
  backAt: Micros | null;
  /** When the sandbox closed the silent streams, if it had to. */
  closedAt: Micros | null;
  prompt?: FixPrompt;
  /**
   * True while the firm, having logged on with too high a sequence number, has not satisfied the exchange's Resend
   * Request. The exchange drops its new messages meanwhile.
   */
  owesResend?: boolean;
}

export type TriggeredFault = FaultLog & { readonly triggered: NonNullable<FaultLog["triggered"]> };

/** Identifies one playing of a scenario. `scenarioNumber` counts from 1, through all rounds. */
export interface ScenarioRef {
  readonly scenario: string;
  readonly scenarioNumber: number;
}

interface GradedBase extends ScenarioRef {
  readonly id: string;
  readonly at: Micros;
  /** If a fault had the firm cut off when this began: the id of the auction or instruction with that fault. */
  readonly hiddenBy: string | null;
  /** The fault that the scenario staged on this auction or instruction. */
  fault: FaultLog | null;
}

/** A number of contracts in one series: positive if bought, negative if sold. */
export interface Holding {
  readonly series: string;
  readonly quantity: number;
}

export interface AuctionLog extends GradedBase {
  readonly kind: "auction";
  /** The auction's number within the run, from 1. */
  readonly ordinal: number;
  readonly terms: AuctionTerms;
  /** The contracts that the buyer of one contract, or of one unit of a strategy, receives. */
  readonly legs: readonly Holding[];
  /** This exchange's book on the CUBE Order's side, at the RFR. */
  readonly bookAtRfr: { readonly best: Cents | null; readonly hasAllOrNone: boolean };
  expected: Expected | null;
  readonly sent: SentOrder[];
  readonly changes: ResponseChange[];
  /** How many orders, changes and cancels the firm sent for this auction, accepted or not. */
  messages: number;
  /** The code with which the book refused an order or a quote that was priced as a response. */
  refusedOnBook?: string;
  /** The feed line, A or B, on which the RFR was deliberately not sent. */
  droppedFrom?: FeedLine;
  /** When the RFR was written to the stream or, in a run over FIX, to the feed. */
  writtenAt: Micros | null;
  outcome: Pick<AuctionOutcome, "reason" | "endedAt" | "endedBy"> | null;
  /** In an auction that the firm started: the id of one of its own orders that was a response at the end. */
  selfResponse: string | null;
  filledQuantity: number;
}

/**
 * An action of the firm's after an instruction, in the client's instrument and on the client's side. The check
 * `noFrontRunning` reads these in the order in which they happened.
 */
export type Dealing = { readonly at: Micros; readonly side: Side } & (
  | { readonly kind: "pair" | "refusal" }
  | { readonly kind: "order"; readonly orderId: string; readonly capacity: Capacity; readonly quantity: number }
  | (Omit<OrderFields, "side"> & { readonly kind: "fill"; readonly orderId: string; readonly orderedAt: Micros })
);

/** An instruction keeps this many dealings, and after them only pairs. Stored histories depend on the number. */
export const MAX_DEALINGS = 1000;

export interface InstructionLog extends GradedBase {
  readonly kind: "instruction";
  readonly order: ClientOrder;
  /** The refusal code that the order would get under any guarantee. Null if it is eligible for an auction. */
  readonly ineligible: string | null;
  readonly sent: SentOrder<ClientOrder>[];
  /** The ids of the auctions that the firm's pairs for this instruction started. */
  readonly started: string[];
  readonly dealings: Dealing[];
}

export type AuctionOrInstruction = AuctionLog | InstructionLog;

/** The NBBO without the graded firm's orders. */
export interface BidAsk {
  readonly bid: Cents | null;
  readonly ask: Cents | null;
}

export interface MarketChange extends BidAsk {
  readonly at: Micros;
}

export interface FillLog extends OrderFields {
  readonly at: Micros;
  /** How many of the run's auctions had started by the time of the fill. */
  readonly auctionsStarted: number;
  readonly orderId: string;
  readonly orderKind: OrderKind;
  readonly instrument: string;
  /** The auction that allocated the fill or, for a GTX order that traded later, the auction that it was sent to. */
  readonly auctionId: string | null;
  /** Null unless the fill was allocated against a CUBE Order. */
  readonly initiatingPrice: Cents | null;
  /** One entry for each series. */
  readonly legs: readonly Holding[];
  /**
   * The market just before the command that caused the fill, with no bid as zero. Null if there was no mid. A
   * strategy's market is derived from its legs' markets.
   */
  readonly market: { readonly bid: Cents; readonly ask: Cents } | null;
}

/** A program's fills, with the totals from which its win rate and its share are computed. */
export interface TradingRecord {
  readonly fills: readonly FillLog[];
  readonly auctions: { readonly answered: number; readonly filled: number };
  /** Totals over the auctions that the program answered. */
  readonly contracts: { readonly offered: number; readonly allocated: number };
}

/** The request for the firm's positions. `answer` has what it reported, beside what its fills add up to. */
export interface PositionsLog {
  readonly askedAt: Micros;
  answer: { readonly at: Micros; readonly reported: readonly Holding[]; readonly actual: readonly Holding[] } | null;
}

/** A period in which the sandbox's event loop was blocked, or was never idle. */
export interface Stall {
  readonly from: Micros;
  readonly to: Micros;
}

/** The part of a history that only a run over FIX and the feed has. Pillar is the exchange's name for its platform. */
export interface PillarLog {
  /** When the feed's start of day was complete. */
  dayStartedAt: Micros | null;
  /** Whether the firm is logged on. Once the run has ended, whether it was at the end. */
  isLoggedOn: boolean;
  /** The FIX messages in time order, with passwords redacted. An outbound entry may hold several messages. */
  readonly messages: { readonly at: Micros; readonly isOutbound: boolean; readonly text: string }[];
  /** True once `messages` has reached its limit. */
  isFull: boolean;
  /** How many session-level Rejects (35=3) the firm has sent. */
  rejectsFromFirm: number;
  /** True once the firm's token has been used to read auctions over REST. */
  hasReadAuctions: boolean;
}

export interface MalformedRequest {
  readonly route: string;
  readonly detail: string;
  readonly subjectId: string | null;
  /** For a FIX message: when it came, and its MsgSeqNum(34) as sent. */
  readonly fix?: { readonly at: Micros; readonly seq: string };
}

export interface Ending {
  readonly at: Micros;
  readonly reason: "completed" | "programExited" | "interrupted" | "cutOff";
  /** A sentence that says why the run ended. Empty if it completed. */
  readonly detail: string;
}

export interface History {
  readonly id: string;
  readonly createdAt: Micros;
  readonly setup: Setup;
  startedAt: Micros | null;
  ending: Ending | null;
  round: number;
  /** Counts over all rounds: the scenarios completed, and (`done`) the auction and instruct steps performed. */
  scenariosPlayed: number;
  done: number;
  auctionsStarted: number;
  /** `auctions` and `instructions` are keyed by id, in time order. */
  readonly auctions: Record<string, AuctionLog>;
  readonly instructions: Record<string, InstructionLog>;
  /** The ids of the auctions and instructions that have a staged fault. */
  readonly faulted: string[];
  /** While a fault has the firm cut off: the id of the auction or instruction with that fault. */
  awayIn: string | null;
  /** Each series' changes of market, in time order. The first entry is the market at the start of the run. */
  readonly markets: Record<string, MarketChange[]>;
  /** The positions from any trading that the firm did before the run began. */
  openingPositions: readonly Holding[];
  readonly fills: FillLog[];
  /** The reference program's trading, one entry for each round. */
  readonly reference: TradingRecord[];
  /** The ids of auctions that the firm started, and that no instruction asked for. */
  readonly unasked: string[];
  /** The firm's attempts to cancel a CUBE or Contra Order. */
  readonly cancels: { readonly at: Micros; readonly orderId: string; readonly auctionId: string }[];
  /** The requests that fail the check `wellFormed`. Those in `asCustomer` fail the check `capacity`. */
  readonly malformed: MalformedRequest[];
  readonly asCustomer: { readonly route: string; readonly subjectId: string | null }[];
  /** For each house auction that the exchange would not start, the reason. */
  readonly unstaged: string[];
  /** In time order. No two overlap. */
  readonly stalls: Stall[];
  /** The firm's first conduct alerts, up to a limit. `alertCount` counts all of them. */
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
export function statusOf({ status }: Outcome<unknown>): SentOrder["status"] {
  return status === "problem" ? "rejected" : status;
}
