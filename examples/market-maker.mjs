// A market maker. It responds to the RFRs that have enough edge, single-leg or complex, and keeps within a position
// limit. It cancels a response when a move in the market takes its edge away. Prices are in cents. Put your own pricer
// in `fairValue`.
//   cube-sandbox certify --suite market-maker -- node examples/market-maker.mjs
import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { json } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import WebSocket from "ws";

const { CUBE_URL, CUBE_TOKEN } = process.env;
if (!CUBE_URL || !CUBE_TOKEN) throw new Error("Set CUBE_URL and CUBE_TOKEN.");
const headers = { authorization: `Bearer ${CUBE_TOKEN}`, "content-type": "application/json" };
// Fifty auctions can start at once, so keep fifty connections open and use them in rotation. fetch is too slow for
// this.
const CONNECTIONS = 50;
const { Agent, request } = CUBE_URL.startsWith("https") ? https : http;
const agent = new Agent({ keepAlive: true, scheduling: "fifo" });
const cents = (price) => Math.round(Number(price) * 100);

/**
 * Retries the identical request after a lost reply, a 429 or a 503. The clientOrderId makes an order's retry
 * idempotent.
 */
async function call(method, path, body) {
  for (let attempt = 1; attempt <= 3; attempt++) {
    try {
      const sent = request(CUBE_URL + path, { method, headers, agent }).end(JSON.stringify(body));
      const [response] = await once(sent, "response");
      const answer = await json(response);
      if (response.statusCode !== 429 && response.statusCode !== 503) return answer;
      await sleep(1000 * Number(response.headers["retry-after"] ?? 1));
    } catch {
      await sleep(20);
    }
  }
  console.error(`${path}: gave up`);
  return {};
}

// This example reads its limits from the certification. Your program has its own: pass them to `certify` as options.
const { options } = await call("GET", "/v1/certification");
const MAX_POSITION = options?.maxPosition ?? 500;
const MIN_EDGE = Math.max(cents(options?.minEdge ?? 0), Math.min(2, cents(options?.answerEdge ?? "0.10")));

const mids = new Map();
const positions = new Map();
/** Our responses that may still trade, by auction id. */
const live = new Map();
let lastSeq = 0;
let connectedAt = 0;

/** The sum of the legs' midpoints. It is NaN while a leg has no two-sided market, so `hasEdge` is then false. */
function fairValue(legs) {
  return legs.reduce((sum, { series, ratio }) => sum + ratio * mids.get(series), 0);
}

/** `sign` is 1 where we buy, and -1 where we sell. */
function hasEdge({ legs, sign, price }) {
  return sign * (fairValue(legs) - price) >= MIN_EDGE;
}

/**
 * The largest quantity that stays within the position limit, even if every live response on the same side fills too.
 */
function room({ legs, sign }) {
  const rooms = legs.map(({ series, ratio }) => {
    const direction = Math.sign(sign * ratio);
    let held = direction * (positions.get(series) ?? 0);
    for (const other of live.values()) {
      const leg = other.legs.find((one) => one.series === series);
      held += Math.max(0, direction * other.sign * (leg?.ratio ?? 0) * other.quantity);
    }
    return Math.floor((MAX_POSITION - held) / Math.abs(ratio));
  });
  return Math.min(...rooms);
}

function respond(rfr) {
  // After a reconnection the stream replays missed RFRs. No auction lasts over a second, so skip any that is older.
  if (connectedAt - Date.parse(rfr.time) > 1000) return;
  const legs = (rfr.legs ?? [{ series: rfr.instrument, side: "buy", ratio: 1 }]).map(({ series, side, ratio }) => ({
    series,
    ratio: side === "buy" ? ratio : -ratio,
  }));
  const response = { legs, sign: rfr.side === "buy" ? -1 : 1, price: cents(rfr.initiatingPrice) };
  response.quantity = Math.min(rfr.quantity, room(response));
  if (!hasEdge(response) || response.quantity < 1) return;
  live.set(rfr.auctionId, response);
  // Do not await the reply: the next RFR must not wait for it.
  response.sent = call("POST", `/v1/auctions/${rfr.auctionId}/responses`, {
    clientOrderId: `response-${rfr.auctionId}`,
    side: response.sign > 0 ? "buy" : "sell",
    quantity: response.quantity,
    price: rfr.initiatingPrice,
  }).then(({ code, detail }) => {
    // AUCTION_ENDED is normal, since an auction can end early at any moment.
    if (code && code !== "AUCTION_ENDED") console.error(`${rfr.auctionId}: ${detail}`);
    if (code) live.delete(rfr.auctionId);
  });
}

function onMarket({ instrument, nbbo: { bid, ask } }) {
  mids.set(instrument, (cents(bid?.price) + cents(ask?.price)) / 2);
  for (const [auctionId, response] of live) {
    if (response.isPulled || hasEdge(response)) continue;
    response.isPulled = true;
    // Wait for the response's reply first, so that the cancel cannot arrive before the order.
    response.sent.then(() => call("POST", "/v1/orders/cancel", { clientOrderId: `response-${auctionId}` }));
  }
}

function onFill(fill) {
  for (const { series, side, quantity } of fill.legs ?? [{ ...fill, series: fill.instrument }])
    positions.set(series, (positions.get(series) ?? 0) + (side === "buy" ? quantity : -quantity));
  if (fill.openQuantity === 0) live.delete(fill.auctionId);
}

function handle(event) {
  lastSeq = event.seq ?? lastSeq;
  if (event.type === "hello") connectedAt = Date.parse(event.time);
  else if (event.type === "bbo") onMarket(event);
  else if (event.type === "rfr") respond(event);
  else if (event.type === "fill") onFill(event);
  else if (event.type === "orderCancelled") live.delete(event.auctionId);
  else if (event.type === "certificationEnded") process.exit();
  else if (event.action === "reportPositions") {
    const list = [...positions].map(([instrument, quantity]) => ({ instrument, quantity }));
    call("POST", "/v1/certification/positions", { positions: list });
  }
}

/** Opens the stream after the last event handled, so that a reconnection neither loses nor repeats an event. */
function connect() {
  const stream = new WebSocket(`${CUBE_URL.replace(/^http/, "ws")}/v1/stream?after=${lastSeq}`, { headers });
  // The server sends a heartbeat every second, so three seconds of silence mean that the connection is dead.
  const watchdog = setTimeout(() => stream.terminate(), 3000);
  stream.on("message", (frame) => {
    watchdog.refresh();
    handle(JSON.parse(frame));
  });
  stream.on("error", (error) => error.message.includes("503") || console.error(`stream: ${error.message}`));
  stream.on("close", () => {
    clearTimeout(watchdog);
    setTimeout(connect, 250);
  });
}

// Load the current quotes. The stream has no bbo event for a series that has not moved since it was listed.
for (let after = ""; after !== null; ) {
  const page = await call("GET", `/v1/instruments?limit=1000${after && `&after=${after}`}`);
  if (!page.items) throw new Error(page.detail ?? `Cannot reach ${CUBE_URL}.`);
  for (const { id, kind, nbbo } of page.items) if (kind === "series") onMarket({ instrument: id, nbbo });
  after = page.next;
}
// Warm up before the first auction: open the connections, and run the code that sends requests.
await Promise.all(Array.from({ length: CONNECTIONS }, () => call("GET", "/healthz")));
connect();
