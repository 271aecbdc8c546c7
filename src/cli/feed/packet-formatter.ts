import { printable } from "../../certification/reports/markup.js";
import { plural } from "../../common/plural.js";
import { formatTime } from "../../contract/format.js";
import { decodePacket, type Packet, PacketError } from "../../feed/decode.js";
import { DELIVERY_FLAGS, type FeedMessage } from "../../feed/layouts.js";
import { FIRST_STRATEGY_INDEX, PRODUCT_IDS } from "../../feed/messages.js";

type Words = Readonly<Record<string, string>>;

const PRODUCTS: Words = { [PRODUCT_IDS.top]: "Top", [PRODUCT_IDS.complex]: "Complex" };
const SIDES: Words = { B: "buy", S: "sell" };
const STATUSES: Words = { P: "pre-open", O: "open", X: "closed", 4: "halted", 5: "resumed" };
const TRADE_CONDITIONS: Words = { a: "CUBE", g: "Complex CUBE", I: "book", f: "complex book" };
const RFQ_STATUSES: Words = { O: "starts", Q: "ends" };
const RFQ_TYPES: Words = { P: "CUBE", S: "AON CUBE" };

const word = (words: Words, code: string | number): string => words[code] ?? `(code ${code})`;
const dollars = (price: number): string => (price / 10_000).toFixed(price % 100 === 0 ? 2 : 4);

function level(size: number, price: number, customerSize: number): string {
  if (size === 0) return "none";
  return `${size} at ${dollars(price)}${customerSize > 0 ? ` (Customers ${customerSize})` : ""}`;
}

/**
 * Formats the packets of one line of the feed as text. Like any feed handler, it keeps the index mappings, the last
 * time message and the next sequence number.
 */
export class PacketFormatter {
  private readonly symbols = new Map<number, string>();
  private seconds: number | undefined;
  private expected: number | undefined;

  /** Returns a line of text for each message. Control characters are escaped, since anyone can send to the port. */
  format(datagram: Buffer): string[] {
    try {
      return this.linesOf(decodePacket(datagram)).map(printable);
    } catch (error) {
      if (error instanceof PacketError) return [`not a packet of the feed: ${error.message}`];
      throw error;
    }
  }

  private linesOf({ header: { sequence, deliveryFlag }, messages }: Packet): string[] {
    const missed = deliveryFlag === DELIVERY_FLAGS.reset ? 0 : sequence - (this.expected ?? sequence);
    this.expected = sequence + messages.length;
    const lines = missed > 0 ? [`gap: ${plural(missed, "message")} lost, from ${sequence - missed}`] : [];
    if (messages.length === 0) lines.push(`heartbeat: the next message is ${sequence}`);
    for (const [index, message] of messages.entries()) {
      const words =
        message.type === "unknown" ? `type ${message.msgType}, of ${message.size} bytes` : this.describe(message);
      lines.push(`${sequence + index} ${words}`);
    }
    return lines;
  }

  private describe(message: FeedMessage): string {
    switch (message.type) {
      case "reset":
        this.symbols.clear();
        this.seconds = undefined;
        return `${this.timeOf(message)} reset: a new day on ${word(PRODUCTS, message.productId)}`;
      case "time":
        this.seconds = message.seconds;
        return `time ${formatTime(message.seconds * 1e6).slice(0, 19)}Z`;
      case "underlying":
        return `underlying ${message.symbol} is index ${message.index}`;
      case "series": {
        const { index, root, maturity, putOrCall, strike, underlying } = message;
        const thousandths = String(Math.round(Number(strike) * 1000)).padStart(8, "0");
        this.symbols.set(index, `${root}${maturity}${putOrCall === 1 ? "C" : "P"}${thousandths}`);
        return `series ${this.nameOf(index)}, on ${underlying}, is index ${index}`;
      }
      case "strategy": {
        const legs = message.legs.map((leg) => `${word(SIDES, leg.side)} ${leg.ratio} ${this.nameOf(leg.seriesIndex)}`);
        return `strategy ${this.nameOf(message.index)} is index ${message.index}: ${legs.join(", ")}`;
      }
      default:
        return `${this.timeOf(message)} ${message.type} ${this.nameOf(message.index)} ${this.detailOf(message)}`;
    }
  }

  private detailOf(message: FeedMessage<"status" | "quote" | "trade" | "rfq">): string {
    switch (message.type) {
      case "status":
        return word(STATUSES, message.status);
      case "quote": {
        const bid = level(message.bidSize, message.bidPrice, message.bidCustomerSize);
        const ask = level(message.askSize, message.askPrice, message.askCustomerSize);
        return `bid ${bid}, ask ${ask}${message.condition === "3" ? ", halted" : ""}`;
      }
      case "trade": {
        const { tradeId, quantity, price, condition } = message;
        return `T${tradeId}: ${quantity} at ${dollars(price)}, ${word(TRADE_CONDITIONS, condition)}`;
      }
      case "rfq": {
        const { auctionId, status, side, quantity, price, rfqType } = message;
        const terms = `${word(SIDES, side)} ${quantity} at ${dollars(price)}, ${word(RFQ_TYPES, rfqType)}`;
        return `A${auctionId} ${word(RFQ_STATUSES, status)}: ${terms}`;
      }
    }
  }

  /** Names an instrument. A series is shown by its index if the listener joined late and missed its mapping. */
  private nameOf(index: number): string {
    if (index >= FIRST_STRATEGY_INDEX) return `S${index - FIRST_STRATEGY_INDEX + 1}`;
    return this.symbols.get(index) ?? `#${index}`;
  }

  private timeOf({ seconds = this.seconds, nanoseconds }: { seconds?: number; nanoseconds: number }): string {
    const time = formatTime((seconds ?? 0) * 1e6 + Math.floor(nanoseconds / 1000)).slice(11, -1);
    return seconds === undefined ? `??:??:??${time.slice(8)}` : time;
  }
}
