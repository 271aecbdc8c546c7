// The firm's side of a warm-up. It is handed each RFR directly, and only writes. The server's output is discarded, so
// that the time is spent in the server's code.
import { randomBytes } from "node:crypto";
import type { Socket } from "node:net";
import type { FixLoginCreated } from "../contract/fix.js";
import type { AuctionTerms } from "../engine/auction/auction.js";
import { type Instrument, type Leg, partsOf } from "../engine/market/instrument.js";
import { opposite } from "../engine/market/side.js";
import { formatPrice } from "../engine/market/units.js";
import { enclose, SOH, sendingTime } from "../fix/codec/wire.js";

export type Responder = (rfr: AuctionTerms, instrument: Instrument) => void;

/** Opens the stream, which begins the run. */
export function respondOverHttp([stream, ...connections]: readonly Socket[], token: string): Responder {
  const head = `HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer ${token}\r\n`;
  const upgrade = "Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n";
  stream?.write(`GET /v1/stream ${head}${upgrade}Sec-WebSocket-Key: ${randomBytes(16).toString("base64")}\r\n\r\n`);
  return ({ id, number, side, quantity, initiatingPrice }) => {
    const price = formatPrice(initiatingPrice);
    const body = JSON.stringify({ clientOrderId: id, side: opposite(side), quantity, price });
    const content = `Content-Type: application/json\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
    connections[number % connections.length]?.write(`POST /v1/auctions/${id}/responses ${head}${content}`);
  };
}

function seriesTags({ instrument, side, initiatingPrice }: AuctionTerms): string {
  const { root, expiry, isCall, strike } = partsOf(instrument);
  const series = `55=${root}|167=OPT|200=20${expiry.slice(0, 4)}|205=${expiry.slice(4)}|201=${Number(isCall)}|202=${strike}`;
  return `44=${formatPrice(initiatingPrice)}|54=${side === "buy" ? 2 : 1}|77=O|${series}`;
}

/** Over FIX each leg has the sender's own side, and the price is what the sender pays. */
function strategyTags({ side, initiatingPrice }: AuctionTerms, legs: readonly Leg[]): string {
  const entries = legs.map((leg, index) => {
    const { root, expiry, isCall, strike } = partsOf(leg.series);
    const series = `600=${root}|564=O|608=${isCall ? "OC" : "OP"}|611=20${expiry}|612=${strike}`;
    return `${series}|623=${leg.ratio}|624=${leg.side === side ? 2 : 1}|654=${index + 1}`;
  });
  const pays = side === "buy" ? 0 - initiatingPrice : initiatingPrice;
  return `44=${formatPrice(pays)}|167=MLEG|555=${legs.length}|${entries.join("|")}`;
}

/** Logs on, which begins the run. */
export function respondOverFix(
  [socket]: readonly Socket[],
  { senderCompId, targetCompId, password }: FixLoginCreated,
): Responder {
  let seq = 0;
  const send = (type: string, body: string): void => {
    const header = `35=${type}|34=${++seq}|49=${senderCompId}|52=${sendingTime(Date.now()).millis}|56=${targetCompId}`;
    socket?.write(enclose(`${header}|${body}|`.replaceAll("|", SOH)), "latin1");
  };
  send("A", `98=0|108=30|553=${senderCompId}|554=${password}`);
  return (rfr, instrument) => {
    const gtx = `115=WARM|50=MM|11=${rfr.id}|38=${rfr.quantity}|40=2|59=5|204=3|20041=${rfr.number}|386=1|336=2`;
    if (instrument.kind === "series") send("D", `${gtx}|${seriesTags(rfr)}`);
    else send("AB", `${gtx}|${strategyTags(rfr, instrument.legs)}`);
  };
}
