import { describe, expect, test } from "vitest";
import { A, B, ok, pair, quote, testServer, testSession } from "../support/sandbox.js";
import { workedSession } from "./worked-session.js";

const statistics = (operator, query = "") => ok(operator.get(`/v1/statistics${query}`));
const taken = (row) =>
  Object.fromEntries(Object.entries<any>(row.counterparties).map(([kind, share]) => [kind, share.contracts]));
const NOBODY = { initiator: 0, marketMaker: 0, customer: 0, professional: 0, other: 0, unrelated: 0 };

describe("the worked session", () => {
  test("has the volumes and shares of note 94, items 1 to 8", async () => {
    const { all, under50, from50, runningAuctions } = await statistics((await workedSession()).operator);
    const volume = (exchange, cube, percentInCube, percentOfExchange, percentOfCube) => ({
      exchange,
      cube,
      percentInCube,
      percentOfExchange,
      percentOfCube,
    });
    expect([runningAuctions, all.auctions, under50.auctions, from50.auctions]).toEqual([1, 4, 2, 2]);
    // Small: A2, A4 and book orders for 10, 5 and 10. Large: A1, A3 and the book order for 60.
    expect(under50.orders).toEqual(volume(5, 2, 40, 62.5, 50));
    expect(from50.orders).toEqual(volume(3, 2, 66.67, 37.5, 50));
    // Small: 4 in A2, 3 in A4, 1 on the book. Large: 5 in A1, 3 in A3, 1 on the book.
    expect(under50.trades).toEqual(volume(8, 7, 87.5, 47.06, 46.67));
    expect(from50.trades).toEqual(volume(9, 8, 88.89, 52.94, 53.33));
    expect(under50.contracts).toEqual(volume(69, 59, 85.51, 28.87, 28.23));
    expect(from50.contracts).toEqual(volume(170, 150, 88.24, 71.13, 71.77));
    expect(all.contracts).toEqual(volume(239, 209, 87.45, 100, 100));
  });

  test("has the spreads, improvement and counterparties of items 9 to 13", async () => {
    const { all, under50, from50 } = await statistics((await workedSession()).operator);
    expect([under50, from50, all].map((size) => size.averageSpreadCents)).toEqual([12.5, 20, 16.25]);
    const rows = (size) => size.byImprovement.map((row) => Object.values(row));
    expect(rows(under50)).toEqual([
      [0, 2, 28.57, 6, 10.17],
      [1, 2, 28.57, 40, 67.8],
      [2, 2, 28.57, 4, 6.78],
      [10, 1, 14.29, 9, 15.25],
    ]);
    expect(rows(from50)).toEqual([
      [2, 5, 62.5, 110, 73.33],
      [3, 1, 12.5, 10, 6.67],
      [4, 1, 12.5, 10, 6.67],
      [5, 1, 12.5, 20, 13.33],
    ]);
    // A1 270, A2 8, A3 120 and A4 130, in cents times contracts: at 100 shares, as many dollars.
    expect(all.improvement).toEqual({
      contracts: 209,
      improvedContracts: 203,
      percentImproved: 97.13,
      averageCents: 2.5263,
      dollars: "528.00",
    });
    expect(under50.bySpread.map((row) => [row.spreadCents, row.auctions, taken(row)])).toEqual([
      [5, 1, { ...NOBODY, initiator: 8, professional: 2 }],
      [20, 1, { ...NOBODY, initiator: 40, marketMaker: 9 }],
    ]);
    expect(from50.bySpread.map(taken)).toEqual([
      { ...NOBODY, initiator: 80, marketMaker: 40, customer: 10, other: 10, unrelated: 10 },
    ]);
    expect(from50.bySpread[0].counterparties.initiator.percent).toBe(53.33);
    expect(all.bySpread[1].initiators).toEqual([
      { firm: "BROKER", auctions: 2 },
      { firm: "MM2", auctions: 1 },
    ]);
  });

  test("has the participants and guarantees of note 95", async () => {
    const { all, from50, byGuarantee } = await statistics((await workedSession()).operator);
    expect(all.byParticipants).toEqual([
      { participants: 1, auctions: 3, percent: 75 },
      { participants: 3, auctions: 1, percent: 25 },
    ]);
    expect(from50.byParticipants.map((row) => row.percent)).toEqual([50, 50]);
    expect(byGuarantee).toMatchObject({
      stop: { auctions: 3, trades: 11, percentOfTrades: 73.33, improvement: { averageCents: 2.6131 } },
      autoMatch: { auctions: 1, trades: 4, percentOfTrades: 26.67, improvement: { averageCents: 0.8 } },
      autoMatchLimit: { auctions: 0, percentOfTrades: 0, improvement: { averageCents: null, dollars: "0.00" } },
    });
  });

  test("has the early ends of note 95", async () => {
    const { earlyEnds, fullWindow } = await statistics((await workedSession()).operator);
    expect(fullWindow).toMatchObject({ auctions: 2, improvement: { averageCents: 2.5273, dollars: "278.00" } });
    expect(earlyEnds.all).toMatchObject({
      auctions: 2,
      percentOfAuctions: 50,
      endedAfter: { minMs: 120, averageMs: 185, maxMs: 250 },
    });
    expect(earlyEnds.all.endedAfter.histogram.map((bucket) => bucket.count)).toEqual([0, 0, 1, 0, 0, 1]);
    expect(earlyEnds.byReason.sameSideMarketable).toMatchObject({
      auctions: 1,
      improvement: { averageCents: 2.4 },
      endedBy: {
        initiator: { auctions: 0 },
        participant: { auctions: 0 },
        other: { auctions: 1, percentOfAuctions: 25 },
      },
    });
    expect(earlyEnds.immediateOrCancel).toEqual(earlyEnds.byReason.sameSideMarketable);
    expect(earlyEnds.byReason.halt).toMatchObject({
      auctions: 1,
      improvement: { averageCents: 2.6531 },
      endedBy: { other: { auctions: 0 } },
      overStop: { auctions: 1, improvedAuctions: 1, improvement: { percentImproved: 18.37, dollars: "81.00" } },
    });
  });

  test("can be narrowed by time and underlying", async () => {
    const { operator } = await workedSession();
    const counts = async (query) => {
      const { all, runningAuctions } = await statistics(operator, query);
      return [all.auctions, all.orders.exchange, all.contracts.exchange, runningAuctions];
    };
    expect(await counts("?underlying=abc")).toEqual([1, 1, 10, 1]);
    expect(await counts("?underlying=XYZ")).toEqual([3, 7, 229, 0]);
    expect(await counts("?from=2027-01-04T14:30:01Z&to=2027-01-04T14:30:03Z")).toEqual([2, 3, 60, 0]);
    expect(await counts("?from=2027-01-04T09:30:01.000001-05:00&to=2027-01-04T15:30:03.000001+01:00")).toEqual([
      2, 3, 99, 0,
    ]);
    expect(await counts("?from=2027-01-04&to=2027-01-05")).toEqual([4, 8, 239, 1]);
    expect(await counts("?instrumentKind=strategy")).toEqual([0, 0, 0, 0]);
  });

  test("gives each firm its scorecard", async () => {
    const { operator, firms } = await workedSession();
    const card = await ok(firms.MM1!.get("/v1/scorecard"));
    // MM1 answered A1 after 4 ms, A2 after 30 (and withdrew), and A4 after 200. It gave 20 × 5 and 9 × 10 cents.
    expect(card).toMatchObject({
      firm: "MM1",
      rfrs: { seen: 4, answered: 3, won: 2, late: 0, percentAnswered: 75, percentWon: 66.67 },
      contracts: 29,
      improvementGiven: { averageCents: 6.5517, dollars: "190.00" },
      responseTimes: { count: 3, minMs: 4, averageMs: 78, medianMs: 30, p99Ms: 200, maxMs: 200 },
    });
    expect(
      card.responseTimes.histogram.filter(({ count }) => count > 0).map(({ fromMs, toMs }) => [fromMs, toMs]),
    ).toEqual([
      [2, 5],
      [20, 50],
      [200, 500],
    ]);
    expect(await ok(operator.get("/v1/scorecard?firm=mm1"))).toEqual(card);
    expect(await ok(firms.MM2!.get("/v1/scorecard"))).toMatchObject({
      rfrs: { seen: 3, answered: 2, won: 2, late: 1 },
      contracts: 30,
      initiated: { auctions: 1, contracts: 49, contraContracts: 40, improvement: { dollars: "130.00" } },
    });
    // In A1, a GTX order and an unrelated one.
    expect(await ok(firms.OTHER!.get("/v1/scorecard?underlying=XYZ"))).toMatchObject({
      rfrs: { seen: 3, answered: 1, won: 1 },
      contracts: 20,
    });
  });
});

test("an early end is the initiator's, a participant's or another firm's", async () => {
  const { operator, firms } = await testSession((await testServer()).url);
  for (const [firm, side, price] of [
    ["BROKER", "buy", "1.20"],
    ["MM1", "sell", "1.00"],
    ["MM2", "sell", "1.00"],
  ]) {
    await ok(firms.BROKER!.post("/v1/auctions", pair()));
    await ok(firms[firm!]!.post("/v1/orders", { instrument: A, side, price, quantity: 1 }));
  }
  const { byReason } = (await statistics(operator)).earlyEnds;
  const enders = ({ endedBy }) => [endedBy.initiator.auctions, endedBy.participant.auctions, endedBy.other.auctions];
  expect(enders(byReason.sameSideMarketable)).toEqual([1, 0, 0]);
  expect(enders(byReason.oppositeSideMarketable)).toEqual([0, 2, 0]);
});

test("a sale into a market with no bid has no spread and no improvement", async () => {
  const { operator, firms, advance } = await testSession((await testServer()).url);
  await ok(operator.put(`/v1/control/series/${A}/away-quote`, quote(null, "1.20")));
  await ok(firms.BROKER!.post("/v1/auctions", pair({ side: "sell", price: "1.10" })));
  await advance(600);
  expect((await statistics(operator)).all).toMatchObject({
    averageSpreadCents: null,
    bySpread: [{ spreadCents: null, contracts: 100 }],
    improvement: { contracts: 0, averageCents: null },
    byImprovement: [{ cents: null, contracts: 100 }],
    byParticipants: [{ participants: 0, auctions: 1 }],
  });
});

test("a strategy is measured in units, against its own market, at a negative price too", async () => {
  const { operator, firms, advance } = await testSession((await testServer()).url);
  await ok(firms.MM1!.put(`/v1/quotes/${A}`, quote("1.00", "1.20")));
  await ok(firms.MM1!.put(`/v1/quotes/${B}`, quote("0.90", "1.00")));
  const legs = [
    { series: A, side: "buy", ratio: 1 },
    { series: B, side: "sell", ratio: 2 },
  ];
  await ok(firms.BROKER!.post("/v1/strategies", { legs }));
  // The Derived BBO is -1.00 to -0.60, and the Contra sells all 30 at -0.67.
  await ok(
    firms.BROKER!.post(
      "/v1/auctions",
      pair({ instrument: "S1", quantity: 30, price: "-0.65", contra: { guarantee: "stop", price: "-0.67" } }),
    ),
  );
  await advance(600);
  expect((await statistics(operator, "?underlying=XYZ")).under50).toMatchObject({
    contracts: { cube: 30 },
    averageSpreadCents: 40,
    improvement: { averageCents: 7, dollars: "210.00" },
  });
  expect((await statistics(operator, "?instrumentKind=series")).all.auctions).toBe(0);
});

test("each caller gets only what is its own, and bad queries name their fault", async () => {
  const { operator, firms } = await testSession((await testServer()).url);
  expect((await firms.MM1!.get("/v1/statistics")).status).toBe(403);
  expect((await firms.MM1!.get("/v1/scorecard?firm=MM2")).status).toBe(403);
  expect((await firms.MM1!.get("/v1/scorecard?firm=NOBODY")).status).toBe(403);
  expect((await operator.get("/v1/scorecard?firm=NOBODY")).status).toBe(404);
  for (const [path, field] of [
    ["scorecard", "/firm"],
    ["statistics?from=yesterday", "/from"],
    ["statistics?from=2027-02-30", "/from"],
    ["statistics?from=2027-13-01", "/from"],
    ["statistics?to=2027-01-04T14:30:00", "/to"],
    ["statistics?from=2027-01-05&to=2027-01-04", "/to"],
    ["statistics?underlying=ABC", "/underlying"],
    ["export/fills?firm=MM1", "/firm"],
  ]) {
    const { status, body } = await operator.get(`/v1/${path}`);
    expect([status, body.errors[0].path], path).toEqual([400, field]);
  }
});
