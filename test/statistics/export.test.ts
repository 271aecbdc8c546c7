import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { csvLine, userText } from "../../src/statistics/export/csv.js";
import { A, B, ok, quote, SPREAD, testServer, testSession } from "../support/sandbox.js";
import { workedSession } from "./worked-session.js";

/** Reads RFC 4180, strictly. */
function parseCsv(text: string) {
  const rows: string[][] = [[]];
  let read = 0;
  for (const [whole, inQuotes, bare, end] of text.matchAll(/(?:"((?:[^"]|"")*)"|([^",\r\n]*))(,|\r\n)/gy)) {
    rows.at(-1)!.push(inQuotes?.replaceAll('""', '"') ?? bare!);
    if (end !== ",") rows.push([]);
    read += whole.length;
  }
  expect(read).toBe(text.length);
  const [header, ...body] = rows.slice(0, -1);
  for (const row of body) expect(row).toHaveLength(header!.length);
  return body.map((row) => Object.fromEntries(header!.map((name, index) => [name, row[index]!])));
}

const table = async (caller, name) => parseCsv((await caller.get(`/v1/export/${name}`)).text);
const asText = (item) => Object.fromEntries(Object.entries(item).map(([name, value]) => [name, String(value ?? "")]));

test("each caller's exports hold what its lists hold", async () => {
  const { operator, firms } = await workedSession();
  for (const caller of [operator, ...Object.values(firms)]) {
    const events = await caller.all("/v1/events");
    const { text, headers } = await caller.get("/v1/export/events");
    expect(text).toBe(events.map((event) => `${JSON.stringify(event)}\n`).join(""));
    expect(headers.get("content-type")).toBe("application/x-ndjson; charset=utf-8");
    const fills = (await caller.all("/v1/fills")).map(({ type, ...fill }) => asText(fill));
    expect(fills).not.toEqual([]);
    expect(await table(caller, "fills")).toMatchObject(fills);
    const orders = (await caller.all("/v1/orders")).map(({ workingPrice, responseMs, ...order }) => asText(order));
    expect(await table(caller, "orders")).toMatchObject(orders);
  }
});

test("an auction's hidden terms go to its initiator, and its window to the operator alone", async () => {
  const { operator, firms } = await workedSession();
  const filled = (row) => Object.fromEntries(Object.entries(row).filter(([, cell]) => cell !== ""));
  const open = {
    ...{ auctionId: "A3", startedAt: "2027-01-04T14:30:02.000000Z", instrument: A, side: "buy", quantity: "50" },
    ...{ initiatingPrice: "1.20", allOrNone: "false", bid: "1.00", ask: "1.20", status: "ended" },
    ...{ reason: "sameSideMarketable", durationMs: "120", filledQuantity: "50", improvementDollars: "120.00" },
  };
  const own = {
    ...{ firm: "BROKER", orderId: "BROKER-5", contraOrderId: "BROKER-6", capacity: "customer" },
    ...{ limitPrice: "1.20", guarantee: "stop", guaranteePrice: "1.18" },
  };
  const hidden = { windowMs: "600", responses: "1", endedByFirm: "MM1", endedByOrderId: "MM1-3" };
  expect(filled((await table(firms.MM2, "auctions"))[2])).toEqual(open);
  expect(filled((await table(firms.BROKER, "auctions"))[2])).toEqual({ ...open, ...own });
  expect(filled((await table(operator, "auctions"))[2])).toEqual({ ...open, ...own, ...hidden });
  expect((await table(firms.BROKER, "auctions"))[4]).toMatchObject({ status: "running", windowMs: "", durationMs: "" });
});

test("users' text stays text, and negative prices stay numbers", async () => {
  const { firms } = await testSession((await testServer()).url, { firms: ["007", "MM1"] });
  await ok(firms.MM1!.put(`/v1/quotes/${A}`, quote("1.00", "1.20")));
  await ok(firms.MM1!.put(`/v1/quotes/${B}`, quote("2.00", "2.20")));
  await ok(firms.MM1!.post("/v1/strategies", SPREAD));
  const sent = [
    ["buy", '=SUM(1,"2")'],
    ["sell", 'a,"b"\r\n=c; é'],
  ];
  for (const [side, clientOrderId] of sent)
    await ok(firms["007"]!.post("/v1/orders", { instrument: "S1", side, quantity: 1, price: "-1.05", clientOrderId }));
  const rows = [
    { firm: "'007", orderId: "'007-1", clientOrderId: `'=SUM(1,"2")`, price: "-1.05" },
    { firm: "'007", orderId: "'007-2", clientOrderId: `a,"b"\r\n'=c;' é`, price: "-1.05" },
  ];
  expect(await table(firms["007"], "orders")).toMatchObject(rows);
  const fills = await table(firms["007"], "fills");
  expect(fills).toMatchObject(rows.reverse());
  expect(fills[1]!.legs).toMatch(new RegExp(`^buy 1 ${A} at 1\\.\\d\\d \\| sell 1 ${B} at 2\\.\\d\\d$`));
  expect((await firms["007"]!.get("/v1/export/orders")).text).toContain(",-1.05,");
});

test("text is marked where a spreadsheet would run or alter it, and nowhere else", () => {
  const formulas = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\tx", "\rx", " =1", "\u0000=1", "＝1", "#N/A", "'x"];
  const values = ["007", "1.50", "1e5", "123456789012", "2027-01-15", "1/2", "9:30 pm", "MAR-1", "5%", "$5", "TRUE"];
  for (const text of [...formulas, ...values]) expect(userText(text)).toBe(`'${text}`);
  for (const text of ["c-1", "42", "MM1-7", "E-1", "MARKET-1", "a=b", "9b1deb4d-3b7d-4bad-9bdd-2b0d7b3dcb6d"])
    expect(userText(text)).toBe(text);
});

test("a formula is also marked after each character at which a spreadsheet may start a cell", () => {
  const sent = ["x;=1+1;", "x\t@A1", "x\r\n-1", ";+1", "\t=1", 'x;"=1"', "x;'y", "a;b", "a,=1"];
  const cells = ["x;'=1+1;", "x\t'@A1", "x\r\n'-1", ";'+1", "'\t'=1", `x;'"=1"`, "x;''y", "a;b", "a,=1"];
  expect(sent.map(userText)).toEqual(cells);
});

test("no cell is a formula at any separator, and the export page's recipe restores the text", () => {
  const recipe = new RegExp(/replace `(.+?)` with `\$1`/.exec(readFileSync("docs/export.md", "utf8"))![1]!, "g");
  const line = csvLine<string>({ id: () => "MM1-1", text: userText, firm: () => "MM1" });
  const property = fc.property(fc.string({ unit: fc.constantFrom(...`;\t\r\n,'" =+-@x1`) }), (text) => {
    expect(line(text)).not.toMatch(/[;\t\r\n] *[=+\-@]/);
    expect(String(userText(text)).replace(recipe, "$1")).toBe(text);
  });
  fc.assert(property, { seed: 971, numRuns: 1000 });
});

test("an empty session exports its headings and no events", async () => {
  const { operator } = await testSession((await testServer()).url);
  expect((await operator.get("/v1/export/events")).text).toBe("");
  expect((await operator.get("/v1/export/fills")).text).toMatch(/^seq,time,firm,[\w,]+\r\n$/);
});
