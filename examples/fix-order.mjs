// Logs on over FIX with a new login, sends one order, logs out, and prints every message. It needs only Node.js.
// node examples/fix-order.mjs PORT SENDER PASSWORD
import { connect } from "node:net";

const [port, sender, password] = process.argv.slice(2);
const SOH = "\x01";
const socket = connect(Number(port), "127.0.0.1").setEncoding("latin1");
let seq = 0;

function send(type, fields) {
  const time = new Date().toISOString().replaceAll("-", "").replace("T", "-").slice(0, -1);
  const body = [`35=${type}`, `34=${++seq}`, `49=${sender}`, `52=${time}`, "56=AMXO", ...fields, ""].join(SOH);
  const text = `8=FIX.4.2${SOH}9=${body.length}${SOH}${body}`;
  const checksum = Buffer.from(text).reduce((sum, byte) => sum + byte, 0) % 256;
  const message = `${text}10=${String(checksum).padStart(3, "0")}${SOH}`;
  console.log(">", message.replaceAll(SOH, "|"));
  socket.write(message);
}

// Buy 10 of XYZ270115C00050000 at 1.05, for the day, on the firm's own account.
const SERIES = ["55=XYZ", "167=OPT", "200=202701", "205=15", "201=1", "202=50"];
const ORDER = ["115=ABCD", "11=first", "54=1", "38=10", "40=2", "44=1.05", "59=0", "77=O", "204=1", "386=1", "336=2"];

let received = "";
socket.on("data", (text) => {
  // A read may hold several messages, or part of one. Each ends with its checksum.
  const messages = (received + text.replaceAll(SOH, "|")).split(/(?<=\|10=\d{3}\|)/);
  received = /\|10=\d{3}\|$/.test(messages.at(-1)) ? "" : messages.pop();
  for (const message of messages) {
    console.log("<", message);
    if (message.includes("|35=A|")) {
      send("D", [...ORDER, ...SERIES]);
      send("5", []);
    }
  }
});
send("A", ["98=0", "108=30", `553=${sender}`, `554=${password}`]);
