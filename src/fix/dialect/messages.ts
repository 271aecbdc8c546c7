// Every message of the dialect, with its tags. Validation, the dictionary and the manual's tables all come from this.
import { MAX_QUANTITY } from "../../contract/values.js";
import { present } from "../../engine/assert.js";
import { FIELDS, type FieldName, TAG } from "./fields.js";
import { type Format, matching, whole } from "./formats.js";

/** One tag in one message. */
export interface Member {
  readonly tag: number;
  readonly format: Format;
  /**
   * `firm` means that the firm must send the tag, and the exchange does not. `exchange` means that the exchange sends
   * it, and the firm may not.
   */
  readonly presence: "required" | "optional" | "firm" | "exchange";
  /**
   * The values that the sandbox supports, if not all of the tag's. An order with another value is refused with R098.
   */
  readonly supported?: readonly string[];
  /**
   * For a NumInGroup tag: the tags of one entry of its repeating group. The first is the delimiter, which starts each
   * entry.
   */
  readonly group?: readonly Member[];
}

export interface MessageLayout {
  readonly type: string;
  readonly name: string;
  readonly layer: "session" | "application";
  readonly sender: "firm" | "exchange" | "both";
  readonly members: readonly Member[];
}

function each(presence: Member["presence"]): (...names: FieldName[]) => Member[] {
  return (...names) =>
    names.map((name) => ({ tag: TAG[name], format: present(FIELDS.get(TAG[name]), name).format, presence }));
}
const required = each("required");
const optional = each("optional");

function changed(members: readonly Member[], change: Partial<Member>): Member[] {
  return members.map((member) => ({ ...member, ...change }));
}

/** Limits the members to the `supported` values. With none given, the sandbox supports no value of these tags. */
function only(members: readonly Member[], ...supported: string[]): Member[] {
  return changed(members, { supported });
}

function group(count: FieldName, ...members: Member[][]): Member[] {
  return changed(required(count), { group: members.flat() });
}

export const HEADER = [
  ...required("BeginString", "BodyLength", "MsgType", "MsgSeqNum", "SenderCompID", "SendingTime", "TargetCompID"),
  ...optional("PossDupFlag", "PossResend", "OrigSendingTime"),
];
export const TRAILER = required("CheckSum");

const PARTIES = ["SenderSubID", "TargetSubID", "OnBehalfOfCompID", "OnBehalfOfSubID", "DeliverToCompID"] as const;

/** The header tags that say whose order it is. In a session-level message their values are not checked. */
export const PARTIES_BY_LAYER: Readonly<Record<MessageLayout["layer"], readonly Member[]>> = {
  session: changed(optional(...PARTIES), { format: matching(/^/, "any text") }),
  application: [...required("OnBehalfOfCompID"), ...optional("SenderSubID", "OnBehalfOfSubID", "DeliverToCompID")],
};

const MATURITY = ["MaturityMonthYear", "MaturityDay", "PutOrCall", "StrikePrice"] as const;
const SERIES = [required("Symbol", ...MATURITY), only(required("SecurityType"), "OPT")].flat();
const COMPLEX = only(required("SecurityType"), "MLEG");
const SIDE = only(required("Side"), "1", "2");
const CORE_SESSION = group("NoTradingSessions", only(required("TradingSessionID"), "2"));
const CLEARING = optional("Account", "OptionalData", "ClearingFirm", "ClearingAccount", "BillTo");

const LEGS = group(
  "NoLegs",
  required("LegSymbol", "LegPositionEffect"),
  only(required("LegCFICode"), "OC", "OP"),
  required("LegMaturityDate", "LegStrikePrice", "LegRatioQty", "LegSide", "LegRefID"),
);

/** The tags that new orders (35=D, AB) and replaces (35=G, AC) share. */
const ORDER = [
  required("ClOrdID", "CustomerOrFirm"),
  only(required("TimeInForce"), "0", "3", "5"),
  CORE_SESSION,
  CLEARING,
  optional("TransactTime", "SelfTradeType", "IntroducingBadgeID", "SubIDIndicator"),
  only(optional("RoutingInst"), "C", "N", "R"),
  only(optional("CancelInsteadOfReprice"), "0"),
  only(optional("ExtendedExecInst")),
].flat();

const SINGLE_ORDER = [
  ORDER,
  SERIES,
  SIDE,
  only(required("OrdType"), "1", "2"),
  optional("Price", "MaxFloor"),
  only(optional("AttributedQuote"), "0", "8"),
  only(optional("ProactiveIfLocked"), "0"),
  only(optional("ExecInst", "StopPx", "MinQty")),
].flat();

const COMPLEX_ORDER = [ORDER, COMPLEX, only(required("OrdType"), "2"), required("Price"), LEGS].flat();
const NEW_ORDER = [required("OrderQty"), optional("AuctionID")].flat();
const REPLACEMENT = [
  required("OrigClOrdID"),
  changed(required("OrderQty"), { format: whole(0, MAX_QUANTITY, "QTY") }),
].flat();

const CROSS = [
  required("OrderQty", "CrossID"),
  only(required("TimeInForce"), "3"),
  only(required("SpecialOrdType"), "P", "S"),
  CORE_SESSION,
  optional("TransactTime", "IntroducingBadgeID"),
].flat();
const CROSS_SIDE = [
  required("CoveredOrUncovered", "CustomerOrFirm"),
  CLEARING,
  optional("GiveUpMarketMaker", "AllocationPct"),
].flat();

/** The tags of a request that its reports return as they were sent. */
export const ECHOED = [
  optional("Symbol", "SecurityType", ...MATURITY, "Side", "OrdType", "TimeInForce", "OpenClose", "CustomerOrFirm"),
  changed(CORE_SESSION, { presence: "optional" }),
  CLEARING,
  optional("MaxFloor", "AuctionID", "SelfTradeType", "RoutingInst", "IntroducingBadgeID", "SubIDIndicator"),
  optional("AttributedQuote", "ProactiveIfLocked", "CancelInsteadOfReprice"),
  optional("ExecInst", "ExtendedExecInst", "StopPx", "MinQty"),
  optional("CrossID", "SpecialOrdType", "CoveredOrUncovered", "GiveUpMarketMaker", "AllocationPct"),
  optional("TargetCancelSenderCompID", "TargetCancelMPID", "BulkAction"),
].flat();

const REPORT_TIMES = required("TransactTime", "NanosecondSendingTime", "NanosecondTransactTime");

function layouts(layer: MessageLayout["layer"], sender: MessageLayout["sender"]) {
  return (type: string, name: string, ...members: (readonly Member[])[]): MessageLayout => ({
    type,
    name,
    layer,
    sender,
    members: members.flat(),
  });
}
const session = layouts("session", "both");
const request = layouts("application", "firm");
const report = layouts("application", "exchange");

/** A bulk cancel shares MsgType(35)=F with the cancel of one order. */
export const BULK_CANCEL = request(
  "F",
  "BulkCancelRequest",
  required("ClOrdID", "BulkAction"),
  changed(required("OrderID"), { format: matching(/^0$/, "0") }),
  only(optional("Side"), "1", "2"),
  optional("TargetCancelSenderCompID", "TargetCancelMPID", "Symbol", "SymbolSfx", "TransactTime"),
);

export const MESSAGES: readonly MessageLayout[] = [
  session(
    "A",
    "Logon",
    required("EncryptMethod", "HeartBtInt", "Username"),
    each("firm")("Password"),
    optional("RawDataLength", "RawData", "ResetSeqNumFlag"),
    each("exchange")("NextExpectedMsgSeqNum", "SessionStatus"),
  ),
  session("0", "Heartbeat", optional("TestReqID")),
  session("1", "TestRequest", required("TestReqID")),
  session("2", "ResendRequest", required("BeginSeqNo", "EndSeqNo")),
  session(
    "3",
    "Reject",
    required("RefSeqNum"),
    optional("RefTagID", "RefMsgType", "SessionRejectReason", "Text", "NextExpectedMsgSeqNum"),
  ),
  session("4", "SequenceReset", required("NewSeqNo"), optional("GapFillFlag")),
  session(
    "5",
    "Logout",
    optional("Text", "NextExpectedMsgSeqNum"),
    // The exchange ignores a firm's SessionStatus(1409), so it may have any of FIX's values.
    changed(optional("SessionStatus"), { format: whole(0, 999) }),
  ),
  request("D", "NewOrderSingle", NEW_ORDER, SINGLE_ORDER, required("OpenClose")),
  request(
    "s",
    "NewOrderCross",
    CROSS,
    SERIES,
    group(
      "NoSides",
      SIDE,
      required("ClOrdID", "OpenClose"),
      only(required("OrdType"), "1", "2", "9"),
      optional("Price"),
      CROSS_SIDE,
    ),
  ),
  request("AB", "NewOrderMultileg", NEW_ORDER, COMPLEX_ORDER),
  request(
    "As",
    "NewOrderMultilegCross",
    CROSS,
    COMPLEX,
    group("NoSides", required("ClOrdID"), only(required("OrdType"), "2", "9"), optional("Price"), CROSS_SIDE, LEGS),
  ),
  request("F", "OrderCancelRequest", required("ClOrdID", "OrigClOrdID"), optional("Side", "Symbol", "TransactTime")),
  BULK_CANCEL,
  request("G", "OrderCancelReplaceRequest", REPLACEMENT, SINGLE_ORDER, optional("OpenClose")),
  request("AC", "MultilegOrderCancelReplace", REPLACEMENT, COMPLEX_ORDER, optional("OpenClose")),
  report(
    "8",
    "ExecutionReport",
    required("ClOrdID", "OrderID", "ExecID", "ExecTransType", "ExecType", "OrdStatus", "FlowIndicator"),
    required("OrderQty", "CumQty", "LeavesQty", "LastPx", "LastQty"),
    REPORT_TIMES,
    optional("OrigClOrdID", "Price", "Text", "LastMkt", "DealID", "MultiLegReportingType", "LegRefID"),
    ECHOED,
  ),
  report(
    "9",
    "OrderCancelReject",
    required("ClOrdID", "OrderID", "OrdStatus", "Text", "CxlRejResponseTo"),
    REPORT_TIMES,
    optional("OrigClOrdID"),
  ),
];

/** The layouts by MsgType(35). For F, this has the cancel of one order, and not the bulk cancel. */
export const MESSAGES_BY_TYPE: ReadonlyMap<string, MessageLayout> = new Map(
  MESSAGES.filter((layout) => layout !== BULK_CANCEL).map((layout) => [layout.type, layout]),
);
