// Records the fixtures of a new storage format: node test/compatibility/record.js format-N
// What is recorded is what users of this version have, so an existing folder is never recorded again.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { startServer } from "../../dist/server.js";
import { recordFix } from "./record-fix.js";

const [A, B, C] = ["XYZ270115C00050000", "XYZ270115C00055000", "XYZ270115C00060000"];
const WEEKLY = "XYZW270108C00050000";
const quote = (bid, ask) => ({ bid: { price: bid, quantity: 100 }, ask: { price: ask, quantity: 100 } });
const pair = (instrument, price, contra, more) => [
  "BROKER",
  "POST",
  "/v1/auctions",
  { instrument, side: "buy", quantity: 100, price, contra, ...more },
];
const respond = (who, auction, quantity, price, more) => [
  who,
  "POST",
  `/v1/auctions/${auction}/responses`,
  { side: "sell", quantity, price, ...more },
];
const order = (who, instrument, side, quantity, more) => [
  who,
  "POST",
  "/v1/orders",
  { instrument, side, quantity, ...more },
];
const advance = (ms) => ["operator", "POST", "/v1/control/clock/advance", { ms }];
const LISTS = ["session", "instruments", "auctions", "orders", "fills", "positions", "alerts", "events?limit=1000"];
const reads = [
  ...["operator", "MM1"].flatMap((who) => LISTS.map((list) => [who, "GET", `/v1/${list}`])),
  ["operator", "GET", "/v1/statistics"],
  ["MM1", "GET", "/v1/scorecard"],
];

const SETTINGS = {
  name: "fixture",
  clock: "manual",
  seed: 7,
  series: [{ symbol: A, awayQuote: quote("1.00", "1.20") }, { symbol: B }],
};
const RETRIED = [
  pair(A, "1.20", { guarantee: "stop", price: "1.18" }, { clientOrderId: "p 1" }),
  respond("MM1", "A1", 100, "1.18", { clientOrderId: "r 1" }),
];
const RESERVE = order("MM2", A, "sell", 50, { price: "1.30", displayQuantity: 5, clientOrderId: "o 1" });

const REPLACE = ["MM1", "POST", "/v1/orders/MM1-6/replace", { clientOrderId: "o 3", quantity: 8, price: "0.41" }];

/** Leaves one of everything open: three auctions, a quote, Reserve, AON, collared and complex orders, a planned close. */
const BEFORE = [
  ["operator", "POST", "/v1/control/firms", { id: "MM3" }],
  ["operator", "POST", "/v1/control/series", { symbol: C, ticks: "standard" }],
  ["operator", "PUT", `/v1/control/series/${C}/away-quote`, quote("1.00", "2.00")],
  ["operator", "POST", "/v1/control/series", { symbol: WEEKLY, underlying: "XYZ", quote: quote("0.40", "0.50") }],
  ["MM2", "PUT", `/v1/quotes/${A}`, quote("0.95", "1.25")],
  ["MM2", "PUT", `/v1/quotes/${B}`, quote("0.50", "0.60")],
  ...RETRIED,
  respond("BROKER", "A1", 10, "1.15"),
  respond("MM2", "A1", 10, "1.10"),
  ["MM2", "DELETE", "/v1/orders/MM2-5"],
  advance(750),
  respond("MM1", "A1", 10, "1.10"),
  order("MM1", A, "buy", 1, { price: "1.005" }),
  order("MM1", A, "buy", 3, { price: "1.20" }),
  RESERVE,
  order("MM2", A, "buy", 500, { price: "0.90", allOrNone: true }),
  order("MM1", C, "buy", 10, { type: "market" }),
  [
    "MM1",
    "POST",
    "/v1/strategies",
    {
      legs: [
        { series: A, side: "buy", ratio: 1 },
        { series: B, side: "sell", ratio: 3 },
      ],
    },
  ],
  order("MM2", "S1", "buy", 5, { price: "-0.70" }),
  pair("S1", "-0.30", { guarantee: "autoMatchLimit", price: "-0.45" }),
  respond("MM1", "A2", 10, "-0.40"),
  ["MM1", "PATCH", "/v1/orders/MM1-4", { quantity: 20 }],
  pair(A, "1.20", { guarantee: "autoMatch" }),
  respond("MM1", "A3", 25, "1.12", { capacity: "customer" }),
  order("MM1", WEEKLY, "buy", 5, { price: "0.35", clientOrderId: "o 2" }),
  REPLACE,
  order("MM1", WEEKLY, "buy", 500, { price: "0.50", timeInForce: "fok" }),
  order("MM1", WEEKLY, "buy", 5, { price: "0.50", timeInForce: "now" }),
  order("MM2", WEEKLY, "sell", 5, { price: "0.55", clientOrderId: "o 4" }),
  ["MM2", "POST", "/v1/orders/cancel", { clientOrderId: "o 4" }],
  pair(WEEKLY, "0.48", { guarantee: "stop", price: "0.48", allocationPercent: 20 }, { clientOrderId: "p 2" }),
  respond("MM1", "A4", 100, "0.48"),
  ["MM1", "GET", "/v1/orders?clientOrderId=o%203"],
  ["operator", "PUT", `/v1/control/series/${A}/status`, { status: "open", closesInMs: 5000 }],
  ["MM1", "GET", "/v1/auctions/A1"],
  ["MM1", "GET", "/v1/orders/MM1-1"],
  ["MM1", "GET", "/v1/instruments/S1"],
  ...reads,
];
const AFTER = [...RETRIED, RESERVE, REPLACE, advance(5000), ["BROKER", "GET", "/v1/auctions/A4"], ...reads];

const folder = new URL(`../fixtures/${process.argv[2]}/`, import.meta.url).pathname;
mkdirSync(folder);
const db = `${folder}sandbox.db`;

async function send(url, token, method, path, body) {
  const answer = await fetch(url + path, {
    method,
    headers: { authorization: `Bearer ${token}` },
    body: JSON.stringify(body),
  });
  return { status: answer.status, answer: await answer.json() };
}

async function converse(url, created, steps) {
  const tokens = {
    operator: created.operatorToken,
    ...Object.fromEntries(created.firms.map(({ id, token }) => [id, token])),
  };
  const exchanges = [];
  for (const [who, method, path, body] of steps)
    exchanges.push({ who, method, path, body, ...(await send(url, tokens[who], method, path, body)) });
  return exchanges;
}

const stored = await startServer({ db, fixPort: 0 });
const { answer: created } = await send(stored.url, "", "POST", "/v1/sessions", SETTINGS);
const before = await converse(stored.url, created, BEFORE);
const { answer: certification } = await send(stored.url, "", "POST", "/v1/certifications", { seed: 7 });
await send(stored.url, certification.token, "POST", "/v1/certification/stop", { reason: "programExited" });
const { answer: report } = await send(stored.url, "", "GET", `/v1/certifications/${certification.id}`);
await recordFix(stored, false);
await stored.close();
// A run with a history to grade again.
const GRADED = ["--suite", "complex-market-maker", "--seed", "7", "--max-position", "50", "--fee", "0.25"];
const options = [...GRADED, "--only", "moves,oneWay,silence", "--db", db, "--report", `${folder}graded.json`];
execFileSync("node", ["dist/cli.js", "certify", ...options, "--", "node", "examples/market-maker.mjs"]);
const { id, verdict, checks, auctions, economics } = JSON.parse(readFileSync(`${folder}graded.json`, "utf8"));
const { contracts, net, largestPosition } = economics;
const results = Object.fromEntries(checks.map((check) => [check.id, check.result]));
const counts = auctions.map(({ reason, auctions, answered }) => ({ reason, auctions, answered }));
const graded = { id, verdict, results, auctions: counts, economics: { contracts, net, largestPosition } };
rmSync(`${folder}graded.json`);
rmSync(`${db}.lock`);

// What follows is recorded from a session that never stopped.
const steady = await startServer({ fixPort: 0 });
const { answer: twin } = await send(steady.url, "", "POST", "/v1/sessions", SETTINGS);
const after = (await converse(steady.url, twin, [...BEFORE, ...AFTER])).slice(BEFORE.length);
const fix = await recordFix(steady, true);
await steady.close();

writeFileSync(`${folder}session.json`, `${JSON.stringify({ settings: SETTINGS, created, report, graded }, null, 2)}\n`);
writeFileSync(`${folder}fix.json`, `${JSON.stringify(fix, null, 2)}\n`);
for (const [name, exchanges] of Object.entries({ before, after })) {
  writeFileSync(`${folder}${name}.jsonl`, exchanges.map((exchange) => `${JSON.stringify(exchange)}\n`).join(""));
}
