// A logged-on connection as a certification sees it, with the controls that it needs to stage its faults.
import type { FixConnection } from "../gateway/fix-watcher.js";
import type { Login } from "./logins/login.js";
import type { FixSession } from "./session/fix-session.js";
import type { Outbox } from "./session/outbox.js";

interface ConnectionPorts {
  /** Runs `task` in a command of its own, unless the connection has ended. */
  send(task: () => void): void;
  close(why: string): void;
  /** The MsgSeqNum(34) of the firm's Logon. */
  readonly logonSeq: number;
}

export function watchedConnectionOf(
  login: Login,
  session: FixSession,
  outbox: Outbox,
  ports: ConnectionPorts,
): FixConnection {
  return {
    loginId: login.id,
    get lastWritten() {
      return outbox.lastWritten;
    },
    get owesResend() {
      return login.nextInbound < ports.logonSeq;
    },
    hangUp: () => ports.close("A certification is staging an outage"),
    skip(seq) {
      outbox.skip(seq);
      ports.send(() => session.sendHeartbeat());
    },
    sendTestRequest() {
      let sent = { seq: Number.POSITIVE_INFINITY, testReqId: "" };
      ports.send(() => {
        sent = { seq: login.nextOutbound, testReqId: session.sendTestRequest() };
      });
      return sent;
    },
    logOut: (why) => ports.send(() => session.logOut(why)),
  };
}
