// Tests on the real clock. They assert only what holds however slow the machine is.
import { once } from "node:events";
import { request } from "node:http";
import { expect, test } from "vitest";
import { parseTime } from "../../src/contract/format.js";
import { serveCli } from "../support/cli.js";
import { pair, quote, testServer, testSession } from "../support/sandbox.js";

test("200 auctions, watched from another process, have windows over 500 to 750 ms, and none ends before its time", async () => {
  const { url } = await serveCli(["--db", ":memory:"]);
  const symbols = Array.from({ length: 200 }, (_, n) => `XYZ270115C${String(n + 1).padStart(8, "0")}`);
  const series = symbols.map((symbol) => ({ symbol, awayQuote: quote("1.00", "1.20") }));
  const { firms } = await testSession(url, { clock: "realtime", seed: 1, windowMs: undefined, series });
  const stream = await firms.MM1.stream();
  const [sentAt, seenAt] = [new Map(), new Map()];
  stream.socket.on("message", () => {
    const { type, instrument } = stream.frames.at(-1);
    if (type === "auctionEnded") seenAt.set(instrument, performance.now());
  });
  for (const instrument of symbols) {
    sentAt.set(instrument, performance.now());
    await firms.BROKER.post("/v1/auctions", pair({ instrument }));
  }
  // An RFR, an end and the Contra's two trades for each.
  await stream.until(({ seq }) => seq === 800);
  const started = new Map(
    stream
      .events()
      .filter(({ type }) => type === "rfr")
      .map(({ instrument, time }) => [instrument, parseTime(time)]),
  );
  const ends = stream.events().filter(({ type }) => type === "auctionEnded");
  for (const { instrument, reason, durationMs, time } of ends) {
    expect([reason, parseTime(time) - started.get(instrument)!]).toEqual(["timer", durationMs * 1000]);
    expect(seenAt.get(instrument) - sentAt.get(instrument)).toBeGreaterThanOrEqual(durationMs);
  }
  expect([...new Set(ends.map(({ durationMs }) => Math.floor((durationMs - 500) / 25.1)))].sort()).toEqual([
    0, 1, 2, 3, 4, 5, 6, 7, 8, 9,
  ]);
});

test("a response whose body comes after the end is late, however early its headers were", async () => {
  const { url, firms } = await testSession((await testServer()).url, { clock: "realtime" });
  const stream = await firms.MM1.stream();
  await firms.BROKER.post("/v1/auctions", pair());
  const sending = request(`${url}/v1/auctions/A1/responses`, {
    method: "POST",
    headers: { authorization: `Bearer ${firms.MM1.token}` },
  });
  sending.write('{"side": "sell", "quantity": 1,');
  await stream.until(({ type }) => type === "auctionEnded");
  const [reply] = await once(sending.end('"price": 1.1}'), "response");
  const body = JSON.parse(String(await once(reply, "data")));
  expect(body.code).toBe("AUCTION_ENDED");
  expect(body.lateByMs).toBeGreaterThan(0);
});
