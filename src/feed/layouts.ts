// The packet header and each message, field by field. The encoder and the decoder both work from this table. Numbers in
// brackets are sections of the Options Common Client Specification, or with "Top" of the Top feed's specification.
import { group, price, text, unsigned, unsigned64, type ValuesOf } from "./fields.js";

export const MAX_PACKET_BYTES = 1400;
export const PACKET_HEADER_BYTES = 16;
export const DELIVERY_FLAGS = { heartbeat: 1, original: 11, reset: 12 } as const;

/** [2.1.1] `sequence` is that of the packet's first message. */
export const PACKET_HEADER = {
  size: unsigned(0, 2),
  deliveryFlag: unsigned(2, 1),
  messageCount: unsigned(3, 1),
  sequence: unsigned(4, 4),
  seconds: unsigned(8, 4),
  nanoseconds: unsigned(12, 4),
};
export type PacketHeader = ValuesOf<typeof PACKET_HEADER>;

/** [3.1] */
export const MESSAGE_HEADER = { size: unsigned(0, 2), msgType: unsigned(2, 2) };
export const MESSAGE_HEADER_BYTES = 4;

export const LEG_BYTES = 8;
const LEG = { seriesIndex: unsigned(0, 4), ratio: unsigned(4, 2), side: text(6), securityType: text(7) };

const TIME = { seconds: unsigned(4, 4), nanoseconds: unsigned(8, 4) };
/** `index` identifies a series or a strategy, and `seriesSequence` counts that instrument's messages. */
const TIME_AND_INSTRUMENT = { ...TIME, index: unsigned(12, 4), seriesSequence: unsigned(16, 4) };

export const LAYOUTS = {
  /** [4.1] */
  reset: { msgType: 1, size: 14, fields: { ...TIME, productId: unsigned(12, 1), channelId: unsigned(13, 1) } },
  /** [4.2] */
  time: { msgType: 2, size: 16, fields: { id: unsigned(4, 4), seconds: unsigned(12, 4) } },
  /** [4.3] */
  underlying: {
    msgType: 3,
    size: 44,
    fields: {
      index: unsigned(4, 4),
      symbol: text(8, 11),
      marketId: unsigned(20, 2),
      systemId: unsigned(22, 1),
      exchangeCode: text(23),
      priceScale: unsigned(24, 1),
      securityType: text(25),
      lotSize: unsigned(26, 2),
      previousClose: price(28),
      previousVolume: unsigned(32, 4),
      priceResolution: unsigned(36, 1),
      roundLot: text(37),
    },
  },
  /** [4.6] */
  series: {
    msgType: 50,
    size: 55,
    fields: {
      index: unsigned(4, 4),
      seriesType: unsigned(8, 1),
      marketId: unsigned(9, 2),
      systemId: unsigned(11, 1),
      root: text(12, 6),
      underlying: text(18, 11),
      underlyingIndex: unsigned(29, 4),
      priceScale: unsigned(33, 1),
      multiplier: unsigned(34, 2),
      maturity: text(36, 6),
      putOrCall: unsigned(42, 1),
      strike: text(43, 10),
      closingOnly: text(53),
    },
  },
  /** [4.7] */
  status: {
    msgType: 51,
    size: 23,
    fields: { ...TIME_AND_INSTRUMENT, status: text(20), marketState: text(21), haltCondition: text(22) },
  },
  /** [4.8] `size` does not include the legs. */
  strategy: {
    msgType: 60,
    size: 13,
    fields: {
      index: unsigned(4, 4),
      marketId: unsigned(8, 2),
      systemId: unsigned(10, 1),
      legs: group(11, LEG_BYTES, LEG),
    },
  },
  /** [Top 3.6] */
  rfq: {
    msgType: 307,
    size: 44,
    fields: {
      ...TIME_AND_INSTRUMENT,
      side: text(20),
      rfqType: text(21),
      capacity: text(22),
      quantity: unsigned(23, 4),
      price: price(27),
      participant: unsigned(31, 4),
      auctionId: unsigned64(35),
      status: text(43),
    },
  },
  /** [Top 3.2] */
  trade: {
    msgType: 320,
    size: 36,
    fields: {
      ...TIME_AND_INSTRUMENT,
      tradeId: unsigned(20, 4),
      price: price(24),
      quantity: unsigned(28, 4),
      condition: text(32),
      otherConditions: text(33, 3),
    },
  },
  /** [Top 3.1] A quote has no seconds of its own: they are those of the last time message. */
  quote: {
    msgType: 340,
    size: 42,
    fields: {
      nanoseconds: unsigned(4, 4),
      index: unsigned(8, 4),
      seriesSequence: unsigned(12, 4),
      askPrice: price(16),
      askSize: unsigned(20, 4),
      bidPrice: price(24),
      bidSize: unsigned(28, 4),
      condition: text(32),
      askCustomerSize: unsigned(34, 4),
      bidCustomerSize: unsigned(38, 4),
    },
  },
} as const;

export type MessageType = keyof typeof LAYOUTS;

/** A decoded message: narrow it by `type`. Prices are in ten-thousandths of a dollar, and codes are as on the wire. */
export type FeedMessage<Type extends MessageType = MessageType> = {
  [Name in Type]: { readonly type: Name } & ValuesOf<(typeof LAYOUTS)[Name]["fields"]>;
}[Type];
