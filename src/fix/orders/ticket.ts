// What a firm said about an order, in the form in which its reports return it.
import type { Fields } from "../codec/decode.js";
import { field, valueIn } from "../codec/wire.js";
import { TAG } from "../dialect/fields.js";
import { ECHOED } from "../dialect/messages.js";

export interface LegTicket {
  readonly series: string;
  readonly ratio: number;
  /** The fields that this leg's reports have in addition: its series, Side(54) and LegRefID(654). */
  readonly tags: string;
}

/** It is stored as JSON with its order, so it is part of the file's format. */
export interface Ticket {
  readonly clOrdId: string;
  /** OrderQty(38): it counts what filled before any replace. */
  readonly quantity: number;
  /** Price(44), as it was written. */
  readonly price: string | undefined;
  /** The fields of a report's header that say whose order it is. */
  readonly parties: string;
  /** The other fields that reports return. */
  readonly tags: string;
  readonly legs: readonly LegTicket[] | undefined;
}

const IS_ECHOED = new Set(ECHOED.map(({ tag }) => tag));

/** A request's header fields, turned round for its answer. */
export function partiesOf(fields: Fields): string {
  return (
    field(TAG.TargetSubID, fields.get(TAG.SenderSubID)) +
    field(TAG.OnBehalfOfCompID, fields.get(TAG.DeliverToCompID)) +
    field(TAG.OnBehalfOfSubID, fields.get(TAG.OnBehalfOfSubID)) +
    field(TAG.DeliverToCompID, fields.get(TAG.OnBehalfOfCompID))
  );
}

export function mpidOf({ parties }: Ticket): string | undefined {
  return valueIn(parties, TAG.DeliverToCompID);
}

export function marketMakerOf({ parties }: Ticket): string | undefined {
  return valueIn(parties, TAG.TargetSubID);
}

function echoOf(fields: Fields, selfTradeDefault: string): string {
  let tags = "";
  for (const [tag, value] of fields.values) {
    if (!IS_ECHOED.has(tag)) continue;
    tags += field(tag, tag === TAG.SelfTradeType && value === "0" ? selfTradeDefault : value);
    if (tag === TAG.NoTradingSessions)
      tags += field(TAG.TradingSessionID, fields.group(tag)[0]?.get(TAG.TradingSessionID));
  }
  return tags;
}

/** For a request, or with `side` for one side of a cross. It has no legs yet, since they may name no series. */
export function ticketOf(fields: Fields, selfTradeDefault: string, side?: Fields): Ticket {
  const own = side ?? fields;
  return {
    clOrdId: own.required(TAG.ClOrdID),
    quantity: Number(fields.get(TAG.OrderQty) ?? 0),
    price: own.get(TAG.Price),
    parties: partiesOf(fields),
    tags: echoOf(fields, selfTradeDefault) + (side ? echoOf(side, selfTradeDefault) : ""),
    legs: undefined,
  };
}
