// Stages a run's faults at the gateway. Each is armed by a scenario, and triggered by the firm's answer to its subject.
import { Problem } from "../contract/problem.js";
import { CLOSE_CODES } from "../contract/stream-codes.js";
import { deferCancelOnDisconnect } from "../gateway/streams.js";
import type { Observation, StampedRequest } from "../gateway/watcher.js";
import { toMicros } from "../sessions/clock.js";
import type { Session } from "../sessions/session.js";
import {
  type AuctionLog,
  type FaultLog,
  type History,
  OUTAGE_MS,
  openOutage,
  RETRY_AFTER_SECONDS,
  type Sent,
  type Subject,
} from "./history.js";

const RETRY_AFTER = { retryAfterSeconds: RETRY_AFTER_SECONDS };
const LASTS_MS = { outage: OUTAGE_MS, throttle: RETRY_AFTER_SECONDS * 1000, lostAnswer: 0 } as const;

export class FaultInjector {
  /** Known by its identity, since the real rate limit has the same code. */
  private readonly throttle = new Problem(
    "RATE_LIMITED",
    `Too many requests. Try again in ${RETRY_AFTER_SECONDS} s.`,
    RETRY_AFTER,
  );
  /** The auction in which an outage began, while it runs. */
  private deferral: { readonly auction: AuctionLog; readonly end: () => void } | undefined;

  constructor(
    private readonly session: Session,
    private readonly history: History,
  ) {}

  /** `subject` is the auction or the instruction that the request answers, if any. */
  intercept({ head }: StampedRequest, subject: Subject | undefined): Problem | undefined {
    if (head.operation === "stream" && this.isInOutage())
      return new Problem("SERVICE_UNAVAILABLE", "The stream is down. Try again.", RETRY_AFTER);
    return this.armedFor(subject)?.kind === "throttle" ? this.throttle : undefined;
  }

  /** Triggers the subject's fault if this outcome is what it waits for, and says whether the firm gets the outcome. */
  trigger({ outcome }: Observation, subject: Subject, sent: Sent): "deliver" | "lose" {
    const fault = this.armedFor(subject);
    const isThrottled = outcome.status === "rejected" && outcome.problem === this.throttle;
    if (!fault || !(fault.kind === "throttle" ? isThrottled : outcome.status === "accepted")) return "deliver";
    const at = this.session.now();
    fault.triggered = { at, endsAt: at + toMicros(LASTS_MS[fault.kind]), sent };
    if (fault.kind === "outage") this.beginOutage(subject);
    return fault.kind === "lostAnswer" ? "lose" : "deliver";
  }

  noteEvents(): void {
    if (this.deferral?.auction.outcome) this.endDeferral();
  }

  endDeferral(): void {
    const { deferral } = this;
    this.deferral = undefined;
    deferral?.end();
  }

  noteNewStream(): void {
    const outage = openOutage(this.history);
    // A stream that was admitted just before the outage began.
    if (this.isInOutage()) this.closeStreams();
    else if (outage) outage.backAt = this.session.now();
  }

  /** A fault is armed only as long as its scenario lasts. */
  private armedFor(subject: Subject | undefined): FaultLog | undefined {
    const fault = this.history.faults.at(-1);
    if (fault === undefined || fault.subject !== subject || fault.triggered) return undefined;
    return this.history.playedScenarios.has(fault.subject.scenario) ? undefined : fault;
  }

  private isInOutage(): boolean {
    const outage = openOutage(this.history)?.triggered;
    return outage ? this.session.now() < outage.endsAt : false;
  }

  /**
   * An outage tests whether the firm learns of a fill that it missed. Cancel on disconnect would take that fill away,
   * which it cannot be relied on to do for a real break, so it waits for the auction's end.
   */
  private beginOutage(subject: Subject): void {
    if (subject.kind === "auction" && subject.outcome === null)
      this.deferral = { auction: subject, end: deferCancelOnDisconnect(this.session) };
    this.closeStreams();
  }

  private closeStreams(): void {
    const reason = "Reconnect with after= the last seq that you handled.";
    this.session.publisher.closeStreams(CLOSE_CODES.tryAgainLater, reason);
  }
}
