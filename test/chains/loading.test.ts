import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { CHAIN_LIMITS } from "../../src/contract/chain.js";
import { ok, quote, scratchFolder, sessionAt, testServer, testSession } from "../support/sandbox.js";
import { chainOf, csv, occ, postChain } from "./support.js";

const [C, D] = [occ(50), occ(55)];
const file = (...rows: unknown[][]) => csv(["symbol", "bid", "ask"], ...rows);
const emptySession = async (options = {}) => testSession((await testServer(options)).url, { series: [] });
const seriesOf = ({ operator }, symbol) => ok(operator.get(`/v1/instruments/${symbol}`));
const spread = ({ bid, ask }) => `${bid?.price ?? "-"} ${ask?.price ?? "-"}`;

test("a chain's quotes become the away quotes, and auctions and strategies work at once", async () => {
  const session = await emptySession();
  const { firms, advance } = session;
  expect(await postChain(session, file([C, "1.00", "1.20"], [D, "0.50", "0.60"], ["x", 1, 2]))).toEqual({
    status: 200,
    body: { added: 2, updated: 0, skipped: 1, warnings: [{ line: 4, cause: expect.stringContaining("OCC symbol") }] },
  });
  expect(await seriesOf(session, C)).toMatchObject({
    ticks: "standard",
    awayQuote: quote("1.00", "1.20", 10),
    nbbo: quote("1.00", "1.20", 10),
    bbo: quote("0.95", "1.25", 10),
  });
  expect((await firms.MM1.all("/v1/events")).map(({ type }) => type)).toEqual([
    "seriesStatus",
    "bbo",
    "seriesStatus",
    "bbo",
  ]);
  const legs = [
    { series: C, side: "buy", ratio: 1 },
    { series: D, side: "sell", ratio: 1 },
  ];
  await ok(firms.BROKER.post("/v1/strategies", { legs }));
  expect(spread((await seriesOf(session, "S1")).derivedBbo)).toBe("0.30 0.80");
  for (const [instrument, price] of [
    [C, "1.15"],
    ["S1", "0.60"],
  ])
    await ok(
      firms.BROKER.post("/v1/auctions", {
        instrument,
        side: "buy",
        quantity: 5,
        price,
        contra: { guarantee: "stop", price },
      }),
    );
  await advance(600);
  expect((await firms.BROKER.all("/v1/orders")).map(({ status }) => status)).toEqual(Array(4).fill("filled"));
});

test.each([
  ["0.01", "0.02", "0.01 0.03"],
  ["0.01", "0.01", "- 0.02"],
  ["0", "0.05", "- 0.10"],
  ["2.50", "0", "2.45 -"],
  ["1.07", "1.07", "1.06 1.08"],
  ["3.00", "3.10", "2.95 3.20"],
  ["2.99", "3.00", "2.98 3.05"],
  ["99999.98", "99999.99", "99999.97 99999.99"],
  ["0", "0", "- -"],
])("around %s to %s the house quotes %s", async (bid, ask, house) => {
  const session = await emptySession();
  await postChain(session, file([C, bid, ask]));
  expect(spread((await seriesOf(session, C)).bbo)).toBe(house);
});

test("a newer file moves the market in one step, trades with no resting order, and refines the ticks", async () => {
  const session = await emptySession();
  const { firms, operator } = session;
  await postChain(session, file([C, "1.00", "1.20"], [D, "0.50", "0.60"]));
  await ok(firms.MM1.post("/v1/orders", { instrument: D, side: "sell", quantity: 1, price: "0.70" }));
  const { lastSeq } = await ok(firms.MM2.get("/v1/session"));
  const newer = file([C, "2.01", "2.20"], [D, "0.90", "1.00"], [occ(60), 0, "0.05"]);
  expect((await postChain(session, newer)).body).toMatchObject({ added: 1, updated: 2, skipped: 0 });
  const events = (await ok(firms.MM2.get(`/v1/events?after=${lastSeq}`))).items;
  expect(events.filter(({ instrument }) => instrument === C)).toMatchObject([
    { type: "bbo", nbbo: quote("2.01", "2.20", 10), bbo: quote("2.00", "2.21", 10) },
  ]);
  expect(await seriesOf(session, D)).toMatchObject({ ticks: "penny", bbo: { bid: { price: "0.69" } } });
  expect(await operator.all("/v1/fills")).toEqual([]);

  const before = (await operator.all("/v1/events")).length;
  expect((await postChain(session, newer)).body.updated).toBe(3);
  expect((await postChain(session, `${C}\n`)).body.updated).toBe(1);
  expect(await operator.all("/v1/events")).toHaveLength(before);
  await postChain(session, file([C, "1.00", "1.20"]));
  expect(await seriesOf(session, C)).toMatchObject({ ticks: "penny", awayQuote: quote("1.00", "1.20", 10) });
});

test("a halted series gets the new away quote, and loses the house's stale one", async () => {
  const session = await emptySession();
  await postChain(session, file([C, "1.00", "1.20"]));
  await ok(session.operator.put(`/v1/control/series/${C}/status`, { status: "halted" }));
  await postChain(session, file([C, "2.00", "2.20"]));
  expect(await seriesOf(session, C)).toMatchObject({
    status: "halted",
    awayQuote: quote("2.00", "2.20", 10),
    bbo: quote(null, null),
  });
});

test("the body is the file, whatever its headers say, and only the operator may send it", async () => {
  const session = await emptySession();
  const text = file([C, "1.00", "1.20"]);
  for (const type of ["application/json", "application/x-www-form-urlencoded", "text/csv; charset=nonsense"])
    expect((await postChain(session, text, { "content-type": type })).status).toBe(200);
  expect((await postChain(session, gzipSync(gzipSync(text)), { "content-encoding": "gzip" })).status).toBe(200);
  expect((await postChain(session, text, { "content-encoding": "br" })).body.detail).toContain('"br"');
  expect((await postChain(session, new Uint8Array())).body.detail).toContain("empty");
  expect((await postChain({ ...session, operator: session.firms.MM1 }, text)).status).toBe(403);
});

test("a file that is ambiguous, too large or past the session's room loads nothing", async () => {
  const session = await emptySession({ limits: { seriesPerSession: 3 } });
  await postChain(session, file([occ(1), 1, 2], [occ(2), 1, 2]));
  const before = await session.operator.all("/v1/instruments");
  const refused = [
    `symbol;ask\n${occ(1)};5\n${C};1.150\n`,
    file([occ(1), 3, 4], [C, 1, 2], [D, 1, 2]),
    gzipSync(Buffer.alloc(CHAIN_LIMITS.bytes + 1, "\n")),
  ];
  const replies = await Promise.all(refused.map((one) => postChain(session, one)));
  expect(replies.map(({ status }) => status)).toEqual([400, 409, 413]);
  expect(replies[1]!.body.detail).toMatch(/3 series.*has 2.*add 2/);
  expect(await session.operator.all("/v1/instruments")).toEqual(before);
});

test("loads take turns, up to a limit", async () => {
  const { url, gateway } = await testServer();
  const caller = gateway.authenticate((await testSession(url, { series: [] })).operator.token)!;
  const command = { type: "loadChain", file: Buffer.from(chainOf(300, () => [100, 120])) } as const;
  const loads = Array.from({ length: CHAIN_LIMITS.loadsPerSession + 1 }, () => gateway.submit(caller, command));
  const outcomes: any[] = await Promise.all(loads);
  expect(outcomes.pop().problem.message).toMatch(/8 chains waiting/);
  expect(outcomes.map(({ result }) => result.added)).toEqual([300, 0, 0, 0, 0, 0, 0, 0]);
});

test("a later file keeps a root's series alike in their ticks and their underlying", async () => {
  const session = await emptySession();
  const [E, F] = [occ(60), occ(65)];
  const terms = async () =>
    (await session.operator.all("/v1/instruments")).map(({ ticks, underlying }) => `${ticks} ${underlying}`);
  await postChain(session, csv(["symbol", "bid", "ask", "underlying"], [C, "1.01", "1.20", "ABC"]));
  // Alone, these prices would fit the standard ticks.
  await postChain(session, file([D, "1.00", "1.20"]));
  await postChain(session, csv(["symbol"], [E]));
  expect(await terms()).toEqual(Array(3).fill("penny ABC"));
  await postChain(session, file([F, "3.01", "3.20"]));
  expect(await terms()).toEqual(Array(4).fill("allPenny ABC"));
});

test("a session holds 50,000 series: others trade during the load, and it is whole after a restart", async () => {
  const db = join(scratchFolder(), "chain.db");
  const first = await testServer({ db });
  const [session, other] = [await testSession(first.url, { series: [] }), await testSession(first.url)];
  const listed = () => first.registry.authenticate(session.operator.token)!.session.exchange.listings.series.length;
  let loaded: any;
  const loading = postChain(
    session,
    chainOf(50_000, (index) => [100 + (index % 100), 250], "QRSW"),
  ).then((reply) => {
    loaded = reply;
  });
  const seen = new Set<number>();
  while (!loaded) seen.add(await ok(other.advance(1)).then(listed));
  await loading;
  expect(loaded.body).toMatchObject({ added: 50_000 });
  expect([...seen].filter((count) => count > 0 && count < 50_000).length).toBeGreaterThan(10);
  expect((await session.operator.post("/v1/control/series", { symbol: C })).body.code).toBe("LIMIT_EXCEEDED");
  const last = await seriesOf(session, occ(50_000, "C", "QRSW"));
  expect(spread(last.bbo)).toBe("1.98 2.51");

  await first.close();
  const again = sessionAt((await testServer({ db })).url, session.created);
  expect(await seriesOf(again, last.id)).toEqual(last);
  await ok(again.operator.put("/v1/control/simulation", { auctionsPerSecond: 10 }));
  await ok(again.advance(5000));
  expect(await ok(again.operator.get("/v1/control/simulation"))).toMatchObject({ auctionsSkipped: 0 });
  expect((await again.operator.all("/v1/auctions")).length).toBeGreaterThan(30);
});
