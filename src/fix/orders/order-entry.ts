// Carries out an application message, and answers it whatever becomes of it.
import { Fault } from "../codec/fault.js";
import { TAG } from "../dialect/fields.js";
import { BULK_CANCEL } from "../dialect/messages.js";
import { bulkCancel } from "./bulk-cancel.js";
import { cancelOrder, orderNamedBy, replaceOrder } from "./changes.js";
import { newCross } from "./new-cross.js";
import { newOrder } from "./new-order.js";
import { Refused } from "./reasons.js";
import { reportRefusal, reportRefusedChange } from "./reports.js";
import type { Request } from "./request.js";
import { ticketOf } from "./ticket.js";

/** A kind of request: how it is carried out, and how its refusal is reported. */
interface Handling {
  run(): void;
  refuse(refused: Refused): void;
}

function handlingOf(request: Request): Handling {
  const { message, login, selfTradeDefault, transaction } = request;
  const { fields, layout } = message;
  if (layout.type === "s" || layout.type === "As") {
    const tickets = fields.group(TAG.NoSides).map((side) => ticketOf(fields, selfTradeDefault, side));
    const refuse = (refused: Refused): void => {
      for (const ticket of tickets) reportRefusal(login, ticket, refused, transaction.at);
    };
    return { run: () => newCross(request, tickets), refuse };
  }
  const ticket = ticketOf(fields, selfTradeDefault);
  if (layout.type === "D" || layout.type === "AB")
    return {
      run: () => newOrder(request, ticket),
      refuse: (refused) => reportRefusal(login, ticket, refused, transaction.at),
    };
  const isCancel = layout.type === "F";
  const change = layout === BULK_CANCEL ? bulkCancel : isCancel ? cancelOrder : replaceOrder;
  const refuse = (refused: Refused): void => {
    const { parties, clOrdId } = ticket;
    const named = { origClOrdId: fields.get(TAG.OrigClOrdID), order: orderNamedBy(request) };
    const refusedChange = { request: isCancel ? "cancel" : "replace", parties, clOrdId, ...named } as const;
    reportRefusedChange(login, refusedChange, refused, transaction.at);
  };
  return { run: () => change(request, ticket), refuse };
}

/**
 * Gives what went wrong, if anything. A Refused has been reported. A Fault is for the session layer to reject: it is a
 * tag that only some orders need.
 */
export function enterOrder(request: Request): Fault | Refused | undefined {
  const { run, refuse } = handlingOf(request);
  let failure: Fault | Refused | undefined;
  request.events.hold();
  try {
    run();
  } catch (error) {
    if (!(error instanceof Fault || error instanceof Refused)) throw error;
    if (error instanceof Refused) refuse(error);
    failure = error;
  }
  request.events.release();
  return failure;
}
