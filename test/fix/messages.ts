// FIX as the tests write it, with `|` between fields. It shares no code with the server's codec.

export const SOH = "\x01";
export const SENT_AT = "20270104-14:30:00.000";

const checksum = (text: string) => String(Buffer.from(text, "latin1").reduce((sum, byte) => sum + byte, 0) % 256);

/** Adds BeginString(8), BodyLength(9) and CheckSum(10) to fields that start with MsgType(35). */
export function enclose(fields: string, beginString = "FIX.4.2") {
  const body = `${fields}|`.replaceAll("|", SOH);
  const text = `8=${beginString}${SOH}9=${body.length}${SOH}${body}`;
  return `${text}10=${checksum(text).padStart(3, "0")}${SOH}`;
}

/** Encodes a firm's message. `message` starts with MsgType(35), and gets each standard header tag that it lacks. */
export function fromFirm(sender: string, seq: number, message: string) {
  const [type, ...fields] = message.split("|");
  const header = [`34=${seq}`, `49=${sender}`, `52=${SENT_AT}`, "56=AMXO"].filter(
    (field) => !fields.some((own) => own.startsWith(field.slice(0, 3))),
  );
  return enclose([type, ...header, ...fields].join("|"));
}

export type Received = Record<number, string>;

/**
 * Parses a message from the exchange. Throws for a repeated tag, an empty value, a wrong length or checksum, or a long
 * Text.
 */
export function parse(text: string): Received {
  const fields = text.slice(0, -1).split(SOH);
  const pairs = fields.map((field) => /^([1-9]\d*)=([ -~]+)$/.exec(field)?.slice(1) ?? []);
  const message = Object.fromEntries(pairs);
  const body = text.slice(text.indexOf(`${SOH}35=`) + 1, -7);
  const isSound =
    pairs.every((pair) => pair.length === 2) &&
    Object.keys(message).length === fields.length &&
    text.startsWith(`8=FIX.4.2${SOH}9=${body.length}${SOH}35=`) &&
    Number(message[10]) === Number(checksum(text.slice(0, -7))) &&
    (message[58] ?? "").length <= 40;
  if (!isSound) throw new Error(`Not a sound message: ${fields.join("|")}`);
  return message;
}

/** Cuts the whole messages off the front of some text. */
export function split(text: string): [messages: string[], rest: string] {
  const parts = text.split(new RegExp(`(?<=${SOH}10=\\d{3}${SOH})`));
  const rest = new RegExp(`${SOH}10=\\d{3}${SOH}$`).test(text) ? "" : parts.pop()!;
  return [parts, rest];
}

/** The tags of `pattern` with the values that `message` has, to compare with it. A missing tag is written `58=`. */
export function like(pattern: string, message: Received) {
  const tags = pattern.split("|").map((field) => field.split("=")[0]);
  return tags.map((tag) => `${tag}=${message[tag] ?? ""}`).join("|");
}

/**
 * Sets fields: each replaces the first with its tag, or else is appended. An empty value, as in `44=`, removes the
 * field.
 */
export function changed(message: string, changes = "") {
  const fields = message.split("|");
  for (const change of changes.split("|").filter(Boolean)) {
    const at = fields.findIndex((field) => field.startsWith(change.slice(0, change.indexOf("=") + 1)));
    fields.splice(at < 0 ? fields.length : at, 1, ...(change.endsWith("=") ? [] : [change]));
  }
  return fields.join("|");
}

/** Series A of the tests' sessions. */
const SERIES = "55=XYZ|167=OPT|200=202701|205=15|201=1|202=50";
const CORE = "386=1|336=2";

/** Buy 10 of A at 1.05, for the day. */
export const order = (changes?: string) =>
  changed(`35=D|115=ABCD|11=o1|38=10|40=2|44=1.05|54=1|${SERIES}|59=0|77=O|204=1|${CORE}`, changes);

/** A market maker sells 30 of A at 1.15, in the running auction. */
export const gtx = (changes?: string) => changed(order("11=g1|38=30|44=1.15|54=2|59=5|204=3|50=MM"), changes);

export const replace = (changes: string, of = order()) =>
  changed(of.replace("35=D", "35=G").replace("35=AB", "35=AC"), changes);

export const cancel = (changes?: string) => changed("35=F|115=ABCD|11=c1|41=o1|54=1|55=XYZ", changes);
export const bulkCancel = (changes?: string) => changed("35=F|115=ABCD|11=b1|37=0|20027=3|20026=ABCD", changes);

/** A Customer buys 100 of A at 1.20, stopped at 1.18. */
export const cross = (changes?: string, cube?: string, contra?: string) =>
  [
    changed(`35=s|115=ABCD|38=100|${SERIES}|59=3|548=x1|9202=P|${CORE}`, changes),
    "552=2",
    changed("54=1|11=cube|40=2|44=1.20|77=O|203=E|204=0", cube),
    changed("54=2|11=contra|40=2|44=1.18|77=C|203=C|204=1", contra),
  ].join("|");

/** Legs as `[strike, ratio]`, in XYZ calls. A negative ratio sells. */
export const legs = (...all: [number, number][]) =>
  [
    `555=${all.length}`,
    ...all.map(
      ([strike, ratio], index) =>
        `600=XYZ|564=O|608=OC|611=20270115|612=${strike}|623=${Math.abs(ratio)}|624=${ratio > 0 ? 1 : 2}|654=${index + 1}`,
    ),
  ].join("|");

export const BUY_SPREAD = legs([50, 1], [55, -1]);
export const SELL_SPREAD = legs([50, -1], [55, 1]);

/** Buy 10 of the spread for 0.40. */
export const complexOrder = (changes?: string, itsLegs = BUY_SPREAD) =>
  `${changed(`35=AB|115=ABCD|11=o1|38=10|40=2|44=0.40|59=0|167=MLEG|204=1|${CORE}`, changes)}|${itsLegs}`;

/** A Customer pays up to 0.70 for 100 of the spread, stopped at 0.65. */
export const complexCross = (changes?: string, cube = `44=0.70|${BUY_SPREAD}`, contra = `44=-0.65|${SELL_SPREAD}`) =>
  [
    changed(`35=As|115=ABCD|38=100|59=3|167=MLEG|548=x1|9202=P|${CORE}`, changes),
    "552=2",
    `11=cube|40=2|203=E|204=0|${cube}`,
    `11=contra|${contra.includes("40=") ? "" : "40=2|"}203=C|204=1|${contra}`,
  ].join("|");
