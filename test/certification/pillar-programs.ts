// Programs that use FIX and the feed, of which each test changes one behaviour. They share no FIX code with the server.
import { decodePacket } from "../../src/feed/decode.js";
import { changed, fromFirm, type Received, SENT_AT } from "../fix/messages.js";
import type { Wires } from "./pillar-virtual.js";

const SOUND = {
  lines: "AB",
  /** The delay from a closed connection to the next Logon. */
  reconnectMs: 800,
  resetsNumbers: false,
  /** Replies to our Resend Request. It must, since a Logon that the outage turned away used up a sequence number. */
  fillsGaps: true,
  /** Sends a Reject for each report, as an engine with the wrong dictionary does. */
  rejectsReports: false,
  cancelOnDisconnect: 0,
  /** What it does on seeing a gap from `first` to `last`: its Resend Requests, each with its delay. */
  asks: (first: number, _last: number): [ms: number, begin: number, end: number][] => [[0, first, 0]],
  heartbeat: (testReqId: string): [ms: number, fields: string] | undefined => [0, `35=0|112=${testReqId}`],
  /** What it sends, once it is back, for each order that has had no report. */
  retries: (_order: string): string[] => [],
  /** Sends each such order again under its old number, as a possible duplicate. */
  resendsAsPossDup: false,
  /** Logs out for good, this long after it starts. */
  leavesAtMs: Number.POSITIVE_INFINITY,
  delayMs: 0,
  minEdge: Number.NEGATIVE_INFINITY,
  /** Changes to the tags of each order, or of the one for an auction. */
  changes: (_auction: number): string => "",
};

export type Ways = Partial<typeof SOUND>;

/** The session layer. `onReport` gets each Execution Report once. */
function engine(wires: Wires, ways: typeof SOUND, onReport: (report: Received) => void = () => {}) {
  const { senderCompId, password } = wires.login;
  const unreported = new Map<string, { seq: number; message: string }>();
  const seen = new Set<number>();
  let [next, highest, isLoggedOn, hasLeft] = [1, 0, false, false];
  const write = (seq: number, message: string) => wires.write(fromFirm(senderCompId, seq, message));
  const send = (message: string) => {
    if (isLoggedOn) write(next++, message);
  };
  const later = (ms: number, message: string) => (ms > 0 ? wires.sleep(ms).then(() => send(message)) : send(message));

  function onMessage(message: Received) {
    const [type, seq] = [message[35], Number(message[34])];
    isLoggedOn ||= type === "A";
    if (seq > highest + 1)
      for (const [ms, begin, end] of ways.asks(highest + 1, seq - 1)) later(ms, `35=2|7=${begin}|16=${end}`);
    highest = Math.max(highest, seq);
    if (seen.has(seq)) return;
    seen.add(seq);
    if (type === "A") {
      for (const order of [...unreported.values()]) {
        if (ways.resendsAsPossDup) write(order.seq, `${order.message}|43=Y|122=${SENT_AT}`);
        for (const again of ways.retries(order.message)) send(again);
      }
    }
    const heartbeat = type === "1" ? ways.heartbeat(message[112]!) : undefined;
    if (heartbeat) later(...heartbeat);
    if (type === "2" && ways.fillsGaps) write(Number(message[7]), `35=4|43=Y|123=Y|36=${next}`);
    if (type === "5") hasLeft = true;
    if (type === "8") {
      if (ways.rejectsReports) send(`35=3|45=${seq}`);
      unreported.delete(message[11]!);
      onReport(message);
    }
  }

  async function stayConnected() {
    while (!hasLeft) {
      if (ways.resetsNumbers) next = 1;
      const closed = wires.connect(onMessage);
      write(next++, `35=A|98=0|108=60|95=4|96=${ways.cancelOnDisconnect}0T0|553=${senderCompId}|554=${password}`);
      await closed;
      isLoggedOn = false;
      await wires.sleep(ways.reconnectMs);
    }
  }

  stayConnected();
  if (ways.leavesAtMs < Number.POSITIVE_INFINITY) later(ways.leavesAtMs, "35=5");
  return (clOrdId: string, message: string) => {
    if (isLoggedOn) unreported.set(clOrdId, { seq: next, message });
    send(message);
  };
}

const dollars = (price: number) => (price / 10_000).toFixed(2);
const seriesTags = ({ root, maturity, putOrCall, strike }) =>
  `55=${root}|167=OPT|200=20${maturity.slice(0, 4)}|205=${maturity.slice(4)}|201=${putOrCall}|202=${strike}`;

/** Responds in full at the initiating price: to every RFR, or to those with `minEdge` cents against the BBO. */
export function responder(changes: Ways = {}) {
  const ways = { ...SOUND, ...changes };
  return (wires: Wires) => {
    const order = engine(wires, ways);
    const instruments = new Map<number, any>();
    const mids = new Map<number, number>();
    const seen = new Set<string>();

    async function respond(rfq) {
      if (ways.delayMs > 0) await wires.sleep(ways.delayMs);
      const instrument = instruments.get(rfq.index);
      const sign = rfq.side === "B" ? -1 : 1;
      const legs = (instrument.legs ?? [{ seriesIndex: rfq.index, ratio: 1, side: "B" }]).map((leg) => ({
        series: instruments.get(leg.seriesIndex),
        ratio: sign * (leg.side === "B" ? leg.ratio : -leg.ratio),
      }));
      const value = legs.reduce((sum, { series, ratio }) => sum + ratio * mids.get(series.index)!, 0);
      if (value - sign * rfq.price < 100 * ways.minEdge) return;
      const id = `r${rfq.auctionId}`;
      const common = `115=ABCD|50=MM|11=${id}|38=${rfq.quantity}|40=2|59=5|204=3|20041=${rfq.auctionId}|386=1|336=2`;
      const legTags = legs.map(
        ({ series, ratio }, index) =>
          `600=${series.root}|564=O|608=${series.putOrCall ? "OC" : "OP"}|611=20${series.maturity}|612=${series.strike}|623=${Math.abs(ratio)}|624=${ratio > 0 ? 1 : 2}|654=${index + 1}`,
      );
      const message = instrument.legs
        ? `35=AB|${common}|44=${dollars(sign * rfq.price + 0)}|167=MLEG|555=${legs.length}|${legTags.join("|")}`
        : `35=D|${common}|44=${dollars(rfq.price)}|54=${sign > 0 ? 1 : 2}|77=O|${seriesTags(instrument)}`;
      order(id, changed(message, ways.changes(Number(rfq.auctionId))));
    }

    wires.listen((channel, line, bytes) => {
      if (!ways.lines.includes(line)) return;
      const { header, messages } = decodePacket(bytes);
      for (const [index, message] of (messages as any[]).entries()) {
        const key = `${channel} ${header.sequence + index}`;
        if (seen.has(key)) continue;
        seen.add(key);
        if (message.type === "series" || message.type === "strategy") instruments.set(message.index, message);
        if (message.type === "quote") mids.set(message.index, (message.bidPrice + message.askPrice) / 2);
        if (message.type === "rfq" && message.status === "O") respond(message);
      }
    });
  };
}

const CAPACITIES = { customer: 0, firm: 1, brokerDealer: 2, marketMaker: 3, professional: 8 };

/** Takes its instructions from the stream, stops each order at its limit, and keeps its book from the FIX reports. */
export function broker(changes: Ways & { overRest?: boolean; cancels?: { afterMs: number; tags: string } } = {}) {
  const ways = { ...SOUND, ...changes };
  return (wires: Wires) => {
    const positions = new Map<string, number>();
    const instruments = new Map<string, string>();
    const waiting: [string, string][] = [];
    const order = engine(wires, ways, (report) => {
      const instrument = instruments.get(report[548]!)!;
      const bought = Number(report[32]) * (report[54] === "1" ? 1 : -1);
      positions.set(instrument, (positions.get(instrument) ?? 0) + bought);
    });
    const flush = async () => {
      while (!wires.isLoggedOn()) await wires.sleep(50);
      for (const pair of waiting.splice(0)) order(...pair);
    };

    wires.stream((event) => {
      const { action, instructionId: id, instrument, side, quantity, price, capacity, allOrNone } = event;
      if (action === "reportPositions") {
        const list = [...positions].map(([series, net]) => ({ instrument: series, quantity: net }));
        wires.call("POST", "/v1/certification/positions", { positions: list });
      }
      if (action !== "submitPairedOrder") return;
      if (changes.overRest) {
        const contra = { guarantee: "stop", price };
        wires.call("POST", "/v1/auctions", { instrument, side, quantity, price, capacity, contra });
        return;
      }
      const [, root, maturity, right, strike] = /^(.+)(\d{6})([CP])(\d{8})$/.exec(instrument)!;
      const series = seriesTags({ root, maturity, putOrCall: Number(right === "C"), strike: Number(strike) / 1000 });
      const [own, other] = side === "buy" ? [1, 2] : [2, 1];
      instruments.set(id, instrument);
      waiting.push([
        id,
        `35=s|115=ABCD|38=${quantity}|${series}|59=3|548=${id}|9202=${allOrNone ? "S" : "P"}|386=1|336=2|552=2` +
          `|54=${own}|11=${id}|40=2|44=${price}|77=O|203=E|204=${CAPACITIES[capacity]}` +
          `|54=${other}|11=${id}c|40=2|44=${price}|77=O|203=C|204=1`,
      ]);
      flush();
      const { cancels } = changes;
      const cancel = `35=F|115=ABCD|11=x${id}|41=${id}c|54=${other}|55=${root}`;
      if (cancels) wires.sleep(cancels.afterMs).then(() => order(`x${id}`, changed(cancel, cancels.tags)));
    });
  };
}
