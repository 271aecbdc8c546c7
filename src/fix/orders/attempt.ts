// Reads a refused order once more, so that a certification can tell which auction or instruction it was meant for.
import type { AttemptedOrder } from "../../gateway/fix-watcher.js";
import { Fault } from "../codec/fault.js";
import { TAG } from "../dialect/fields.js";
import { interestOf } from "./instruments.js";
import { auctionIdIn } from "./new-order.js";
import { Refused } from "./reasons.js";
import type { Request } from "./request.js";

/** Undefined for a cancel or a replace, and for an order whose instrument or price cannot be read. */
export function attemptOf(request: Request): AttemptedOrder | undefined {
  const { fields, layout } = request.message;
  if (!["D", "AB", "s", "As"].includes(layout.type)) return undefined;
  const [cubeSide] = layout.type.endsWith("s") ? fields.group(TAG.NoSides) : [];
  try {
    const { instrument, side, price } = interestOf(request, cubeSide);
    if (instrument === undefined) return undefined;
    const isGtx = fields.get(TAG.TimeInForce) === "5";
    const auction = fields.get(TAG.AuctionID);
    return {
      kind: cubeSide ? "pair" : isGtx ? "gtx" : "order",
      clOrdId: (cubeSide ?? fields).required(TAG.ClOrdID),
      instrument: instrument.id,
      auctionId: auction === undefined ? undefined : auctionIdIn(auction),
      side,
      quantity: Number(fields.required(TAG.OrderQty)),
      price,
    };
  } catch (error) {
    if (error instanceof Fault || error instanceof Refused) return undefined;
    throw error;
  }
}
