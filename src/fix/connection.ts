// One TCP connection, until its Logon is accepted and `LoggedOn` takes over. Nothing more is read from the socket while
// the password is checked.
import type { Socket } from "node:net";
import { Problem } from "../contract/problem.js";
import type { Turn } from "../gateway/turn.js";
import type { Caller } from "../sessions/caller.js";
import type { FixLoginRow } from "../store/fix-login-table.js";
import { MessageError } from "./codec/message-error.js";
import { valueIn } from "./codec/wire.js";
import { TAG } from "./dialect/fields.js";
import type { DoorServices } from "./door-services.js";
import { fixExtensionOf } from "./extension.js";
import { LoggedOn } from "./logged-on.js";
import { claimedSender, type Logon, logonRefusal, readLogon, WRONG_CREDENTIALS } from "./session/logon.js";
import { WireSocket } from "./wire-socket.js";

const UNFINISHED = "The first message never ended: end each field with the byte 0x01, not |, and put CheckSum(10) last";

export class Connection {
  /**
   * In `queued` the password waits to be checked, and in `checking` it is being checked. In `refusing` the credentials
   * were wrong, and the Logout is being delayed to slow down guessing.
   */
  private state: "awaitingLogon" | "queued" | "checking" | "refusing" | "refused" | LoggedOn = "awaitingLogon";
  private readonly socket: WireSocket;
  private readonly logonTimer: NodeJS.Timeout;
  private senderCompId: string | undefined;

  constructor(
    private readonly services: DoorServices,
    socket: Socket,
    private readonly onLogon: () => void,
  ) {
    this.socket = new WireSocket(socket, services.limits, {
      readable: () => this.read(),
      drained: () => this.loggedOn?.drained(),
      closed: (why) => this.drop(why),
    });
    const { logonTimeoutMs } = services.limits;
    this.logonTimer = setTimeout(
      () => this.refuse(this.socket.hasReceived ? UNFINISHED : `No Logon came within ${logonTimeoutMs} ms`),
      logonTimeoutMs,
    );
  }

  get address(): string {
    return this.socket.address;
  }

  /** The SenderCompID(49) of the Logon, while its password waits to be checked. */
  get queuedFor(): string | undefined {
    return this.state === "queued" ? this.senderCompId : undefined;
  }

  /** True from the start of the password check until the connection is logged on, or the password is found wrong. */
  get isBeingChecked(): boolean {
    return this.state === "checking";
  }

  /** Closes at once. */
  drop(why: string): void {
    clearTimeout(this.logonTimer);
    if (this.loggedOn) this.loggedOn.drop(why);
    else {
      this.state = "refused";
      this.socket.destroy(why);
    }
  }

  private get loggedOn(): LoggedOn | undefined {
    return this.state instanceof LoggedOn ? this.state : undefined;
  }

  private read(): void {
    if (this.state !== "awaitingLogon") {
      this.loggedOn?.read();
      return;
    }
    const frame = this.socket.nextFrame();
    if (frame === undefined) {
      if (!this.socket.hasEnded) return;
      if (this.socket.hasReceived) this.refuse(UNFINISHED);
      else this.drop("The connection was closed");
    } else if (frame.kind === "garbled") this.refuse(`The first message is garbled: ${frame.why}`);
    else if (frame.kind === "oversized")
      this.refuse(`The first message must be a Logon of at most ${this.services.limits.messageBytes} bytes`);
    else if (valueIn(frame.text, TAG.MsgType) !== "A") this.refuse("The first message must be a Logon (35=A)");
    else {
      this.state = "queued";
      this.senderCompId = claimedSender(frame.text);
      clearTimeout(this.logonTimer);
      this.authenticate(frame.text).catch((error: unknown) => this.fail(error));
    }
  }

  private async authenticate(text: string): Promise<void> {
    const { gateway, passwords } = this.services;
    const logon = readLogon(text);
    if (logon instanceof MessageError) return this.refuseLogon(text, logon);
    const { senderCompId, username, password } = logon;
    const row = gateway.findLogin(senderCompId);
    const isRight = row && (await this.matches(row, password)) && username === senderCompId;
    if (this.state === "refused") return;
    // During the check, another firm or session may have replaced the login, which keeps its hash. So read it again.
    const current = isRight ? gateway.findLogin(senderCompId) : undefined;
    const caller = current && current.passwordHash === row?.passwordHash && gateway.callerOfLogin(current);
    if (caller) return gateway.awaitTurn(caller, (turn) => this.logOn(turn, caller, current, logon));
    this.state = "refusing";
    await passwords.delayWrongGuess(senderCompId);
    this.refuseLogon(text, WRONG_CREDENTIALS);
  }

  private matches({ session, firm, senderCompId, passwordHash }: FixLoginRow, password: string): Promise<boolean> {
    const requester = {
      address: this.address,
      session,
      firm,
      login: senderCompId,
      started: () => {
        this.state = "checking";
      },
      isGone: () => this.state === "refused",
    };
    return this.services.passwords.matches(requester, password, passwordHash);
  }

  private logOn(turn: Turn, caller: Caller, { key }: FixLoginRow, logon: Logon): void {
    if (this.state === "refused") return;
    try {
      turn.transact({ label: "a FIX Logon", lose: () => {} }, () => {
        const login = fixExtensionOf(caller.session).login(logon.senderCompId);
        // These cases close with no message. A FIX engine would count a Logout's sequence number, and then miss a
        // report.
        if (login?.row.key !== key) this.refuse("The login was replaced or deleted");
        else if (login.connection) this.refuse("The login is logged on by another connection");
        else if (login.isRefused) this.refuse("The login is refused for a while, after too many Rejects");
        else if (this.services.gateway.fixWatcherOf(caller)?.refusesLogon(login.id, logon.text))
          this.refuse("A certification is staging an outage");
        else {
          this.state = new LoggedOn(this.services, this.socket, caller, login, logon, (line) => this.log(line));
          this.onLogon();
          this.state.start();
        }
      });
      this.read();
    } catch (error) {
      this.fail(error);
    }
  }

  private refuseLogon(text: string, error: MessageError): void {
    if (this.state === "refused") return;
    this.socket.write(logonRefusal(text, error, Date.now()));
    this.refuse(error.message.slice(0, -1));
  }

  private refuse(why: string): void {
    if (this.state === "refused") return;
    this.state = "refused";
    clearTimeout(this.logonTimer);
    this.log(`Refused a connection. ${why}.`);
    this.socket.end();
  }

  private fail(error: unknown): void {
    if (error instanceof Problem && !this.loggedOn) this.refuse(error.message.slice(0, -1));
    else {
      this.services.log.error({ err: error }, "FIX: a Logon failed");
      this.drop("The server failed");
    }
  }

  private log(message: string): void {
    this.services.log.info({ senderCompId: this.senderCompId, address: this.socket.address }, `FIX: ${message}`);
  }
}
