// Reads the Logon (35=A) that opens a connection. The connection has no login until the password is checked, so turning
// a Logon away changes no stored sequence number.
import { decode } from "../codec/decode.js";
import { MessageError, missingTag } from "../codec/message-error.js";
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

export const WRONG_CREDENTIALS = new MessageError(
  "other",
  undefined,
  () => "Check 49, 553 and 554: no such login",
  "SenderCompID(49) and Username(553) must both be a login's name, and Password(554) its password",
);

export function wrongTarget(): MessageError {
  return new MessageError("compId", TAG.TargetCompID, (name) => `Set ${name} to ${EXCHANGE}`);
}

/** Decodes and checks a message whose MsgType(35) is A. */
export function readLogon(text: string): Logon | MessageError {
  // ResetSeqNumFlag(141) is checked first, since it is what a FIX engine's usual settings get wrong.
  if (valueIn(text, TAG.ResetSeqNumFlag) === "Y") {
    const detail =
      "QuickFIX also sends it for ResetOnLogout and ResetOnDisconnect. Sequence numbers never reset: to start again, post the login again and clear your own store";
    return new MessageError("outOfRange", TAG.ResetSeqNumFlag, () => "141=Y is refused: set ResetOnLogon=N", detail);
  }
  const message = decode(text);
  if (message instanceof MessageError) return message;
  const { fields } = message;
  if (fields.get(TAG.TargetCompID) !== EXCHANGE) return wrongTarget();
  const settings = fields.get(TAG.RawData);
  if ((settings === undefined) !== (fields.get(TAG.RawDataLength) === undefined))
    return missingTag(settings === undefined ? TAG.RawData : TAG.RawDataLength, "95 and 96 go together");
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

/** The SenderCompID(49) of an unchecked message, made safe to put in a field or in the log. */
export function claimedSender(text: string): string {
  return printable(valueIn(text, TAG.SenderCompID) || "UNKNOWN").slice(0, 32);
}

/**
 * The Logout for a Logon that is turned away. Its sequence numbers are always 1, so it reveals nothing about the login.
 */
export function logonRefusal(logonText: string, { text }: MessageError, wallMs: number): string {
  const fields = textField(text) + field(TAG.NextExpectedMsgSeqNum, 1) + field(TAG.SessionStatus, 5);
  return encode("5", 1, claimedSender(logonText), sendingTime(wallMs), fields);
}
