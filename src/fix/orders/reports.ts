// Writes Execution Reports (35=8) and Order Cancel Rejects (35=9).
import type { Execution } from "../../engine/events.js";
import { type Cents, formatPrice, type Micros } from "../../engine/market/units.js";
import { field, SOH, sendingTime, textField, timestamper, valueIn } from "../codec/wire.js";
import { EXCHANGE, TAG } from "../dialect/fields.js";
import type { Login } from "../logins/login.js";
import type { EchoedFields } from "./echoed-fields.js";
import type { FixOrder } from "./open-orders.js";
import type { Refused } from "./reasons.js";

/** The values of ExecType(150). A report's OrdStatus(39) has the same value. */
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

interface ExecutionReport {
  readonly status: Status;
  readonly orderNumber: number;
  readonly clOrdId: string;
  /** OrderQty(38), and below it CumQty(14). In a leg's report they count contracts, not units of the strategy. */
  readonly quantity: number;
  readonly filled: number;
  /** The fields that only some reports have. */
  readonly extraFields: string;
  /** The full explanation of a refusal. It is stored with the message, and the API serves it as `note`. */
  readonly note?: string;
}

function send(login: Login, type: string, parties: string, body: string, time: Micros, note?: string): void {
  const sentAt = sendingTime(Date.now());
  const { millis, nanos } = transactTime(time);
  const times = `60=${millis}${SOH}20009=${sentAt.nanos}${SOH}20010=${nanos}${SOH}`;
  login.send(type, `50=${login.senderCompId}${SOH}${parties}${body}${times}`, note, sentAt);
}

function sendReport(login: Login | undefined, echoed: EchoedFields, time: Micros, report: ExecutionReport): void {
  if (login === undefined || login.isClosed) return;
  const { status, orderNumber, clOrdId, quantity, filled, extraFields, note } = report;
  const leaves = status === STATUS.cancelled || status === STATUS.refused ? 0 : quantity - filled;
  // ExecID(17) is made only of the firm's own counters, so it reveals nothing about other firms' activity.
  const execId = `${login.number}-${login.nextOutbound}`;
  const body =
    `11=${clOrdId}${SOH}37=${orderNumber}${SOH}17=${execId}${SOH}20=0${SOH}150=${status}${SOH}39=${status}${SOH}` +
    `38=${quantity}${SOH}14=${filled}${SOH}151=${leaves}${SOH}${field(TAG.Price, echoed.price)}${extraFields}${echoed.tags}` +
    `20005=${login.isThrottled ? 1 : 0}${SOH}`;
  send(login, "8", echoed.parties, body, time, note);
}

/**
 * Removes OpenClose(77) for a leg's report. It applies only to the whole order: each leg has its
 * LegPositionEffect(564).
 */
function forLegs(echoed: EchoedFields): EchoedFields {
  const openClose = field(TAG.OpenClose, valueIn(echoed.tags, TAG.OpenClose));
  return openClose ? { ...echoed, tags: (SOH + echoed.tags).replace(SOH + openClose, SOH).slice(1) } : echoed;
}

/** The extra fields in the report of a cancel or a replace. */
export interface ChangeFields {
  /** The request's ClOrdID(11), and the one that it named in OrigClOrdID(41). */
  readonly ids?: { readonly clOrdId: string; readonly origClOrdId: string } | undefined;
  readonly text?: string;
}

/** Reports anything but a fill. A complex order gets one report for the whole, and one for each leg. */
export function reportStatus(order: FixOrder, status: Status, time: Micros, { ids, text }: ChangeFields = {}): void {
  const { login, echoed, number: orderNumber, filled } = order;
  const { quantity, legs } = echoed;
  const clOrdId = ids?.clOrdId ?? echoed.clOrdId;
  const common = NO_FILL + field(TAG.OrigClOrdID, ids?.origClOrdId) + textField(text);
  const extraFields = common + (legs ? WHOLE : SINGLE_LEG);
  sendReport(login, echoed, time, { status, orderNumber, clOrdId, quantity, filled, extraFields });
  for (const { ratio, tags } of legs ?? []) {
    const inContracts = { quantity: quantity * ratio, filled: filled * ratio };
    const report = { status, orderNumber, clOrdId, ...inContracts, extraFields: common + ONE_LEG + tags };
    sendReport(login, forLegs(echoed), time, report);
  }
}

function marketFieldsOf({ venue, tradeId }: Execution): string {
  if (venue === "away") return field(TAG.LastMkt, "AWAY");
  const dealId = (BigInt(tradeId.slice(1)) << 32n) + DEAL_ID_BASE;
  return field(TAG.LastMkt, EXCHANGE) + field(TAG.DealID, String(dealId));
}

/** Reports a fill. Call it before adding the fill to `order.filled`. A complex fill is reported for its legs only. */
export function reportFill(order: FixOrder, execution: Execution, time: Micros): void {
  const { login, number: orderNumber } = order;
  const echoed = order.echoed.legs ? forLegs(order.echoed) : order.echoed;
  const marketFields = marketFieldsOf(execution);
  const reportTrades = (ratio: number, trades: readonly { price: Cents; quantity: number }[], tags: string): void => {
    const quantity = echoed.quantity * ratio;
    let filled = order.filled * ratio;
    for (const trade of trades) {
      filled += trade.quantity;
      const status = filled === quantity ? STATUS.filled : STATUS.partlyFilled;
      const extraFields =
        field(TAG.LastPx, formatPrice(trade.price)) + field(TAG.LastQty, trade.quantity) + marketFields + tags;
      sendReport(login, echoed, time, { status, orderNumber, clOrdId: echoed.clOrdId, quantity, filled, extraFields });
    }
  };
  if (echoed.legs === undefined) reportTrades(1, [execution], SINGLE_LEG);
  // A leg can trade at two prices, a cent apart, so that the legs add up to the net price.
  for (const { series, ratio, tags } of echoed.legs ?? [])
    reportTrades(ratio, execution.legs?.filter((trade) => trade.series === series) ?? [], ONE_LEG + tags);
}

export function reportRefusal(login: Login, echoed: EchoedFields, refused: Refused, time: Micros): void {
  const { clOrdId, quantity, tags } = echoed;
  const kind = valueIn(tags, TAG.SecurityType) === "MLEG" ? WHOLE : SINGLE_LEG;
  // The specification leaves out MultiLegReportingType(442) when the series is unknown.
  const extraFields = NO_FILL + textField(refused.text) + (refused.reason === "unknownSeries" ? "" : kind);
  const report = {
    status: STATUS.refused,
    orderNumber: 0,
    clOrdId,
    quantity,
    filled: 0,
    extraFields,
    note: refused.message,
  };
  sendReport(login, echoed, time, report);
}

/** Sends a bulk cancel's final report, which follows the cancels and tells the firm that there are no more. */
export function reportBulkCancel(login: Login, echoed: EchoedFields, time: Micros): void {
  const { clOrdId } = echoed;
  sendReport(login, echoed, time, {
    status: STATUS.cancelled,
    orderNumber: 0,
    clOrdId,
    quantity: 0,
    filled: 0,
    extraFields: NO_FILL,
  });
}

export interface RefusedChange {
  readonly request: "cancel" | "replace";
  readonly parties: string;
  readonly clOrdId: string;
  readonly origClOrdId: string | undefined;
  /** The open order that the request named, if any. */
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
