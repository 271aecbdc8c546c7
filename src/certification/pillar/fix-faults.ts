// Stages the faults of a run over FIX, and tracks the firm's recovery from each.

import type { Micros } from "../../engine/market/units.js";
import type { FixConnection } from "../../gateway/fix-watcher.js";
import type { Observation } from "../../gateway/watcher.js";
import { toMicros } from "../../sessions/clock.js";
import { ALLOWED_MS, FAULT_LASTS_MS, reconnectAllowedMs } from "../allowances.js";
import { AFTER_FAULT_MS, FaultInjector } from "../fault-injector.js";
import { dropsFixConnection } from "../fault-kinds.js";
import type { AuctionOrInstruction, FaultLog, FixPrompt, SentOrder, TriggeredFault } from "../history.js";

/** A gap or a Test Request that the firm has not yet replied to. */
interface PendingPrompt {
  readonly loginId: string;
  readonly prompt: FixPrompt;
  /** The firm can see the prompt once a message with this sequence number, or a later one, is written. */
  readonly seenFrom: number;
  /** For a gap: the sequence numbers that the firm has not yet asked to have resent. */
  readonly unasked: Set<number>;
}

export class FixFaults extends FaultInjector {
  /** The connection that a fault closed. Cleared when its login logs on again. */
  private dropped: { readonly fault: FaultLog; readonly connection: FixConnection } | undefined;
  private readonly pending = new Set<PendingPrompt>();
  /** The connections that logged on after a fault with too high a sequence number, and still owe a resend. */
  private readonly owingResend = new Map<FaultLog, FixConnection>();

  get isOwedResend(): boolean {
    return this.owingResend.size > 0;
  }

  trigger({ head: { fix }, outcome }: Observation, graded: AuctionOrInstruction, sent: SentOrder): "deliver" | "lose" {
    const fault = this.armedFor(graded);
    if (!fault || !fix || outcome.status !== "accepted") return "deliver";
    const { connection, firstReport } = fix;
    const at = this.session.now();
    fault.triggered = { at, endsAt: at + toMicros(FAULT_LASTS_MS[fault.kind]), sent };
    if (fault.kind === "gap") {
      this.awaitResendRequest(fault, connection, firstReport, firstReport);
      connection.skip(firstReport);
    } else if (fault.kind === "testRequest") {
      const { seq, testReqId } = connection.sendTestRequest();
      fault.prompt = { testReqId, seenAt: null, answeredAt: null };
      this.pending.add({ loginId: connection.loginId, prompt: fault.prompt, seenFrom: seq, unasked: new Set() });
    } else {
      this.dropped = { fault, connection };
      this.history.awayIn = graded.id;
      if (fault.kind === "lostAnswer") return "lose";
      this.keepOrdersThrough(graded);
      connection.hangUp();
    }
    return "deliver";
  }

  overAt({ kind, triggered, backAt, prompt, owesResend }: TriggeredFault): Micros {
    if (dropsFixConnection(kind) && backAt === null)
      return this.deadlineAfter(triggered.endsAt, reconnectAllowedMs(kind));
    const from = backAt ?? triggered.at;
    if (owesResend) return this.deadlineAfter(from, ALLOWED_MS.reconnect);
    const answeredAt = prompt ? prompt.answeredAt : from;
    if (answeredAt === null) return this.deadlineAfter(prompt?.seenAt ?? from, ALLOWED_MS.replyToPrompt);
    const retryAt = kind === "lostAnswer" ? triggered.at + toMicros(AFTER_FAULT_MS.lostAnswer) : 0;
    return Math.max(retryAt, answeredAt + toMicros(AFTER_FAULT_MS.reconnect));
  }

  override runDue(): void {
    for (const [fault, { owesResend }] of this.owingResend) {
      fault.owesResend = owesResend;
      if (!owesResend) this.owingResend.delete(fault);
    }
  }

  refusesLogon(loginId: string): boolean {
    return this.dropped?.connection.loginId === loginId && this.isInOutage();
  }

  /** `seq` is the sequence number of the exchange's own Logon, from which the firm can tell what it missed. */
  loggedOn(connection: FixConnection, seq: number): void {
    const { dropped } = this;
    if (dropped?.connection.loginId !== connection.loginId) return;
    this.dropped = undefined;
    dropped.fault.backAt = this.session.now();
    this.history.awayIn = null;
    if (connection.owesResend) this.owingResend.set(dropped.fault, connection);
    const firstMissed = dropped.connection.lastWritten + 1;
    if (firstMissed < seq) this.awaitResendRequest(dropped.fault, connection, firstMissed, seq - 1);
  }

  wrote({ loginId, lastWritten }: FixConnection): void {
    for (const pending of this.pending)
      if (pending.loginId === loginId && lastWritten >= pending.seenFrom) pending.prompt.seenAt ??= this.session.now();
  }

  /** This and `gotHeartbeat` return true if the message completed the firm's reply to a prompt. */
  askedToResend({ loginId }: FixConnection, first: number, last: number): boolean {
    return this.resolvePrompts(loginId, ({ prompt, unasked }) => {
      if (prompt.missed === undefined) return false;
      for (const seq of unasked) if (first <= seq && seq <= last) unasked.delete(seq);
      prompt.missed.unasked = unasked.size;
      return unasked.size === 0;
    });
  }

  gotHeartbeat({ loginId }: FixConnection, testReqId: string): boolean {
    return this.resolvePrompts(loginId, ({ prompt }) => prompt.testReqId === testReqId && prompt.seenAt !== null);
  }

  private awaitResendRequest(fault: FaultLog, { loginId }: FixConnection, first: number, last: number): void {
    const unasked = new Set(Array.from({ length: last - first + 1 }, (_, index) => first + index));
    fault.prompt = { missed: { first, last, unasked: unasked.size }, seenAt: null, answeredAt: null };
    this.pending.add({ loginId, prompt: fault.prompt, seenFrom: last + 1, unasked });
  }

  private resolvePrompts(loginId: string, isResolved: (pending: PendingPrompt) => boolean): boolean {
    const resolved = [...this.pending].filter((pending) => pending.loginId === loginId && isResolved(pending));
    for (const pending of resolved) {
      this.pending.delete(pending);
      // A Resend Request can follow the firm's Logon at once, before the exchange's own Logon is written.
      pending.prompt.seenAt ??= this.session.now();
      pending.prompt.answeredAt = this.session.now();
    }
    return resolved.length > 0;
  }
}
