// A minimal FIX client, which costs less than either server that it measures.
import { once } from "node:events";
import { connect } from "node:net";

const IN_FLIGHT = 256;
const PRICES = ["1.16", "1.17", "1.18", "1.18", "1.19"];

export const LOGIN = { senderCompId: "BENCH", password: "bench" };

/** A GTX order for auction `index + 1`, which is in the market's series `index`. */
export const gtxOrder = (count, index) =>
  `115=BNCH|50=MM1|11=r-${count}|38=20|40=2|44=${PRICES[count % 5]}|54=2|55=XYZ|167=OPT|200=202701|205=15|201=1|` +
  `202=${(index + 1) / 2}|59=5|77=O|204=3|386=1|336=2|20041=${index + 1}|`;

export async function logOn(port, lastSeq = 0) {
  const socket = connect({ host: "127.0.0.1", port, noDelay: true }).setEncoding("latin1");
  let seq = lastSeq;
  const encode = (type, fields, time) => {
    const body = `35=${type}|34=${++seq}|49=BENCH|52=${time}|56=AMXO|${fields}`.replaceAll("|", "\x01");
    const text = `8=FIX.4.2\x019=${body.length}\x01${body}`;
    let sum = 0;
    for (let index = 0; index < text.length; index++) sum += text.charCodeAt(index);
    return `${text}10=${String(sum % 256).padStart(3, "0")}\x01`;
  };
  const now = () => new Date().toISOString().replaceAll("-", "").replace("T", "-").slice(0, -1);
  socket.write(encode("A", "98=0|108=60|553=BENCH|554=bench|", now()));
  const [answer] = await once(socket, "data");
  if (!answer.includes("\x0135=A\x01")) throw new Error(`No Logon: ${answer}`);
  let received = "";

  /** In place of any earlier listener. */
  function listen(reject, onMessages) {
    socket.removeAllListeners("data").removeAllListeners("close");
    socket.on("close", () => reject(new Error("The connection was closed")));
    socket.on("data", (text) => {
      const messages = (received + text).split("\x0110=");
      received = messages.pop();
      onMessages(messages);
    });
  }

  /** Keeps 256 orders in flight while `hasMore`, and gives how many were accepted. A refusal is an error. */
  const send = (order, hasMore) =>
    new Promise((resolve, reject) => {
      let [sent, accepted] = [0, 0];
      const topUp = () => {
        const time = now();
        let text = "";
        while (sent - accepted < IN_FLIGHT && hasMore(sent)) text += encode("D", order(sent++), time);
        if (text) socket.write(text, "latin1");
        else if (sent === accepted) resolve(accepted);
      };
      listen(reject, (messages) => {
        for (const message of messages) {
          if (message.includes("\x01150=0\x01")) accepted += 1;
          else if (!/.150=[124]\b/.test(message)) reject(new Error(`Not accepted: ${message}`));
        }
        topUp();
      });
      topUp();
    });

  /** Cancels all of the MPID's orders, and gives how many it was told of. */
  const bulkCancel = () =>
    new Promise((resolve, reject) => {
      let cancelled = 0;
      listen(reject, (messages) => {
        for (const message of messages) {
          if (message.includes("\x0111=bulk\x01")) resolve(cancelled);
          else if (message.includes("\x01150=4\x01")) cancelled += 1;
        }
      });
      socket.write(encode("F", "115=BNCH|11=bulk|37=0|20027=3|20026=BNCH|", now()), "latin1");
    });
  return { send, bulkCancel, close: () => socket.destroy() };
}
