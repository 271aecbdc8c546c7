// Stages a run's faults at the gateway. Each is armed by a scenario, and triggered by the firm's answer to its subject.
import { type FaultKind, isStreamFault } from "../contract/certification-scenarios.js";
import { Problem } from "../contract/problem.js";
import { CLOSE_CODES } from "../contract/stream-codes.js";
import type { Micros } from "../engine/market/units.js";
import { deferCancelOnDisconnect } from "../gateway/streams.js";
import type { Observation, StampedRequest } from "../gateway/watcher.js";
import { toMicros } from "../sessions/clock.js";
import type { Session } from "../sessions/session.js";
import type { Subscriber } from "../sessions/subscriber.js";
import { allowedUntil, OUTAGE_MS, RETRY_AFTER_SECONDS, SILENCE_MS } from "./allowances.js";
import type { AuctionLog, FaultLog, History, Sent, Subject } from "./history.js";
import { faultOf, isPlayed } from "./history-queries.js";

const RETRY_AFTER = { retryAfterSeconds: RETRY_AFTER_SECONDS };
const LASTS_MS: Record<FaultKind, number> = {
  outage: OUTAGE_MS,
  silence: SILENCE_MS,
  throttle: RETRY_AFTER_SECONDS * 1000,
  lostAnswer: 0,
};
const RECONNECT = "Reconnect with after= the last seq that you handled.";

export class FaultInjector {
  /** Known by its identity, since the real rate limit has the same code. */
  private readonly throttle = new Problem(
    "RATE_LIMITED",
    `Too many requests. Try again in ${RETRY_AFTER_SECONDS} s.`,
    RETRY_AFTER,
  );
  /** The auction in which an outage began, while it runs. */
  private deferral: { readonly auction: AuctionLog; readonly end: () => void } | undefined;
  private silence: { readonly fault: FaultLog; readonly from: Micros; readonly streams: Subscriber[] } | undefined;

  constructor(
    private readonly session: Session,
    private readonly history: History,
  ) {}

  /** When the silent streams are to be closed, if there are any. */
  get silenceEndsAt(): Micros | undefined {
    return this.silence && allowedUntil(this.history, this.silence.from, SILENCE_MS, this.session.now());
  }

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
    const streams = [...this.session.publisher.subscribers];
    if (fault.kind === "silence" && streams.length === 0) return "deliver";
    const at = this.session.now();
    fault.triggered = { at, endsAt: at + toMicros(LASTS_MS[fault.kind]), sent };
    if (isStreamFault(fault.kind)) this.history.awayIn = subject.id;
    if (fault.kind === "outage") this.beginOutage(subject);
    if (fault.kind === "silence") {
      this.silence = { fault, from: at, streams };
      for (const stream of streams) stream.silence();
    }
    return fault.kind === "lostAnswer" ? "lose" : "deliver";
  }

  /** Ends a silence when its time is up, or once the firm is back and has itself closed the silent streams. */
  runDue(): void {
    const { silence, silenceEndsAt, session } = this;
    if (silence === undefined || silenceEndsAt === undefined) return;
    const { fault, streams } = silence;
    if (session.now() >= silenceEndsAt) {
      fault.closedAt = session.now();
      this.endSilence();
    } else if (fault.backAt !== null && !streams.some((stream) => session.publisher.subscribers.has(stream)))
      this.silence = undefined;
  }

  noteEvents(): void {
    if (this.deferral?.auction.outcome) this.endDeferral();
  }

  noteNewStream(): void {
    const fault = faultOf(this.history, this.history.awayIn);
    // A stream that was admitted just before the outage began.
    if (this.isInOutage()) this.closeStreams();
    else if (fault) {
      fault.backAt = this.session.now();
      this.history.awayIn = null;
    }
  }

  /** For a run that ends in the middle of a fault. */
  stop(): void {
    this.endDeferral();
    this.endSilence();
  }

  private endDeferral(): void {
    const { deferral } = this;
    this.deferral = undefined;
    deferral?.end();
  }

  private endSilence(): void {
    const { silence } = this;
    this.silence = undefined;
    for (const stream of silence?.streams ?? []) stream.close(CLOSE_CODES.tryAgainLater, RECONNECT);
  }

  /** A fault is armed only as long as its scenario lasts. */
  private armedFor(subject: Subject | undefined): FaultLog | undefined {
    if (!subject?.fault || subject.fault.triggered || isPlayed(this.history, subject)) return undefined;
    return subject.fault;
  }

  private isInOutage(): boolean {
    const fault = faultOf(this.history, this.history.awayIn);
    return fault?.kind === "outage" && fault.triggered !== null && this.session.now() < fault.triggered.endsAt;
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
    this.session.publisher.closeStreams(CLOSE_CODES.tryAgainLater, RECONNECT);
  }
}
