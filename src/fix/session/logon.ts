// A connection's first message. Until its password is checked it has no login, so a refusal moves no stored number.
import { decode } from "../codec/decode.js";
import { Fault, missing } from "../codec/fault.js";
import { encode, field, printable, sendingTime, textField, valueIn } from "../codec/wire.js";
import { EXCHANGE, TAG } from "../dialect/fields.js";

/** RawData(96) for a Logon that has none: no cancel on disconnect, and no self-trade prevention. */
const DEFAULT_SETTINGS = "00T0";

export interface Logon {
  readonly text: string;
  readonly seq: number;
  readonly senderCompId: string;
  readonly username: string;
  readonly password: string;
  readonly heartbeatSeconds: number;
  /** The four characters of RawData(96). */
  readonly settings: string;
}

export const WRONG_CREDENTIALS = new Fault(
  "other",
  undefined,
  () => "Check 49, 553 and 554: no such login",
  "SenderCompID(49) and Username(553) must both be a login's name, and Password(554) its password",
);

export function wrongTarget(): Fault {
  return new Fault("compId", TAG.TargetCompID, (name) => `Set ${name} to ${EXCHANGE}`);
}

/** For a message whose MsgType is A. */
export function readLogon(text: string): Logon | Fault {
  // First, since it is what an engine's usual settings get wrong.
  if (valueIn(text, TAG.ResetSeqNumFlag) === "Y") {
    const more =
      "QuickFIX also sends it for ResetOnLogout and ResetOnDisconnect. Sequence numbers never reset: to start again, post the login again and clear your own store";
    return new Fault("outOfRange", TAG.ResetSeqNumFlag, () => "141=Y is refused: set ResetOnLogon=N", more);
  }
  const message = decode(text);
  if (message instanceof Fault) return message;
  const { fields } = message;
  if (fields.get(TAG.TargetCompID) !== EXCHANGE) return wrongTarget();
  const settings = fields.get(TAG.RawData);
  if ((settings === undefined) !== (fields.get(TAG.RawDataLength) === undefined))
    return missing(settings === undefined ? TAG.RawData : TAG.RawDataLength, "95 and 96 go together");
  return {
    text,
    seq: Number(fields.required(TAG.MsgSeqNum)),
    senderCompId: fields.required(TAG.SenderCompID),
    username: fields.required(TAG.Username),
    password: fields.required(TAG.Password),
    heartbeatSeconds: Number(fields.required(TAG.HeartBtInt)),
    settings: settings ?? DEFAULT_SETTINGS,
  };
}

/** Whom an unchecked message claims to be from, fit for a field and for the log. */
export function claimedSender(text: string): string {
  return printable(valueIn(text, TAG.SenderCompID) || "UNKNOWN").slice(0, 32);
}

/** The Logout for a Logon that is refused. Its numbers are 1, so it tells a stranger nothing of the login. */
export function logonRefusal(logonText: string, { text }: Fault, wallMs: number): string {
  const fields = textField(text) + field(TAG.NextExpectedMsgSeqNum, 1) + field(TAG.SessionStatus, 5);
  return encode("5", 1, claimedSender(logonText), sendingTime(wallMs), fields);
}
