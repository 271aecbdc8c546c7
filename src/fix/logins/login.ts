// One login, in its session's memory: its numbers and its messages go to disk in the commit of their cause.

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
  /** These outbound messages, numbered from `first`, are on disk. There may be none. */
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
  /** That one, and any that is still writing its last messages. */
  readonly readers = new Set<LoginConnection>();
  /** Replaced or deleted. */
  isClosed = false;
  /** True while a message that had to wait for the throttle is handled. */
  isThrottled = false;
  private unstored: { readonly batch: Batch; readonly messages: FixMessageRow[] } | undefined;

  /** `row` is kept, and runs ahead of the store. */
  constructor(
    private readonly session: Session,
    readonly row: FixLoginRow,
    private readonly limits: FixLimits,
  ) {
    this.senderCompId = row.senderCompId;
    this.firm = row.firm;
    this.number = row.number;
  }

  /** Unique in its session, also among logins that have had the same name. */
  get id(): string {
    return `${this.firm} ${this.number}`;
  }

  get nextInbound(): number {
    return this.row.nextInbound;
  }

  get nextOutbound(): number {
    return this.row.nextOutbound;
  }

  get isRefused(): boolean {
    return Date.now() < this.row.refusedUntil;
  }

  update(change: Partial<FixLoginState>): void {
    this.joinCommit();
    Object.assign(this.row, change);
  }

  expect(seq: number): void {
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

  /** Puts the login into its session's next commit, and gives the list that takes its messages. */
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
      // One microtask later, so that a certification has seen the outcomes, and may have dropped the connection.
      () => queueMicrotask(() => this.deliver(before.lastOutbound + 1, messages)),
      () => this.abortReaders("A commit failed"),
    );
    return messages;
  }

  abortReaders(why: string): void {
    for (const reader of [...this.readers]) reader.abort(why);
  }

  private deliver(first: number, messages: readonly FixMessageRow[]): void {
    if (this.readers.size === 0) return;
    const texts = messages.filter(({ isOutbound }) => isOutbound).map(({ text }) => text);
    for (const reader of this.readers) reader.deliver(first, texts);
  }
}
