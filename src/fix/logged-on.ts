// A connection whose password was right. It joins the socket, the session layer and the gateway.
import { YieldQueue } from "../common/pacer.js";
import type { FixConnection, FixWatcher } from "../gateway/fix-watcher.js";
import type { Transaction, Turn } from "../gateway/turn.js";
import type { Caller } from "../sessions/caller.js";
import type { Message } from "./codec/decode.js";
import { Fault } from "./codec/fault.js";
import type { Frame } from "./codec/framer.js";
import { deskOf, type FixDesk } from "./desk.js";
import { TAG } from "./dialect/fields.js";
import type { DoorServices } from "./door-services.js";
import type { Login, LoginConnection } from "./logins/login.js";
import { attemptOf } from "./orders/attempt.js";
import { enterOrder } from "./orders/order-entry.js";
import { reasonCode } from "./orders/reasons.js";
import { FixSession } from "./session/fix-session.js";
import type { Logon } from "./session/logon.js";
import { Outbox } from "./session/outbox.js";
import { Throttle } from "./session/throttle.js";
import { stagingOn } from "./staging.js";
import type { WireSocket } from "./wire-socket.js";

/** A FIX message costs the server a fraction of what an HTTP request does, so several share one turn. */
export const MESSAGES_PER_TURN = 4;

const now = (): number => performance.now();

export class LoggedOn implements LoginConnection {
  /** `closing`: it reads nothing more, and its login is free, but it has messages still to write. */
  private state: "open" | "closing" | "closed" = "open";
  private readonly desk: FixDesk;
  private readonly session: FixSession;
  private readonly outbox: Outbox;
  private readonly throttle: Throttle;
  /** A certification's, and this connection as that sees it. */
  private readonly watcher: FixWatcher | undefined;
  private readonly watched: FixConnection;
  private readonly request = { label: "a FIX message", lose: () => this.drop("A certification lost an answer") };
  /** Read, but waiting for the throttle or for its turn. */
  private frame: Frame | undefined;
  private isWaiting = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly services: DoorServices,
    private readonly socket: WireSocket,
    private readonly caller: Caller,
    private readonly login: Login,
    private readonly logon: Logon,
    private readonly log: (message: string) => void,
  ) {
    this.desk = deskOf(caller.session);
    this.throttle = new Throttle(services.rateLimit);
    this.watcher = services.gateway.fixWatcherOf(caller);
    // Not the server's queue: a resend that shared its turns with all other long work would hold back live reports.
    const yields = new YieldQueue();
    this.outbox = new Outbox(login.nextOutbound - 1, services.limits.waitingResends, {
      senderCompId: login.senderCompId,
      stored: (seq) => caller.session.store.fixMessages.outboundFrom(login.row.key, seq),
      wallTime: Date.now,
      write: (text) => {
        this.session.noteSent();
        const hasRoom = socket.write(text);
        this.watcher?.wrote(this.watched, text);
        return hasRoom;
      },
      yield: () => void yields.next().then(() => this.drained()),
      end: () => socket.end(),
    });
    const link = {
      resend: (first: number, last: number) => {
        this.watcher?.askedToResend(this.watched, first, last);
        return this.outbox.resend(first, last, login.nextOutbound - 1);
      },
      hasWritten: (seq: number) => seq <= this.outbox.lastWritten,
      close: (why: string) => this.close(why),
      rejected: (text: string, fault: Fault) => this.watcher?.rejected(text, fault.message),
      log,
    };
    this.session = new FixSession(logon, login, link, now);
    this.watched = stagingOn(login, this.session, this.outbox, {
      send: (task) => this.sendUnasked(task),
      close: (why) => this.close(why),
      logonSeq: logon.seq,
    });
  }

  /** Answers the Logon. It is called within a transaction, so the answer and cancel on disconnect are one commit. */
  start(): void {
    this.login.readers.add(this);
    this.watcher?.received(this.watched, this.logon.text);
    const answerSeq = this.login.nextOutbound;
    if (!this.session.start()) return;
    this.watcher?.loggedOn(this.watched, answerSeq);
    this.desk.connect(this.login, this, Number(this.logon.settings.charAt(0)));
    this.throttle.count(now());
    this.log("Logged on");
    this.setTimer();
  }

  read(): void {
    if (this.isWaiting || !this.hasFrame()) return;
    this.isWaiting = true;
    this.services.gateway.awaitTurn(this.caller, (turn) => {
      this.isWaiting = false;
      this.guarded(() => {
        for (let count = 0; count < MESSAGES_PER_TURN && this.hasFrame(); count++) {
          this.handleFrame(turn);
          if (this.caller.session.hasLongCommand) break;
        }
      });
      this.read();
    });
  }

  drained(): void {
    this.guarded(() => this.outbox.resume());
  }

  deliver(first: number, texts: readonly string[]): void {
    this.guarded(() => this.outbox.deliver(first, texts));
  }

  logOut(why: string): void {
    this.session.logOut(why);
  }

  abort(why: string): void {
    if (this.state === "open") this.noteDisconnect(why);
    this.state = "closed";
    this.login.readers.delete(this);
    clearTimeout(this.timer);
    this.socket.destroy(why);
  }

  /** Closes at once, and runs cancel on disconnect. */
  drop(why: string): void {
    const wasOpen = this.state === "open";
    this.abort(why);
    if (wasOpen) this.caller.session.afterLongWork(() => this.freeLogin());
  }

  /** Closes once all that is numbered so far has been written. Later reports come by resend. */
  private close(why: string): void {
    if (this.state !== "open") return;
    this.state = "closing";
    this.noteDisconnect(why);
    clearTimeout(this.timer);
    this.guarded(() => this.outbox.endAfterMessage(this.login.nextOutbound - 1));
    this.caller.session.afterLongWork(() => this.freeLogin());
  }

  private noteDisconnect(why: string): void {
    this.log(`Disconnected. ${why}.`);
    this.watcher?.disconnected(this.watched);
  }

  private freeLogin(): void {
    const { caller, login, desk } = this;
    if (login.connection !== this || caller.session.retired) return;
    try {
      this.services.gateway.updateRecords(caller, () => desk.disconnect(login));
    } catch (error) {
      caller.session.logError(
        error,
        `could not cancel ${login.senderCompId}'s orders on its disconnect; its next command will`,
      );
    }
  }

  /** True if a frame is in hand, and the throttle lets it through. Otherwise `read` is called when that may change. */
  private hasFrame(): boolean {
    if (this.state !== "open") return false;
    this.frame ??= this.socket.nextFrame();
    if (this.frame === undefined) {
      this.throttle.noteEmpty();
      // A firm that has only stopped sending still gets all the reports of its bulk cancel.
      if (this.socket.hasEnded) this.caller.session.afterLongWork(() => this.close("The firm closed the connection"));
      return false;
    }
    const waitMs = this.throttle.waitMs(now());
    if (waitMs === 0) return true;
    this.isWaiting = true;
    setTimeout(() => {
      this.isWaiting = false;
      this.read();
    }, Math.ceil(waitMs));
    return false;
  }

  private handleFrame(turn: Turn): void {
    const { frame } = this;
    this.frame = undefined;
    this.throttle.count(now());
    if (frame?.kind === "message") {
      this.watcher?.received(this.watched, frame.text);
      turn.transact(this.request, (transaction) =>
        this.session.receive(frame.text, (message) => this.enter(message, frame.text, transaction)),
      );
    } else if (frame?.kind === "garbled") this.log(`Ignored a message: ${frame.why}.`);
    else this.close(`A message was longer than ${this.services.limits.messageBytes} bytes`);
  }

  private enter(message: Message, text: string, transaction: Transaction): Fault | undefined {
    const { login, caller } = this;
    const { orders, events } = this.desk;
    const selfTradeDefault = this.logon.settings.charAt(2);
    const request = { message, login, selfTradeDefault, session: caller.session, transaction, orders, events };
    const origin = { connection: this.watched, text, firstReport: login.nextOutbound };
    transaction.origin = origin;
    login.isThrottled = this.throttle.isThrottled;
    const failure = enterOrder(request);
    login.isThrottled = false;
    if (failure === undefined || failure instanceof Fault) return failure;
    this.log(`Refused message ${message.fields.get(TAG.MsgSeqNum)} with ${failure.text}. ${failure.message}`);
    const { watcher } = this;
    if (watcher === undefined) return undefined;
    const why = { code: reasonCode(failure.reason), detail: failure.message };
    const refusal = { origin, at: transaction.at, ...why, attempt: attemptOf(request) };
    caller.session.committed().then(
      () => watcher.refused(refusal),
      () => {},
    );
    return undefined;
  }

  /** For a message that answers none of the firm's. */
  private sendUnasked(task: () => void): void {
    if (this.state === "open") this.guarded(() => this.services.gateway.updateRecords(this.caller, task));
  }

  /** Traffic only ever puts off what is due, so the timer is set again when it rings, and not for each message. */
  private setTimer(): void {
    if (this.state !== "open") return;
    const ring = (): void => {
      // A firm whose message waits for us has not fallen silent.
      if (this.frame) this.session.noteReceived();
      if (now() >= this.session.nextDue && !this.caller.session.mustWait()) this.sendUnasked(() => this.session.tick());
      this.setTimer();
    };
    // Sockets are read between a timer and an immediate. If we were held up, what the firm sent meanwhile counts.
    this.timer = setTimeout(() => setImmediate(ring), Math.max(1, Math.ceil(this.session.nextDue - now())));
  }

  /** A failure of ours ends this connection alone. What was not committed is asked for again at the next Logon. */
  private guarded(task: () => void): void {
    if (this.state === "closed") return;
    try {
      task();
    } catch (error) {
      this.caller.session.logError(error, `failed on the FIX connection of ${this.login.senderCompId}`);
      this.drop("The server failed");
    }
  }
}
