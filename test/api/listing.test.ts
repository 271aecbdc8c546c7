// What a series may be listed with, at a session's creation, by its operator, or in a scenario file.
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect, test } from "vitest";
import { readScenarios } from "../../src/certification/scenarios/read.js";
import { auction, fileOf } from "../certification/files.js";
import {
  A,
  B,
  call,
  callerAt,
  ok,
  quote,
  scratchFolder,
  sessionAt,
  testServer,
  testSession,
} from "../support/sandbox.js";

const NONE = { price: 0, quantity: 0 };
const ASK = { price: "1.20", quantity: 5 };

test("a side with a price and a quantity of 0 has no price, wherever a quote is sent", async () => {
  const sent = { bid: NONE, ask: ASK };
  const meant = { bid: null, ask: ASK };
  const { created, operator, firms } = await testSession((await testServer()).url, {
    series: [{ symbol: A, awayQuote: sent }],
  });
  expect(created.series[0].awayQuote).toEqual(meant);
  expect(await ok(operator.post("/v1/control/series", { symbol: B, awayQuote: sent, quote: sent }))).toMatchObject({
    awayQuote: meant,
    bbo: meant,
  });
  const away = (body) => operator.put(`/v1/control/series/${A}/away-quote`, body);
  expect((await ok(away({ bid: { price: "0.00", quantity: 0 }, ask: NONE }))).awayQuote).toEqual(quote(null, null));
  expect(await ok(firms.MM1.put(`/v1/quotes/${A}`, sent))).toMatchObject({ bid: null, ask: ASK });

  const pathOf = async (reply) => (await reply).body.errors[0].path;
  expect(await pathOf(away({ bid: { price: "1.00", quantity: 0 } }))).toBe("/bid/quantity");
  expect(await pathOf(away({ ask: { price: "-1.00", quantity: 0 } }))).toBe("/ask/price");
  expect(await pathOf(firms.MM1.put(`/v1/quotes/${A}`, { ask: { price: 0, quantity: 7 } }))).toBe("/ask/price");
});

test.each([
  ["SPY   20270115C00450000", /YYMMDD: SPY270115C00450000/],
  ["SPY19991217C00450000", /YYMMDD: SPY991217C00450000/],
  ["SPY270115C00000000", /strike of 0/],
])("%s is not listed by any door", async (symbol, cause) => {
  const { url } = await testServer();
  const scenarios = { ...fileOf([auction()]), series: [{ symbol }] };
  for (const { status, body } of [
    await call(url, undefined, "POST", "/v1/sessions", { series: [{ symbol }] }),
    await (await testSession(url)).operator.post("/v1/control/series", { symbol }),
    await call(url, undefined, "POST", "/v1/certifications", { scenarios }),
  ])
    expect([status, body.detail]).toEqual([400, expect.stringMatching(cause)]);
});

test("a stored series or scenario file with such a root still loads and trades", async () => {
  const db = join(scratchFolder(), "stored.db");
  const first = await testServer({ db });
  const { created } = await testSession(first.url);
  const { token } = await ok(
    call(first.url, undefined, "POST", "/v1/certifications", { scenarios: fileOf([auction()]) }),
  );
  await first.close();
  new Sqlite(db)
    .exec(`UPDATE series SET symbol = replace(symbol, 'XYZ', 'XYZ20'), underlying = 'XYZ20';
      UPDATE orders SET instrument = replace(instrument, 'XYZ', 'XYZ20');
      UPDATE certifications SET request = replace(request, 'XYZ', 'XYZ20')`)
    .close();
  const { url } = await testServer({ db });
  const { operator, firms } = sessionAt(url, created);
  const order = { instrument: "XYZ20270115C00050000", side: "buy", quantity: 1, price: "1.20" };
  expect((await ok(firms.MM1.post("/v1/orders", order))).status).toBe("filled");
  await ok(operator.post("/v1/control/series", { symbol: "XYZ20270115C00060000" }));
  const rfr = await (await callerAt(url, token).stream()).until(({ type }) => type === "rfr");
  expect(rfr.instrument).toMatch(/^XYZ20/);
});

test("roots that name one underlying make a strategy, also after a restart", async () => {
  const db = join(scratchFolder(), "roots.db");
  const first = await testServer({ db });
  const symbols = ["RUT270115C02000000", "RUTW270108C02000000", "RUTW270122C02000000"];
  const series = [{ symbol: symbols[0] }, { symbol: symbols[1], underlying: "rut" }, { symbol: symbols[2] }];
  const { created } = await testSession(first.url, { series });
  await first.close();
  const { operator, firms } = sessionAt((await testServer({ db })).url, created);
  const calendar = (other) =>
    firms.MM1.post("/v1/strategies", {
      legs: [
        { series: symbols[0], side: "buy", ratio: 1 },
        { series: other, side: "sell", ratio: 1 },
      ],
    });
  await ok(calendar(symbols[1]));
  expect((await calendar(symbols[2])).body.detail).toMatch(/different underlyings \(RUT, RUTW\).*"underlying"/);
  expect((await operator.all("/v1/instruments")).map(({ underlying }) => underlying)).toEqual([
    "RUT",
    "RUT",
    "RUTW",
    "RUT",
  ]);
});

test("a series' quote is the house's, and one that would be refused makes no session", async () => {
  const { url } = await testServer();
  const { created, operator } = await testSession(url, { series: [{ symbol: A, quote: quote("1.00", "1.20") }] });
  expect(created.series[0].bbo).toEqual(quote("1.00", "1.20"));
  expect(await operator.all("/v1/orders")).toMatchObject(Array(2).fill({ firm: "HOUSE", kind: "quote" }));
  for (const [more, cause] of [
    [{ quote: quote("1.01", "1.20"), ticks: "standard" }, /series.0.quote is refused with PRICE_OFF_TICK/],
    [{ quote: quote("1.20", "1.20") }, /series.0.quote.bid.price must be below the ask/],
    [{ quote: quote("1.00", "1.20"), status: "halted" }, /SERIES_HALTED/],
  ] as const) {
    const { status, body } = await call(url, undefined, "POST", "/v1/sessions", { series: [{ symbol: A, ...more }] });
    expect([status, body.detail]).toEqual([400, expect.stringMatching(cause)]);
  }
  expect((await call(url, undefined, "GET", "/v1/sessions")).body.items).toHaveLength(1);
});

test("PRICE_OFF_TICK names the series' ticks", async () => {
  const { firms } = await testSession((await testServer()).url, { series: [{ symbol: A }] });
  const { body } = await firms.MM1.post("/v1/orders", { instrument: A, side: "buy", quantity: 1, price: "3.01" });
  expect(body).toMatchObject({
    code: "PRICE_OFF_TICK",
    detail: expect.stringMatching(/ticks are "penny".*"ticks": "allPenny"/),
  });
});

test("a scenario file may have empty documents around its own, but not a second one", () => {
  const file = fileOf([auction()]);
  const text = JSON.stringify(file);
  for (const around of [`${text}\n---`, `---\n${text}\n---\n# end\n`, `---\n---\n${text}\n...\n`])
    expect(readScenarios(around).file).toEqual(file);
  expect(() => readScenarios(`${text}\n---\n${text}`)).toThrow(/^line 2: starts a second document/);
  expect(() => readScenarios("---\n")).toThrow(/must be of type object/);
});
