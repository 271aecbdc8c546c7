// Builds the feed's messages from the engine's values. Hidden information stops here: each message takes only the
// fields that the stream's public event has.
import type { FeedChannel } from "../contract/feed.js";
import type { AuctionTerms } from "../engine/auction/auction.js";
import type { Execution } from "../engine/events.js";
import { type Leg, partsOf, type SeriesStatus } from "../engine/market/instrument.js";
import type { Quote } from "../engine/market/quote.js";
import type { Side } from "../engine/market/side.js";
import { type Cents, MICROS_PER_MS, type Micros, SHARES_PER_CONTRACT } from "../engine/market/units.js";
import type { FeedMessage } from "./layouts.js";

/** The ids of NYSE American Options, and of its one matching engine. FIX's DealID(9483) holds the same two numbers. */
const MARKET_IDS = { marketId: 8, systemId: 1 } as const;
const PRICE_SCALE = 4;
const MICROS_PER_SECOND = 1000 * MICROS_PER_MS;

// A series' index is its number, and the indexes of underlyings and strategies start here. Listings only grow, so an
// index is the same on every day without being stored.
export const FIRST_UNDERLYING_INDEX = 100_000_000;
export const FIRST_STRATEGY_INDEX = 1_000_000_000;

export const PRODUCT_IDS = { top: 172, complex: 173 } as const satisfies Record<FeedChannel, number>;
const SIDE_CODES = { buy: "B", sell: "S" } as const satisfies Record<Side, string>;

export interface Timestamp {
  readonly seconds: number;
  readonly nanoseconds: number;
}

/** The fields that start each message about an instrument. */
export interface InstrumentHeader extends Timestamp {
  readonly index: number;
  readonly seriesSequence: number;
}

/** This exchange's best bid and offer, and the part of each size that belongs to Customers. */
export interface TopOfBook {
  readonly bbo: Quote;
  readonly customerQuantity: Readonly<Record<Side, number>>;
}

export function timestampOf(time: Micros): Timestamp {
  return { seconds: Math.floor(time / MICROS_PER_SECOND), nanoseconds: (time % MICROS_PER_SECOND) * 1000 };
}

function scaled(price: Cents): number {
  return price * 10 ** (PRICE_SCALE - 2);
}

/** NYSE's symbology puts a space before a share class: `BRK B`. */
function nyseSymbol(underlying: string): string {
  return underlying.replace(/[./]/g, " ");
}

export function resetMessage(channel: FeedChannel, time: Micros): FeedMessage {
  return { type: "reset", ...timestampOf(time), productId: PRODUCT_IDS[channel], channelId: 1 };
}

export function timeMessage(seconds: number): FeedMessage {
  return { type: "time", id: MARKET_IDS.systemId, seconds };
}

export function underlyingMessage(index: number, underlying: string): FeedMessage {
  return {
    type: "underlying",
    index,
    symbol: nyseSymbol(underlying),
    ...MARKET_IDS,
    exchangeCode: "N",
    priceScale: PRICE_SCALE,
    securityType: "C",
    lotSize: 100,
    previousClose: 0,
    previousVolume: 0,
    priceResolution: 0,
    roundLot: "Y",
  };
}

export function seriesMessage(index: number, symbol: string, underlying: string, underlyingIndex: number): FeedMessage {
  const { root, expiry, isCall, strike } = partsOf(symbol);
  return {
    type: "series",
    index,
    seriesType: 0,
    ...MARKET_IDS,
    root,
    underlying: nyseSymbol(underlying),
    underlyingIndex,
    priceScale: PRICE_SCALE,
    multiplier: SHARES_PER_CONTRACT,
    maturity: expiry,
    putOrCall: isCall ? 1 : 0,
    strike: String(strike),
    closingOnly: "0",
  };
}

export function strategyMessage(index: number, legs: readonly Leg[], indexOf: (series: string) => number): FeedMessage {
  return {
    type: "strategy",
    index,
    ...MARKET_IDS,
    legs: legs.map(({ series, ratio, side }) => ({
      seriesIndex: indexOf(series),
      ratio,
      side: SIDE_CODES[side],
      securityType: "O",
    })),
  };
}

const STATUS_FIELDS = {
  preopen: { status: "P", marketState: "P", haltCondition: "~" },
  open: { status: "O", marketState: "O", haltCondition: "~" },
  resumed: { status: "5", marketState: "O", haltCondition: "~" },
  halted: { status: "4", marketState: "O", haltCondition: "h" },
  closed: { status: "X", marketState: "X", haltCondition: "~" },
} as const;

export function statusMessage(header: InstrumentHeader, status: SeriesStatus, before?: SeriesStatus): FeedMessage {
  return { type: "status", ...header, ...STATUS_FIELDS[status === "open" && before === "halted" ? "resumed" : status] };
}

export function quoteMessage(
  header: InstrumentHeader,
  { bbo, customerQuantity }: TopOfBook,
  status: SeriesStatus,
): FeedMessage {
  return {
    type: "quote",
    nanoseconds: header.nanoseconds,
    index: header.index,
    seriesSequence: header.seriesSequence,
    askPrice: scaled(bbo.sell?.price ?? 0),
    askSize: bbo.sell?.quantity ?? 0,
    bidPrice: scaled(bbo.buy?.price ?? 0),
    bidSize: bbo.buy?.quantity ?? 0,
    condition: status === "halted" ? "3" : "1",
    askCustomerSize: customerQuantity.sell,
    bidCustomerSize: customerQuantity.buy,
  };
}

const TRADE_CONDITIONS = { top: { cube: "a", book: "I" }, complex: { cube: "g", book: "f" } } as const;

export function tradeMessage(header: InstrumentHeader, channel: FeedChannel, execution: Execution): FeedMessage {
  return {
    type: "trade",
    ...header,
    tradeId: Number(execution.tradeId.slice(1)),
    price: scaled(execution.price),
    quantity: execution.quantity,
    condition: TRADE_CONDITIONS[channel][execution.auction ? "cube" : "book"],
    otherConditions: "   ",
  };
}

export function rfqMessage(header: InstrumentHeader, terms: AuctionTerms, moment: "start" | "end"): FeedMessage {
  return {
    type: "rfq",
    ...header,
    side: SIDE_CODES[terms.side],
    rfqType: terms.allOrNone ? "S" : "P",
    capacity: " ",
    quantity: terms.quantity,
    price: scaled(terms.initiatingPrice),
    participant: 0,
    auctionId: terms.number,
    status: moment === "start" ? "O" : "Q",
  };
}
