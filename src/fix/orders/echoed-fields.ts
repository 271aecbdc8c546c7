// The fields of a firm's request that the exchange echoes in every report of the order.
import type { Fields } from "../codec/decode.js";
import { field, valueIn } from "../codec/wire.js";
import { TAG } from "../dialect/fields.js";
import { ECHOED } from "../dialect/messages.js";

export interface EchoedLeg {
  readonly series: string;
  readonly ratio: number;
  /** The encoded fields that only this leg's reports have: its series, Side(54) and LegRefID(654). */
  readonly tags: string;
}

/** This is stored as JSON in the order's origin, so its keys are part of the database's format. */
export interface EchoedFields {
  readonly clOrdId: string;
  /** OrderQty(38). It includes the quantity that filled before any replace. */
  readonly quantity: number;
  /** Price(44), exactly as the firm wrote it. */
  readonly price: string | undefined;
  /** The encoded header fields that say whose order it is. */
  readonly parties: string;
  /** The other echoed fields, encoded. */
  readonly tags: string;
  readonly legs: readonly EchoedLeg[] | undefined;
}

const IS_ECHOED = new Set(ECHOED.map(({ tag }) => tag));

/** Turns a request's routing fields round for its reports: 50 becomes 57, and 115 and 128 change places. */
export function partiesOf(fields: Fields): string {
  return (
    field(TAG.TargetSubID, fields.get(TAG.SenderSubID)) +
    field(TAG.OnBehalfOfCompID, fields.get(TAG.DeliverToCompID)) +
    field(TAG.OnBehalfOfSubID, fields.get(TAG.OnBehalfOfSubID)) +
    field(TAG.DeliverToCompID, fields.get(TAG.OnBehalfOfCompID))
  );
}

export function mpidOf({ parties }: EchoedFields): string | undefined {
  return valueIn(parties, TAG.DeliverToCompID);
}

export function marketMakerOf({ parties }: EchoedFields): string | undefined {
  return valueIn(parties, TAG.TargetSubID);
}

function echoedTagsOf(fields: Fields, selfTradeDefault: string): string {
  let tags = "";
  for (const [tag, value] of fields.values) {
    if (!IS_ECHOED.has(tag)) continue;
    tags += field(tag, tag === TAG.SelfTradeType && value === "0" ? selfTradeDefault : value);
    if (tag === TAG.NoTradingSessions)
      tags += field(TAG.TradingSessionID, fields.group(tag)[0]?.get(TAG.TradingSessionID));
  }
  return tags;
}

/**
 * Reads the echoed fields of a request, or with `side` of one side of a cross. The caller adds `legs` later, because a
 * leg may name an unknown series, and the refusal needs the other fields.
 */
export function echoedFieldsOf(fields: Fields, selfTradeDefault: string, side?: Fields): EchoedFields {
  const own = side ?? fields;
  return {
    clOrdId: own.required(TAG.ClOrdID),
    quantity: Number(fields.get(TAG.OrderQty) ?? 0),
    price: own.get(TAG.Price),
    parties: partiesOf(fields),
    tags: echoedTagsOf(fields, selfTradeDefault) + (side ? echoedTagsOf(side, selfTradeDefault) : ""),
    legs: undefined,
  };
}
