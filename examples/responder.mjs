// Answers every RFR, single-leg or complex, at its initiating price.
//   cube-sandbox certify -- node examples/responder.mjs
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
const positions = new Map();
let lastSeq = 0;
let connectedAt = 0;

async function send(method, path, body) {
  const [response] = await once(request(CUBE_URL + path, { method, headers, agent }).end(body), "response");
  return { status: response.statusCode, retryAfter: response.headers["retry-after"], answer: await json(response) };
}

/**
 * Retries the identical body after a lost reply, a 429 or a 503. The clientOrderId makes an order's retry idempotent.
 */
async function post(path, body) {
  for (let attempt = 1; attempt <= 3; attempt++) {
    try {
      const { status, retryAfter = 1, answer } = await send("POST", path, JSON.stringify(body));
      if (status === 429 || status === 503) {
        await sleep(1000 * Number(retryAfter));
        continue;
      }
      // AUCTION_ENDED is normal, since an auction can end early at any moment.
      if (status >= 400 && answer.code !== "AUCTION_ENDED") console.error(`${path}: ${answer.detail}`);
      return;
    } catch {
      await sleep(20);
    }
  }
  console.error(`${path}: gave up`);
}

function respond(rfr) {
  // After a reconnection the stream replays missed RFRs. By default no auction lasts over 750 ms, so skip any that is
  // older.
  if (connectedAt - Date.parse(rfr.time) > 750) return;
  // Do not await the reply: the next RFR must not wait for it.
  post(`/v1/auctions/${rfr.auctionId}/responses`, {
    clientOrderId: `response-${rfr.auctionId}`,
    side: rfr.side === "buy" ? "sell" : "buy",
    quantity: rfr.quantity,
    price: rfr.initiatingPrice,
  });
}

function book(fill) {
  for (const { series, side, quantity } of fill.legs ?? [{ ...fill, series: fill.instrument }]) {
    positions.set(series, (positions.get(series) ?? 0) + (side === "buy" ? quantity : -quantity));
  }
}

function handle(event) {
  lastSeq = event.seq ?? lastSeq;
  if (event.type === "hello") connectedAt = Date.parse(event.time);
  else if (event.type === "rfr") respond(event);
  else if (event.type === "fill") book(event);
  else if (event.type === "certificationEnded") process.exit();
  else if (event.action === "reportPositions") {
    const list = [...positions].map(([instrument, quantity]) => ({ instrument, quantity }));
    post("/v1/certification/positions", { positions: list });
  }
}

/** Opens the stream after the last event handled, so that a reconnection neither loses nor repeats an event. */
function connect() {
  const stream = new WebSocket(`${CUBE_URL.replace(/^http/, "ws")}/v1/stream?after=${lastSeq}`, { headers });
  stream.on("message", (frame) => handle(JSON.parse(frame)));
  stream.on("error", (error) => error.message.includes("503") || console.error(`stream: ${error.message}`));
  stream.on("close", () => setTimeout(connect, 250));
}

const { answer: session } = await send("GET", "/v1/session");
if (!session.firm) throw new Error(session.detail ?? "CUBE_TOKEN must be a firm's token.");
// Warm up before the first auction: open the connections, and run the code that sends requests.
await Promise.all(Array.from({ length: CONNECTIONS }, () => send("GET", "/healthz")));
connect();
