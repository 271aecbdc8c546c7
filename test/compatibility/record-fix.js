// The FIX part of a format's fixtures: a login with open orders, and what it is told when it comes back.
import { once } from "node:events";
import { connect } from "node:net";

const LOGIN = { senderCompId: "FIXTURE", password: "an old password" };
const LOGON = `35=A|98=0|108=60|553=${LOGIN.senderCompId}|554=${LOGIN.password}`;
const SERIES = "55=XYZ|167=OPT|200=202701|205=15|201=1|202=50";
const COMMON = "115=ABCD|386=1|336=2";
const SINGLE = `${COMMON}|${SERIES}|40=2|59=0|77=O|204=1`;
const leg = (strike, side, id) => `600=XYZ|564=O|608=OC|611=20270115|612=${strike}|623=1|624=${side}|654=${id}`;
const COMPLEX = `${COMMON}|167=MLEG|40=2|59=0|204=1`;

/** Leaves open an order that filled in part before and after a replace, a complex order, a cross and a GTX order. */
const BEFORE = [
  LOGON,
  `35=D|11=o1|${SINGLE}|54=1|38=10|44=1.05|1=account`,
  `35=D|11=s1|${SINGLE}|54=2|38=4|44=1.05`,
  `35=G|11=o2|41=o1|${SINGLE}|54=1|38=10|44=1.06|1=account|116=DESK`,
  `35=D|11=s2|${SINGLE}|54=2|38=1|44=1.06`,
  `35=AB|11=c1|${COMPLEX}|38=5|44=-0.60|555=2|${leg(55, 1, 7)}|${leg(50, 2, 8)}`,
  `35=s|${COMMON}|${SERIES}|38=100|59=3|548=x1|9202=P|552=2|54=1|11=cube|40=2|44=1.20|77=O|203=E|204=0|54=2|11=contra|40=2|44=1.18|77=O|203=C|204=1`,
  `35=D|11=g1|50=MM|${COMMON}|${SERIES}|40=2|59=5|77=O|204=3|54=2|38=30|44=1.15|20041=1`,
  "35=Z",
  "35=5",
];

/** The sell ends the auction, and then fills what is left of the replaced order. */
const AFTER = [
  LOGON,
  "35=2|7=1|16=0",
  `35=D|11=o2|${SINGLE}|54=1|38=1|44=1.00`,
  `35=AB|11=c2|${COMPLEX}|38=2|44=0.60|555=2|${leg(50, 1, 1)}|${leg(55, 2, 2)}`,
  `35=D|11=s3|${SINGLE}|54=2|38=200|44=1.06`,
  `35=F|115=ABCD|11=b1|37=0|20027=3|20025=${LOGIN.senderCompId}`,
  "35=5",
];

function encode(message, seq) {
  const header = `|34=${seq}|49=${LOGIN.senderCompId}|52=20270104-14:30:00.000|56=AMXO`;
  const body = `${message.replace(/^35=\w+/, `$&${header}`)}|`;
  const text = `8=FIX.4.2|9=${body.length}|${body}`;
  const sum = Buffer.from(text.replaceAll("|", "\x01")).reduce((total, byte) => total + byte, 0);
  return `${text}10=${String(sum % 256).padStart(3, "0")}|`;
}

/** Sends messages that end with a Logout, and gives all that comes back. Both have `|` between their fields. */
export async function converseByFix({ port }, sent) {
  const socket = connect(port, "127.0.0.1").setEncoding("latin1");
  let received = "";
  socket.on("data", (text) => {
    received += text.replaceAll("\x01", "|");
  });
  socket.write(sent.join("").replaceAll("|", "\x01"));
  await once(socket, "close");
  return received.split(/(?<=\|10=\d{3}\|)/);
}

/** Makes a session with the login on a server, and plays the first conversation, or both. */
export async function recordFix({ url, fixAddress }, andAfter) {
  const post = async (path, token, body) => {
    const headers = { authorization: `Bearer ${token}` };
    return (await fetch(url + path, { method: "POST", headers, body: JSON.stringify(body) })).json();
  };
  const settings = { clock: "manual", seed: 7 };
  const { firms } = await post("/v1/sessions", "", settings);
  await post("/v1/fix/logins", firms[1].token, LOGIN);
  const play = async (messages, firstSeq) => {
    const sent = messages.map((message, index) => encode(message, firstSeq + index));
    return { sent, received: await converseByFix(fixAddress, sent) };
  };
  const before = await play(BEFORE, 1);
  return { settings, login: LOGIN, before, after: andAfter && (await play(AFTER, BEFORE.length + 1)) };
}
