// A connection whose password was accepted. It wires together the socket, the FIX session layer and the gateway.
import { YieldQueue } from "../common/pacer.js";
import type { FixConnection, FixWatcher } from "../gateway/fix-watcher.js";
import type { Transaction, Turn } from "../gateway/turn.js";
import type { Caller } from "../sessions/caller.js";
import type { Message } from "./codec/decode.js";
import type { Frame } from "./codec/framer.js";
import { MessageError } from "./codec/message-error.js";
import { TAG } from "./dialect/fields.js";
import type { DoorServices } from "./door-services.js";
import { type FixExtension, fixExtensionOf } from "./extension.js";
import type { Login, LoginConnection } from "./logins/login.js";
import { enterOrder } from "./orders/order-entry.js";
import { reasonCode } from "./orders/reasons.js";
import { readRefusedOrder } from "./orders/refused-order.js";
import { FixSession } from "./session/fix-session.js";
import type { Logon } from "./session/logon.js";
import { Outbox } from "./session/outbox.js";
import { Throttle } from "./session/throttle.js";
import { watchedConnectionOf } from "./watched-connection.js";
import type { WireSocket } from "./wire-socket.js";

/**
 * A FIX message costs the server a fraction of what an HTTP request does, so several share one turn in the firm's lane.
 */
export const MESSAGES_PER_TURN = 4;

const now = (): number => performance.now();

export class LoggedOn implements LoginConnection {
  /** In `closing` the connection reads nothing more and gives up its login, but still has messages to write. */
  private state: "open" | "closing" | "closed" = "open";
  private readonly extension: FixExtension;
  private readonly session: FixSession;
  private readonly outbox: Outbox;
  private readonly throttle: Throttle;
  /** The watcher of the session's certification, if any, and this connection as that watcher sees it. */
  private readonly watcher: FixWatcher | undefined;
  private readonly watched: FixConnection;
  private readonly request = { label: "a FIX message", lose: () => this.drop("A certification lost a report") };
  /** A frame that has been read, and is waiting for the throttle or for its turn. */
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
    this.extension = fixExtensionOf(caller.session);
    this.throttle = new Throttle(services.rateLimit);
    this.watcher = services.gateway.fixWatcherOf(caller);
    // The connection has its own queue. In the server's, a resend would wait behind all other long work, and so hold
    // back the live reports that follow it.
    const yields = new YieldQueue();
    this.outbox = new Outbox(login.nextOutbound - 1, services.limits.waitingResends, {
      senderCompId: login.senderCompId,
      stored: (seq) => caller.session.store.fixMessages.outboundFrom(login.row.key, seq),
      wallTime: Date.now,
      write: (text) => {
        this.session.markSent();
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
      rejected: (text: string, error: MessageError) => this.watcher?.rejected(text, error.message),
      log,
    };
    this.session = new FixSession(logon, login, link, now);
    this.watched = watchedConnectionOf(login, this.session, this.outbox, {
      send: (task) => this.sendUnsolicited(task),
      close: (why) => this.close(why),
      logonSeq: logon.seq,
    });
  }

  /**
   * Acknowledges the Logon. Call it within a transaction, so that the acknowledgement and the cancel on disconnect
   * setting are in one commit.
   */
  start(): void {
    this.login.recipients.add(this);
    this.watcher?.received(this.watched, this.logon.text);
    const ackSeq = this.login.nextOutbound;
    if (!this.session.start()) return;
    this.watcher?.loggedOn(this.watched, ackSeq);
    this.extension.connect(this.login, this, Number(this.logon.settings.charAt(0)));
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
    if (this.state === "open") this.reportDisconnect(why);
    this.state = "closed";
    this.login.recipients.delete(this);
    clearTimeout(this.timer);
    this.socket.destroy(why);
  }

  /** Closes at once, and runs cancel on disconnect. */
  drop(why: string): void {
    const wasOpen = this.state === "open";
    this.abort(why);
    if (wasOpen) this.caller.session.afterLongWork(() => this.freeLogin());
  }

  /** Closes once every message that already has a sequence number is written. The firm gets later reports by resend. */
  private close(why: string): void {
    if (this.state !== "open") return;
    this.state = "closing";
    this.reportDisconnect(why);
    clearTimeout(this.timer);
    this.guarded(() => this.outbox.endAfterMessage(this.login.nextOutbound - 1));
    this.caller.session.afterLongWork(() => this.freeLogin());
  }

  private reportDisconnect(why: string): void {
    this.log(`Disconnected. ${why}.`);
    this.watcher?.disconnected(this.watched);
  }

  private freeLogin(): void {
    const { caller, login, extension } = this;
    if (login.connection !== this || caller.session.retired) return;
    try {
      this.services.gateway.updateRecords(caller, () => extension.disconnect(login));
    } catch (error) {
      caller.session.logError(
        error,
        `could not cancel ${login.senderCompId}'s orders on its disconnect; its next command will`,
      );
    }
  }

  /**
   * True if a frame is ready and the throttle lets it through. Otherwise `read` is called again when that may have
   * changed.
   */
  private hasFrame(): boolean {
    if (this.state !== "open") return false;
    this.frame ??= this.socket.nextFrame();
    if (this.frame === undefined) {
      this.throttle.markCaughtUp();
      // A firm that has closed only its sending side still gets all the reports of its bulk cancel.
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

  private enter(message: Message, text: string, transaction: Transaction): MessageError | undefined {
    const { login, caller } = this;
    const { orders, events } = this.extension;
    const selfTradeDefault = this.logon.settings.charAt(2);
    const request = { message, login, selfTradeDefault, session: caller.session, transaction, orders, events };
    const origin = { connection: this.watched, text, firstReport: login.nextOutbound };
    transaction.origin = origin;
    login.isThrottled = this.throttle.isThrottled;
    const failure = enterOrder(request);
    login.isThrottled = false;
    if (failure === undefined || failure instanceof MessageError) return failure;
    this.log(`Refused message ${message.fields.get(TAG.MsgSeqNum)} with ${failure.text}. ${failure.message}`);
    const { watcher } = this;
    if (watcher === undefined) return undefined;
    const why = { code: reasonCode(failure.reason), detail: failure.message };
    const refusal = { origin, at: transaction.at, ...why, attempt: readRefusedOrder(request) };
    caller.session.committed().then(
      () => watcher.refused(refusal),
      () => {},
    );
    return undefined;
  }

  /** Runs a task that sends a message on the exchange's own initiative, such as a Heartbeat. */
  private sendUnsolicited(task: () => void): void {
    if (this.state === "open") this.guarded(() => this.services.gateway.updateRecords(this.caller, task));
  }

  /**
   * Sets the heartbeat timer. Traffic can only postpone the deadline, so the timer is set again when it fires, and not
   * for each message.
   */
  private setTimer(): void {
    if (this.state !== "open") return;
    const onTimer = (): void => {
      // If one of the firm's messages is waiting to be handled, the firm has not fallen silent.
      if (this.frame) this.session.markReceived();
      if (now() >= this.session.nextDue && !this.caller.session.mustWait())
        this.sendUnsolicited(() => this.session.tick());
      this.setTimer();
    };
    // Node.js reads sockets between a timer and an immediate. So if the server stalled, the messages that arrived
    // meanwhile are seen before the firm is judged silent.
    this.timer = setTimeout(() => setImmediate(onTimer), Math.max(1, Math.ceil(this.session.nextDue - now())));
  }

  /**
   * Runs a task, and drops only this connection if it throws. At the next Logon, the firm is asked to resend whatever
   * was not committed.
   */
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
