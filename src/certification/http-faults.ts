// The faults of a run over REST and the stream.

import { Problem } from "../contract/problem.js";
import { CLOSE_CODES } from "../contract/stream-codes.js";
import type { Micros } from "../engine/market/units.js";
import type { Observation, StampedRequest } from "../gateway/watcher.js";
import { toMicros } from "../sessions/clock.js";
import type { Subscriber } from "../sessions/subscriber.js";
import { ALLOWED_MS, FAULT_LASTS_MS, RETRY_AFTER_SECONDS, SILENCE_MS } from "./allowances.js";
import { AFTER_FAULT_MS, FaultInjector } from "./fault-injector.js";
import { isStreamFault } from "./fault-kinds.js";
import type { AuctionOrInstruction, FaultLog, SentOrder, TriggeredFault } from "./history.js";
import { faultOf } from "./history-queries.js";

const RETRY_AFTER = { retryAfterSeconds: RETRY_AFTER_SECONDS };
const RECONNECT = "Reconnect with after= the last seq that you handled.";

export class HttpFaults extends FaultInjector {
  /** The staged 429. It is recognised by identity, because the real rate limit has the same code. */
  private readonly throttle = new Problem(
    "RATE_LIMITED",
    `Too many requests. Try again in ${RETRY_AFTER_SECONDS} s.`,
    RETRY_AFTER,
  );
  private silence: { readonly fault: FaultLog; readonly from: Micros; readonly streams: Subscriber[] } | undefined;

  /** When the silent streams are to be closed, if there are any. */
  override get nextDue(): Micros {
    return this.silence ? this.deadlineAfter(this.silence.from, SILENCE_MS) : super.nextDue;
  }

  override intercept({ head }: StampedRequest, graded: AuctionOrInstruction | undefined): Problem | undefined {
    if (head.operation === "stream" && this.isInOutage())
      return new Problem("SERVICE_UNAVAILABLE", "The stream is down. Try again.", RETRY_AFTER);
    return this.armedFor(graded)?.kind === "throttle" ? this.throttle : undefined;
  }

  trigger({ outcome }: Observation, graded: AuctionOrInstruction, sent: SentOrder): "deliver" | "lose" {
    const fault = this.armedFor(graded);
    const isThrottled = outcome.status === "problem" && outcome.problem === this.throttle;
    if (!fault || !(fault.kind === "throttle" ? isThrottled : outcome.status === "accepted")) return "deliver";
    const streams = [...this.session.publisher.subscribers];
    if (fault.kind === "silence" && streams.length === 0) return "deliver";
    const at = this.session.now();
    fault.triggered = { at, endsAt: at + toMicros(FAULT_LASTS_MS[fault.kind]), sent };
    if (isStreamFault(fault.kind)) this.history.awayIn = graded.id;
    if (fault.kind === "outage") {
      this.keepOrdersThrough(graded);
      this.closeStreams();
    }
    if (fault.kind === "silence") {
      this.silence = { fault, from: at, streams };
      for (const stream of streams) stream.silence();
    }
    return fault.kind === "lostAnswer" ? "lose" : "deliver";
  }

  overAt({ kind, triggered, backAt, closedAt }: TriggeredFault): Micros {
    if (kind === "lostAnswer") return triggered.at + toMicros(AFTER_FAULT_MS.lostAnswer);
    if (kind === "throttle") return triggered.endsAt + toMicros(AFTER_FAULT_MS.retryAfter);
    const back =
      backAt === null
        ? this.deadlineAfter(closedAt ?? triggered.endsAt, ALLOWED_MS.reconnect)
        : backAt + toMicros(AFTER_FAULT_MS.reconnect);
    return this.silence ? Math.max(back, this.nextDue) : back;
  }

  /** Ends a silence when its time is up, or once the firm is back and has itself closed the silent streams. */
  override runDue(): void {
    const { silence, session } = this;
    if (silence === undefined) return;
    const { fault, streams } = silence;
    if (session.now() >= this.nextDue) {
      fault.closedAt = session.now();
      this.endSilence();
    } else if (fault.backAt !== null && !streams.some((stream) => session.publisher.subscribers.has(stream)))
      this.silence = undefined;
  }

  override onStreamOpened(): void {
    const fault = faultOf(this.history, this.history.awayIn);
    // This stream was admitted just before the outage began, so it must be closed too.
    if (this.isInOutage()) this.closeStreams();
    else if (fault) {
      fault.backAt = this.session.now();
      this.history.awayIn = null;
    }
  }

  override stop(): void {
    super.stop();
    this.endSilence();
  }

  private endSilence(): void {
    const { silence } = this;
    this.silence = undefined;
    for (const stream of silence?.streams ?? []) stream.close(CLOSE_CODES.tryAgainLater, RECONNECT);
  }

  private closeStreams(): void {
    this.session.publisher.closeStreams(CLOSE_CODES.tryAgainLater, RECONNECT);
  }
}
