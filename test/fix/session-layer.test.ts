// Tests the FIX session layer alone, with no socket and a clock that the transcript moves. `>` is a message from the
// firm, and the `<` lines under it are all that the exchange then does. Only the tags that a line names are compared.
import { expect, test } from "vitest";
import { encode, sendingTime } from "../../src/fix/codec/wire.js";
import { FixSession } from "../../src/fix/session/fix-session.js";
import { type Logon, readLogon } from "../../src/fix/session/logon.js";
import { Outbox } from "../../src/fix/session/outbox.js";
import { Throttle } from "../../src/fix/session/throttle.js";
import { changed, enclose, fromFirm, like, order, parse, type Received, SOH, split } from "./messages.js";

const NOON = Date.UTC(2027, 0, 4, 12);

/**
 * The exchange's side, with a store in memory and a socket that never fills. Each order gets a report with its
 * ClOrdID(11).
 */
function exchange({ nextInbound = 1, rejectLimit = 100 }) {
  const sent: string[] = [];
  const written: (Received | string)[] = [];
  let [now, rejects, committed, turns] = [0, 0, 0, 0];
  const store = {
    senderCompId: "ME",
    nextInbound,
    get nextOutbound() {
      return sent.length + 1;
    },
    setNextInbound: (seq) => Object.assign(store, { nextInbound: seq }),
    received() {},
    send: (type, fields) => sent.push(encode(type, sent.length + 1, "ME", sendingTime(NOON + now), fields)),
    countReject: () => ++rejects >= rejectLimit,
  };
  const outbox = new Outbox(0, 2, {
    senderCompId: "ME",
    stored: (seq) => sent.slice(seq - 1, seq + 1),
    wallTime: () => NOON + now,
    write: (text) => written.push(...split(text)[0].map(parse)) >= 0,
    yield: () => turns++,
    end: () => written.includes("close") || written.push("close"),
  });
  const link = {
    resend: (first, last) => outbox.resend(first, last, sent.length),
    hasWritten: (seq) => seq <= outbox.lastWritten,
    rejected: () => {},
    close: () => outbox.endAfterMessage(sent.length),
    log() {},
  };
  let session: FixSession;
  const application = ({ fields }) => void store.send("8", `11=${fields.get(11)}${SOH}`);
  return (line: string) => {
    if (line.startsWith("wait")) {
      now += Number(line.slice(5));
      session.tick();
    }
    for (const message of line.startsWith(">") ? line.slice(2).split(" & ") : []) {
      const fields = message.startsWith("35=D") ? order(message) : message;
      const text = message.includes("34=") ? fromFirm("ME", 0, fields) : enclose(message);
      if (session) session.receive(text, application);
      else {
        const logon = readLogon(fromFirm("ME", 0, changed("35=A|98=0|108=30|553=ME|554=secret", message)));
        session = new FixSession(logon as Logon, store, link, () => now);
        session.start();
      }
    }
    outbox.deliver(committed + 1, sent.slice(committed));
    committed = sent.length;
    for (; turns > 0; turns--) outbox.resume();
    return written.splice(0);
  };
}

const transcript =
  (name: string, options = {}) =>
  ([text]: TemplateStringsArray) =>
    test(name, () => {
      const expected = text.trim().split(/\s*\n\s*/);
      const play = exchange(options);
      const actual: string[] = [];
      for (const line of expected.filter((one) => !one.startsWith("<"))) {
        actual.push(line);
        for (const done of play(line)) {
          const pattern = expected[actual.length]?.startsWith("< 35")
            ? expected[actual.length].slice(2)
            : "35=|34=|58=";
          actual.push(`< ${typeof done === "string" ? done : like(pattern, done)}`);
        }
      }
      expect(actual.join("\n")).toBe(expected.join("\n"));
    });

transcript("a Logon is answered with its settings and the next number, and without its password")`
  > 35=A|34=1
  < 35=A|34=1|49=AMXO|56=ME|52=20270104-12:00:00.000|98=0|108=30|95=4|96=00T0|553=ME|554=|789=2|1409=0
  > 35=5|34=2|1409=8
  < 35=5|34=2|1409=0|789=3
  < close`;

transcript("RawData comes back, and session messages may carry the parties' tags")`
  > 35=A|34=1|95=4|96=21C4|141=N|115=not an MPID|50=x|57=y|116=z|128=w
  < 35=A|96=21C4
  > 35=1|34=2|112=ping|115=ABCD|97=Y
  < 35=0|34=2|112=ping
  > 35=0|34=3
  > 35=3|34=4|45=2|58=no
  > 35=A|34=5|98=0|108=30|553=ME|554=secret
  < 35=3|45=5|372=A|373=99|789=6`;

transcript("a number that is too high is dropped and asked for, and the resent orders run once")`
  > 35=A|34=1
  < 35=A
  > 35=D|34=3|11=b & 35=D|34=4|11=c
  < 35=2|34=2|7=2|16=0
  > 35=0|34=5
  < 35=2|34=3|7=2|16=0
  > 35=D|34=2|43=Y|11=a & 35=D|34=3|43=Y|122=20270104-11:00:00|11=b & 35=D|34=4|43=Y|11=c
  < 35=8|11=a
  < 35=8|11=b
  < 35=8|11=c
  > 35=4|34=5|43=Y|123=Y|36=6
  > 35=D|34=2|43=Y|11=a & 35=4|34=5|43=Y|123=Y|36=6
  > 35=D|34=6|11=d
  < 35=8|11=d`;

transcript("a Logon that is too high is answered first, and a Resend Request is served before ours")`
  > 35=A|34=5
  < 35=A|34=1|789=1
  < 35=2|34=2|7=1|16=0
  > 35=2|34=6|7=1|16=0
  < 35=4|34=1|43=Y|123=Y|36=3
  < 35=2|34=3|7=1|16=0
  > 35=4|34=1|123=Y|36=7
  > 35=1|34=7|112=ok
  < 35=0|112=ok`;

transcript("a number that is too low is rejected, and ends the session")`
  > 35=A|34=1
  < 35=A
  > 35=D|34=1|11=a & 35=D|34=2|11=b
  < 35=3|34=2|45=1|371=34|372=D|789=2|58=MsgSeqNum(34) too low: send 2
  < close`;

transcript("so does a Logon's", { nextInbound: 8 })`
  > 35=A|34=1
  < 35=3|45=1|372=A|789=8
  < close`;

transcript("a message with no number is rejected, and ends the session")`
  > 35=A|34=1
  < 35=A
  > 35=0|49=ME|56=AMXO
  < 35=3|371=34|373=1|789=2
  < close`;

transcript("a Sequence Reset moves the number up, whatever its own, and never down")`
  > 35=A|34=1
  < 35=A
  > 35=4|34=99|36=10
  > 35=4|34=1|123=N|36=20
  > 35=4|34=1|36=20
  > 35=4|34=1|36=19
  < 35=3|371=36|373=5|789=20
  > 35=4|34=21|123=Y|36=30
  < 35=2|7=20
  > 35=4|34=20|123=Y|36=20
  < 35=3|45=20|371=36|789=21
  > 35=4|34=21|36=18446744073709551615
  < 35=3|371=36|789=22`;

transcript("0 is a number: a Sequence Reset may have it, and it is too low for a gap fill")`
  > 35=A|34=1
  < 35=A
  > 35=4|34=0|36=25
  > 35=4|34=0|123=N|36=50
  > 35=4|34=0|36=1
  < 35=3|45=50|371=36|789=50
  > 35=4|34=0|43=Y|123=Y|36=60
  > 35=4|34=0|123=Y|36=60
  < 35=3|371=34|789=50|58=MsgSeqNum(34) too low: send 50
  < close`;

transcript("a resend has the reports with their first time, and fills the gaps between them")`
  > 35=A|34=1
  < 35=A|34=1
  > 35=D|34=2|11=a & 35=1|34=3|112=x & 35=1|34=4|112=y & 35=Z|34=5 & 35=D|34=6|11=b & 35=1|34=7|112=z
  < 35=8|34=2|43=|122=
  < 35=0|34=3
  < 35=0|34=4
  < 35=3|34=5
  < 35=8|34=6
  < 35=0|34=7
  wait 1500
  > 35=2|34=8|7=1|16=0 & 35=D|34=9|11=c
  < 35=4|34=1|43=Y|123=Y|36=2
  < 35=8|34=2|43=Y|52=20270104-12:00:01.500|122=20270104-12:00:00.000|11=a
  < 35=4|34=3|43=Y|123=Y|36=6
  < 35=8|34=6|43=Y|11=b
  < 35=4|34=7|43=Y|123=Y|36=8
  < 35=8|34=8|43=|11=c
  > 35=2|34=10|7=2|16=4
  < 35=8|34=2|11=a
  < 35=4|34=3|36=5
  > 35=2|34=11|7=8|16=18446744073709551615
  < 35=8|34=8|43=Y
  > 35=2|34=12|7=9|16=0
  < 35=3|371=7|58=BeginSeqNo(7) takes 1 to 8
  > 35=2|34=13|7=5|16=4
  < 35=3|371=16`;

transcript("too many resends at once end the session, after those that were taken")`
  > 35=A|34=1
  < 35=A
  > 35=2|34=2|7=1|16=0 & 35=2|34=3|7=1|16=0 & 35=2|34=4|7=1|16=0
  < 35=4|34=1
  < 35=4|34=1
  < 35=5|34=2|1409=4
  < close`;

transcript("a Reject names the tag, and uses the number up")`
  > 35=A|34=1
  < 35=A
  > 35=D|34=2|38=
  < 35=3|34=2|45=2|371=38|372=D|373=1|789=3|58=Add OrderQty(38)
  > 35=D|34=3|49=YOU
  < 35=3|371=49|373=9|789=4|58=Set SenderCompID(49) to ME
  > 35=0|34=4|56=ARCO
  < 35=3|371=56|373=9|789=5
  > 35=D|34=5|11=a
  < 35=8|11=a`;

transcript("the last Reject that a day allows ends the session", { rejectLimit: 2 })`
  > 35=A|34=1
  < 35=A
  > 35=Z|34=2 & 35=Z|34=3 & 35=D|34=4
  < 35=3|45=2
  < 35=3|45=3
  < close`;

transcript("silence gets a Heartbeat, a Test Request and then a Logout")`
  > 35=A|34=1
  < 35=A
  wait 20000
  > 35=0|34=2
  wait 9999
  wait 1
  < 35=0|34=2|112=
  wait 19999
  wait 1
  < 35=1|34=3|112=TEST3
  wait 29999
  > 35=0|34=3|112=TEST3
  wait 1
  < 35=0|34=4
  wait 29999
  < 35=1|34=5
  wait 29999
  wait 1
  < 35=5|34=6|1409=4|789=4
  < close`;

test("the throttle lets a tenth of the rate limit through in any 100 ms", () => {
  const throttle = new Throttle(5000);
  const passed: number[] = [];
  for (let now = 0; passed.length < 1600; ) {
    const waitMs = throttle.waitMs(now);
    expect(throttle.isThrottled).toBe(passed.length >= 500);
    if (waitMs === 0) throttle.count(passed[passed.push(now) - 1]);
    now += waitMs || 1 / 64;
  }
  expect(passed.slice(500).map((time, index) => time - passed[index])).toEqual(Array(1100).fill(100));
  throttle.markCaughtUp();
  expect(throttle.isThrottled).toBe(false);

  const off = new Throttle(0);
  for (let count = 0; count < 1000; count++) off.count(0);
  expect(off.waitMs(0)).toBe(0);
});
