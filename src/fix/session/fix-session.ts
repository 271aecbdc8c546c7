// The FIX session layer of one connection, from its Logon to its end. It has no socket, store or timer of its own.
import { decode, type Fields, type Message } from "../codec/decode.js";
import { Fault, REJECT_REASON } from "../codec/fault.js";
import { field, printable, textField, valueIn } from "../codec/wire.js";
import { EXCHANGE, label, TAG } from "../dialect/fields.js";
import { type Logon, wrongTarget } from "./logon.js";

/** A login's sequence numbers and messages. Whatever is put here reaches the firm once it is on disk. */
export interface MessageStore {
  readonly senderCompId: string;
  readonly nextInbound: number;
  readonly nextOutbound: number;
  expect(seq: number): void;
  received(text: string): void;
  /** Gives the message the next outbound number. `note` is kept beside it, for people. */
  send(type: string, fields: string, note?: string): void;
  /** True if that was one Reject too many, and the login is now refused for a while. */
  countReject(): boolean;
}

/** The connection. Each request takes effect after all the messages that are numbered so far. */
export interface Link {
  /** False if too many resends are waiting. */
  resend(first: number, last: number): boolean;
  hasWritten(seq: number): boolean;
  close(why: string): void;
  /** The firm's message `text` has been answered with a Reject. */
  rejected(text: string, fault: Fault): void;
  /** For a mistake of the firm's. */
  log(what: string): void;
}

/** The values of SessionStatus(1409). */
const ACTIVE = 0;
const LOGOUT_COMPLETE = 4;

type State =
  | { readonly name: "inSession" }
  /** We have asked, in our message `request`, for all from `from`. */
  | { readonly name: "awaitingResend"; readonly from: number; readonly request: number }
  | { readonly name: "ended" };

/** 0 is read too: it is too low for most messages, and usual on a Sequence Reset. */
const SEQ = /^0*\d{1,15}$/;

/** A firm's Text(58) may be nearly as long as a message. */
const MAX_LOGGED_TEXT = 200;

/** What a firm's Reject or Logout says of its cause, for the log. */
function reasonIn(fields: Fields): string {
  const given = [TAG.RefTagID, TAG.SessionRejectReason, TAG.Text].flatMap((tag) => {
    const value = fields.get(tag);
    return value === undefined ? [] : `${label(tag)}=${printable(value.slice(0, MAX_LOGGED_TEXT))}`;
  });
  return given.length === 0 ? "" : `, with ${given.join(", ")}`;
}

export class FixSession {
  private state: State = { name: "inSession" };
  private readonly intervalMs: number;
  private lastSentAt: number;
  private lastReceivedAt: number;
  private testRequestSentAt: number | undefined;

  /** `now` is a steady clock, in milliseconds. */
  constructor(
    private readonly logon: Logon,
    private readonly store: MessageStore,
    private readonly link: Link,
    private readonly now: () => number,
  ) {
    this.intervalMs = logon.heartbeatSeconds * 1000;
    this.lastSentAt = this.lastReceivedAt = now();
  }

  /** When `tick` next has something to do. */
  get nextDue(): number {
    if (this.state.name === "ended") return Number.POSITIVE_INFINITY;
    return Math.min(this.lastSentAt, this.testRequestSentAt ?? this.lastReceivedAt) + this.intervalMs;
  }

  /** Answers the Logon, whose password was right. False if its number was too low, and the session has ended. */
  start(): boolean {
    const { store } = this;
    const { text, seq, heartbeatSeconds, settings } = this.logon;
    store.received(text);
    if (seq < store.nextInbound) {
      this.rejectTooLow(text, seq);
      return false;
    }
    const isInSequence = seq === store.nextInbound;
    if (isInSequence) store.expect(seq + 1);
    const fields = [
      field(TAG.EncryptMethod, 0),
      field(TAG.HeartBtInt, heartbeatSeconds),
      field(TAG.RawDataLength, settings.length),
      field(TAG.RawData, settings),
      field(TAG.Username, store.senderCompId),
      field(TAG.NextExpectedMsgSeqNum, store.nextInbound),
      field(TAG.SessionStatus, ACTIVE),
    ];
    this.send("A", fields.join(""));
    if (!isInSequence) this.requestResend(seq);
    return true;
  }

  /** Takes a message whose length and checksum are right. `application` gets each order once, and in sequence. */
  receive(text: string, application: (message: Message) => Fault | undefined): void {
    if (this.state.name === "ended") return;
    const { store } = this;
    this.noteReceived();
    store.received(text);
    const sentSeq = valueIn(text, TAG.MsgSeqNum);
    if (sentSeq === undefined || !SEQ.test(sentSeq)) {
      this.rejectUnnumbered(text, sentSeq);
      return;
    }
    const seq = Number(sentSeq);
    const type = valueIn(text, TAG.MsgType);
    let fault: Fault | undefined;
    if (type === "4" && valueIn(text, TAG.GapFillFlag) !== "Y") {
      fault = this.process(text, application);
      if (fault && seq === store.nextInbound) store.expect(seq + 1);
    } else if (seq === store.nextInbound) {
      store.expect(seq + 1);
      fault = this.process(text, application);
    } else if (seq > store.nextInbound) {
      if (type === "5") this.logDroppedLogout(text);
      // Each side may be waiting for the other's resend, so one of them must go first.
      if (type === "2") fault = this.process(text, application);
      if (type === "2" || !this.isResendRequestOnItsWay()) this.requestResend(seq);
    } else if (valueIn(text, TAG.PossDupFlag) !== "Y") this.rejectTooLow(text, seq);
    if (fault) this.reject(text, seq, fault);
  }

  /** Any message of the firm's answers a Test Request. */
  noteReceived(): void {
    this.lastReceivedAt = this.now();
    this.testRequestSentAt = undefined;
  }

  /** Any message that reaches the wire, such as a fill, stands for a Heartbeat. */
  noteSent(): void {
    this.lastSentAt = this.now();
  }

  tick(): void {
    const now = this.now();
    if (now < this.nextDue) return;
    if (now < (this.testRequestSentAt ?? this.lastReceivedAt) + this.intervalMs) this.sendHeartbeat();
    else if (this.testRequestSentAt === undefined) {
      this.testRequestSentAt = now;
      this.sendTestRequest();
    } else this.logOut("Answer a TestRequest with a Heartbeat");
  }

  sendHeartbeat(): void {
    this.send("0", "");
  }

  /** Gives its TestReqID(112). */
  sendTestRequest(): string {
    const testReqId = `TEST${this.store.nextOutbound}`;
    this.send("1", field(TAG.TestReqID, testReqId));
    return testReqId;
  }

  /** Ends the session from our side. */
  logOut(why: string): void {
    this.send("5", textField(why) + this.nextExpected() + field(TAG.SessionStatus, LOGOUT_COMPLETE));
    this.end(why);
  }

  private process(text: string, application: (message: Message) => Fault | undefined): Fault | undefined {
    const message = decode(text);
    if (message instanceof Fault) return message;
    const { fields, layout } = message;
    const { senderCompId } = this.store;
    if (fields.get(TAG.SenderCompID) !== senderCompId)
      return new Fault("compId", TAG.SenderCompID, (name) => `Set ${name} to ${senderCompId}`);
    if (fields.get(TAG.TargetCompID) !== EXCHANGE) return wrongTarget();
    return layout.layer === "application" ? application(message) : this.processSessionMessage(layout.type, fields);
  }

  private processSessionMessage(type: string, fields: Fields): Fault | undefined {
    switch (type) {
      case "A":
        return new Fault("other", TAG.MsgType, () => "Send one Logon on a connection");
      case "1":
        this.send("0", field(TAG.TestReqID, fields.required(TAG.TestReqID)));
        return undefined;
      case "2":
        return this.serveResend(Number(fields.required(TAG.BeginSeqNo)), Number(fields.required(TAG.EndSeqNo)));
      case "3":
        this.link.log(`The firm rejected our message ${fields.get(TAG.RefSeqNum)}${reasonIn(fields)}.`);
        return undefined;
      case "4":
        return this.moveInbound(Number(fields.required(TAG.NewSeqNo)));
      case "5":
        this.send("5", this.nextExpected() + field(TAG.SessionStatus, ACTIVE));
        this.end(`The firm logged out${reasonIn(fields)}`);
        return undefined;
      default:
        return undefined;
    }
  }

  private serveResend(first: number, end: number): Fault | undefined {
    const last = this.store.nextOutbound - 1;
    if (first > last) return new Fault("outOfRange", TAG.BeginSeqNo, (name) => `${name} takes 1 to ${last}`);
    if (end !== 0 && end < first)
      return new Fault("outOfRange", TAG.EndSeqNo, (name) => `${name} takes 0, or ${first} up`);
    if (!this.link.resend(first, end === 0 ? last : Math.min(end, last)))
      this.logOut("Wait for a resend before the next");
    return undefined;
  }

  private moveInbound(seq: number): Fault | undefined {
    const { nextInbound } = this.store;
    if (seq < nextInbound)
      return new Fault("outOfRange", TAG.NewSeqNo, (name) => `${name} takes ${nextInbound} or more`);
    this.store.expect(seq);
    return undefined;
  }

  /** If so, the firm sent this message before it could have seen our request, and asking again would double its work. */
  private isResendRequestOnItsWay(): boolean {
    const { state } = this;
    return (
      state.name === "awaitingResend" && state.from === this.store.nextInbound && !this.link.hasWritten(state.request)
    );
  }

  private requestResend(tooHigh: number): void {
    if (this.state.name === "ended") return;
    const { nextInbound: from, nextOutbound: request } = this.store;
    this.state = { name: "awaitingResend", from, request };
    this.send("2", field(TAG.BeginSeqNo, from) + field(TAG.EndSeqNo, 0));
    const advice = from === 1 ? " This login is new: clear your engine's store, or it will send its old orders." : "";
    this.link.log(`MsgSeqNum(34) was ${tooHigh}, not ${from}, so we asked for a resend.${advice}`);
  }

  /** An engine that has kept its store for a new login says here that our numbers are too low, and hangs up. */
  private logDroppedLogout(text: string): void {
    const message = decode(text);
    if (!(message instanceof Fault)) this.link.log(`Dropped a Logout that was ahead${reasonIn(message.fields)}.`);
  }

  private rejectTooLow(text: string, seq: number): void {
    const { nextInbound } = this.store;
    const more = "numbers carry on from the last connection. To start at 1, post the login again";
    this.reject(
      text,
      seq,
      new Fault("outOfRange", TAG.MsgSeqNum, (name) => `${name} too low: send ${nextInbound}`, more),
    );
    this.end("A MsgSeqNum was too low");
  }

  /** There is no telling which number it used, so the two sides cannot go on. */
  private rejectUnnumbered(text: string, sentSeq: string | undefined): void {
    const { nextInbound } = this.store;
    const reason = sentSeq === undefined ? "missing" : "malformed";
    this.reject(text, nextInbound, new Fault(reason, TAG.MsgSeqNum, (name) => `Set ${name} to ${nextInbound}`));
    this.end("A message had no MsgSeqNum");
  }

  private reject(text: string, seq: number, fault: Fault): void {
    const type = valueIn(text, TAG.MsgType);
    const fields = [
      // RefSeqNum starts at 1.
      field(TAG.RefSeqNum, seq || this.store.nextInbound),
      field(TAG.RefTagID, fault.tag),
      field(TAG.RefMsgType, type ? printable(type).slice(0, 3) : undefined),
      field(TAG.SessionRejectReason, REJECT_REASON[fault.reason]),
      textField(fault.text),
      this.nextExpected(),
    ];
    this.send("3", fields.join(""), fault.message);
    this.link.log(`Rejected message ${seq}. ${fault.message}`);
    this.link.rejected(text, fault);
    if (this.store.countReject()) this.end("The login has had too many Rejects today, and is refused for a while");
  }

  private nextExpected(): string {
    return field(TAG.NextExpectedMsgSeqNum, this.store.nextInbound);
  }

  private send(type: string, fields: string, note?: string): void {
    if (this.state.name === "ended") return;
    this.store.send(type, fields, note);
    this.noteSent();
  }

  private end(why: string): void {
    if (this.state.name === "ended") return;
    this.state = { name: "ended" };
    this.link.close(why);
  }
}
