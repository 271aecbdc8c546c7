// Stages a run's faults. A scenario arms one on an auction or instruction, and the firm's order for it triggers it.
import type { Problem } from "../contract/problem.js";
import type { Micros } from "../engine/market/units.js";
import { deferCancelOnDisconnect } from "../gateway/streams.js";
import type { Observation, StampedRequest } from "../gateway/watcher.js";
import type { Session } from "../sessions/session.js";
import { allowedUntil } from "./allowances.js";
import type { AuctionLog, AuctionOrInstruction, FaultLog, History, SentOrder, TriggeredFault } from "./history.js";
import { faultOf, isPlayed } from "./history-queries.js";

/** How long the next scenario waits after each kind of fault. */
export const AFTER_FAULT_MS = {
  /** Time for a retry, so that a program that is busy retrying is not late for the next scenario. */
  lostAnswer: 2500,
  retryAfter: 1000,
  /** Time for the stream's replay, or for a FIX resend. */
  reconnect: 750,
} as const;

/** The base of `HttpFaults` and `FixFaults`. */
export abstract class FaultInjector {
  /** Set while cancel on disconnect is deferred, until the end of the auction in which an outage began. */
  private deferral: { readonly auction: AuctionLog; readonly end: () => void } | undefined;

  constructor(
    protected readonly session: Session,
    protected readonly history: History,
  ) {}

  /** When `runDue` next has something to do. */
  get nextDue(): Micros {
    return Number.POSITIVE_INFINITY;
  }

  /** `graded` is the auction or instruction that the request is for. A Problem turns the request away. */
  intercept(_request: StampedRequest, _graded: AuctionOrInstruction | undefined): Problem | undefined {
    return undefined;
  }

  /** Triggers the armed fault if this outcome is the one that it waits for. Returns whether the firm gets its reply. */
  abstract trigger(observation: Observation, graded: AuctionOrInstruction, sent: SentOrder): "deliver" | "lose";

  /** The earliest time for the next scenario, given what the firm has done so far. */
  abstract overAt(fault: TriggeredFault): Micros;

  runDue(): void {}

  onStreamOpened(): void {}

  onEventsPublished(): void {
    if (this.deferral?.auction.outcome) this.endDeferral();
  }

  /** Cleans up after a run that ends in the middle of a fault. */
  stop(): void {
    this.endDeferral();
  }

  /** Returns the fault if it can still be triggered: it has not been, and its scenario is not over. */
  protected armedFor(graded: AuctionOrInstruction | undefined): FaultLog | undefined {
    if (!graded?.fault || graded.fault.triggered || isPlayed(this.history, graded)) return undefined;
    return graded.fault;
  }

  protected isInOutage(): boolean {
    const fault = faultOf(this.history, this.history.awayIn);
    return fault?.kind === "outage" && fault.triggered !== null && this.session.now() < fault.triggered.endsAt;
  }

  /** The deadline `ms` after `from`, extended by the sandbox's stalls so far. */
  protected deadlineAfter(from: Micros, ms: number): Micros {
    return allowedUntil(this.history, from, ms, this.session.now());
  }

  /**
   * Defers cancel on disconnect until the auction's end. An outage tests whether the firm learns of a fill that it
   * missed, and an immediate cancel would prevent that fill. In a real outage a firm cannot count on so prompt a
   * cancel.
   */
  protected keepOrdersThrough(graded: AuctionOrInstruction): void {
    if (graded.kind === "auction" && graded.outcome === null)
      this.deferral = { auction: graded, end: deferCancelOnDisconnect(this.session) };
  }

  private endDeferral(): void {
    const { deferral } = this;
    this.deferral = undefined;
    deferral?.end();
  }
}
