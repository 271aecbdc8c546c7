// Reads a refused order once more, so that a certification can tell which auction or instruction it was meant for.
import type { AttemptedOrder } from "../../gateway/fix-watcher.js";
import type { Fields } from "../codec/decode.js";
import { Fault } from "../codec/fault.js";
import { TAG } from "../dialect/fields.js";
import { interestOf } from "./instruments.js";
import { auctionIdIn } from "./new-order.js";
import { Refused } from "./reasons.js";
import type { Request } from "./request.js";

function termsOf(request: Request, cubeSide: Fields | undefined): AttemptedOrder["terms"] {
  try {
    const { instrument, side, price } = interestOf(request, cubeSide);
    const quantity = Number(request.message.fields.required(TAG.OrderQty));
    return instrument && price !== undefined ? { instrument: instrument.id, side, quantity, price } : undefined;
  } catch (error) {
    if (error instanceof Fault || error instanceof Refused) return undefined;
    throw error;
  }
}

/** Undefined for a cancel or a replace. */
export function attemptOf(request: Request): AttemptedOrder | undefined {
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
