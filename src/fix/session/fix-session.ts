// The FIX session layer of one connection: sequence numbers, heartbeats, resends and Rejects. It has no socket, store
// or timer of its own.
import { decode, type Fields, type Message } from "../codec/decode.js";
import { MessageError, REJECT_REASON } from "../codec/message-error.js";
import { field, printable, textField, valueIn } from "../codec/wire.js";
import { EXCHANGE, label, TAG } from "../dialect/fields.js";
import { type Logon, wrongTarget } from "./logon.js";

/** A login's sequence numbers and messages. An outbound message reaches the firm only once it is on disk. */
export interface MessageStore {
  readonly senderCompId: string;
  readonly nextInbound: number;
  readonly nextOutbound: number;
  setNextInbound(seq: number): void;
  received(text: string): void;
  /**
   * Stores a message under the next outbound MsgSeqNum(34). `note` explains it in the API's list of the login's
   * messages.
   */
  send(type: string, fields: string, note?: string): void;
  /** Counts a Reject. Returns true if that reaches the daily limit, so that the login is now locked out for a while. */
  countReject(): boolean;
}

/**
 * The connection, as the FIX session layer uses it. A resend or a close takes effect after every message that already
 * has a sequence number.
 */
export interface Link {
  /** Queues a resend. Returns false if too many are waiting. */
  resend(first: number, last: number): boolean;
  hasWritten(seq: number): boolean;
  close(why: string): void;
  /** Reports that the firm's message `text` got a session-level Reject. */
  rejected(text: string, error: MessageError): void;
  /** Logs a mistake that the firm made. */
  log(what: string): void;
}

/** The values of SessionStatus(1409). */
const ACTIVE = 0;
const LOGOUT_COMPLETE = 4;

type State =
  | { readonly name: "inSession" }
  /** The exchange has sent a Resend Request, whose MsgSeqNum(34) is `request` and whose BeginSeqNo(7) is `from`. */
  | { readonly name: "awaitingResend"; readonly from: number; readonly request: number }
  | { readonly name: "ended" };

/** A well-formed MsgSeqNum(34). It allows 0, which is too low for most messages but usual on a Sequence Reset. */
const SEQ = /^0*\d{1,15}$/;

/** A firm's Text(58) may be nearly as long as a message. */
const MAX_LOGGED_CHARS = 200;

/** The reason that a firm's Reject or Logout gives, worded for the log. */
function reasonIn(fields: Fields): string {
  const given = [TAG.RefTagID, TAG.SessionRejectReason, TAG.Text].flatMap((tag) => {
    const value = fields.get(tag);
    return value === undefined ? [] : `${label(tag)}=${printable(value.slice(0, MAX_LOGGED_CHARS))}`;
  });
  return given.length === 0 ? "" : `, with ${given.join(", ")}`;
}

export class FixSession {
  private state: State = { name: "inSession" };
  private readonly intervalMs: number;
  private lastSentAt: number;
  private lastReceivedAt: number;
  private testRequestSentAt: number | undefined;

  /** `now` is a monotonic clock, in milliseconds. */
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

  /**
   * Acknowledges the Logon, whose password was right. Returns false if its MsgSeqNum(34) was too low, which ends the
   * FIX session.
   */
  start(): boolean {
    const { store } = this;
    const { text, seq, heartbeatSeconds, settings } = this.logon;
    store.received(text);
    if (seq < store.nextInbound) {
      this.rejectTooLow(text, seq);
      return false;
    }
    const isInSequence = seq === store.nextInbound;
    if (isInSequence) store.setNextInbound(seq + 1);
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

  /** Handles a well-framed message. `application` gets each application message once, and in sequence. */
  receive(text: string, application: (message: Message) => MessageError | undefined): void {
    if (this.state.name === "ended") return;
    const { store } = this;
    this.markReceived();
    store.received(text);
    const sentSeq = valueIn(text, TAG.MsgSeqNum);
    if (sentSeq === undefined || !SEQ.test(sentSeq)) {
      this.rejectUnnumbered(text, sentSeq);
      return;
    }
    const seq = Number(sentSeq);
    const type = valueIn(text, TAG.MsgType);
    let error: MessageError | undefined;
    if (type === "4" && valueIn(text, TAG.GapFillFlag) !== "Y") {
      error = this.process(text, application);
      if (error && seq === store.nextInbound) store.setNextInbound(seq + 1);
    } else if (seq === store.nextInbound) {
      store.setNextInbound(seq + 1);
      error = this.process(text, application);
    } else if (seq > store.nextInbound) {
      if (type === "5") this.logDroppedLogout(text);
      // Serve a Resend Request even though it is ahead, or each side could wait for the other's resend for ever.
      if (type === "2") error = this.process(text, application);
      if (type === "2" || !this.isResendRequestOnItsWay()) this.requestResend(seq);
    } else if (valueIn(text, TAG.PossDupFlag) !== "Y") this.rejectTooLow(text, seq);
    if (error) this.reject(text, seq, error);
  }

  /** Restarts the silence timer. Any message from the firm counts as the Heartbeat that a Test Request asked for. */
  markReceived(): void {
    this.lastReceivedAt = this.now();
    this.testRequestSentAt = undefined;
  }

  /** Restarts the heartbeat timer. Any outbound message, such as a fill, makes a Heartbeat unnecessary. */
  markSent(): void {
    this.lastSentAt = this.now();
  }

  /**
   * Acts on the heartbeat interval: sends a Heartbeat, a Test Request to a silent firm, or a Logout if it stays silent.
   */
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

  /** Sends a Test Request, and returns its TestReqID(112). */
  sendTestRequest(): string {
    const testReqId = `TEST${this.store.nextOutbound}`;
    this.send("1", field(TAG.TestReqID, testReqId));
    return testReqId;
  }

  /** Sends a Logout, and ends the FIX session. */
  logOut(why: string): void {
    this.send("5", textField(why) + this.nextExpected() + field(TAG.SessionStatus, LOGOUT_COMPLETE));
    this.end(why);
  }

  private process(text: string, application: (message: Message) => MessageError | undefined): MessageError | undefined {
    const message = decode(text);
    if (message instanceof MessageError) return message;
    const { fields, layout } = message;
    const { senderCompId } = this.store;
    if (fields.get(TAG.SenderCompID) !== senderCompId)
      return new MessageError("compId", TAG.SenderCompID, (name) => `Set ${name} to ${senderCompId}`);
    if (fields.get(TAG.TargetCompID) !== EXCHANGE) return wrongTarget();
    return layout.layer === "application" ? application(message) : this.processSessionMessage(layout.type, fields);
  }

  private processSessionMessage(type: string, fields: Fields): MessageError | undefined {
    switch (type) {
      case "A":
        return new MessageError("other", TAG.MsgType, () => "Send one Logon on a connection");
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

  private serveResend(first: number, end: number): MessageError | undefined {
    const last = this.store.nextOutbound - 1;
    if (first > last) return new MessageError("outOfRange", TAG.BeginSeqNo, (name) => `${name} takes 1 to ${last}`);
    if (end !== 0 && end < first)
      return new MessageError("outOfRange", TAG.EndSeqNo, (name) => `${name} takes 0, or ${first} up`);
    if (!this.link.resend(first, end === 0 ? last : Math.min(end, last)))
      this.logOut("Wait for a resend before the next");
    return undefined;
  }

  private moveInbound(seq: number): MessageError | undefined {
    const { nextInbound } = this.store;
    if (seq < nextInbound)
      return new MessageError("outOfRange", TAG.NewSeqNo, (name) => `${name} takes ${nextInbound} or more`);
    this.store.setNextInbound(seq);
    return undefined;
  }

  /**
   * True if a Resend Request for the same gap is not yet written. The firm cannot have seen it, and a second request
   * would make the firm resend everything twice.
   */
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

  /**
   * Logs a Logout whose MsgSeqNum(34) is ahead. A FIX engine that reuses its old store with a new login sends one, to
   * say that the exchange's numbers are too low, and then disconnects.
   */
  private logDroppedLogout(text: string): void {
    const message = decode(text);
    if (!(message instanceof MessageError))
      this.link.log(`Dropped a Logout that was ahead${reasonIn(message.fields)}.`);
  }

  private rejectTooLow(text: string, seq: number): void {
    const { nextInbound } = this.store;
    const detail = "numbers carry on from the last connection. To start at 1, post the login again";
    this.reject(
      text,
      seq,
      new MessageError("outOfRange", TAG.MsgSeqNum, (name) => `${name} too low: send ${nextInbound}`, detail),
    );
    this.end("A MsgSeqNum was too low");
  }

  /**
   * Rejects a message with no readable MsgSeqNum(34). The two sides cannot agree on the next number, so the FIX session
   * ends.
   */
  private rejectUnnumbered(text: string, sentSeq: string | undefined): void {
    const { nextInbound } = this.store;
    const reason = sentSeq === undefined ? "missing" : "malformed";
    this.reject(text, nextInbound, new MessageError(reason, TAG.MsgSeqNum, (name) => `Set ${name} to ${nextInbound}`));
    this.end("A message had no MsgSeqNum");
  }

  private reject(text: string, seq: number, error: MessageError): void {
    const type = valueIn(text, TAG.MsgType);
    const fields = [
      // RefSeqNum starts at 1.
      field(TAG.RefSeqNum, seq || this.store.nextInbound),
      field(TAG.RefTagID, error.tag),
      field(TAG.RefMsgType, type ? printable(type).slice(0, 3) : undefined),
      field(TAG.SessionRejectReason, REJECT_REASON[error.reason]),
      textField(error.text),
      this.nextExpected(),
    ];
    this.send("3", fields.join(""), error.message);
    this.link.log(`Rejected message ${seq}. ${error.message}`);
    this.link.rejected(text, error);
    if (this.store.countReject()) this.end("The login has had too many Rejects today, and is refused for a while");
  }

  private nextExpected(): string {
    return field(TAG.NextExpectedMsgSeqNum, this.store.nextInbound);
  }

  private send(type: string, fields: string, note?: string): void {
    if (this.state.name === "ended") return;
    this.store.send(type, fields, note);
    this.markSent();
  }

  private end(why: string): void {
    if (this.state.name === "ended") return;
    this.state = { name: "ended" };
    this.link.close(why);
  }
}
