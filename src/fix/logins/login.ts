// One login, in its session's memory. Its sequence numbers and messages are stored in the same commit as the command
// that caused them.

import type { Batch } from "../../sessions/batch.js";
import type { Session } from "../../sessions/session.js";
import type { FixLoginRow, FixLoginState } from "../../store/fix-login-table.js";
import type { FixMessageRow } from "../../store/fix-message-table.js";
import { redact } from "../codec/describe.js";
import { encode, printable, sendingTime, type Timestamp } from "../codec/wire.js";
import type { FixLimits } from "../limits.js";
import type { MessageStore } from "../session/fix-session.js";

const MS_PER_DAY = 86_400_000;

/** A connection, as its login sees it. */
export interface LoginConnection {
  /** Hands over outbound messages that are now on disk, with sequence numbers from `first`. `texts` may be empty. */
  deliver(first: number, texts: readonly string[]): void;
  logOut(why: string): void;
  /** Closes at once, and stores nothing more. */
  abort(why: string): void;
}

export class Login implements MessageStore {
  readonly senderCompId: string;
  readonly firm: string;
  readonly number: number;
  /** The connection that is logged on. */
  connection: LoginConnection | undefined;
  /** The connections that get the login's messages: the one that is logged on, and any that is still closing. */
  readonly recipients = new Set<LoginConnection>();
  /** True once the login has been replaced or deleted. */
  isClosed = false;
  /**
   * True while the door handles a message that had to wait for the throttle. Reports show it in FlowIndicator(20005).
   */
  isThrottled = false;
  private unstored: { readonly batch: Batch; readonly messages: FixMessageRow[] } | undefined;

  /** The login changes `row` in place, so between commits it is ahead of the store. */
  constructor(
    private readonly session: Session,
    readonly row: FixLoginRow,
    private readonly limits: FixLimits,
  ) {
    this.senderCompId = row.senderCompId;
    this.firm = row.firm;
    this.number = row.number;
  }

  /** An id that is unique in the session, even among logins that have had the same SenderCompID. */
  get id(): string {
    return `${this.firm} ${this.number}`;
  }

  get nextInbound(): number {
    return this.row.nextInbound;
  }

  get nextOutbound(): number {
    return this.row.nextOutbound;
  }

  /** True while the login is locked out after too many Rejects. */
  get isRefused(): boolean {
    return Date.now() < this.row.refusedUntil;
  }

  update(change: Partial<FixLoginState>): void {
    this.joinCommit();
    Object.assign(this.row, change);
  }

  setNextInbound(seq: number): void {
    this.joinCommit();
    this.row.nextInbound = seq;
  }

  received(text: string): void {
    this.joinCommit().push({ isOutbound: false, text: redact(text), note: undefined });
    this.row.messages += 1;
  }

  send(type: string, fields: string, note?: string, sentAt: Timestamp = sendingTime(Date.now())): void {
    const messages = this.joinCommit();
    const text = encode(type, this.row.nextOutbound++, this.senderCompId, sentAt, fields);
    messages.push({ isOutbound: true, text, note: note && printable(note) });
    this.row.messages += 1;
  }

  countReject(): boolean {
    const now = Date.now();
    const rejectsDay = Math.floor(now / MS_PER_DAY);
    const rejects = (rejectsDay === this.row.rejectsDay ? this.row.rejects : 0) + 1;
    const isTooMany = rejects >= this.limits.rejectsPerDay;
    this.update(
      isTooMany ? { rejects: 0, refusedUntil: now + this.limits.refusedAfterRejectsMs } : { rejects, rejectsDay },
    );
    return isTooMany;
  }

  /** Adds the login to its session's next commit, and returns the list of messages that the commit will store. */
  private joinCommit(): FixMessageRow[] {
    const { session, row } = this;
    const batch = session.joinCommit();
    if (this.unstored?.batch === batch) return this.unstored.messages;
    const messages: FixMessageRow[] = [];
    const before = { messages: row.messages, lastOutbound: row.nextOutbound - 1 };
    this.unstored = { batch, messages };
    batch.writes.push(() => {
      session.store.fixLogins.save(row);
      session.store.fixMessages.append(row.key, before, messages);
      this.unstored = undefined;
    });
    session.committed().then(
      // Wait one microtask, so that a certification sees the outcomes first, and can drop the connection to lose a
      // report.
      () => queueMicrotask(() => this.deliver(before.lastOutbound + 1, messages)),
      () => this.abortRecipients("A commit failed"),
    );
    return messages;
  }

  abortRecipients(why: string): void {
    for (const recipient of [...this.recipients]) recipient.abort(why);
  }

  private deliver(first: number, messages: readonly FixMessageRow[]): void {
    if (this.recipients.size === 0) return;
    const texts = messages.filter(({ isOutbound }) => isOutbound).map(({ text }) => text);
    for (const recipient of this.recipients) recipient.deliver(first, texts);
  }
}
