// Every tag of the dialect. An enumeration has all the values that Pillar's specification lists, including those that
// the sandbox does not support. So an order with such a value gets an Execution Report, and not a session-level Reject.
import { MAX_QUANTITY } from "../../contract/values.js";
import { BOOLEAN, type Format, firmText, matching, oneOf, PRICE, TIMESTAMP, text, whole } from "./formats.js";

/** The exchange's CompID, which is also its market identifier code in LastMkt(30). */
export const EXCHANGE = "AMXO";
export const BEGIN_STRING = "FIX.4.2";

/** The largest sequence number. It is far enough below 2^53 that counting on from it stays exact. */
const MAX_SEQ = 999_999_999_999_999;
const NO_MAX = Number.POSITIVE_INFINITY;

const SEQ = { ...whole(1, MAX_SEQ, "SEQNUM"), expected: "1 or more, 15 digits" };
const CONTRACTS = whole(0, NO_MAX, "QTY");
const MPID = matching(/^[A-Z]{4}$/, "4 capital letters");
const CLEARING_NUMBER = matching(/^[1-9]\d{0,4}$/, "1 to 99999, no leading 0");
const OPEN_OR_CLOSE = oneOf({ O: "Open", C: "Close" });

const STATUS = oneOf({
  0: "New",
  1: "Partially filled",
  2: "Filled",
  4: "Cancelled",
  5: "Replaced",
  6: "Pending cancel",
  8: "Rejected",
  E: "Pending replace",
  M: "Pending modify",
});

const SIDE = oneOf({
  1: "Buy",
  2: "Sell",
  5: "Sell short",
  6: "Sell short exempt",
  8: "Cross",
  9: "Cross short",
  A: "Cross short exempt",
});

const ORDER_TYPE = oneOf({
  1: "Market",
  2: "Limit",
  3: "Stop",
  4: "Stop limit",
  7: "Inside limit",
  9: "Auto-match limit",
  P: "Pegged",
});

const TIME_IN_FORCE = oneOf({
  0: "Day",
  1: "GTC",
  2: "At the opening",
  3: "IOC",
  4: "FOK",
  5: "GTX",
  6: "GTD",
  7: "On close",
});

const CAPACITY = oneOf({
  0: "Customer",
  1: "Firm",
  2: "Broker-dealer",
  3: "Market maker",
  4: "Away market maker",
  8: "Professional",
});

const CROSS_TYPE = oneOf({ 9: "Cabinet", C: "Customer cross", P: "CUBE", Q: "QCC", S: "AON CUBE", T: "QCT" });
const SELF_TRADE = oneOf({ 0: "Default", T: "None", N: "Newest", O: "Oldest", C: "Both", D: "Decrement" });
const SESSION_STATUS = oneOf({ 0: "Active", 4: "Logout complete", 5: "Logon refused" }, "INT");

/** An enumeration of the values in `names`, and of each character in `others`, which the sandbox does not support. */
function someOf(names: Readonly<Record<string, string>>, others: string): Format {
  return oneOf({ ...Object.fromEntries([...others].map((value) => [value, `Unsupported ${value}`])), ...names });
}

const TABLE = {
  Account: [1, firmText(16)],
  BeginSeqNo: [7, whole(1, NO_MAX, "SEQNUM")],
  BeginString: [8, matching(/^FIX\.4\.2$/, BEGIN_STRING)],
  BodyLength: [9, whole(0, NO_MAX, "LENGTH")],
  CheckSum: [10, text(3)],
  ClOrdID: [11, firmText(20)],
  CumQty: [14, CONTRACTS],
  EndSeqNo: [16, whole(0, NO_MAX, "SEQNUM")],
  ExecID: [17, text(32)],
  ExecInst: [18, someOf({ f: "ISO" }, "dBEFGRPMNyL")],
  ExecTransType: [20, oneOf({ 0: "New" })],
  LastMkt: [30, text(4)],
  LastPx: [31, PRICE],
  LastQty: [32, CONTRACTS],
  MsgSeqNum: [34, SEQ],
  MsgType: [35, text(3)],
  NewSeqNo: [36, SEQ],
  OrderID: [37, text(20)],
  OrderQty: [38, whole(1, MAX_QUANTITY, "QTY")],
  OrdStatus: [39, STATUS],
  OrdType: [40, ORDER_TYPE],
  OrigClOrdID: [41, firmText(20)],
  PossDupFlag: [43, BOOLEAN],
  Price: [44, PRICE],
  RefSeqNum: [45, whole(0, NO_MAX, "SEQNUM")],
  SenderCompID: [49, text(32)],
  SenderSubID: [50, text(32)],
  SendingTime: [52, TIMESTAMP],
  Side: [54, SIDE],
  Symbol: [55, text(16)],
  TargetCompID: [56, text(32)],
  TargetSubID: [57, text(32)],
  Text: [58, matching(/^/, "any text")],
  TimeInForce: [59, TIME_IN_FORCE],
  TransactTime: [60, TIMESTAMP],
  SymbolSfx: [65, text(10)],
  OpenClose: [77, OPEN_OR_CLOSE],
  RawDataLength: [95, matching(/^4$/, "4", "LENGTH")],
  RawData: [96, matching(/^[0-2][0-2][TNOC][04-8]$/, "4 settings, as 00T0", "DATA")],
  PossResend: [97, BOOLEAN],
  EncryptMethod: [98, oneOf({ 0: "None" }, "INT")],
  StopPx: [99, PRICE],
  HeartBtInt: [108, whole(1, 60)],
  MinQty: [110, CONTRACTS],
  MaxFloor: [111, whole(1, MAX_QUANTITY, "QTY")],
  TestReqID: [112, text(20)],
  OnBehalfOfCompID: [115, MPID],
  OnBehalfOfSubID: [116, text(4)],
  OrigSendingTime: [122, TIMESTAMP],
  GapFillFlag: [123, BOOLEAN],
  DeliverToCompID: [128, text(5)],
  ResetSeqNumFlag: [141, BOOLEAN],
  ExecType: [150, STATUS],
  LeavesQty: [151, CONTRACTS],
  SecurityType: [167, oneOf({ OPT: "Option", MLEG: "Complex" }, "STRING")],
  MaturityMonthYear: [200, matching(/^\d{4}(0[1-9]|1[0-2])$/, "YYYYMM", "MONTHYEAR")],
  PutOrCall: [201, oneOf({ 0: "Put", 1: "Call" }, "INT")],
  StrikePrice: [202, PRICE],
  CoveredOrUncovered: [203, oneOf({ E: "CUBE Order", C: "Contra Order" })],
  CustomerOrFirm: [204, CAPACITY],
  MaturityDay: [205, matching(/^(0?[1-9]|[12]\d|3[01])$/, "DD", "DAYOFMONTH")],
  TradingSessionID: [336, someOf({ 2: "Core" }, "13456")],
  RefTagID: [371, whole(0, NO_MAX)],
  RefMsgType: [372, text(3)],
  SessionRejectReason: [373, whole(0, 99)],
  NoTradingSessions: [386, matching(/^1$/, "1", "NUMINGROUP")],
  CxlRejResponseTo: [434, oneOf({ 1: "Cancel", 2: "Replace" })],
  ClearingFirm: [439, CLEARING_NUMBER],
  ClearingAccount: [440, CLEARING_NUMBER],
  MultiLegReportingType: [442, oneOf({ 1: "Single leg", 2: "One leg", 3: "Whole complex order" })],
  OptionalData: [526, firmText(16)],
  CrossID: [548, firmText(20)],
  NoSides: [552, matching(/^2$/, "2", "NUMINGROUP")],
  Username: [553, text(16)],
  Password: [554, text(32)],
  NoLegs: [555, whole(0, 99, "NUMINGROUP")],
  LegPositionEffect: [564, OPEN_OR_CLOSE],
  LegSymbol: [600, text(16)],
  LegCFICode: [608, oneOf({ OC: "Call", OP: "Put", EQ: "Stock" }, "STRING")],
  LegMaturityDate: [611, matching(/^\d{4}(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])$/, "YYYYMMDD", "LOCALMKTDATE")],
  LegStrikePrice: [612, PRICE],
  LegRatioQty: [623, whole(1, 65_535, "QTY")],
  LegSide: [624, oneOf({ 1: "Buy", 2: "Sell" })],
  // The dictionary types this as a string, because QuickFIX's integers are signed and have only 32 bits.
  LegRefID: [654, whole(1, 4_294_967_295, "STRING")],
  NextExpectedMsgSeqNum: [789, SEQ],
  SessionStatus: [1409, SESSION_STATUS],
  SelfTradeType: [7928, SELF_TRADE],
  SpecialOrdType: [9202, CROSS_TYPE],
  RoutingInst: [9303, someOf({ C: "Complex only", N: "Not routable", R: "Routable" }, "DS1238")],
  ExtendedExecInst: [9416, someOf({ C: "Complex order auction" }, "A02345789DIN")],
  IntroducingBadgeID: [9448, matching(/^\d{1,4}$/, "1 to 4 digits")],
  BillTo: [9449, text(4)],
  DealID: [9483, text(20)],
  AttributedQuote: [20001, someOf({ 0: "Default", 8: "No BOLD" }, "1234567")],
  ProactiveIfLocked: [20002, someOf({ 0: "No" }, "12")],
  CancelInsteadOfReprice: [20003, someOf({ 0: "No" }, "123456")],
  FlowIndicator: [20005, oneOf({ 0: "Not throttled", 1: "Throttled" })],
  NanosecondSendingTime: [20009, text(27)],
  NanosecondTransactTime: [20010, text(27)],
  SubIDIndicator: [20013, oneOf({ 0: "Use the sub id", 1: "Ignore the sub id" })],
  GiveUpMarketMaker: [20014, text(4)],
  AllocationPct: [20015, whole(0, 100)],
  TargetCancelSenderCompID: [20025, text(32)],
  TargetCancelMPID: [20026, MPID],
  BulkAction: [20027, oneOf({ 1: "Single-leg orders", 2: "Complex orders", 3: "Both" })],
  AuctionID: [20041, text(20)],
} as const satisfies Record<string, readonly [tag: number, format: Format]>;

export type FieldName = keyof typeof TABLE;

export interface Field {
  readonly tag: number;
  readonly name: string;
  readonly format: Format;
}

/** By tag, in ascending order. */
export const FIELDS: ReadonlyMap<number, Field> = new Map(
  Object.entries(TABLE).map(([name, [tag, format]]) => [tag, { tag, name, format }]),
);

export const TAG = Object.fromEntries(Object.entries(TABLE).map(([name, [tag]]) => [name, tag])) as Readonly<
  Record<FieldName, number>
>;

/** Names a tag for an error message: `ClOrdID(11)`. */
export function label(tag: number): string {
  const name = FIELDS.get(tag)?.name;
  return name === undefined ? `tag ${tag}` : `${name}(${tag})`;
}
