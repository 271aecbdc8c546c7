// npm run test:wireshark -- FOLDER
//
// Captures a run with `cube-sandbox feed --pcap`, has tshark read it with the Open Markets Initiative's dissectors, and
// compares each field of each message with what the JSON stream gave. FOLDER is a clone of their repository,
// github.com/Open-Markets-Initiative/wireshark-lua, which cannot be shipped here.
import { deepStrictEqual, ok } from "node:assert";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import WebSocket from "ws";
import { startServer } from "../../dist/server.js";
import { BEFORE_THE_DAY, DURING_THE_DAY, missingCodes, SETTINGS } from "../feed/every-message.js";
import { ExpectedFeed, withoutTimeMessages } from "../feed/expected-messages.js";
import { dissect } from "./dissect.js";

const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));
const DISSECTORS = {
  top: "Nyse/Nyse_AmexOptions_TopFeed_Pillar_v1_2_j_Dissector.lua",
  complex: "Nyse/Nyse_AmexOptions_ComplexFeed_Pillar_v1_0_h_Dissector.lua",
};
const TYPES = ["reset", "time", "underlying", "series", "status", "quote", "trade", "rfq"];
const SIMULATED_SECONDS = 30;

function cannotRun(why) {
  console.error(`${why}\nusage: npm run test:wireshark -- FOLDER, a clone of Open-Markets-Initiative/wireshark-lua`);
  process.exit(2);
}

const [folder] = process.argv.slice(2);
if (folder === undefined) cannotRun("Name the dissectors' folder.");
for (const file of Object.values(DISSECTORS))
  if (!existsSync(join(folder, file))) cannotRun(`${folder} has no ${file}.`);
if (spawnSync("tshark", ["--version"]).status !== 0) cannotRun("This needs tshark, with Lua, on the PATH.");

const scratch = mkdtempSync(join(tmpdir(), "cube-wireshark-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
setTimeout(() => ok(false, "The run did not end within two minutes"), 120_000).unref();

async function startCapture(channel) {
  const pcap = join(scratch, `${channel}.pcap`);
  const child = spawn(process.execPath, [CLI, "feed", "127.0.0.1:0", "--pcap", pcap]);
  process.on("exit", () => child.kill("SIGKILL"));
  const [destination] = /[\d.]+:\d+/.exec(await once(child.stderr, "data"));
  const lines = createInterface({ input: child.stdout });
  /** A heartbeat follows an idle second, so by the second one all that was sent has been saved. */
  const finish = async () => {
    let heartbeats = 0;
    await new Promise((resolve) =>
      lines.on("line", (line) => line.startsWith("heartbeat") && ++heartbeats === 2 && resolve()),
    );
    child.kill("SIGINT");
    await once(child, "close");
  };
  return { channel, pcap, destination, finish };
}

/** Plays the fixed requests and then a simulation, and returns the messages that the feed should have sent. */
async function play(url, setting) {
  const tokens = {};
  const send = async ([who, method, path, body]) => {
    const headers = { authorization: `Bearer ${tokens[who]}` };
    const reply = await fetch(url + path, { method, headers, body: JSON.stringify(body) });
    if (!reply.ok) throw new Error(`${method} ${path}: ${await reply.text()}`);
    return reply.json();
  };
  const read = (path) => send(["MM1", "GET", path]);
  const created = await send(["anyone", "POST", "/v1/sessions", SETTINGS]);
  for (const { id, token } of [...created.firms, { id: "operator", token: created.operatorToken }]) tokens[id] = token;
  const events = [];
  const stream = new WebSocket(`${url.replace("http", "ws")}/v1/stream?after=0&token=${tokens.MM1}`);
  stream.on("message", (frame) => events.push(...[JSON.parse(frame)].filter(({ seq }) => seq)));
  await once(stream, "open");

  for (const step of BEFORE_THE_DAY) await send(step);
  const [start, { items: opening }] = [await read("/v1/session"), await read("/v1/instruments")];
  await send(["operator", "PUT", "/v1/control/feed", setting]);
  const definitions = [];
  for (const step of DURING_THE_DAY) {
    const { id } = await send(step);
    if (step[2] === "/v1/strategies") definitions.push({ ...(await read("/v1/session")), id });
  }
  await send(["operator", "PUT", "/v1/control/simulation", { auctionsPerSecond: 4 }]);
  for (let second = 0; second < SIMULATED_SECONDS; second++)
    await send(["operator", "POST", "/v1/control/clock/advance", { ms: 1000 }]);
  const { lastSeq } = await read("/v1/session");
  while (events.length < lastSeq) await once(stream, "message");
  stream.close();

  const expected = new ExpectedFeed((await read("/v1/instruments?limit=1000")).items);
  expected.startDay(start.time, opening, events.slice(0, start.lastSeq));
  for (const event of events.slice(start.lastSeq)) {
    expected.follow(event);
    for (const { id, time } of definitions.filter((one) => one.lastSeq === event.seq))
      expected.defineStrategy(id, time);
  }
  return expected;
}

function compare({ channel, pcap, destination }, expected) {
  const packets = dissect(join(folder, DISSECTORS[channel]), pcap, destination.split(":")[1]);
  let sequence = 1;
  for (const [index, { header, messages, payloadBytes }] of packets.entries()) {
    const deliveryFlag = index === 0 ? 12 : messages.length === 0 ? 1 : 11;
    deepStrictEqual(header, { size: payloadBytes, deliveryFlag, messageCount: messages.length, sequence });
    sequence += messages.length;
  }
  const messages = packets.flatMap((packet) => packet.messages);
  const read = withoutTimeMessages(messages);
  for (const [index, wanted] of expected.entries()) {
    // The Complex dissector has no fields for the three bytes after a trade's condition, which are reserved there.
    const { otherConditions: _, ...onComplex } = wanted;
    deepStrictEqual(read[index], channel === "complex" ? onComplex : wanted);
  }
  deepStrictEqual(read.length, expected.length);
  deepStrictEqual(missingCodes(channel, messages), []);
  const counts = [...TYPES, ...(channel === "complex" ? ["strategy"] : [])].map((type) => {
    const count = messages.filter((message) => message.type === type).length;
    ok(count > 0, `${channel} has no ${type} message`);
    return `${type} ${count}`;
  });
  console.log(`${channel}: ${messages.length} messages in ${packets.length} packets agree (${counts.join(", ")})`);
}

const server = await startServer();
const captures = await Promise.all(["top", "complex"].map(startCapture));
const expected = await play(server.url, Object.fromEntries(captures.map((one) => [one.channel, [one.destination]])));
await Promise.all(captures.map(({ finish }) => finish()));
await server.close();
for (const capture of captures) compare(capture, expected[capture.channel]);
