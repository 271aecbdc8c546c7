import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { htmlReport } from "../../src/certification/reports/html.js";
import { junitReport } from "../../src/certification/reports/junit.js";
import { terminalReport } from "../../src/certification/reports/terminal.js";
import { auction, fileOf } from "../certification/files.js";
import { broker, cents, improved, program } from "../certification/programs.js";
import { certifyVirtually } from "../certification/virtual.js";
import { runCli } from "../support/cli.js";
import { call, callerAt, ok, scratchFolder, testServer } from "../support/sandbox.js";
import { chainOf, occ } from "./support.js";

const base64 = (file: string | Buffer) => Buffer.from(file).toString("base64");

const CHAINS = {
  "one cent wide": chainOf(120, (index) => [5 + 7 * index, 6 + 7 * index]),
  "wide, on standard ticks": chainOf(120, (index) => [200 + 500 * index, 300 + 520 * index]),
  "with no quotes": chainOf(80, () => []),
};

const SINGLE_LEG = [
  "allOrNoneFillable",
  "halt",
  "newAuction",
  "oppositeSideMarketable",
  "sameSideImproves",
  "sameSideMarketable",
];
const EARLY_ENDS = {
  responder: SINGLE_LEG,
  initiator: SINGLE_LEG,
  "complex-responder": [
    "halt",
    "legMarketImproves",
    "newAuction",
    "oppositeSideMarketable",
    "sameSideCrossesResponse",
    "sameSideCrossesStop",
    "sameSideImproves",
  ],
};

describe.each(Object.entries(CHAINS))("on a chain %s", (_, file) => {
  test.each(Object.keys(EARLY_ENDS))("%s plays every scenario, and passes a sound program", async (suite) => {
    const firm = suite === "initiator" ? broker() : program();
    const { report, history } = await certifyVirtually({ suite, chain: base64(file) }, firm);
    expect(report.checks.filter(({ result }) => result !== "pass")).toEqual([]);
    expect(report.verdict).toBe("pass");
    const auctions = Object.values(history.auctions);
    expect(
      auctions.flatMap(({ legs }) => legs.map(({ series }) => series)).filter((symbol) => !file.includes(symbol)),
    ).toEqual([]);
    const early = auctions.filter(({ outcome }) => outcome!.reason !== "timer");
    expect(early.map(({ outcome }) => outcome!.reason).sort()).toEqual(EARLY_ENDS[suite]);
    const prices = auctions.map(({ terms }) => terms.initiatingPrice);
    if (suite === "complex-responder")
      expect([prices.includes(0), prices.some((price) => price < 0)]).toEqual([true, true]);
    if (suite === "initiator")
      expect(Object.values(history.instructions).filter(({ ineligible }) => ineligible)).toHaveLength(5);
  });
});

test("a program that prices a cent too high still fails", async () => {
  const firm = program({ onRfr: (rfr, self) => self.answer(rfr, { price: improved(rfr, -1) }) });
  const { failed } = await certifyVirtually({ chain: base64(CHAINS["wide, on standard ticks"]) }, firm);
  expect(failed).toContain("price");
});

/** The session's series, and the report of a run that is stopped before it begins. */
async function listedBy(file: string) {
  const { url } = await testServer();
  const { token } = await ok(call(url, undefined, "POST", "/v1/certifications", { seed: 3, chain: base64(file) }));
  const firm = callerAt(url, token);
  expect((await ok(firm.get("/v1/certification"))).chain.markets).toEqual([]);
  const series = await firm.all("/v1/instruments");
  await ok(firm.post("/v1/certification/stop", { reason: "interrupted" }));
  const report = await ok(firm.get("/v1/certification"));
  const shown = ({ bid, ask }) => ({ bid: bid?.price ?? null, ask: ask?.price ?? null });
  expect(report.chain.markets).toMatchObject(
    series.map(({ id, nbbo, ticks }) => ({ symbol: id, played: shown(nbbo), ticks })),
  );
  const count = (change) => report.chain.markets.filter((market) => market.change === change).length;
  return { report, markets: report.chain.markets, counts: ["kept", "widened", "reshaped", "madeUp"].map(count) };
}

// `responder` takes 80 series. Two are locked and two have no bid, whatever the file says.
test("wide markets keep their prices and their ticks", async () => {
  const { markets, counts } = await listedBy(CHAINS["wide, on standard ticks"]);
  expect(counts).toEqual([76, 0, 4, 0]);
  for (const { change, file, played, ticks } of markets)
    expect([change === "kept" ? played : file, ticks]).toEqual([file, "standard"]);
});

test("narrow markets are widened about their mid, and every form of the report says so", async () => {
  const { report, markets, counts } = await listedBy(CHAINS["one cent wide"]);
  expect(counts).toEqual([0, 76, 4, 0]);
  for (const { file, played } of markets.filter(({ change }) => change === "widened")) {
    expect(cents(played.bid) + cents(played.ask)).toBe(cents(file.bid) + cents(file.ask));
    expect(cents(played.ask) - cents(played.bid)).toBe(41);
  }
  for (const render of [terminalReport, htmlReport, junitReport]) expect(render(report)).toMatch(/76\s+were\s+widened/);
});

test("markets are made up where there is no quote", async () => {
  const { report, counts } = await listedBy(CHAINS["with no quotes"]);
  expect(counts).toEqual([0, 0, 0, 80]);
  expect(report.chain.summary).toContain("80 were given a made-up market");
});

test("a run that waits through a restart keeps its series", async () => {
  const db = join(scratchFolder(), "waiting.db");
  const first = await testServer({ db });
  const request = { chain: base64(readFileSync("examples/chain.csv")) };
  const { token } = await ok(call(first.url, undefined, "POST", "/v1/certifications", request));
  await first.close();
  const firm = callerAt((await testServer({ db })).url, token);
  expect((await (await firm.stream()).until(({ type }) => type === "rfr")).instrument).toMatch(/^ACME/);
});

const TWO_ROOTS = `${chainOf(31, () => [])}\n${chainOf(31, () => [], "TUV")}`;

test.each([
  [{ chain: base64(chainOf(79, () => [])) }, 400, /takes 80, and the file has 79/],
  [{ chain: base64(TWO_ROOTS), suite: "complex-responder" }, 400, /takes 32 of one underlying, and the file has 31/],
  [{ chain: base64("a,b\n1,2\n") }, 400, /no column of OCC symbols/],
  [{ chain: `symbol,bid\n${occ(1)},1.00` }, 400, /base64/],
  [{ chain: "", scenarios: fileOf([auction()]) }, 400, /goes with a suite/],
  [{ scenarios: "#".repeat(1024 * 1024) }, 413, /1048576 bytes beside its chain/],
])("request %# is refused, and makes no certification", async (request, status, cause) => {
  const { url } = await testServer();
  const reply = await call(url, undefined, "POST", "/v1/certifications", request);
  expect([reply.status, reply.body.detail]).toEqual([status, expect.stringMatching(cause)]);
  expect((await call(url, undefined, "GET", "/v1/sessions")).body.items).toEqual([]);
});

test("a chain of the largest size fits a request", async () => {
  const { url } = await testServer();
  const file = chainOf(80, () => []).padEnd(16 * 1024 * 1024, `\n${" ".repeat(1000)}`);
  expect((await call(url, undefined, "POST", "/v1/certifications", { chain: base64(file) })).status).toBe(201);
});

test("the command names the file and its fault before it starts anything", async () => {
  const path = join(scratchFolder(), "few.csv");
  writeFileSync(path, `${chainOf(3, () => [100, 120])}\n${occ(9)},1.001,2`);
  const { status, stderr } = await runCli(["certify", "--chain", path, "--", "no-such-command"]);
  expect(status).toBe(2);
  expect(stderr).toMatch(/few.csv, line 5 is skipped.*whole cents.*few.csv: .*takes 80, and the file has 3/s);
});
