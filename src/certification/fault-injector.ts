// Stages a run's faults. Each is armed by a scenario, and triggered by the firm's answer to its subject.
import type { Problem } from "../contract/problem.js";
import type { Micros } from "../engine/market/units.js";
import { deferCancelOnDisconnect } from "../gateway/streams.js";
import type { Observation, StampedRequest } from "../gateway/watcher.js";
import type { Session } from "../sessions/session.js";
import { allowedUntil } from "./allowances.js";
import type { AuctionLog, AuctionOrInstruction, FaultLog, History, Sent, TriggeredFault } from "./history.js";
import { faultOf, isPlayed } from "./history-queries.js";

/** How long the next scenario waits. */
export const AFTER_FAULT_MS = {
  /** For a retry, and so that a program that is busy with one is not late for the next scenario. */
  lostAnswer: 2500,
  retryAfter: 1000,
  /** For a replay or a resend. */
  reconnect: 750,
} as const;

/** What the faults of all wires share. */
export abstract class FaultInjector {
  /** The auction in which an outage began, while it runs. */
  private deferral: { readonly auction: AuctionLog; readonly end: () => void } | undefined;

  constructor(
    protected readonly session: Session,
    protected readonly history: History,
  ) {}

  /** When `runDue` next has something to do. */
  get nextDue(): Micros {
    return Number.POSITIVE_INFINITY;
  }

  /** `subject` is the auction or the instruction that the request answers, if any. A Problem turns the request away. */
  intercept(_request: StampedRequest, _subject: AuctionOrInstruction | undefined): Problem | undefined {
    return undefined;
  }

  /** Triggers the subject's fault if this outcome is what it waits for, and says whether the firm gets the outcome. */
  abstract trigger(observation: Observation, subject: AuctionOrInstruction, sent: Sent): "deliver" | "lose";

  /** When the next scenario may start, as things stand. */
  abstract overAt(fault: TriggeredFault): Micros;

  runDue(): void {}

  noteNewStream(): void {}

  noteEvents(): void {
    if (this.deferral?.auction.outcome) this.endDeferral();
  }

  /** For a run that ends in the middle of a fault. */
  stop(): void {
    this.endDeferral();
  }

  /** A fault is armed only as long as its scenario lasts. */
  protected armedFor(subject: AuctionOrInstruction | undefined): FaultLog | undefined {
    if (!subject?.fault || subject.fault.triggered || isPlayed(this.history, subject)) return undefined;
    return subject.fault;
  }

  protected isInOutage(): boolean {
    const fault = faultOf(this.history, this.history.awayIn);
    return fault?.kind === "outage" && fault.triggered !== null && this.session.now() < fault.triggered.endsAt;
  }

  /** The end of `ms` of the firm's own time. */
  protected allow(from: Micros, ms: number): Micros {
    return allowedUntil(this.history, from, ms, this.session.now());
  }

  /**
   * An outage tests whether the firm learns of a fill that it missed. Cancel on disconnect would take that fill away,
   * which it cannot be relied on to do for a real break, so it waits for the auction's end.
   */
  protected keepOrdersThrough(subject: AuctionOrInstruction): void {
    if (subject.kind === "auction" && subject.outcome === null)
      this.deferral = { auction: subject, end: deferCancelOnDisconnect(this.session) };
  }

  private endDeferral(): void {
    const { deferral } = this;
    this.deferral = undefined;
    deferral?.end();
  }
}
