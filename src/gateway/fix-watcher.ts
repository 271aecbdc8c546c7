// How a certification sees a FIX session, and stages its faults there. The commands that the messages become are shown
// to its `Watcher`, like those of any door.
import type { Side } from "../engine/market/side.js";
import type { Cents, Micros } from "../engine/market/units.js";

/** A connection that is logged on. Sequence numbers here are those of the exchange's messages. */
export interface FixConnection {
  /** Identifies the login. A login that is created again under the same name gets a new id, and new numbers. */
  readonly loginId: string;
  /** The highest MsgSeqNum that the exchange has written or skipped. */
  readonly lastWritten: number;
  /** True if the firm logged on with a number that was ahead, and has not yet resent or gap-filled the gap. */
  readonly owesResend: boolean;
  /** Closes with no Logout, once all that is numbered so far has been written. */
  hangUp(): void;
  /** Leaves out a message that is not yet written, and sends a Heartbeat after it. */
  skip(seq: number): void;
  sendTestRequest(): { readonly seq: number; readonly testReqId: string };
  logOut(why: string): void;
}

/** The application message that a command came from. */
export interface FixOrigin {
  readonly connection: FixConnection;
  readonly text: string;
  /** The MsgSeqNum of the exchange's first report on this message. */
  readonly firstReport: number;
}

/** What a new order or a cross asked for, as far as that can be read from one that was refused. */
export interface AttemptedOrder {
  readonly kind: "gtx" | "order" | "pair";
  readonly clOrdId: string;
  readonly auctionId: string | undefined;
  /** Undefined where its instrument or its price is at fault, and for a market order. */
  readonly terms:
    | { readonly instrument: string; readonly side: Side; readonly quantity: number; readonly price: Cents }
    | undefined;
}

export interface FixRefusal {
  readonly origin: FixOrigin;
  readonly at: Micros;
  /** The reason code with which Text(58) begins, such as `R011`. */
  readonly code: string;
  readonly detail: string;
  readonly attempt: AttemptedOrder | undefined;
}

/** Most of these methods are called in the middle of a command, so they must not trade or end the run at once. */
export interface FixWatcher {
  /** Called for a Logon whose password was right. True closes its connection without a message. */
  refusesLogon(loginId: string, text: string): boolean;
  /** `seq` is the MsgSeqNum of the exchange's own Logon. */
  loggedOn(connection: FixConnection, seq: number): void;
  disconnected(connection: FixConnection): void;
  received(connection: FixConnection, text: string): void;
  /** One or more whole messages, as they go to the socket. */
  wrote(connection: FixConnection, text: string): void;
  askedToResend(connection: FixConnection, first: number, last: number): void;
  /** The message `text` got a session-level Reject. */
  rejected(text: string, detail: string): void;
  /** Called once the refusal is on disk, and after the `Watcher` has seen any command that the message became. */
  refused(refusal: FixRefusal): void;
}
