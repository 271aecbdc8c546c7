// Plays each of the engine's transcripts in two sessions: by REST in one, and in the other by FIX wherever FIX can
// express the line. Both must have the same fills, and the FIX reports must add up to them. Creating a login needs a
// slow hash, so all the transcripts share the two sessions, each in series of its own.
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { type Server, startServer } from "../../src/server.js";
import { parseLine } from "../engine/support/parse-line.js";
import { ok, testSession } from "../support/sandbox.js";
import { type FixClient, logOn, newLogin } from "./client.js";
import type { Received } from "./messages.js";
import { fixChange, Market, newFixOrder, restRequest, type SentOrder } from "./transcript-lines.js";

const firms = vi.hoisted(() => new Set<string>());

vi.mock("../engine/support/transcript.js", () => ({
  rules:
    (usual = {}) =>
    (name, own = {}) =>
    (text) => {
      const options: any = { ...usual, ...own };
      const lines = `${options.given ?? ""}\n${text.join("")}`
        .split("\n")
        .map((line) => line.replace(/#.*/, "").trim().replace(/ +/g, " "))
        .filter((line) => !/^$|^=>|\bshow (bbo|range)$/.test(line));
      // Neither door has a request for these.
      if (lines.some((line) => /disconnects|server stops/.test(line))) return;
      for (const line of lines) firms.add(/^(?:\w+: )?([A-Z]\w*)[ .]/.exec(line)?.[1] ?? "LISTER");
      test(name, () => playBothWays(options, lines));
    },
}));
import.meta.glob("../engine/rules/*.test.ts", { eager: true });

let server: Server;
let byRest: any;
let byFix: any;
const clients: Record<string, FixClient> = {};
const counts = { markets: 0, ids: 0, reportedFills: 0 };

beforeAll(async () => {
  server = await startServer({ fixPort: 0, rateLimit: 0 });
  [byRest, byFix] = await Promise.all([1, 2].map(() => testSession(server.url, { firms: [...firms], series: [] })));
});
afterAll(() => server.close());

const send = (session, [who, method, path, body]: any[]) =>
  (session.firms[who] ?? session.operator)[method](path, body);
const both = (request) => Promise.all([byRest, byFix].map((session) => ok(send(session, request))));

const seriesIn = (ratios: number[], lines: string[]) =>
  ["L1", "L2", "L3"].filter((name, index) => index < Math.max(1, ratios.length) || lines.join().includes(name));

async function listMarket({ ratios = [], ticks = "allPenny" }: any, lines: string[]) {
  const market = new Market(`T${++counts.markets}X`, ratios);
  for (const name of seriesIn(ratios, lines))
    await both(["operator", "post", "/v1/control/series", { symbol: market.id(name), ticks }]);
  const legs = ratios.map((ratio, index) => ({
    series: market.id(`L${index + 1}`),
    side: ratio > 0 ? "buy" : "sell",
    ratio: Math.abs(ratio),
  }));
  if (legs.length > 0) market.strategy = (await both(["LISTER", "post", "/v1/strategies", { legs }]))[0].id;
  return market;
}

/** Plays a command in both sessions, and returns the body of REST's reply. `sent` gains the orders that went by FIX. */
async function play(command, market: Market, sent: Map<string, SentOrder>) {
  const request = restRequest(command, market);
  const { status, body } = await send(byRest, request);
  const id = `id${++counts.ids}`;
  const old = sent.get(command.order);
  const isNew = ["pair", "gtx", "order"].includes(command.do);
  const message = isNew ? newFixOrder(command, market, id) : old && fixChange(command, market, id, old);
  if (message === undefined) {
    expect((await send(byFix, request)).status).toBe(status);
    return body;
  }
  const [firm] = request;
  clients[firm] ??= await logOn(await newLogin(byFix.firms[firm]));
  const reports = await clients[firm].exchange(message);
  expect(reports.filter((report) => report[35] === "3")).toEqual([]);
  expect(
    reports.some((report) => report[39] === "8"),
    message,
  ).toBe(status >= 400);
  const ack = reports.find((report) => report[11] === id && "05".includes(report[150]));
  const carried = old && body.orderId === command.order ? old.carried : Number(ack?.[14]);
  if (ack) sent.set(body.orderId, { message, carried, side: body.side, displayQuantity: body.displayQuantity });
  if (body.contraOrderId) {
    const contra = `${message.slice(message.search(/(\|54=.)?\|11=id\d+c/))}|55=${market.root}`;
    sent.set(body.contraOrderId, { message: contra, carried: 0, side: "" });
  }
  return body;
}

const describeFill = ({ orderId, venue, tradeId, legs, instrument, ...whole }) =>
  (legs ?? [{ ...whole, series: instrument }]).map(
    ({ series, side, quantity, price }) =>
      `${orderId} ${venue === "away" ? "away" : tradeId} ${side} ${quantity} ${series} ${price}`,
  );

function describeReport(firm: string, fill: Received) {
  const trade = fill[30] === "AWAY" ? "away" : `T${BigInt(fill[9483]) >> 32n}`;
  const series = `${fill[55]}270115C0000${fill[202]}000`;
  return `${firm}-${fill[37]} ${trade} ${fill[54] === "1" ? "buy" : "sell"} ${fill[32]} ${series} ${fill[31]}`;
}

async function playBothWays(options, lines: string[]) {
  const starts = await both(["operator", "get", "/v1/session"]);
  const reportsBefore = Object.fromEntries(Object.entries(clients).map(([firm, { all }]) => [firm, all.length]));
  const market = await listMarket(options, lines);
  const sent = new Map<string, SentOrder>();
  const [orderIds, auctionIds] = [new Map<string, string>(), new Map<string, string>()];
  const names = {
    order: (who) => orderIds.get(who)!,
    ordersOf: (firm) => [firm],
    latestAuction: (id) => auctionIds.get(id)!,
  };
  for (const line of [...lines, "wait 600"]) {
    const [, instrument = options.ratios ? "S1" : "L1", text] = /^(?:(\w+): )?(.*)$/.exec(line)!;
    const body = await play(parseLine(instrument, text, names), market, sent);
    if (body.contraOrderId) auctionIds.set(instrument, body.auctionId);
    const made = { "": body, ".contra": { orderId: body.contraOrderId }, ".bid": body.bid, ".ask": body.ask };
    for (const [suffix, one] of Object.entries(made))
      if (one?.orderId) orderIds.set(text.split(" ")[0] + suffix, one.orderId);
  }
  // A collared order would go on trading while later transcripts move the clock.
  for (const name of seriesIn(market.ratios, lines))
    await both(["operator", "put", `/v1/control/series/${market.id(name)}/status`, { status: "closed" }]);

  const [restFills, fixFills] = await Promise.all(
    [byRest, byFix].map(async ({ operator }, index) => {
      const { items } = await ok(operator.get(`/v1/fills?limit=1000&after=${starts[index].lastSeq}`));
      return items.map(({ clientOrderId, seq, ...fill }) => fill);
    }),
  );
  expect(fixFills).toEqual(restFills);
  const reported: string[] = [];
  for (const firm of new Set([...sent.keys()].map((id) => id.split("-")[0]))) {
    await clients[firm].exchange();
    const fills = clients[firm].all.slice(reportsBefore[firm]).filter((report) => report[30]);
    reported.push(...fills.map((fill) => describeReport(firm, fill)));
  }
  expect(reported.sort()).toEqual(
    restFills
      .filter(({ orderId }) => sent.has(orderId))
      .flatMap(describeFill)
      .sort(),
  );
  counts.reportedFills += reported.length;
}

test("the transcripts above had fills to compare", () => {
  expect(counts.reportedFills).toBeGreaterThan(500);
});
