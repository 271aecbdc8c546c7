// Answers every RFR, single-leg or complex, at its initiating price.
//   cube-sandbox certify -- node examples/responder.mjs
import { setTimeout as sleep } from "node:timers/promises";
import WebSocket from "ws";

const { CUBE_URL, CUBE_TOKEN } = process.env;
const headers = { authorization: `Bearer ${CUBE_TOKEN}`, "content-type": "application/json" };
const positions = new Map();
let lastSeq = 0;
let connectedAt = 0;

/** Sends the very same body again after a lost answer or a 429. Its clientOrderId makes that safe. */
async function post(path, body) {
  for (let attempt = 1; attempt <= 3; attempt++) {
    try {
      const response = await fetch(CUBE_URL + path, { method: "POST", headers, body: JSON.stringify(body) });
      const answer = await response.json();
      if (response.status === 429 || response.status === 503) {
        await sleep(1000 * Number(response.headers.get("retry-after") ?? 1));
        continue;
      }
      // An auction can end early at any moment, so AUCTION_ENDED is no surprise.
      if (!response.ok && answer.code !== "AUCTION_ENDED") console.error(`${path}: ${answer.detail}`);
      return;
    } catch {
      await sleep(20);
    }
  }
  console.error(`${path}: gave up`);
}

function respond(rfr) {
  // No auction lasts over 750 ms, so a replayed RFR that is older has ended.
  if (connectedAt - Date.parse(rfr.time) > 750) return;
  // Not awaited: the next RFR must not wait for this answer.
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

/** Resumes after the last event handled, so that none is lost and none comes twice. */
function connect() {
  const stream = new WebSocket(`${CUBE_URL.replace(/^http/, "ws")}/v1/stream?after=${lastSeq}`, { headers });
  stream.on("message", (frame) => handle(JSON.parse(frame)));
  stream.on("error", (error) => error.message.includes("503") || console.error(`stream: ${error.message}`));
  stream.on("close", () => setTimeout(connect, 250));
}

if (!CUBE_URL || !CUBE_TOKEN) throw new Error("Set CUBE_URL and CUBE_TOKEN.");
// The first fetch of a process is slow, so it is spent on checking the token, before any auction.
const session = await (await fetch(`${CUBE_URL}/v1/session`, { headers })).json();
if (!session.firm) throw new Error(session.detail ?? "CUBE_TOKEN must be a firm's token.");
connect();
