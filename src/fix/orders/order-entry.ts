// The entry point for application messages. It runs each one, and reports its refusal if it is refused.
import { MessageError } from "../codec/message-error.js";
import { TAG } from "../dialect/fields.js";
import { BULK_CANCEL } from "../dialect/messages.js";
import { bulkCancel } from "./bulk-cancel.js";
import { cancelOrder, orderNamedBy, replaceOrder } from "./changes.js";
import { echoedFieldsOf } from "./echoed-fields.js";
import { newCross } from "./new-cross.js";
import { newOrder } from "./new-order.js";
import { Refused } from "./reasons.js";
import { reportRefusal, reportRefusedChange } from "./reports.js";
import type { FixRequest } from "./request.js";

/** A kind of request: how it is carried out, and how its refusal is reported. */
interface Handling {
  run(): void;
  refuse(refused: Refused): void;
}

function handlingOf(request: FixRequest): Handling {
  const { message, login, selfTradeDefault, transaction } = request;
  const { fields, layout } = message;
  if (layout.type === "s" || layout.type === "As") {
    const sides = fields.group(TAG.NoSides).map((side) => echoedFieldsOf(fields, selfTradeDefault, side));
    const refuse = (refused: Refused): void => {
      for (const echoed of sides) reportRefusal(login, echoed, refused, transaction.at);
    };
    return { run: () => newCross(request, sides), refuse };
  }
  const echoed = echoedFieldsOf(fields, selfTradeDefault);
  if (layout.type === "D" || layout.type === "AB")
    return {
      run: () => newOrder(request, echoed),
      refuse: (refused) => reportRefusal(login, echoed, refused, transaction.at),
    };
  const isCancel = layout.type === "F";
  const change = layout === BULK_CANCEL ? bulkCancel : isCancel ? cancelOrder : replaceOrder;
  const refuse = (refused: Refused): void => {
    const { parties, clOrdId } = echoed;
    const named = { origClOrdId: fields.get(TAG.OrigClOrdID), order: orderNamedBy(request) };
    const refusedChange = { request: isCancel ? "cancel" : "replace", parties, clOrdId, ...named } as const;
    reportRefusedChange(login, refusedChange, refused, transaction.at);
  };
  return { run: () => change(request, echoed), refuse };
}

/**
 * Runs a request, and returns what went wrong, if anything. A `Refused` has already been reported to the firm. A
 * `MessageError` means that a conditionally required tag is missing, and the session layer must send the Reject.
 */
export function enterOrder(request: FixRequest): MessageError | Refused | undefined {
  const { run, refuse } = handlingOf(request);
  let failure: MessageError | Refused | undefined;
  request.events.hold();
  try {
    run();
  } catch (error) {
    if (!(error instanceof MessageError || error instanceof Refused)) throw error;
    if (error instanceof Refused) refuse(error);
    failure = error;
  }
  request.events.release();
  return failure;
}
