// Reads a refused order once more, so that a certification can tell which auction or instruction it was meant for.
import type { AttemptedOrder } from "../../gateway/fix-watcher.js";
import type { Fields } from "../codec/decode.js";
import { MessageError } from "../codec/message-error.js";
import { TAG } from "../dialect/fields.js";
import { parseOrder } from "./instruments.js";
import { auctionIdIn } from "./new-order.js";
import { Refused } from "./reasons.js";
import type { FixRequest } from "./request.js";

function termsOf(request: FixRequest, cubeSide: Fields | undefined): AttemptedOrder["terms"] {
  try {
    const { instrument, side, price } = parseOrder(request, cubeSide);
    const quantity = Number(request.message.fields.required(TAG.OrderQty));
    return instrument && price !== undefined ? { instrument: instrument.id, side, quantity, price } : undefined;
  } catch (error) {
    if (error instanceof MessageError || error instanceof Refused) return undefined;
    throw error;
  }
}

/** Returns what a refused new order or cross asked for, or undefined if the message was a cancel or a replace. */
export function readRefusedOrder(request: FixRequest): AttemptedOrder | undefined {
  const { fields, layout } = request.message;
  if (!["D", "AB", "s", "As"].includes(layout.type)) return undefined;
  const [cubeSide] = fields.group(TAG.NoSides);
  const single = fields.get(TAG.TimeInForce) === "5" ? "gtx" : "order";
  const auction = fields.get(TAG.AuctionID);
  return {
    kind: cubeSide ? "pair" : single,
    clOrdId: (cubeSide ?? fields).required(TAG.ClOrdID),
    auctionId: auction === undefined ? undefined : auctionIdIn(auction),
    terms: termsOf(request, cubeSide),
  };
}
