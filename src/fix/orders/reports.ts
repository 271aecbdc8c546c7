// Writes Execution Reports and Order Cancel Rejects.
import type { Execution } from "../../engine/events.js";
import { type Cents, formatPrice, type Micros } from "../../engine/market/units.js";
import { field, SOH, sendingTime, textField, timestamper, valueIn } from "../codec/wire.js";
import { EXCHANGE, TAG } from "../dialect/fields.js";
import type { Login } from "../logins/login.js";
import type { FixOrder } from "./open-orders.js";
import type { Refused } from "./reasons.js";
import type { Ticket } from "./ticket.js";

/** ExecType(150), which is also the report's OrdStatus(39). */
export const STATUS = {
  accepted: "0",
  partlyFilled: "1",
  filled: "2",
  cancelled: "4",
  replaced: "5",
  pendingCancel: "6",
  refused: "8",
  pendingReplace: "E",
  pendingModify: "M",
} as const;
type Status = (typeof STATUS)[keyof typeof STATUS];

const SINGLE_LEG = field(TAG.MultiLegReportingType, 1);
const ONE_LEG = field(TAG.MultiLegReportingType, 2);
const WHOLE = field(TAG.MultiLegReportingType, 3);
const NO_FILL = field(TAG.LastPx, 0) + field(TAG.LastQty, 0);

/** The low four bytes of every DealID(9483): market 8, and system 1. The trade's number is in the high four. */
const DEAL_ID_BASE = BigInt(8 * 65_536 + 256);

const transactTime = timestamper();

interface Report {
  readonly status: Status;
  readonly orderNumber: number;
  readonly clOrdId: string;
  /** For a leg these are in contracts. */
  readonly quantity: number;
  readonly filled: number;
  /** The fields that only some reports have. */
  readonly more: string;
  readonly note?: string;
}

function send(login: Login, type: string, parties: string, body: string, time: Micros, note?: string): void {
  const sentAt = sendingTime(Date.now());
  const { millis, nanos } = transactTime(time);
  const times = `60=${millis}${SOH}20009=${sentAt.nanos}${SOH}20010=${nanos}${SOH}`;
  login.send(type, `50=${login.senderCompId}${SOH}${parties}${body}${times}`, note, sentAt);
}

function sendReport(login: Login | undefined, ticket: Ticket, time: Micros, report: Report): void {
  if (login === undefined || login.isClosed) return;
  const { status, orderNumber, clOrdId, quantity, filled, more, note } = report;
  const leaves = status === STATUS.cancelled || status === STATUS.refused ? 0 : quantity - filled;
  // Both parts of the ExecID count only what is the firm's own.
  const execId = `${login.number}-${login.nextOutbound}`;
  const body =
    `11=${clOrdId}${SOH}37=${orderNumber}${SOH}17=${execId}${SOH}20=0${SOH}150=${status}${SOH}39=${status}${SOH}` +
    `38=${quantity}${SOH}14=${filled}${SOH}151=${leaves}${SOH}${field(TAG.Price, ticket.price)}${more}${ticket.tags}` +
    `20005=${login.isThrottled ? 1 : 0}${SOH}`;
  send(login, "8", ticket.parties, body, time, note);
}

/** OpenClose(77) is for a complex order's whole only, since each leg has its own LegPositionEffect(564). */
function forLegs(ticket: Ticket): Ticket {
  const openClose = field(TAG.OpenClose, valueIn(ticket.tags, TAG.OpenClose));
  return openClose ? { ...ticket, tags: (SOH + ticket.tags).replace(SOH + openClose, SOH).slice(1) } : ticket;
}

/** What a report of a cancel or a replace adds. */
export interface Change {
  /** The request's ClOrdID(11), and the one that it named in OrigClOrdID(41). */
  readonly ids?: { readonly clOrdId: string; readonly origClOrdId: string } | undefined;
  readonly text?: string;
}

/** Anything but a fill. A complex order gets one report for the whole, and one for each leg. */
export function reportStatus(order: FixOrder, status: Status, time: Micros, { ids, text }: Change = {}): void {
  const { login, ticket, number: orderNumber, filled } = order;
  const { quantity, legs } = ticket;
  const clOrdId = ids?.clOrdId ?? ticket.clOrdId;
  const common = NO_FILL + field(TAG.OrigClOrdID, ids?.origClOrdId) + textField(text);
  const more = common + (legs ? WHOLE : SINGLE_LEG);
  sendReport(login, ticket, time, { status, orderNumber, clOrdId, quantity, filled, more });
  for (const { ratio, tags } of legs ?? []) {
    const inContracts = { quantity: quantity * ratio, filled: filled * ratio };
    const report = { status, orderNumber, clOrdId, ...inContracts, more: common + ONE_LEG + tags };
    sendReport(login, forLegs(ticket), time, report);
  }
}

function venueOf({ venue, tradeId }: Execution): string {
  if (venue === "away") return field(TAG.LastMkt, "AWAY");
  const dealId = (BigInt(tradeId.slice(1)) << 32n) + DEAL_ID_BASE;
  return field(TAG.LastMkt, EXCHANGE) + field(TAG.DealID, String(dealId));
}

/** For an execution that `order.filled` does not count yet. A complex one is reported for its legs only. */
export function reportFill(order: FixOrder, execution: Execution, time: Micros): void {
  const { login, number: orderNumber } = order;
  const ticket = order.ticket.legs ? forLegs(order.ticket) : order.ticket;
  const venue = venueOf(execution);
  const reportTrades = (ratio: number, trades: readonly { price: Cents; quantity: number }[], tags: string): void => {
    const quantity = ticket.quantity * ratio;
    let filled = order.filled * ratio;
    for (const trade of trades) {
      filled += trade.quantity;
      const status = filled === quantity ? STATUS.filled : STATUS.partlyFilled;
      const more = field(TAG.LastPx, formatPrice(trade.price)) + field(TAG.LastQty, trade.quantity) + venue + tags;
      sendReport(login, ticket, time, { status, orderNumber, clOrdId: ticket.clOrdId, quantity, filled, more });
    }
  };
  if (ticket.legs === undefined) reportTrades(1, [execution], SINGLE_LEG);
  // A leg can trade at two prices, a cent apart, so that the legs add up to the net price.
  for (const { series, ratio, tags } of ticket.legs ?? [])
    reportTrades(ratio, execution.legs?.filter((trade) => trade.series === series) ?? [], ONE_LEG + tags);
}

export function reportRefusal(login: Login, ticket: Ticket, refused: Refused, time: Micros): void {
  const { clOrdId, quantity, tags } = ticket;
  const kind = valueIn(tags, TAG.SecurityType) === "MLEG" ? WHOLE : SINGLE_LEG;
  // The specification leaves MultiLegReportingType out where the symbol is at fault.
  const more = NO_FILL + textField(refused.text) + (refused.reason === "unknownSeries" ? "" : kind);
  const report = { status: STATUS.refused, orderNumber: 0, clOrdId, quantity, filled: 0, more, note: refused.message };
  sendReport(login, ticket, time, report);
}

/** It follows the cancels, and says that there are no more. */
export function reportBulkCancel(login: Login, ticket: Ticket, time: Micros): void {
  const { clOrdId } = ticket;
  sendReport(login, ticket, time, {
    status: STATUS.cancelled,
    orderNumber: 0,
    clOrdId,
    quantity: 0,
    filled: 0,
    more: NO_FILL,
  });
}

export interface RefusedChange {
  readonly request: "cancel" | "replace";
  readonly parties: string;
  readonly clOrdId: string;
  readonly origClOrdId: string | undefined;
  /** The open order that it named, if any. */
  readonly order: FixOrder | undefined;
}

export function reportRefusedChange(login: Login, change: RefusedChange, refused: Refused, time: Micros): void {
  const body = [
    field(TAG.ClOrdID, change.clOrdId),
    field(TAG.OrderID, change.order?.number ?? 0),
    field(TAG.OrdStatus, STATUS.refused),
    field(TAG.OrigClOrdID, change.origClOrdId),
    textField(refused.text),
    field(TAG.CxlRejResponseTo, change.request === "cancel" ? 1 : 2),
  ];
  send(login, "9", change.parties, body.join(""), time, refused.message);
}
