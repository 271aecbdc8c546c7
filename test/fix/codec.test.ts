import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decode } from "../../src/fix/codec/decode.js";
import { nameFields, redact } from "../../src/fix/codec/describe.js";
import { type Frame, Framer } from "../../src/fix/codec/framer.js";
import { MessageError, REJECT_REASON } from "../../src/fix/codec/message-error.js";
import { textField, timestamper } from "../../src/fix/codec/wire.js";
import {
  BUY_SPREAD,
  bulkCancel,
  cancel,
  complexCross,
  complexOrder,
  cross,
  enclose,
  fromFirm,
  gtx,
  order,
  replace,
  SOH,
} from "./messages.js";

const RUNS = { seed: 16, numRuns: Number(process.env.CUBE_TEST_RUNS ?? 2000) };
const SAMPLES = [
  ...[order(), gtx(), cross(), complexOrder(), complexCross(), cancel(), bulkCancel()],
  ...[replace("11=o2|41=o1"), replace("11=o2|41=o1", complexOrder()), "35=5|58=8=FIX.4.2 10=000"],
];
const WIRE = SAMPLES.map((message, index) => fromFirm("ME", index + 1, message));

function framesOf(...chunks: string[]) {
  const framer = new Framer(8192);
  const frames: Frame[] = [];
  for (const chunk of chunks) {
    framer.push(Buffer.from(chunk, "latin1"));
    for (let frame = framer.next(); frame; frame = framer.next()) {
      frames.push(frame);
      if (frame.kind === "oversized") return frames;
    }
  }
  return frames;
}
const messagesOf = (...chunks: string[]) => framesOf(...chunks).flatMap((frame) => ("text" in frame ? frame.text : []));

describe("framing", () => {
  const stream = WIRE.join("");

  test("messages that run together are the same when split at any offset, or at all of them", () => {
    const whole = WIRE.map((text) => ({ kind: "message", text }));
    for (let at = 0; at <= stream.length; at++) expect(framesOf(stream.slice(0, at), stream.slice(at))).toEqual(whole);
    expect(framesOf(...stream)).toEqual(whole);
  });

  const [first, second] = WIRE;
  const length = Number(/9=(\d+)/.exec(first)![1]);
  test.each([
    ["a wrong checksum", `${first.slice(0, -4)}999${SOH}`, "CheckSum(10) must be"],
    ["a checksum of two digits", `${first.slice(0, -2)}${SOH}`, "CheckSum(10) must be"],
    ["a length that is too small", first.replace(`9=${length}`, `9=${length - 1}`), `must be ${length}, not`],
    ["a length that reaches past the next message", first.replace(`9=${length}`, "9=8000"), `must be ${length}, not`],
    ["no length", first.replace(`9=${length}${SOH}`, ""), "must begin with"],
    ["half a message", first.slice(0, 70), "BodyLength(9)"],
    ["noise", "GET / HTTP/1.1\r\n", "must begin with"],
  ])("%s is passed over, and the next message is read at once", (_, bad, why) => {
    const frames = framesOf(bad + second);
    expect(frames[0]).toEqual({ kind: "garbled", why: expect.stringContaining(why) });
    for (let at = 0; at < bad.length; at++)
      expect(messagesOf(bad.slice(0, at), bad.slice(at) + second)).toEqual([second]);
  });

  test("line breaks between messages are not an error", () => {
    expect(framesOf(`${first}\r\n${second}\n`).map(({ kind }) => kind)).toEqual(["message", "message"]);
  });

  test("8,192 bytes are a message, and one more is too many, however it shows", () => {
    const padded = (bytes) => enclose(`35=5|58=${"x".repeat(bytes - 33)}`);
    expect(padded(8192)).toHaveLength(8192);
    expect(messagesOf(padded(8192))).toHaveLength(1);
    const tooLong = [
      padded(8193),
      `8=FIX.4.2${SOH}9=8193${SOH}`,
      `8=FIX.4.2${SOH}${"x".repeat(8192)}`,
      "x".repeat(8193),
    ];
    for (const bytes of tooLong) {
      expect(framesOf(bytes).at(-1)).toEqual({ kind: "oversized" });
      expect(framesOf(...bytes).at(-1)).toEqual({ kind: "oversized" });
    }
  });

  test("whatever bytes come first, and however they are split, the good message behind them is read", () => {
    const piece = fc.oneof(
      fc.constantFrom("8=FIX", "8=FIX.4.2\x019=", SOH, "\x0110=", "10=123\x01", "9=", "8", "="),
      fc.uint8Array({ maxLength: 20 }).map((bytes) => Buffer.from(bytes).toString("latin1")),
      fc.nat(first.length - 2).map((end) => first.slice(0, end)),
    );
    const property = fc.property(fc.array(piece, { maxLength: 8 }), fc.nat(400), (pieces, at) => {
      const bytes = pieces.join("") + second;
      const frames = framesOf(bytes.slice(0, at), bytes.slice(at));
      // Noise can claim a length past the limit, which ends the connection.
      if (frames.at(-1)?.kind !== "oversized") expect(frames.at(-1)).toEqual({ kind: "message", text: second });
    });
    fc.assert(property, RUNS);
  });
});

describe("decoding", () => {
  const decoded = (message: string) => decode(fromFirm("ME", 1, message));

  test.each(SAMPLES)("%s is sound", (message) => {
    expect(decoded(message)).toMatchObject({ layout: { type: /35=(\w+)/.exec(message)![1] }, unsupported: undefined });
  });

  test("outside groups, tags come in any order", () => {
    const [type, ...fields] = cross().split("|");
    const sides = fields.splice(fields.indexOf("552=2")).join("|");
    const parts = [...fields.join("|").replace("386=1|336=2", "").split("|").filter(Boolean), "386=1|336=2", sides];
    const header = ["34=1", "49=ME", "56=AMXO", "52=20270104-14:30:00"];
    const shuffles = fc.shuffledSubarray([...parts, ...header], { minLength: parts.length + header.length });
    const property = fc.property(shuffles, (shuffled) => {
      const { fields: read }: any = decode(enclose([type, ...shuffled].join("|")));
      expect([read.get(9202), ...read.group(552).map((side) => side.get(11))]).toEqual(["P", "cube", "contra"]);
    });
    fc.assert(property, { ...RUNS, numRuns: 200 });
  });

  // The numbers of SessionRejectReason are the specification's.
  test.each([
    [order("11="), 1, 11, "Add ClOrdID(11)"],
    [order("115="), 1, 115, "Add OnBehalfOfCompID(115)"],
    [order("386=|336="), 1, 386, "Add NoTradingSessions(386)"],
    [order("1=caf\xe9"), 6, 1, "Account(1) takes printable ASCII"],
    [order("21=1"), 3, 21, "Remove tag 21"],
    [order("548=x"), 2, 548, "Remove CrossID(548)"],
    [order("57=x"), 2, 57, "Remove TargetSubID(57)"],
    [replace("41=o0|20041=1"), 2, 20041, "Remove AuctionID(20041)"],
    [complexOrder("54=1"), 2, 54, "Remove Side(54)"],
    [cancel("37=5"), 2, 37, "Remove OrderID(37)"],
    [bulkCancel("37=5"), 6, 37, "OrderID(37) takes 0"],
    [`${order()}|38=5`, 13, 38, "Send OrderQty(38) once"],
    [`${order()}|1=`, 4, 1, "Give Account(1) a value"],
    [order("38=ten"), 6, 38, "OrderQty(38) takes 1 to 999999"],
    [order("38=1.5"), 6, 38, "OrderQty(38) takes 1 to 999999"],
    [order("38=0"), 5, 38, "OrderQty(38) takes 1 to 999999"],
    [order("38=1000000"), 5, 38, "OrderQty(38) takes 1 to 999999"],
    [order("44=1e2"), 6, 44, "Price(44) takes a decimal, as 1.15"],
    [order("44=1.150000000"), 6, 44, "Price(44) takes a decimal, as 1.15"],
    [order("204=7"), 5, 204, "CustomerOrFirm(204) takes 0 1 2 3 4 8"],
    [order("115=abcd"), 6, 115, "tag 115 takes 4 capital letters"],
    [order(`11=${"x".repeat(21)}`), 6, 11, `ClOrdID(11) takes up to 20, no "&',;<>@|`],
    [order("11=a<b"), 5, 11, `ClOrdID(11) takes up to 20, no "&',;<>@|`],
    [order("11=a\nb"), 6, 11, "ClOrdID(11) takes printable ASCII"],
    [order("52=2027-01-04"), 6, 52, "tag 52 takes YYYYMMDD-HH:MM:SS.mmm"],
    [order("386=|336=").concat("|336=2|386=1"), 15, 336, "Put TradingSessionID(336) in group 386"],
    [complexOrder("", BUY_SPREAD.replace("555=2", "555=3")), 15, 555, "NoLegs(555) is 3, found 2"],
    [
      complexOrder("", BUY_SPREAD.replace("600=XYZ|564=O", "564=O|600=XYZ")),
      15,
      600,
      "Put LegSymbol(600) first after 555",
    ],
    [complexOrder("", BUY_SPREAD.replace("|654=2", "")), 1, 654, "Add LegRefID(654)"],
    [cross().replace("54=1|11=cube", "11=cube|54=1"), 15, 54, "Put Side(54) first after 552"],
    [cross().replace("552=2", "552=3"), 6, 552, "NoSides(552) takes 2"],
    [`${order()}|abc`, 0, undefined, expect.stringMatching(/^Write TAG=VALUE at byte \d+$/)],
    [`${order()}|0=1`, 0, undefined, expect.stringMatching(/^Write TAG=VALUE/)],
    ["35=8", 11, 35, "MsgType(35) takes D s AB As F G AC"],
    ["35=R", 11, 35, "MsgType(35) takes D s AB As F G AC"],
  ])("%s is rejected with 373=%i, 371=%s", (message, reason, tag, text) => {
    const error = decoded(message) as MessageError;
    expect([REJECT_REASON[error.reason], error.tag, error.text]).toEqual([reason, tag, text]);
  });

  test("MsgType must come third", () => {
    expect(decode(enclose("34=1|35=0"))).toMatchObject({ reason: "outOfOrder", tag: 35 });
  });

  test("a mangled message is decoded or gets a MessageError that fits its Reject, and nothing is thrown", () => {
    const tag = fc.oneof(
      fc.constantFrom(
        ...SAMPLES.join("|")
          .replace(/=[^|]*/g, "")
          .split("|"),
      ),
      fc.string(),
    );
    const field = fc.tuple(tag, fc.oneof(fc.string({ unit: "binary-ascii" }), fc.integer().map(String)));
    const edit = fc.record({ at: fc.nat(60), remove: fc.nat(2), insert: fc.array(field, { maxLength: 2 }) });
    const seen = new Set<string>();
    const property = fc.property(fc.constantFrom(...WIRE), fc.array(edit, { maxLength: 3 }), (text, edits) => {
      const fields = text.split(SOH).slice(2, -2);
      for (const { at, remove, insert } of edits) fields.splice(at, remove, ...insert.map((pair) => pair.join("=")));
      const mangled = enclose(fields.join("|"));
      const result = decode(mangled);
      seen.add(result instanceof MessageError ? result.reason : "sound");
      if (result instanceof MessageError) expect(result.text).toMatch(/^[ -~]{1,40}$/);
      expect(nameFields(redact(mangled)).length).toBeGreaterThan(2);
    });
    fc.assert(property, RUNS);
    expect(seen.size).toBeGreaterThanOrEqual(10);
  });
});

test("no text can add a field", () => {
  expect(textField(`a${SOH}44=9${SOH}\n`)).toBe(`58=a?44=9??${SOH}`);
});

test("a time has milliseconds in the standard tags, and nanoseconds in Pillar's", () => {
  const time = Date.UTC(2027, 0, 4, 14, 30, 5) * 1000 + 7089;
  expect(timestamper()(time)).toEqual({ millis: "20270104-14:30:05.007", nanos: "20270104-14:30:05.007089000" });
});
