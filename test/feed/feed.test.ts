// The feed of a real server: what it says, when it starts and stops, and where it may go.
import { Socket } from "node:dgram";
import { join } from "node:path";
import { Writable } from "node:stream";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { MAX_UNSENT_BYTES } from "../../src/feed/line.js";
import { subscribe } from "../../src/gateway/streams.js";
import { startServer } from "../../src/server.js";
import { feedReader, startFeed, timelessBytes } from "../support/feed.js";
import { flows, player } from "../support/flows.js";
import { A, B, call, ok, pair, scratchFolder, sessionAt, testServer, testSession } from "../support/sandbox.js";
import { BEFORE_THE_DAY, DURING_THE_DAY, missingCodes, SETTINGS } from "./every-message.js";
import { ExpectedFeed, withoutTimeMessages } from "./expected-messages.js";

const PATH = "/v1/control/feed";
const bid = (more = {}) => ({ instrument: A, side: "buy", quantity: 5, price: "1.01", ...more });
const rfqs = (messages) =>
  messages.filter(({ type }) => type === "rfq").map((one) => `A${one.auctionId} ${one.status}`);
const resets = (messages) => messages.filter(({ type }) => type === "reset").length;
const sessionOf = (server, { operator }) => server.registry.authenticate(operator.token).session;
const sweep = (server) => [1, 2].map(() => server.registry.evictIdle());

describe("the messages", () => {
  /** Starts a day between two lists of requests, and checks both channels against the JSON of REST and the stream. */
  async function checkAgainstJson(session, before, during) {
    const { operator, firms } = session;
    const play = player();
    for (const step of before) await play(session, step);
    const [start, opening] = [await ok(firms.MM1.get("/v1/session")), await firms.MM1.all("/v1/instruments")];
    const feed = await startFeed(operator);
    const definitions: any[] = [];
    for (const step of during) {
      const { body } = await play(session, step);
      if (step[2] === "/v1/strategies") definitions.push({ ...(await ok(firms.MM1.get("/v1/session"))), id: body.id });
    }
    const events = await firms.MM1.all("/v1/events");
    const expected = new ExpectedFeed(await firms.MM1.all("/v1/instruments"));
    expected.startDay(start.time, opening, events.slice(0, start.lastSeq));
    for (const event of events.slice(start.lastSeq)) {
      expected.follow(event);
      for (const { id, time, lastSeq } of definitions) if (lastSeq === event.seq) expected.defineStrategy(id, time);
    }
    for (const channel of ["top", "complex"])
      expect(withoutTimeMessages(await feed[channel].settled())).toEqual(expected[channel]);
    await operator.delete(PATH);
    return feed;
  }

  test("every type and code says what the stream said, in its order", async () => {
    const session = await testSession((await testServer()).url, SETTINGS);
    const feed = await checkAgainstJson(session, BEFORE_THE_DAY, DURING_THE_DAY);
    for (const channel of ["top", "complex"]) expect(missingCodes(channel, feed[channel].messages)).toEqual([]);
  });

  test("so does random trading, in which the Customer sizes are those of the orders on display", async () => {
    const { url } = await testServer();
    let customersSeen = 0;
    const property = fc.asyncProperty(flows(40), async (flow) => {
      const session = await testSession(url);
      const { top } = await checkAgainstJson(session, flow.slice(0, 3), flow.slice(3));
      const { bidPrice, bidCustomerSize } = top.messages.findLast((one) => one.type === "quote" && one.index === 1);
      const shown = (await session.operator.all("/v1/orders?status=open"))
        .filter((one) => one.instrument === A && one.kind === "order" && one.side === "buy" && !one.allOrNone)
        .filter((one) => one.capacity === "customer" && Math.round((one.workingPrice ?? one.price) * 1e4) === bidPrice)
        .reduce((sum, one) => sum + Math.min(one.displayQuantity ?? one.openQuantity, one.openQuantity), 0);
      expect(bidCustomerSize).toBe(shown);
      customersSeen += top.messages.filter((one) => one.bidCustomerSize > 0).length;
    });
    await fc.assert(property, { seed: 2, numRuns: Number(process.env.CUBE_TEST_RUNS ?? 3) });
    expect(customersSeen).toBeGreaterThan(0);
  });

  test("a trade that takes a Customer's size first leaves the others', on the stream too", async () => {
    const { firms } = await testSession((await testServer()).url);
    for (const capacity of ["professional", "customer"]) await ok(firms.MM1.post("/v1/orders", bid({ capacity })));
    await ok(firms.MM2.post("/v1/orders", bid({ side: "sell", quantity: 2 })));
    const quotes = (await firms.BROKER.all("/v1/events")).filter(({ type }) => type === "bbo");
    expect(quotes.map(({ bbo, customerQuantity }) => [bbo.bid.quantity, customerQuantity])).toEqual([
      [5, { bid: 0, ask: 0 }],
      [10, { bid: 5, ask: 0 }],
      [8, { bid: 3, ask: 0 }],
    ]);
  });
});

describe("a day", () => {
  test("starts with each PUT, on identical lines, and ends with DELETE", async () => {
    const { operator, firms } = await testSession((await testServer()).url);
    const [first, second, third] = await Promise.all([1, 2, 3].map(feedReader));
    expect((await operator.get(PATH)).status).toBe(404);
    const setting = { top: [first.destination, second.destination] };
    expect([await ok(operator.put(PATH, setting)), await ok(operator.get(PATH))]).toEqual([setting, setting]);
    await firms.BROKER.post("/v1/auctions", pair());
    await Promise.all([first.settled(), second.settled()]);
    expect(second.datagrams.slice(0, 3)).toEqual(first.datagrams.slice(0, 3));

    await ok(operator.put(PATH, { top: [first.destination, third.destination] }));
    await firms.BROKER.post("/v1/auctions", pair());
    for (const _ of [1, 2]) expect((await operator.delete(PATH)).status).toBe(204);
    await firms.BROKER.post("/v1/auctions", pair());
    expect((await operator.get(PATH)).status).toBe(404);
    expect(rfqs(await second.settled())).toEqual(["A1 O"]);
    expect(rfqs(await third.settled())).toEqual(["A1 Q", "A2 O"]);
    expect(await timelessBytes(first)).toEqual([...(await timelessBytes(second)), ...(await timelessBytes(third))]);
    expect(third.packets[0].header).toMatchObject({ deliveryFlag: 12, sequence: 1, messageCount: 1 });
  });

  test("that starts inside a commit has what came before it as its opening, and the rest live", async () => {
    const server = await testServer();
    const started = await testSession(server.url);
    const { top: old } = await startFeed(started.operator);
    const fresh = await feedReader();
    const caller = server.gateway.authenticate(started.firms.MM1.token)!;
    const order = () => server.gateway.submit(caller, { type: "submitOrder", body: bid() } as any);
    const outcomes = [order()];
    server.feeds.set(caller.session, { top: [fresh.destination] });
    outcomes.push(order());
    expect(await Promise.all(outcomes)).toMatchObject([{ status: "accepted" }, { status: "accepted" }]);
    const sizes = (messages) =>
      messages.filter((one) => one.type === "quote" && one.index === 1).map((one) => one.bidSize);
    expect([sizes(await old.settled()), sizes(await fresh.settled())]).toEqual([
      [0, 5],
      [5, 10],
    ]);
  });

  test("starts at the first use after a restart, with the same indexes, and its destinations are held until then", async () => {
    const db = join(scratchFolder(), "feed.db");
    const first = await testServer({ db });
    const { operator, created } = await testSession(first.url, {
      clock: "realtime",
      windowMs: { min: 1000, max: 1000 },
    });
    const { top, setting } = await startFeed(operator);
    await ok(operator.post("/v1/control/series", { symbol: "ABC270115C00050000" }));
    await ok(sessionAt(first.url, created).firms.BROKER.post("/v1/auctions", pair()));
    await first.close();
    const before = (await top.settled()).splice(0);
    expect(rfqs(before)).toEqual(["A1 O", "A1 Q"]);

    const strict = await testServer({ db, adminKey: "key" });
    const refused = await sessionAt(strict.url, created).operator.get(PATH);
    expect([refused.status, refused.body.detail]).toEqual([403, expect.stringContaining("--feed-to")]);
    await strict.close();

    const { url } = await testServer({ db });
    expect((await (await testSession(url)).operator.put(PATH, setting)).status).toBe(409);
    expect(await top.settled()).toEqual([]);
    const again = sessionAt(url, created);
    await ok(again.firms.BROKER.post("/v1/auctions", pair()));
    const mappings = (messages) => messages.filter(({ type }) => type === "series");
    expect(mappings(await top.settled())).toEqual(mappings(before));
    expect([resets(top.messages), rfqs(top.messages)[0]]).toEqual([1, "A2 O"]);
    expect(await ok(again.operator.get(PATH))).toEqual(setting);
  });

  test("has nothing of a commit that failed, and goes on without a gap", async () => {
    const server = await testServer({ db: join(scratchFolder(), "full.db") });
    const { db } = server.registry.services.store;
    const { operator, firms } = await testSession(server.url);
    const { top, setting } = await startFeed(operator);
    const other = await feedReader();
    db.pragma("query_only = 1");
    const failed = [
      await firms.BROKER.post("/v1/auctions", pair({ quantity: 77 })),
      await operator.put(PATH, { top: [other.destination] }),
      await operator.delete(PATH),
    ];
    expect(failed.map(({ status }) => status)).toEqual([503, 503, 503]);
    sweep(server);
    db.pragma("query_only = 0");
    await ok(firms.BROKER.post("/v1/auctions", pair()));
    const sent = await top.settled();
    expect([resets(sent), rfqs(sent), await other.settled()]).toEqual([1, ["A1 O"], []]);
    expect(sent.at(-1)).toMatchObject({ quantity: 100, seriesSequence: 3 });
    expect(await ok(operator.get(PATH))).toEqual(setting);
    await ok((await testSession(server.url)).operator.put(PATH, { top: [other.destination] }));
  });

  test("keeps its session in memory, and the simulation running", async () => {
    const server = await testServer();
    const { operator } = await testSession(server.url, { clock: "realtime" });
    const { top } = await startFeed(operator);
    await ok(operator.put("/v1/control/simulation", { auctionsPerSecond: 20 }));
    const [session] = server.registry.sessionsInMemory;
    sweep(server);
    expect(session).toMatchObject({ retired: false, unattended: false });
    await top.until(() => rfqs(top.messages).length > 0);

    const idle = await testSession(server.url);
    await startFeed(idle.operator);
    const kept = sessionOf(server, idle);
    sweep(server);
    expect(kept.retired).toBe(false);
    await idle.operator.delete(PATH);
    sweep(server);
    expect(kept.retired).toBe(true);
  });
});

describe("destinations", () => {
  const problemOf = (server, setting) => {
    try {
      server.feeds.check(setting, "/feed");
    } catch (problem: any) {
      return problem.body;
    }
  };

  test("a malformed one is a 400 that names it", async () => {
    const server = await testServer();
    const malformed = ["localhost:41001", "127.0.0.1", "127.0.0.1:1023", "127.0.0.1:65536", "127.0.0.01:41001"];
    for (const text of [...malformed, "127.0.0.1:041001", "[::1]:41001", "0.0.0.0:41001", "255.255.255.255:41001"])
      expect(problemOf(server, { complex: [text] }), text).toMatchObject({ errors: [{ path: "/feed/complex/0" }] });
    const { operator } = await testSession(server.url);
    const { destination } = await feedReader();
    const repeated = { top: [destination], complex: [destination] };
    for (const setting of [{}, { top: null }, { top: [] }, { top: Array(3).fill(destination) }, repeated])
      expect((await operator.put(PATH, setting)).status).toBe(400);
  });

  test("one must be loopback or inside --feed-to, and with an admin key loopback needs the flag too", async () => {
    const addresses = ["127.0.0.1", "127.0.0.2", "192.0.2.127", "192.0.2.128", "233.252.0.9"];
    const allowedBy = async (options) => {
      const server = await testServer(options);
      return addresses.filter((address) => {
        const problem = problemOf(server, { top: [`${address}:41001`] });
        if (problem) expect(problem).toMatchObject({ status: 403, detail: expect.stringContaining("--feed-to") });
        return problem === undefined;
      });
    };
    expect(await allowedBy({})).toEqual(["127.0.0.1", "127.0.0.2"]);
    const feedTo = ["127.0.0.2", "192.0.2.0/25", "233.252.0.0/24"];
    expect(await allowedBy({ adminKey: "key", feedTo })).toEqual(["127.0.0.2", "192.0.2.127", "233.252.0.9"]);
    for (const range of ["example.com", "10.0.0.0/33", "10.0.0.0/", "::1/128"])
      await expect(startServer({ feedTo: [range] })).rejects.toThrow("--feed-to takes an IPv4 range");
  });

  test("one session holds each, a server has only so many feeds, and a deletion frees both", async () => {
    const { url } = await testServer({ limits: { feeds: 2 } });
    const [first, second, third] = await Promise.all([1, 2, 3].map(() => testSession(url)));
    const { top, setting } = await startFeed(first.operator);
    expect((await second.operator.put(PATH, { complex: setting.top })).body.code).toBe("ALREADY_EXISTS");
    await startFeed(second.operator);
    await startFeed(second.operator);
    const beyond = await third.operator.put(PATH, { top: [(await feedReader()).destination] });
    expect(beyond.body.code).toBe("LIMIT_EXCEEDED");
    await ok(first.operator.delete("/v1/session"));
    await ok(third.operator.put(PATH, setting));
    expect(resets(await top.settled())).toBe(2);
  });

  test.each(["throws", "fails", "is stuck"])(
    "a line whose send %s costs the other nothing, and is logged once",
    async (how) => {
      const logged: string[] = [];
      const stream = new Writable({ write: (line, _, done) => done(void logged.push(String(line))) });
      const { operator, firms } = await testSession((await testServer({ log: { level: "error", stream } })).url);
      const [broken, sound] = [await feedReader(), await feedReader()];
      const { send } = Socket.prototype;
      const stuck = new Set();
      let attempts = 0;
      onTestFinished(() => void vi.restoreAllMocks());
      vi.spyOn(Socket.prototype, "getSendQueueSize").mockImplementation(function (this: Socket) {
        return stuck.has(this) ? MAX_UNSENT_BYTES + 1 : 0;
      });
      vi.spyOn(Socket.prototype, "send").mockImplementation(function (this: Socket, ...given: any[]) {
        if (!broken.destination.endsWith(`:${given[1]}`)) return send.apply(this, given as any);
        attempts += 1;
        if (how === "throws") throw new Error("ENOBUFS");
        if (how === "fails") process.nextTick(given[3], new Error("ENETUNREACH"));
        else stuck.add(this);
      });
      await ok(operator.put(PATH, { top: [broken.destination, sound.destination] }));
      for (const _ of [1, 2]) await ok(firms.BROKER.post("/v1/auctions", pair()));
      expect(rfqs(await sound.settled())).toEqual(["A1 O", "A1 Q", "A2 O"]);
      expect(logged).toEqual([expect.stringContaining(broken.destination)]);
      expect(attempts > 1).toBe(how !== "is stuck");
    },
  );
});

describe("a certification's feed", () => {
  const watcherOf = (log: string[], drops = {}) => ({
    dayStarted: () => void log.push("day"),
    lineToDrop: (id) => drops[id],
    rfrSent: (id) => void log.push(`feed ${id}`),
  });

  test("is reserved in silence, outlives the session's eviction, and is freed by a stop or a deletion", async () => {
    const server = await testServer();
    const [reader, started, other] = [await feedReader(), await testSession(server.url), await testSession(server.url)];
    const setting = { top: [reader.destination] };
    const session = sessionOf(server, started);
    for (const _ of [1, 2]) server.feeds.reserve(session, setting);
    sweep(server);
    expect(session.retired).toBe(true);
    await ok(started.firms.BROKER.post("/v1/auctions", pair()));
    expect([await reader.settled(), (await other.operator.put(PATH, setting)).status]).toEqual([[], 409]);
    server.feeds.stop(sessionOf(server, started));
    server.feeds.reserve(sessionOf(server, other), setting);
    sweep(server);
    await ok(call(server.url, undefined, "DELETE", `/v1/sessions/${other.created.id}`));
    await ok(started.operator.put(PATH, setting));
  });

  test("sends each RFR before the stream does, and drops it from one line at most", async () => {
    const server = await testServer();
    const started = await testSession(server.url);
    const [lineA, lineB] = [await feedReader(), await feedReader()];
    const caller = server.gateway.authenticate(started.firms.BROKER.token)!;
    const log: string[] = [];
    const send = (frames) => log.push(...frames.filter((one) => one.includes('"rfr"')).map(() => "stream"));
    subscribe(caller, {}, { backlog: () => 0, send, close() {} });
    server.feeds.reserve(caller.session, { top: [lineA.destination, lineB.destination] });
    server.feeds.startDay(caller.session, watcherOf(log, { A1: "A", A2: "B" }));
    await caller.session.committed();
    // All three share a commit.
    const bodies = [pair(), pair(), pair()];
    await Promise.all(bodies.map((body) => server.gateway.submit(caller, { type: "startAuction", body } as any)));
    expect(log).toEqual(["day", "feed A1", "feed A2", "feed A3", "stream", "stream", "stream"]);
    const starts = async (line) => rfqs(await line.settled()).filter((one) => one.endsWith("O"));
    expect([await starts(lineA), await starts(lineB)]).toEqual([
      ["A2 O", "A3 O"],
      ["A1 O", "A3 O"],
    ]);
  });

  test("tells of its day only once that has been sent, and a stop sends what waited behind it", async () => {
    const server = await testServer();
    const series = Array.from({ length: 400 }, (_, index) => ({ symbol: `XYZ270115P${10_000_000 + index}` }));
    const started = await testSession(server.url, { series: [...series, { symbol: B }] });
    const [session, reader, log] = [sessionOf(server, started), await feedReader(), [] as string[]];
    server.feeds.reserve(session, { top: [reader.destination] });
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
    onTestFinished(() => void vi.useRealTimers());
    server.feeds.startDay(session, watcherOf(log));
    await ok(started.operator.put(`/v1/control/series/${B}/status`, { status: "closed" }));
    expect((await reader.settled()).length).toBeLessThan(3 * 401);
    expect(log).toEqual([]);
    server.feeds.stop(session);
    expect(await reader.settled()).toHaveLength(3 + 3 * 401 + 1);
    expect(reader.messages.at(-1)).toMatchObject({ index: 401, seriesSequence: 3, status: "X" });
  });
});
