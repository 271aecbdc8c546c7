// A connection whose password was right. It joins the socket, the session layer and the gateway.
import type { Transaction, Turn } from "../gateway/turn.js";
import type { Caller } from "../sessions/caller.js";
import type { Message } from "./codec/decode.js";
import { Fault } from "./codec/fault.js";
import type { Frame } from "./codec/framer.js";
import { deskOf, type FixDesk } from "./desk.js";
import { TAG } from "./dialect/fields.js";
import type { DoorServices } from "./door-services.js";
import type { Login, LoginConnection } from "./logins/login.js";
import { enterOrder } from "./orders/order-entry.js";
import { FixSession } from "./session/fix-session.js";
import type { Logon } from "./session/logon.js";
import { Outbox } from "./session/outbox.js";
import { Throttle } from "./session/throttle.js";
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
    this.outbox = new Outbox(login.nextOutbound - 1, services.limits.waitingResends, {
      senderCompId: login.senderCompId,
      stored: (seq) => caller.session.store.fixMessages.outboundFrom(login.row.key, seq),
      wallTime: Date.now,
      write: (text) => {
        this.session.noteSent();
        return socket.write(text);
      },
      yield: () => setImmediate(() => this.drained()),
      end: () => socket.end(),
    });
    const link = {
      resend: (first: number, last: number) => this.outbox.resend(first, last, login.nextOutbound - 1),
      hasWritten: (seq: number) => this.outbox.hasWritten(seq),
      close: (why: string) => this.close(why),
      log,
    };
    this.session = new FixSession(logon, login, link, now);
  }

  /** Answers the Logon. It is called within a transaction, so the answer and cancel on disconnect are one commit. */
  start(): void {
    this.login.readers.add(this);
    if (!this.session.start()) return;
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
        for (let count = 0; count < MESSAGES_PER_TURN && this.hasFrame(); count++) this.handleFrame(turn);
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
    if (this.state === "open") this.log(`Disconnected. ${why}.`);
    this.state = "closed";
    this.login.readers.delete(this);
    clearTimeout(this.timer);
    this.socket.destroy(why);
  }

  /** Closes at once, and runs cancel on disconnect. */
  drop(why: string): void {
    const wasOpen = this.state === "open";
    this.abort(why);
    if (wasOpen) this.freeLogin();
  }

  /** Closes once all that is numbered so far has been written. Later reports come by resend. */
  private close(why: string): void {
    if (this.state !== "open") return;
    this.state = "closing";
    this.log(`Disconnected. ${why}.`);
    clearTimeout(this.timer);
    this.guarded(() => this.outbox.endAfterMessage(this.login.nextOutbound - 1));
    this.freeLogin();
  }

  private freeLogin(): void {
    const { caller, login, desk } = this;
    if (login.connection !== this) return;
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
      if (this.socket.hasEnded) this.close("The firm closed the connection");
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
      turn.transact(this.request, (transaction) =>
        this.session.receive(frame.text, (message) => this.enter(message, transaction)),
      );
    } else if (frame?.kind === "garbled") this.log(`Ignored a message: ${frame.why}.`);
    else this.close(`A message was longer than ${this.services.limits.messageBytes} bytes`);
  }

  private enter(message: Message, transaction: Transaction): Fault | undefined {
    const { login, caller } = this;
    const { orders, events } = this.desk;
    const selfTradeDefault = this.logon.settings.charAt(2);
    login.isThrottled = this.throttle.isThrottled;
    const failure = enterOrder({
      message,
      login,
      selfTradeDefault,
      session: caller.session,
      transaction,
      orders,
      events,
    });
    login.isThrottled = false;
    if (failure === undefined || failure instanceof Fault) return failure;
    this.log(`Refused message ${message.fields.get(TAG.MsgSeqNum)} with ${failure.text}. ${failure.message}`);
    return undefined;
  }

  /** Traffic only ever puts off what is due, so the timer is set again when it rings, and not for each message. */
  private setTimer(): void {
    if (this.state !== "open") return;
    const ring = (): void => {
      if (this.state === "open" && now() >= this.session.nextDue)
        this.guarded(() => this.services.gateway.updateRecords(this.caller, () => this.session.tick()));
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
