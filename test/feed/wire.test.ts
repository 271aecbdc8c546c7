// The feed's bytes, packets and pace. Each layout is written out here from the specification's tables.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { PacketFormatter } from "../../src/cli/feed/packet-formatter.js";
import { Channel } from "../../src/feed/channel.js";
import { decodePacket } from "../../src/feed/decode.js";
import { encodePacket } from "../../src/feed/encode.js";
import * as messages from "../../src/feed/messages.js";
import { PacedChannel } from "../../src/feed/paced-channel.js";
import { runCli, startCli } from "../support/cli.js";
import { feedReader, startFeed } from "../support/feed.js";
import { A, B, ok, pair, quote, scratchFolder, testServer, testSession } from "../support/sandbox.js";

/** Hex, with text between single quotes. */
const bytesOf = (spelled: string) =>
  Buffer.from(spelled.replace(/'([^']*)'/g, (_, text) => Buffer.from(text).toString("hex")).replace(/\s/g, ""), "hex");

// 2027-01-04 14:30:01 UTC is 1,799,073,001 s, and the fraction is 234,567,000 ns. Each space ends a field.
const NOW = "e9ac3b6b 5835fb0d";
const [SERIES_1, STRATEGY_1, UNDERLYING_1] = ["01000000", "00ca9a3b", "00e1f505"];
const LAYOUTS = {
  "1, reset of Top": `0e00 0100 ${NOW} ac 01`,
  "1, reset of Complex": `0e00 0100 ${NOW} ad 01`,
  "2, time": "1000 0200 01000000 00000000 e9ac3b6b",
  "3, underlying": `2c00 0300 ${UNDERLYING_1} 'BRK B'000000000000 00 0800 01 'N' 04 'C' 6400 00000000 00000000 00 'Y' 0000 0000 0000`,
  "50, a call at 50": `3700 3200 ${SERIES_1} 00 0800 01 'XYZ'000000 'BRK B'000000000000 ${UNDERLYING_1} 04 6400 '270115' 01 '50'0000000000000000 '0' 00`,
  "50, a put at 51.75": `3700 3200 03000000 00 0800 01 'ABCDEF' 'ABCDEF'0000000000 01e1f505 04 6400 '280121' 00 '51.75'0000000000 '0' 00`,
  "60, buy 1 and sell 3": `1d00 3c00 ${STRATEGY_1} 0800 01 0200 ${SERIES_1} 0100 'B' 'O' 02000000 0300 'S' 'O'`,
  "51, open": `1700 3300 ${NOW} ${SERIES_1} 01000000 'O' 'O' '~'`,
  "51, pre-open": `1700 3300 ${NOW} 03000000 01000000 'P' 'P' '~'`,
  "340, 1,000 at 1.30, and 11 at 0.95 of which Customers have 7": `2a00 5401 5835fb0d ${SERIES_1} 02000000 c8320000 e8030000 1c250000 0b000000 '1' 00 00000000 07000000`,
  "340, no ask, and a Customer's 6 at -2.60": `2a00 5401 5835fb0d ${STRATEGY_1} 02000000 00000000 00000000 709affff 06000000 '1' 00 00000000 06000000`,
  "307, A1 starts: buy 100 at 1.18": `2c00 3301 ${NOW} ${SERIES_1} 03000000 'B' 'P' ' ' 64000000 182e0000 00000000 0100000000000000 'O'`,
  "307, A2 starts: sell 500 AON at -2.20": `2c00 3301 ${NOW} ${STRATEGY_1} 03000000 'S' 'S' ' ' f4010000 10aaffff 00000000 0200000000000000 'O'`,
  "307, A1 ends 600 ms later": `2c00 3301 e9ac3b6b 587bbe31 ${SERIES_1} 04000000 'B' 'P' ' ' 64000000 182e0000 00000000 0100000000000000 'Q'`,
  "320, T1: the Contra's 40% at 1.18": `2400 4001 e9ac3b6b 587bbe31 ${SERIES_1} 05000000 01000000 182e0000 28000000 'a' ' ' ' ' ' '`,
  "320, T3: 500 at -2.20": `2400 4001 e9ac3b6b 587bbe31 ${STRATEGY_1} 05000000 03000000 10aaffff f4010000 'g' ' ' ' ' ' '`,
  "51, halted": `1700 3300 e9ac3b6b 587bbe31 02000000 03000000 '4' 'O' 'h'`,
  "51, resumed": `1700 3300 e9ac3b6b 587bbe31 02000000 05000000 '5' 'O' '~'`,
  "51, closed": `1700 3300 e9ac3b6b 587bbe31 02000000 07000000 'X' 'X' '~'`,
};

const packetOf = (sequence: number, ...spelled: string[]) => {
  const bytes = bytesOf(`0000 0b 00 00000000 ${NOW} ${spelled.join(" ")}`);
  bytes.writeUInt16LE(bytes.length, 0);
  bytes[3] = spelled.length;
  bytes.writeUInt32LE(sequence, 4);
  return bytes;
};

test("a server sends each type of message as the specification lays it out", async () => {
  const listed = { ticks: "allPenny", underlying: "BRK.B", quote: quote("0.90", "1.30", 1000) };
  const series = [
    { symbol: A, ...listed },
    { symbol: B, ...listed },
    { symbol: "ABCDEF280121P00051750", status: "preopen" },
  ];
  const { operator, firms, advance } = await testSession((await testServer()).url, { series });
  const legs = [
    { series: B, side: "sell", ratio: 3 },
    { series: A, side: "buy", ratio: 1 },
  ];
  await ok(firms.MM1.post("/v1/strategies", { legs }));
  for (const order of [
    { instrument: A, price: "0.95", quantity: 70, displayQuantity: 7, capacity: "customer" },
    { instrument: A, price: "0.95", quantity: 4, capacity: "professional" },
    { instrument: "S1", price: "-2.60", quantity: 6, capacity: "customer" },
  ])
    await ok(firms.MM1.post("/v1/orders", { side: "buy", ...order }));
  await advance(1234.567);
  const sentFrom = Date.now();
  const { top, complex } = await startFeed(operator);
  await ok(firms.BROKER.post("/v1/auctions", pair({ price: "1.18" })));
  const aon = { instrument: "S1", side: "sell", quantity: 500, allOrNone: true, customerNotified: true };
  await ok(firms.BROKER.post("/v1/auctions", { ...aon, price: -2.2, contra: { guarantee: "stop", price: -2.2 } }));
  await advance(600);
  for (const status of ["halted", "open", "closed"])
    await ok(operator.put(`/v1/control/series/${B}/status`, { status }));
  await Promise.all([top.settled(), complex.settled()]);

  const sent = [...top.datagrams, ...complex.datagrams];
  const missing = Object.entries(LAYOUTS).filter(([, spelled]) => !sent.some((one) => one.includes(bytesOf(spelled))));
  expect(missing).toEqual([]);
  const [reset, start] = top.datagrams as [Buffer, Buffer];
  expect(reset.subarray(0, 8)).toEqual(bytesOf("1e00 0c 01 01000000"));
  // 16 + 2 × 44 + 3 × 55 + 16 + 3 × (23 + 42) = 480 bytes, in 12 messages.
  expect(start.subarray(0, 8)).toEqual(bytesOf("e001 0b 0c 02000000"));
  const sentAt = reset.readUInt32LE(8) * 1000 + reset.readUInt32LE(12) / 1e6;
  expect(Math.abs(sentAt - sentFrom)).toBeLessThan(60_000);
});

test("a size or a price that its field cannot hold is sent as the nearest that it can", () => {
  const bbo = { buy: { price: -30_000_000, quantity: 2 ** 32 + 5 }, sell: { price: 30_000_000, quantity: 1 } };
  const stamp = { seconds: 0, nanoseconds: 0, index: 1, seriesSequence: 1 };
  const message = messages.quoteMessage(stamp, { bbo, customerQuantity: { buy: 0, sell: 0 } }, "open");
  const bytes = encodePacket({ deliveryFlag: 11, sequence: 1, seconds: 0, nanoseconds: 0 }, [message]);
  expect(bytes.subarray(32, 48)).toEqual(bytesOf("ffffff7f 01000000 01000080 ffffffff"));
});

describe("the decoder", () => {
  test("steps over a type that it does not know, and over fields that a later version adds", () => {
    const longer = `${LAYOUTS["2, time"].replace(/^1000/, "1200")} ffff`;
    expect(decodePacket(packetOf(7, "0600 3101 0000", longer))).toEqual({
      header: {
        size: 40,
        deliveryFlag: 11,
        messageCount: 2,
        sequence: 7,
        seconds: 1_799_073_001,
        nanoseconds: 234_567_000,
      },
      messages: [
        { type: "unknown", msgType: 305, size: 6 },
        { type: "time", id: 1, seconds: 1_799_073_001 },
      ],
    });
  });

  test.each([
    [Buffer.from("hello"), "has 5 bytes, and its header needs 16"],
    [packetOf(1, LAYOUTS["2, time"]).subarray(0, 20), "has 20 bytes, and its header says 32"],
    [packetOf(1, "0000 0200"), "message 1 does not fit"],
    [packetOf(1, LAYOUTS["2, time"], "ff00 0200"), "message 2 does not fit the 4 bytes"],
    [packetOf(1, "0400 5401"), "type 340 has 4 bytes, and needs 42"],
    [packetOf(1, "0d00 3c00 00ca9a3b 0800 01 0200"), "type 60 has 13 bytes, and needs 29"],
    [packetOf(1, LAYOUTS["2, time"], ""), "counts 2 messages, and the packet has 1"],
  ])("names what is wrong with a damaged packet (%#)", (bytes, cause) => {
    expect(() => decodePacket(bytes)).toThrow(cause);
  });
});

describe("a channel", () => {
  const stamp = (seriesSequence) => ({ seconds: 5, nanoseconds: 0, index: 1, seriesSequence });
  const status = (number) => ({ message: messages.statusMessage(stamp(number), "open"), seconds: 5 });
  const mapping = (index) => ({ message: messages.seriesMessage(index, A, "XYZ", 1) });

  /** Opens a channel on a fake clock, with a line that records its packets. */
  function openChannel() {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const sent: Buffer[] = [];
    const line = { send: (bytes) => void sent.push(bytes), close() {} };
    const read = () => sent.flatMap((bytes): any => decodePacket(bytes).messages);
    return { sent, read, channel: new Channel([line], messages.resetMessage("top", 0), undefined) };
  }

  test("beats after each idle second, with the next sequence number, until it is closed", () => {
    const { sent, channel } = openChannel();
    vi.advanceTimersByTime(900);
    channel.add(status(1));
    channel.flush();
    vi.advanceTimersByTime(999);
    expect(sent).toHaveLength(2);
    vi.advanceTimersByTime(1001);
    channel.close();
    vi.advanceTimersByTime(5000);
    const heartbeats = sent.slice(2).map((bytes) => [bytes.length, bytes.subarray(0, 8)]);
    expect(heartbeats).toEqual(Array(2).fill([16, bytesOf("1000 01 00 04000000")]));
  });

  test("sends 50,000 series in 10 s, in packets of up to 1,400 bytes, and never 90 of them in 100 ms", () => {
    const { sent, channel } = openChannel();
    const top = { bbo: { buy: null, sell: null }, customerQuantity: { buy: 0, sell: 0 } };
    const each = [mapping(1), status(1), { message: messages.quoteMessage(stamp(2), top, "open"), seconds: 5 }];
    const caughtUp = vi.fn();
    new PacedChannel(
      channel,
      each.flatMap((one) => Array(50_000).fill(one)),
      caughtUp,
    ).flush();
    const counts = [0];
    for (let ms = 0; ms < 10_000; ms += 100) {
      vi.advanceTimersByTime(100);
      counts.push(sent.length);
    }
    expect(caughtUp).toHaveBeenCalledOnce();
    expect(Math.max(...counts.slice(1).map((count, index) => count - counts[index]!))).toBeLessThan(90);
    expect(Math.max(...sent.map(({ length }) => length))).toBeLessThanOrEqual(1400);
    let next = 1;
    for (const bytes of sent) if (bytes.readUInt32LE(4) === next) next += bytes[3]!;
    expect(next).toBe(150_003);
  });

  test("keeps live messages behind the start of day, and holds no more than that did, however many come", () => {
    const { read, channel } = openChannel();
    const caughtUp = vi.fn();
    const day = Array.from({ length: 1000 }, (_, index) => mapping(index));
    const paced = new PacedChannel(channel, day, caughtUp);
    for (let number = 0; number < 5000; number++) {
      paced.add(status(number));
      paced.flush();
    }
    // No time has passed. The start of day's 55,000 bytes equal 2,391 status messages.
    expect(read().filter(({ type }) => type === "status").length).toBeGreaterThan(5000 - 2391);
    expect(caughtUp).not.toHaveBeenCalled();
    vi.advanceTimersByTime(100);
    paced.add(status(5000));
    paced.flush();
    expect(caughtUp).toHaveBeenCalledOnce();
    expect(read().flatMap(({ seriesSequence, index }) => seriesSequence ?? index ?? [])).toEqual([
      ...Array(1000).keys(),
      ...Array(5001).keys(),
    ]);
  });
});

describe("cube-sandbox feed", () => {
  test("puts each message into words, and names a gap, a late start and a stranger's bytes", () => {
    const formatter = new PacketFormatter();
    const all = Object.values(LAYOUTS);
    const lines = [
      packetOf(40, all[9]!),
      packetOf(44),
      Buffer.from("hello"),
      packetOf(44, all[0]!, ...all.slice(2), all[3]!.replace("'BRK B'", "1b'[2J'07")),
    ].flatMap((bytes) => formatter.format(bytes));
    expect(lines).toEqual([
      "40 ??:??:??.234567 quote #1 bid 11 at 0.95 (Customers 7), ask 1000 at 1.30",
      "gap: 3 messages lost, from 41",
      "heartbeat: the next message is 44",
      "not a packet of the feed: The packet has 5 bytes, and its header needs 16.",
      "44 14:30:01.234567 reset: a new day on Top",
      "45 time 2027-01-04T14:30:01Z",
      "46 underlying BRK B is index 100000000",
      `47 series ${A}, on BRK B, is index 1`,
      "48 series ABCDEF280121P00051750, on ABCDEF, is index 3",
      `49 strategy S1 is index 1000000000: buy 1 ${A}, sell 3 #2`,
      `50 14:30:01.234567 status ${A} open`,
      "51 14:30:01.234567 status ABCDEF280121P00051750 pre-open",
      `52 14:30:01.234567 quote ${A} bid 11 at 0.95 (Customers 7), ask 1000 at 1.30`,
      "53 14:30:01.234567 quote S1 bid 6 at -2.60 (Customers 6), ask none",
      `54 14:30:01.234567 rfq ${A} A1 starts: buy 100 at 1.18, CUBE`,
      "55 14:30:01.234567 rfq S1 A2 starts: sell 500 at -2.20, AON CUBE",
      `56 14:30:01.834567 rfq ${A} A1 ends: buy 100 at 1.18, CUBE`,
      `57 14:30:01.834567 trade ${A} T1: 40 at 1.18, CUBE`,
      "58 14:30:01.834567 trade S1 T3: 500 at -2.20, Complex CUBE",
      "59 14:30:01.834567 status #2 halted",
      "60 14:30:01.834567 status #2 resumed",
      "61 14:30:01.834567 status #2 closed",
      "62 underlying \\u001b[2J\\u0007 is index 100000000",
    ]);
  });

  test("prints a session's feed, saves its packets, and stops at Ctrl-C; a port in use is explained", async () => {
    const pcap = join(scratchFolder(), "top.pcap");
    const lineB = await feedReader();
    const refused = runCli(["feed", lineB.destination]);
    const { child, output, exited } = startCli(["feed", "localhost:0", "--pcap", pcap]);
    const [, destination, port] = /on ([\d.]+:(\d+))/.exec(String(await once(child.stderr, "data")))!;
    const { operator, firms } = await testSession((await testServer()).url);
    await ok(operator.put("/v1/control/feed", { top: [destination, lineB.destination] }));
    await firms.BROKER.post("/v1/auctions", pair());
    while (!output.stdout.includes("A1")) await once(child.stdout, "data");
    child.kill("SIGINT");
    const { status, stdout } = await exited;
    expect(status).toBe(0);
    const [, manual] = /```text\n(.*?)```/s.exec(readFileSync("docs/feed.md", "utf8"))!;
    expect(stdout.replace(/^heartbeat.*\n/gm, "")).toBe(manual);

    await lineB.settled();
    const file = readFileSync(pcap);
    expect(file.subarray(0, 24)).toEqual(bytesOf("d4c3b2a1 0200 0400 00000000 00000000 00000400 01000000"));
    // The reset: its two lengths, and then Ethernet, IPv4 and UDP up to the sender's port.
    const headers = `48000000 48000000 ${"00".repeat(12)} 0800 45 00 003a 0000 0000 01 11 bbb1 7f000001 7f000001`;
    expect(file.subarray(32, 74)).toEqual(bytesOf(headers));
    expect([file.readUInt16BE(76), file.readUInt16BE(78)]).toEqual([Number(port), 38]);
    const saved: Buffer[] = [];
    for (let at = 24; at < file.length; at += 16 + file.readUInt32LE(at + 8))
      saved.push(file.subarray(at + 58, at + 16 + file.readUInt32LE(at + 8)));
    expect(saved.length).toBeGreaterThanOrEqual(3);
    expect(saved).toEqual(lineB.datagrams.slice(0, saved.length));

    const stderr = `cube-sandbox: Cannot listen on ${lineB.destination}: the port is in use.\n`;
    expect(await refused).toEqual({ status: 2, stdout: "", stderr });
  });
});
