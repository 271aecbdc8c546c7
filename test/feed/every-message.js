// A session on a manual clock, and requests that cause each type of message, and each of its codes, on both channels.

const A = "XYZ270115C00050000";
const B = "XYZ270115C00055000";
const LATER = "RUTW270219P02051750";

const quote = (bid, ask) => ({ bid: { price: bid, quantity: 1000 }, ask: { price: ask, quantity: 1000 } });
const order = (instrument, side, quantity, price, capacity) => [
  "MM1",
  "POST",
  "/v1/orders",
  { instrument, side, quantity, price, capacity },
];
const pair = (instrument, side, quantity, price, more) => [
  "BROKER",
  "POST",
  "/v1/auctions",
  { instrument, side, quantity, price, contra: { guarantee: "stop", price }, ...more },
];
const strategy = (...legs) => [
  "MM2",
  "POST",
  "/v1/strategies",
  { legs: legs.map(([side, ratio, series]) => ({ series, side, ratio })) },
];
const status = (series, to) => ["operator", "PUT", `/v1/control/series/${series}/status`, { status: to }];
const advance = (ms) => ["operator", "POST", "/v1/control/clock/advance", { ms }];
const AON = { allOrNone: true, customerNotified: true };

export const SETTINGS = {
  clock: "manual",
  seed: 1,
  series: [
    { symbol: A, ticks: "allPenny", awayQuote: quote("1.00", "1.20"), quote: quote("0.90", "1.30") },
    { symbol: B, ticks: "allPenny", quote: quote("0.90", "1.30") },
  ],
};

/** Each request is `[sender, method, path, body]`. */
export const BEFORE_THE_DAY = [
  strategy(["buy", 1, A], ["sell", 1, B]),
  order(A, "buy", 7, "0.95", "customer"),
  advance(1234.567),
];

export const DURING_THE_DAY = [
  order(A, "buy", 4, "0.95", "professional"),
  order(B, "sell", 9, "1.25", "customer"),
  order(B, "buy", 2, "1.25", "firm"),
  ["operator", "PUT", `/v1/control/series/${A}/away-quote`, quote("1.01", "1.19")],
  pair(A, "buy", 100, "1.18"),
  ["MM2", "POST", "/v1/auctions/A1/responses", { side: "sell", quantity: 30, price: "1.15" }],
  advance(1000),
  pair(A, "sell", 500, "1.05", AON),
  advance(1000),
  strategy(["buy", 1, A], ["sell", 3, B]),
  order("S2", "buy", 6, "-2.60", "customer"),
  order("S2", "sell", 2, "-2.60", "firm"),
  order("S2", "sell", 3, "-1.90", "customer"),
  pair("S2", "sell", 20, "-2.20"),
  advance(1000),
  pair("S1", "buy", 500, "0.05", AON),
  status(B, "halted"),
  status(B, "open"),
  ["operator", "POST", "/v1/control/series", { symbol: LATER, underlying: "RUT", status: "preopen" }],
  status(LATER, "open"),
  status(B, "closed"),
  status(B, "preopen"),
  status(B, "open"),
];

/** The codes that the requests above must cause on a channel, as `type field code`. */
function codesOn(channel) {
  const codes = {
    "status status": "POX45",
    "quote condition": "13",
    "trade condition": channel === "top" ? "aI" : "gf",
    "rfq rfqType": "PS",
    "rfq side": "BS",
    "rfq status": "OQ",
  };
  return Object.entries(codes).flatMap(([name, all]) => [...all].map((code) => `${name} ${code}`));
}

export function missingCodes(channel, messages) {
  return codesOn(channel).filter((wanted) => {
    const [type, field, code] = wanted.split(" ");
    return !messages.some((message) => message.type === type && message[field] === code);
  });
}
