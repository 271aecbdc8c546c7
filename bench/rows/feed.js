import { createSocket } from "node:dgram";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { inRounds, line } from "../support/figures.js";
import { createSession, times } from "../support/http.js";
import { symbol } from "../support/market.js";
import { startExchange } from "../support/processes.js";

const SERIES = 50_000;
/** The reset, the underlying and the series on both channels; on Top also a time, and each series' status and quote. */
const MESSAGES = { top: 3 + 3 * SERIES, complex: 2 + SERIES };
const PATIENCE_MS = 15_000;

/** One line, with the system's default buffer. It counts the messages from the packets' headers. */
async function openReader(expected) {
  const socket = createSocket("udp4");
  await once(socket.bind(0, "127.0.0.1"), "listening");
  const reader = { socket, destination: `127.0.0.1:${socket.address().port}`, missing: expected };
  reader.ended = new Promise((resolve) => {
    socket.on("message", (packet) => {
      reader.missing -= packet[3];
      if (packet.readUInt32LE(4) + packet[3] > expected) resolve();
    });
  });
  return reader;
}

async function must(url, token, method, path, body) {
  const reply = await fetch(url + path, { method, headers: { authorization: `Bearer ${token}` }, body });
  if (!reply.ok) throw new Error(`${method} ${path} got ${reply.status}: ${await reply.text()}`);
}

/** From the PUT until all four lines have the day's last message. */
async function startDay(url, operator) {
  const readers = await Promise.all([MESSAGES.top, MESSAGES.top, MESSAGES.complex, MESSAGES.complex].map(openReader));
  const destinations = readers.map(({ destination }) => destination);
  const setting = { top: destinations.slice(0, 2), complex: destinations.slice(2) };
  const start = performance.now();
  await must(url, operator, "PUT", "/v1/control/feed", JSON.stringify(setting));
  await Promise.race([Promise.all(readers.map(({ ended }) => ended)), sleep(PATIENCE_MS, null, { ref: false })]);
  const seconds = (performance.now() - start) / 1000;
  await must(url, operator, "DELETE", "/v1/control/feed");
  const buffer = readers[0].socket.getRecvBufferSize();
  for (const { socket } of readers) socket.close();
  return { rate: SERIES / seconds, lost: readers.reduce((sum, { missing }) => sum + missing, 0), buffer };
}

export async function feed(rounds) {
  const { url, stop } = await startExchange();
  const { operator } = await createSession(url, { clock: "manual", series: [] });
  const chain = ["symbol,bid,ask", ...times(SERIES, (index) => `${symbol(index)},1.00,1.20`)].join("\n");
  await must(url, operator, "POST", "/v1/control/chain", chain);
  const days = (await inRounds(rounds, { day: () => startDay(url, operator) })).map(({ day }) => day);
  await stop();
  const count = (value) => value.toLocaleString("en-US");
  const lost = days.reduce((sum, day) => sum + day.lost, 0);
  const sent = 2 * (MESSAGES.top + MESSAGES.complex) * rounds;
  const note = `${count(lost)} of ${count(sent)} messages lost, with buffers of ${count(days[0].buffer)} bytes`;
  const results = days.map(({ rate }) => ({ ours: rate }));
  return [line("The feed's start of day, with 50,000 series", results, { unit: " series/s", compare: "none", note })];
}
