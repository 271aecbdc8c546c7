import { text } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { type CubeClient, paginate } from "../../src/client/index.js";
import { feedReader } from "../support/feed.js";
import { A, B, pair, quote, SPREAD, testServer } from "../support/sandbox.js";
import { faultyProxy, testClient } from "./proxy.js";

type ClientFor = (token?: string) => CubeClient;

async function trade(operator: CubeClient, firm: CubeClient, broker: CubeClient) {
  expect((await operator.addSeries({ symbol: B })).symbol).toBe(B);
  expect((await operator.setAwayQuote(A, quote("1.00", "1.20"))).nbbo.ask?.price).toBe("1.20");
  expect((await operator.setStatus(B, { status: "open", closesInMs: 60_000 })).closesAt).toMatch(/14:31:00/);
  await firm.quote("XYZ   270115C00050000", quote("0.95", "1.25"));
  expect((await firm.quote(B, quote("0.45", "0.65"))).ask?.orderId).toBe("MM1-4");
  const { id } = await broker.defineStrategy(SPREAD);
  const contra = { guarantee: "stop", price: "0.70" };
  const { auctionId } = await broker.startAuction(pair({ instrument: id, price: "0.70", contra }) as any);
  const { orderId } = await firm.respond(auctionId, { side: "sell", quantity: 10, price: "0.65" });
  expect((await firm.modifyOrder(orderId, { quantity: 20 })).quantity).toBe(20);
  const order = await firm.submitOrder({ instrument: A, side: "buy", quantity: 1, price: 0.5 });
  expect((await firm.cancelOrder(order.orderId)).status).toBe("cancelled");
  const other = await firm.submitOrder({ instrument: A, side: "buy", quantity: 2, price: 0.5 });
  const replaced = await firm.replaceOrder(other.orderId, { clientOrderId: "a&b c", price: 0.55 });
  expect((await firm.listOrders({ clientOrderId: "a&b c" })).items).toEqual([replaced]);
  expect(await firm.cancelOrders({ clientOrderId: "a&b c" })).toEqual({ cancelled: 1 });
  expect((await firm.listAuctions({ status: "running" })).items).toHaveLength(1);
  expect((await operator.advanceClock(750)).time).toMatch(/14:30:00.750/);
}

async function read(operator: CubeClient, firm: CubeClient) {
  expect((await firm.getSession()).firm).toBe("MM1");
  expect((await firm.getInstrument("S1")).kind).toBe("strategy");
  expect(await firm.listInstruments({ after: A, limit: 1 })).toMatchObject({ items: [{ id: B }], next: B });
  expect((await firm.getAuction("A1")).reason).toBe("timer");
  expect((await firm.getOrder("MM1-5")).filledQuantity).toBe(20);
  expect((await firm.listOrders({ status: "open" })).items).toHaveLength(4);
  expect((await firm.listPositions()).items.map(({ quantity }) => quantity)).toEqual([-20, 20]);
  expect((await firm.listFills()).items).toMatchObject([{ price: "0.65", quantity: 20 }]);
  expect((await firm.listAlerts()).items).toEqual([]);
  const { items: events } = await firm.listEvents();
  const lines = (await text(firm.export("events"))).trim().split("\n");
  expect(lines.map((line) => JSON.parse(line))).toEqual(events);
  for (const name of ["orders", "fills", "auctions"] as const) expect(await text(firm.export(name))).toContain(",S1,");
  expect((await operator.getStatistics({ underlying: "XYZ" })).scope.underlying).toBe("XYZ");
  expect((await operator.getScorecard({ firm: "MM1" })).firm).toBe("MM1");
}

async function fixLogins(firm: CubeClient) {
  const { senderCompId } = await firm.createFixLogin();
  expect((await firm.listFixLogins()).items).toMatchObject([{ senderCompId }]);
  expect(await firm.listFixMessages(senderCompId)).toEqual({ items: [], next: null });
  await firm.deleteFixLogin(senderCompId);
  expect(await firm.getFixDictionary()).toContain("<fix ");
}

async function certify(clientFor: ClientFor, admin: CubeClient, faults: unknown[]) {
  expect((await admin.listSuites()).items.map(({ id }) => id)).toContain("responder");
  expect(await admin.getScenarioSchema()).toHaveProperty("properties.scenarios");
  const steps = [{ auction: pair(), expect: { answer: false } }];
  const scenarios = { series: [{ symbol: A, awayQuote: quote("1.00", "1.20") }], scenarios: [{ id: "pass", steps }] };
  const { id, token } = await admin.createCertification({ scenarios });
  const firm = clientFor(token);
  expect((await firm.getReport()).status).toBe("waiting");
  await (await firm.stream()).waitFor("instruction");
  faults.push("loseReply");
  expect((await firm.reportPositions([])).status).toBe("finished");
  expect((await firm.stopCertification({ reason: "interrupted" })).id).toBe(id);
  expect((await admin.listCertifications()).items).toMatchObject([{ id }]);
  expect(await admin.getCertification(id)).toEqual(await firm.getReport());
  expect(await admin.getCertification(id, "junit")).toContain("<testsuite");
  expect(await admin.getCertificationHistory(id)).toHaveProperty("auctions.A1");
  expect(await admin.regradeCertification(id)).toEqual(await firm.getReport());
  await admin.deleteSessionById(id);
  expect((await admin.listCertifications()).items).toEqual([]);
}

test("the client calls every route that the API documents", async () => {
  const { url } = await testServer({ adminKey: "key", fixPort: 0, feedTo: ["127.0.0.1"] });
  const proxy = await faultyProxy(url);
  const clientFor: ClientFor = (token) => testClient({ url: proxy.url, token });
  const admin = clientFor("key");
  expect((await clientFor().health()).status).toBe("ok");
  expect(await admin.metrics()).toContain("# HELP");
  const session = await admin.createSession({ clock: "manual", firms: ["MM1"], series: [{ symbol: A }] });
  expect((await admin.listSessions()).items).toMatchObject([{ id: session.id }]);
  const [operator, firm] = [clientFor(session.operatorToken), clientFor(session.firms[0]!.token)];
  await trade(operator, firm, clientFor((await operator.addFirm("BROKER")).token));
  await read(operator, firm);
  await fixLogins(firm);
  expect(await operator.setSimulation({ auctionsPerSecond: 3 })).toEqual(await operator.getSimulation());
  const feed = { top: [(await feedReader()).destination] };
  expect([await operator.setFeed(feed), await operator.getFeed()]).toEqual([feed, feed]);
  await operator.deleteFeed();
  for (const chain of [`symbol,bid,ask\n${A},1.00,1.20`, gzipSync(`symbol\n${B}`)])
    expect(await operator.loadChain(chain)).toEqual({ added: 0, updated: 1, skipped: 0, warnings: [] });
  await operator.deleteSession();
  await certify(clientFor, admin, proxy.faults);

  const called = [...proxy.requests.map(({ line }) => line), ...proxy.upgrades.map((one) => `GET ${one.url}`)];
  const { paths }: any = await (await fetch(`${url}/openapi.json`)).json();
  const routes = Object.keys(paths).flatMap((path) => Object.keys(paths[path]).map((verb) => `${verb} ${path}`));
  const isCalled = (route) =>
    called.some((line) => new RegExp(`^${route.replace(/{\w+}/, "[^/]+")}($|\\?)`, "i").test(line));
  expect(routes.filter((route) => !isCalled(route))).toEqual([]);
});

test("paginate gives every item of a list that is longer than a page", async () => {
  const { url } = await testServer();
  const series = Array.from({ length: 2001 }, (_, index) => ({ symbol: `XYZ270115C${10_000_000 + index}` }));
  const { operatorToken } = await testClient({ url }).createSession({ series });
  const client = testClient({ url, token: operatorToken });
  const symbols: string[] = [];
  for await (const { id } of paginate((page) => client.listInstruments(page))) symbols.push(id);
  expect(symbols).toEqual(series.map(({ symbol }) => symbol));
});
