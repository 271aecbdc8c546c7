import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { A, pair, scratchFolder, sessionAt, testServer, testSession } from "../support/sandbox.js";
import { DEFAULT_MARKET, ofType, PATH, simulated } from "./support.js";

/** A session on disk that can be made to leave memory, by an eviction or by a restart. */
async function interruptible(settings: object) {
  const db = join(scratchFolder(), "cube.db");
  let server = await testServer({ db });
  const { created } = await testSession(server.url, { ...DEFAULT_MARKET, ...settings });
  const isOut = () => {
    server.registry.evictIdle();
    return server.registry.sessionsInMemory.length === 0;
  };
  return {
    now: () => sessionAt(server.url, created),
    async evict(meanwhile = async () => {}) {
      await expect.poll(isOut, { interval: 1, timeout: 60_000 }).toBe(true);
      await meanwhile();
    },
    async restart(meanwhile = async () => {}) {
      await server.close();
      await meanwhile();
      server = await testServer({ db });
    },
  };
}

describe("on a manual clock", () => {
  /** The events of three periods of 4 s, each cut into `advances`, with requests between the periods. */
  async function eventsOf(advances: number[], interruption?: "evict" | "restart", seed = 7) {
    const session = await interruptible({ seed });
    const requests = [
      ({ operator }) => operator.put(PATH, { auctionsPerSecond: 8, rivals: 3 }),
      async ({ operator, firms }) => {
        await firms.BROKER.post("/v1/auctions", pair({ contra: { guarantee: "autoMatch" } }));
        await firms.MM1.post("/v1/orders", { instrument: A, side: "buy", quantity: 15, type: "market" });
        await operator.put("/v1/control/series/XYZ270115P00050000/status", { status: "halted" });
        await operator.post("/v1/control/series", { symbol: "ABC270115C00105000" });
      },
      async ({ operator }) => {
        await operator.put("/v1/control/series/XYZ270115P00050000/status", { status: "open", closesInMs: 3000 });
        await operator.put(PATH, { auctionsPerSecond: 15, rivals: 5 });
      },
    ];
    for (const send of requests) {
      await send(session.now());
      for (const ms of advances) {
        if (interruption) await session[interruption]();
        await session.now().advance(ms);
      }
    }
    return (await session.now().operator.all("/v1/events")).map((event) => JSON.stringify(event));
  }

  const UNEVEN = [0, 249.999, 0.001, 1, 333.3, 1415.7, 77, 1923];

  test("the same seed and requests give the same events, however the advances are cut and interrupted", async () => {
    const whole = await eventsOf([4000]);
    expect(whole.length).toBeGreaterThan(1000);
    expect(await eventsOf(Array(40).fill(100))).toEqual(whole);
    expect(await eventsOf(UNEVEN, "evict")).toEqual(whole);
    expect(await eventsOf([250, 1333.3, 2416.7], "restart")).toEqual(whole);
    expect(await eventsOf([4000], undefined, 8)).not.toEqual(whole);
  });

  test("sending the same settings again changes nothing", async () => {
    const run = async (repeat: boolean) => {
      const { operator, advance } = await simulated({ auctionsPerSecond: 3 });
      await advance(1100);
      if (repeat) await operator.put(PATH, { auctionsPerSecond: 3 });
      await advance(2000);
      return operator.all("/v1/events");
    };
    expect(await run(true)).toEqual(await run(false));
  });
});

describe("in real time", () => {
  const GAP_MS = 1500;
  const sleep = () => new Promise<void>((resolve) => setTimeout(resolve, GAP_MS));
  const stall = () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, GAP_MS);

  test.each(["stall", "restart", "evict"] as const)(
    "the house carries on after a %s, with no backlog",
    async (kind) => {
      const session = await interruptible({ clock: "realtime", windowMs: { min: 100, max: 100 } });
      await session.now().operator.put(PATH, { auctionsPerSecond: 4, rivals: 1 });
      const first = await session.now().firms.MM1.stream(0);
      await first.until(({ type }) => type === "trade");
      first.socket.close();

      const clock = () => performance.timeOrigin + performance.now();
      let from = 0;
      const gap = async () => {
        from = clock();
        await (kind === "stall" ? stall() : sleep());
      };
      await (kind === "stall" ? gap() : session[kind](gap));

      const stream = await session.now().firms.MM1.stream(0);
      await stream.until(({ type, time }) => type === "rfr" && Date.parse(time) > from + GAP_MS);
      // An auction may be stamped up to 50 ms before the instant at which it was run.
      const inGap = ({ time }) => Date.parse(time) > from && Date.parse(time) < from + GAP_MS - 60;
      expect(ofType(stream.events(), "rfr").filter(inGap)).toEqual([]);
    },
  );
});

test("a busy real-time session that no one uses leaves memory, and carries on when someone does", async () => {
  const { url, registry } = await testServer({ idleMs: 300 });
  const { operator, firms } = await testSession(url, { ...DEFAULT_MARKET, clock: "realtime" });
  await operator.put(PATH, { auctionsPerSecond: 20 });
  const first = await firms.MM1.stream();
  await first.until(({ type }) => type === "auctionEnded");
  first.socket.close();
  await expect.poll(() => registry.sessionsInMemory.length, { timeout: 60_000 }).toBe(0);
  const { auctionsStarted } = (await operator.get(PATH)).body;
  const rfr = await (await firms.MM1.stream()).until(({ type }) => type === "rfr");
  expect(Number(rfr.auctionId.slice(1))).toBeGreaterThan(auctionsStarted);
});
